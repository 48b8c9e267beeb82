"""The console shows trouble on the line, and recovers by itself."""

import os

import pytest

from support import mini
from support.program import wait_for
from support.screen import Console
from support.trouble import OTHER_MASTER, touches


def watch(keep, wire):
    console = keep(Console(wire.target, "--interval", 0.1))
    console.wait(r"\b15\.1\b", "line ok")
    return console


def assert_recovers(console, wire):
    wire.devices[1].holding[116] = 333
    console.wait(r"\b33\.3\b", "line ok")


@pytest.mark.parametrize("kind", ["pty", "tcp"])
def test_unplugged(keep, line, tmp_path, kind):
    wire = line(kind, path=tmp_path / "ttyUSB0")
    console = watch(keep, wire)
    port = os.path.realpath(wire.target)
    wire.unplug()
    console.wait(without="line ok")
    held = f"/proc/{console.process.pid}/fd"
    wait_for(lambda: all(os.path.realpath(f"{held}/{fd}").split()[0] != port
                         for fd in os.listdir(held)))
    wire.plug()
    assert_recovers(console, wire)


def test_silent(keep, line):
    wire = line()
    console = watch(keep, wire)
    gateway = wire.devices.pop(1)
    console.wait(without="line ok")
    wire.devices[1] = gateway
    assert_recovers(console, wire)


def test_lost_units(keep, line):
    wire = line()
    console = watch(keep, wire)
    wire.devices[1].refuse = lambda request: 4
    console.wait("FAULT", without="line ok")
    wire.devices[1].refuse = lambda request: None
    assert_recovers(console, wire)


def test_a_fault_whose_bit_is_refused_for_a_while(keep, line):
    wire = line()
    gateway, bit = wire.devices[1], mini.outlet_sensor_fault(1)
    gateway.coil[bit] = 1
    console = watch(keep, wire)
    console.wait("1 FAULT")
    gateway.refuse = lambda request: 3 * touches(request, "coil", bit)
    console.wait("1 FAULT", "last seen")
    gateway.refuse = lambda request: None
    gateway.coil[bit] = 0
    console.wait("cleared", without="1 FAULT")


def test_another_master(keep, line):
    wire = line()
    console = watch(keep, wire)
    wire.deliver = lambda request, reply: wire.send(reply + OTHER_MASTER)
    console.wait("another master", "carry on")
    sent = len(wire.requests)
    console.send("?")
    console.wait("Looking around")
    assert len(wire.requests) == sent
    console.send("?")
    console.wait(without="Looking around")
    console.press("C")
    assert_recovers(console, wire)
