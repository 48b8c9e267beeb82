"""Late, doubled, damaged and foreign frames: every value is right or marked."""

import itertools
import random
import time

import pytest

from support import mini
from support.program import BRISK, PATIENT, run
from support.trouble import (OTHER_MASTER, assert_finds_the_fault, assert_reads_everything,
                             assert_stops_for_another_master, dump, flip_a_bit, on_requests,
                             touches)
from support.wire import Wire, with_crc


@pytest.mark.parametrize("kind, timeouts", [("pty", 1), ("pty", 4), ("tcp", 1), ("rtu-tcp", 3)])
def test_late_replies(line, kind, timeouts):
    wire = line(kind)
    held = []

    def deliver(request, reply):
        if len(held) < timeouts and (held or touches(request, "holding", 116 + 25 * 9)):
            held.append(reply)
            return
        wire.send(b"".join(held) + reply)
        held[:] = [b""] * len(held)
    wire.deliver = deliver
    assert_reads_everything(wire)
    assert len(held) == timeouts


def test_replies_that_stay_one_request_behind_are_never_believed(line):
    wire = line()
    held = []

    def deliver(request, reply):
        if held or touches(request, "holding", 116 + 25 * 9):
            held.append(reply)
        wire.send(b"".join(held[-2:-1]) if held else reply)
    wire.deliver = deliver
    assert dump(wire, *BRISK).returncode == 1 and held


@pytest.mark.parametrize("kind, at_once", [("pty", True), ("pty", False), ("tcp", False)])
def test_doubled_replies(line, kind, at_once):
    """The second copy comes at once, or after the next request has left."""
    wire = line(kind)
    last = [b""]

    def deliver(request, reply):
        wire.send((reply if at_once else last[0]) + reply)
        last[0] = reply
    wire.deliver = deliver
    assert_reads_everything(wire)
    last[0] = b""
    assert_finds_the_fault(wire)


@pytest.mark.parametrize("kind", ["pty", "tcp"])
def test_replies_in_pieces(line, kind):
    wire = line(kind)

    def deliver(request, reply):
        for start, end in itertools.pairwise([0, 1, 4, len(reply) - 1, len(reply)]):
            wire.send(reply[start:end])
            time.sleep(0.008)
    wire.deliver = deliver
    assert_reads_everything(wire)


def test_the_timeout_is_for_the_reply_to_begin(line):
    wire = line()

    def trickle(reply):
        for byte in reply:
            wire.send(bytes([byte]))
            time.sleep(3 / len(reply))
    on_requests(wire, [1], trickle)
    assert_reads_everything(wire, "--timeout", 2, "--trace", "trace")
    with open("trace") as trace:
        assert not [line for line in trace if " ! " in line]


@pytest.mark.parametrize("timeout, status", [(0.03, 3), (1, 0)])
def test_a_slow_device_is_unread_until_given_time(line, timeout, status):
    wire = line()
    wire.deliver = lambda request, reply: (time.sleep(0.08), wire.send(reply))
    assert run("check", wire.target, "--timeout", timeout).returncode == status


def test_an_adapter_that_echoes(line):
    wire = line()
    wire.deliver = lambda request, reply: wire.send(request.frame + reply)
    assert_reads_everything(wire)
    result = run("check", wire.target, "-a", 2, "--timeout", 0.1)
    assert result.returncode == 3
    assert "no reply" in result.stdout + result.stderr


def test_stray_bytes_around_replies(line):
    wire = line()
    strays = itertools.cycle([b"\0", b"\xff", b"\1", b"", b"\0\xff\1\3"])
    wire.deliver = lambda request, reply: wire.send(next(strays) + reply + next(strays))
    assert_reads_everything(wire)


def test_replies_from_another_address_are_another_masters(line):
    wire = line()

    def deliver(request, reply):
        wire.send(with_crc(b"\2" + reply[1:3] + b"\x55" * (len(reply) - 5)) + reply)
    wire.deliver = deliver
    assert_stops_for_another_master(wire)
    assert_reads_everything(wire, "--shared-bus")


@pytest.mark.parametrize("damage", [flip_a_bit, lambda reply: reply[:-2]], ids=["flip", "cut"])
def test_damaged_frames_are_read_again(line, damage):
    wire = line()
    on_requests(wire, [1, 4, 8, 9, 13], lambda reply: wire.send(damage(reply)))
    assert_reads_everything(wire)


def test_a_block_that_is_always_damaged_is_given_up(line):
    wire = line()
    hidden = mini.outlet_sensor_fault(64)
    wire.deliver = lambda request, reply: wire.send(
        flip_a_bit(reply) if touches(request, "coil", hidden) else reply)
    result = run("check", wire.target)
    assert result.returncode == 3, result.stdout
    assert 2 <= sum(touches(request, "coil", hidden) for request in wire.requests) <= 12
    assert dump(wire).returncode == 1


@pytest.mark.parametrize("seed", range(2))
def test_random_faults(line, seed):
    wire = line()
    chance = random.Random(seed)
    held = []

    def deliver(request, reply):
        fault = chance.randrange(16)
        held.append({0: b"", 1: flip_a_bit(reply), 2: b"\0" + reply}.get(fault, reply))
        if fault != 3:
            wire.send(b"".join(held))
            held[:] = [reply] if fault in (4, 5) else []
    wire.deliver = deliver
    assert dump(wire).returncode in (0, 1)


def test_pause_between_frames(line):
    wire = line()
    times = []
    wire.deliver = lambda request, reply: (times.append(time.monotonic()), wire.send(reply))
    assert run("check", wire.target, "--pause", 0.04, *PATIENT).returncode == 0
    assert min(later - earlier for earlier, later in itertools.pairwise(times)) >= 0.04


@pytest.mark.parametrize("kind", ["tcp", "rtu-tcp"])
@pytest.mark.parametrize("how", ["closed", "reset", "dead"])
def test_a_connection_that_fails(line, kind, how):
    wire = line(kind)

    def deliver(request, reply):
        if wire.connections > 1 or len(wire.requests) < 8:
            wire.send(reply)
        elif how == "closed":
            wire.send(reply)
            wire.hang_up()
        elif how == "reset":
            wire.send(reply[:5])
            wire.hang_up(reset=True)
    wire.deliver = deliver
    assert_reads_everything(wire)
    assert wire.connections > 1


@pytest.mark.parametrize("fault", ["lost", "damaged", "echoed"])
def test_a_write_is_sent_once_whatever_becomes_of_its_acknowledgement(keep, fault):
    wire = keep(Wire({1: mini.gateway()}))
    wire.devices[1].on_write = lambda request: None

    def deliver(request, reply):
        instead = {"lost": b"", "damaged": flip_a_bit(reply), "echoed": request.frame}[fault]
        wire.send(instead if request.values else reply)
    wire.deliver = deliver
    result = run("set", wire.target, "idu2", "setpoint=25", "--yes", "--wait", 0.2)
    assert result.returncode == 2, result.stdout + result.stderr
    assert [(write.function, write.first, write.values) for write in wire.writes] == [
        (16, 104 + 25, [250])]


def test_another_master_stops_a_command_unless_the_bus_is_shared(line):
    wire = line()
    on_requests(wire, range(3, 1000, 4), lambda reply: wire.send(reply + OTHER_MASTER))
    result = run("check", wire.target, *PATIENT)
    assert result.returncode == 3
    assert "--shared-bus" in result.stdout + result.stderr
    assert len(wire.requests) == 3
    assert_reads_everything(wire, "--shared-bus")
