"""Replies that are sound but not the answer: repeated by a bridge, or meant for another master."""

import itertools
import time

import pytest

from support import mini
from support.program import PATIENT, run
from support.screen import Console
from support.trouble import (assert_finds_the_fault, assert_reads_everything,
                             assert_stops_for_another_master, dump, neighbours_reply, touches)
from support.wire import Wire

WITHOUT_IDS = ["pty", "rtu-tcp", "tcp, id 0"]


@pytest.fixture
def start(line):
    def start(kind):
        wire = line(kind.split(",")[0])
        wire.echoes_ids = kind == "tcp"
        return wire
    return start


def reads_rooms(request):
    return request.table == "holding" and request.count > 50


def mix_in(wire, when, transaction=b"\0\0"):
    """Sends another master's reply of the same length ahead of ours."""
    def deliver(request, reply):
        wire.send((neighbours_reply(wire, request, transaction) if when(request) else b"") + reply)
    wire.deliver = deliver


def test_each_request_has_its_own_id_from_a_random_start(start):
    wire = start("tcp")
    firsts = set()
    for _ in range(3):
        wire.requests.clear()
        assert run("check", wire.target, "--trace", "trace").returncode == 0
        ids = [request.frame[:2] for request in wire.requests]
        assert len(set(ids)) == len(ids) and b"\0\0" not in ids
        firsts.add(ids[0])
    assert len(firsts) > 1
    with open("trace") as trace:
        assert wire.requests[-1].frame.hex(" ").upper() in trace.read()


def test_a_server_that_answers_everything_with_id_0(start):
    assert_reads_everything(start("tcp, id 0"))


@pytest.mark.parametrize("kind", ["tcp", *WITHOUT_IDS])
@pytest.mark.parametrize("how", ["before", "instead"])
def test_a_bridge_that_repeats_an_older_reply(start, kind, how):
    wire = start(kind)
    earlier, repeated = {}, []

    def deliver(request, reply):
        old = earlier.setdefault(len(reply), reply)
        if reads_rooms(request) and old != reply and not repeated:
            repeated.append(old)
            reply = old + (reply if how == "before" else b"")
        wire.send(reply)
    wire.deliver = deliver
    assert_reads_everything(wire)
    assert repeated


@pytest.mark.parametrize("kind", ["tcp", "pty"])
def test_a_repeated_reply_hides_no_fault(keep, kind):
    wire = keep(Wire({1: mini.gateway(range(1, 129))}, kind))
    earlier, repeated = {}, set()

    def deliver(request, reply):
        old = earlier.setdefault((request.function, len(reply)), reply)
        if touches(request, "coil", mini.outlet_sensor_fault(110)) and old != reply and (
                request.first not in repeated):
            repeated.add(request.first)
            reply = old + reply
        wire.send(reply)
    wire.deliver = deliver
    wire.devices[1].coil[mini.outlet_sensor_fault(110)] = 1
    result = run("check", wire.target)
    assert result.returncode == 2 and "idu110" in result.stdout, result.stdout
    assert repeated


@pytest.mark.parametrize("transaction", [b"\0\0", None], ids=["id 0", "other ids"])
def test_other_clients_replies_over_tcp_are_dropped(start, transaction):
    wire = start("tcp")

    def deliver(request, reply):
        other = transaction or bytes([reply[0] ^ 0x80, reply[1]])
        wire.send(2 * neighbours_reply(wire, request, other) + reply)
    wire.deliver = deliver
    assert_reads_everything(wire)
    assert_finds_the_fault(wire)


@pytest.mark.parametrize("kind", WITHOUT_IDS)
def test_a_master_that_reads_rooms_as_we_do(start, kind):
    wire = start(kind)
    mix_in(wire, reads_rooms)
    assert_stops_for_another_master(wire)


def test_a_foreign_reply_taken_for_the_very_last_read(start):
    wire = start("rtu-tcp")
    assert dump(wire, *PATIENT).returncode == 0
    last = 2 * len(wire.requests)

    def deliver(request, reply):
        if len(wire.requests) == last - 1:
            time.sleep(0.5)  # a line that has been slow is listened to for longer
        if len(wire.requests) == last:
            wire.send(wire.wrap(reply[:3] + b"\x55" * (len(reply) - 5)))
            time.sleep(0.15)
        wire.send(reply)
    wire.deliver = deliver
    assert_stops_for_another_master(wire, *PATIENT)


@pytest.mark.parametrize("same_length", [False, True])
def test_a_late_reply_to_an_earlier_run_is_no_other_master(start, same_length):
    wire = start("pty")

    def deliver(request, reply):
        size = reply[2] + (0 if same_length else 6)
        late = wire.wrap(reply[:2] + bytes([size]) + b"\x55" * size)
        wire.send((late if len(wire.requests) == 1 else b"") + reply)
    wire.deliver = deliver
    assert_reads_everything(wire)


@pytest.mark.parametrize("kind", ["pty", "tcp, id 0"])
def test_sharing_with_a_moderate_master(start, kind):
    wire = start(kind)
    turns = itertools.cycle([True, False, False])
    mix_in(wire, lambda request: reads_rooms(request) and next(turns))
    assert_reads_everything(wire, "--shared-bus")


def test_sharing_with_a_master_that_is_always_ahead_leaves_values_unread(keep):
    wire = keep(Wire({1: mini.gateway([1, 2])}))
    mix_in(wire, lambda request: touches(request, "holding", 116))
    assert dump(wire, "--shared-bus").returncode in (1, 3)


def test_the_console_withdraws_its_values_and_then_shares(keep):
    wire = keep(Wire({1: mini.gateway([1, 2])}))
    console = keep(Console(wire.target, "--interval", 0.1))
    console.wait(r"\b15\.1\b", "line ok")
    mix_in(wire, lambda request: touches(request, "holding", 116))
    console.wait("another master", "carry on", without=r"line ok|\b15\.[12]\b")

    turns = itertools.cycle([True, False, False])
    mix_in(wire, lambda request: touches(request, "holding", 116) and next(turns))
    console.press("C")
    console.wait(r"idu1\b.*\b15\.1\b", r"idu2\b.*\b15\.2\b")
    console.press("L")
    console.wait("Another master's replies")


def test_a_sound_reply_just_after_a_damaged_one_is_read_again(start):
    wire = start("pty")
    spoilt = []

    def deliver(request, reply):
        if reads_rooms(request) and not spoilt:
            spoilt.append(request)
            reply = reply[:7] + neighbours_reply(wire, request)
        wire.send(reply)
    wire.deliver = deliver
    assert_reads_everything(wire)
    assert spoilt


def test_a_slow_line_ends_with_a_probe_that_brings_out_a_held_reply(keep):
    wire = keep(Wire({1: mini.gateway([1])}, "rtu-tcp"))
    assert dump(wire, *PATIENT).returncode == 0
    last = 2 * len(wire.requests)
    held = []

    def deliver(request, reply):
        time.sleep(1 if len(wire.requests) == last - 1 else 0.02)  # so listening would be slow
        if len(wire.requests) == last:
            held.append(reply)
            wire.send(wire.wrap(reply[:3] + b"\x55" * (len(reply) - 5)))
        else:
            wire.send(b"".join(held) + reply)
    wire.deliver = deliver
    assert_stops_for_another_master(wire, *PATIENT)
