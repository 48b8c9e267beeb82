import os
import re
import shlex
import signal
import subprocess
import termios

import pytest

from support import mini, sites
from support.program import BINARY, PATIENCE, PATIENT, run, wait_for
from support.screen import Console
from support.trouble import Later
from support.wire import Device, Wire, with_crc

# By itself a scan waits too briefly at each address for a device that may stall.
CAREFUL = ("--timeout", 1)


def found(output):
    return [int(address) for address in re.findall(r"^Address (\d+)", output, re.M)]


def command_in(output):
    return shlex.split(re.search(r"open it +vrftop (.*)", output, re.M)[1])


@pytest.mark.parametrize("kind", ["pty", "tcp", "rtu-tcp"])
def test_describes_each_device(keep, kind):
    wire = keep(Wire({11: mini.gateway(), 255: mini.gateway([1])}, kind))
    result = run("scan", wire.target, "-a", "10-12,255", *CAREFUL)
    assert (result.returncode, result.stderr) == (0, "")
    assert found(result.stdout) == [11, 255]
    assert "gree-mini-2.0" in result.stdout
    assert "2 systems, 26 indoor" in result.stdout
    assert "S1 1101  S2 0000" in result.stdout  # the manual's example
    assert run("check", *command_in(result.stdout)).returncode == 0
    assert not wire.writes


@pytest.mark.parametrize("scenario, name", [("chiller", "chiller-ly516a"), ("pro", "gree-pro"),
                                            ("bacnet", "gree-pro-bacnet")])
def test_other_families(sim, scenario, name):
    result = run("scan", sim(scenario).target, "-a", 1)
    assert re.search(rf"map +{name}\n +units +\d", result.stdout), result.stdout + result.stderr


def test_a_pros_modules_are_counted_though_they_have_no_presence_bits(keep):
    wire = keep(Wire({1: sites.pro(modules=((1, 1), (1, 2), (16, 4)))}, "tcp"))
    assert "2 systems, 3 modules, 3 indoor" in run("scan", wire.target, "-a", 1).stdout


def test_tries_every_address_but_never_broadcasts(keep):
    wire = keep(Wire({}, "tcp"))
    wire.deliver = lambda request, reply: wire.send(
        wire.wrap(bytes([request.address, request.function | 0x80, 0x0B])))
    result = run("scan", wire.target, *PATIENT)
    assert (result.returncode, found(result.stdout)) == (1, [])
    assert {request.address for request in wire.requests} == set(range(1, 256))


def test_an_echo_is_no_device(keep):
    wire = keep(Wire({}))
    wire.deliver = lambda request, reply: wire.send(request.frame)
    result = run("scan", wire.target, "-a", "1-2", *CAREFUL)
    assert (result.returncode, found(result.stdout)) == (1, [])
    assert "wiring" in result.stderr


def test_noise_is_no_device(keep):
    wire = keep(Wire({1: mini.gateway([1])}))
    wire.deliver = lambda request, reply: wire.send(reply[:3] + b"\xf8\x00\xe0\xfe")
    result = run("scan", wire.target, "-a", 1)
    assert (result.returncode, found(result.stdout)) == (1, [])
    assert "noise" in result.stderr


def test_a_slow_device_is_found_at_its_own_address(keep):
    wire = keep(Wire({1: mini.gateway([1])}))
    held = []

    def deliver(request, reply):
        held.append(reply)
        if len(wire.requests) > 1:
            wire.send(b"".join(held))
            held.clear()
    wire.deliver = deliver
    assert found(run("scan", wire.target, "-a", "1-2").stdout) == [1]


@pytest.mark.parametrize("delay", [0, 0.3], ids=["during a knock", "after the last"])
def test_a_slow_device_is_found_beside_a_fast_one(keep, delay):
    wire = keep(Wire({1: mini.gateway([1]), 2: mini.gateway([1])}, "rtu-tcp"))
    held = []

    def deliver(request, reply):
        (held.append if len(wire.requests) == 1 else wire.send)(reply)
        if not reply and held:  # scan tries an unlikely address before it identifies a device
            keep(Later(delay, wire.send, held.pop()))
    wire.deliver = deliver
    result = run("scan", wire.target, "-a", "1-3")
    assert (result.returncode, sorted(found(result.stdout))) == (0, [1, 2]), result.stderr


def test_a_device_that_answers_every_address_is_listed_once(keep):
    wire = keep(Wire(dict.fromkeys(range(256), mini.gateway()), "tcp"))
    result = run("scan", wire.target, *PATIENT)
    assert found(result.stdout) == [1]
    assert "every address" in result.stdout


def test_a_bridge_that_refuses_for_absent_devices(keep):
    wire = keep(Wire({**dict.fromkeys(range(256), Device(functions=())), 5: mini.gateway()}, "tcp"))
    assert found(run("scan", wire.target, *PATIENT).stdout) == [5]


def test_a_stranger_is_listed_without_a_map(keep):
    wire = keep(Wire({1: Device(functions=())}))
    result = run("scan", wire.target, "-a", 1)
    assert (result.returncode, found(result.stdout)) == (0, [1])
    assert "not identified" in result.stdout


def test_baud_rates(keep):
    wire = keep(Wire({1: mini.gateway([1])}))
    with open(wire.target, "rb", opener=lambda path, _: os.open(path, os.O_NOCTTY)) as port:
        wire.deliver = lambda request, reply: wire.send(
            reply if termios.tcgetattr(port)[4] == termios.B19200 else b"")
        result = run("scan", wire.target, "-a", 1, "--bauds", "9600,19200,38400", *CAREFUL)
        assert found(result.stdout) == [1]
        assert run("check", *command_in(result.stdout)).returncode == 0


def test_interrupting_keeps_what_was_found(keep):
    wire = keep(Wire({1: mini.gateway([1])}))
    scan = subprocess.Popen([BINARY, "scan", wire.target, *map(str, CAREFUL)],
                            stdout=subprocess.PIPE, text=True)
    wait_for(lambda: any(request.address == 3 for request in wire.requests))
    scan.send_signal(signal.SIGINT)
    assert found(scan.communicate(timeout=PATIENCE)[0]) == [1]
    assert scan.returncode == 0
    assert not any(request.address == 100 for request in wire.requests)


def test_progress_on_a_terminal(keep):
    wire = keep(Wire({}))
    terminal = keep(Console("scan", wire.target))
    terminal.wait(r"address \d+ .*\d+s left")
    terminal.send("\x03")
    assert terminal.ended() == 1


def test_another_master_ends_the_scan(keep):
    wire = keep(Wire({}))
    wire.deliver = lambda request, reply: wire.send(with_crc(bytes([7, 3, 0, 99, 0, 2])))
    result = run("scan", wire.target, *PATIENT)
    assert (result.returncode, len(wire.requests)) == (3, 1)
    assert "another master" in result.stderr


@pytest.mark.parametrize("args", [(), ("./ttyUSB9",), ("./ttyUSB9", "--bauds", "9601"),
                                  ("tcp://no..such", "--bauds", "all")])
def test_bad_usage(args):
    result = run("scan", *args)
    assert (result.returncode, result.stdout) == (3, "")
    assert len(result.stderr.splitlines()) == 1
