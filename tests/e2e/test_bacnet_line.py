"""BACnet/IP on a bad network, and with devices that know only part of the protocol."""

import contextlib
import socket

import pytest

from support.bacnet import READ, READ_MULTIPLE, WRITE, Device, frame, of, pro_objects
from support.program import PATIENT, dump, run, units_of
from support.screen import Console

UNITS = (1, 2, 3, 100, 255)
UNLUCKY = (2, 6, 9)  # invoke ids


@pytest.fixture
def device(keep):
    return lambda **options: keep(Device(pro_objects(indoor=UNITS), **options))


def assert_all_right(units):
    assert [name for name in units if name.startswith("idu")] == [f"idu{n}" for n in UNITS]
    for n in UNITS:
        assert units[f"idu{n}"]["points"]["room_temp"]["value"] == pytest.approx(20 + n / 10)
        assert units[f"idu{n}"]["state"] == "ok"


def lie(answer):
    """The same answer with every flag set that was clear."""
    return answer.replace(b"\x4e\x91\x00\x4f", b"\x4e\x91\x01\x4f")


def now_and_then(mishap):
    """A script that lets `mishap` befall three answers."""
    return lambda request, answer: (
        mishap(request, answer) if request.invoke_id in UNLUCKY else [answer])


@pytest.mark.parametrize("mishap", [
    pytest.param(lambda request, answer: [], id="lost"),
    pytest.param(lambda request, answer: [answer, lie(answer)], id="doubled"),
    pytest.param(lambda request, answer: [lie(answer)[:-5]], id="truncated"),
    pytest.param(lambda request, answer: [frame(lie(answer)[6:answer.rfind(b"\x1f\x0c") + 1])],
                 id="an object short"),
    pytest.param(lambda request, answer: [lie(answer)[:12] + b"\x77" + lie(answer)[13:], answer],
                 id="other objects"),
    pytest.param(lambda request, answer: [b"", b"\x81", b"\xff" * 1600, answer], id="noise"),
    pytest.param(lambda request, answer: [request.error((0, 3))], id="busy"),
])
def test_a_mishap_costs_only_a_retry(device, mishap):
    gateway = device(script=now_and_then(mishap))
    assert_all_right(dump(gateway.target))
    assert max(request.invoke_id for request in gateway.requests) > max(UNLUCKY)


def test_a_late_answer_is_not_taken_for_the_retry(device):
    held = []

    def script(request, answer):
        if request.invoke_id in UNLUCKY:
            held.append(lie(answer))
            return []
        return [*held, answer]

    assert_all_right(dump(device(script=script).target, "--trace", "trace"))
    assert "dropped: reply" in open("trace").read()


def test_an_invoke_id_is_never_used_twice_from_one_port(device):
    gateway = device(max_apdu=50)
    assert_all_right(dump(gateway.target))
    assert len(gateway.requests) > 256
    for at in range(len(gateway.requests) - 256):
        old, new = gateway.requests[at], gateway.requests[at + 256]
        assert old.invoke_id == new.invoke_id and old.sender != new.sender


def test_another_sender_is_not_heard(device, keep):
    stranger = keep(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    stranger.bind(("127.0.0.1", 0))

    def script(request, answer):
        stranger.sendto(lie(answer), request.sender)
        return [answer]

    assert_all_right(dump(device(script=script).target))


@pytest.mark.parametrize("spoil", [lambda answer: [], lambda answer: [answer[:-1]]],
                         ids=["lost", "truncated"])
def test_a_fault_that_never_gets_through_is_not_ok(device, spoil):
    gateway = device(script=lambda request, answer: (
        spoil(answer) if of(100, "BI", 131078) in request.names else [answer]))
    assert run("check", gateway.target, "--timeout", 0.05).returncode == 3


@pytest.mark.parametrize("name, value", [
    pytest.param(of(2, "BI", 131078), (2, 27), id="fault, denied"),
    pytest.param(of(2, "BI", 131078), (0, 3), id="fault, busy"),
    pytest.param(of(2, "BI", 131078), b"\x00", id="fault, null"),
    pytest.param(of(2, "BI", 131078), b"\x21\x00", id="fault, unsigned"),
    pytest.param(of(2, "BI", 131078), b"\x91\x02", id="fault, two"),
    pytest.param(of(1, "BV", 262144), (0, 25), id="emergency stop"),
    pytest.param(of(1, "MI", 262145), (0, 25), id="emergency operation"),
    pytest.param(of(2, "BI", 131072), (0, 25), id="presence"),
    pytest.param(("AI", 1), (0, 25), id="first project number"),
])
def test_an_object_that_cannot_be_read_is_not_ok(device, name, value):
    gateway = device()
    gateway.objects[name] = value
    assert run("check", gateway.target).returncode == 3


@pytest.mark.parametrize("bases, status",
                         [([131078], 0), ([131075], 3), (range(131073, 131092), 3)],
                         ids=["a detail", "the general error", "every fault"])
def test_a_unit_may_lack_only_the_objects_of_detailed_faults(device, bases, status):
    gateway = device()
    for base in bases:
        del gateway.objects[of(2, "BI", base)]
    assert run("check", gateway.target).returncode == status


def test_the_console_asks_again_for_a_required_object(device, keep):
    gateway = device()
    del gateway.objects[of(2, "BI", 131075)]
    console = keep(Console(gateway.target, "--interval", 0.1))
    console.wait("line ok", r"\b45\.5\b", "1 not read")
    gateway.objects[of(2, "BI", 131075)] = 1
    console.wait("1 FAULT")


def test_an_unreadable_object_does_not_hide_its_neighbours(device):
    gateway = device()
    gateway.objects[of(2, "BI", 131077)] = (0, 25)
    gateway.objects[of(2, "BI", 131078)] = 1
    assert run("check", gateway.target).returncode == 2


def test_unknown_objects_are_unsupported_and_odd_ones_invalid(device):
    gateway = device()
    del gateway.objects[of(1, "AI", 131104)]
    gateway.objects[of(2, "AI", 131072)] = b"\x21\x17"
    gateway.objects[of(3, "AI", 131072)] = float("nan")
    units = dump(gateway.target)
    for unit, key, quality in (("idu1", "humidity", "unsupported"),
                               ("idu2", "room_temp", "invalid"), ("idu3", "room_temp", "invalid")):
        point = units[unit]["points"][key]
        assert (point["value"], point["quality"]) == (None, quality)


@pytest.mark.parametrize("refusal", [lambda request: request.reject(9),
                                     lambda request: request.error((5, 29))],
                         ids=["reject", "error"])
def test_without_read_multiple_objects_are_read_singly(device, refusal):
    gateway = device(script=lambda request, answer: [
        refusal(request) if request.service == READ_MULTIPLE else answer])
    assert_all_right(dump(gateway.target, *PATIENT))
    # Twice with status flags, and once without.
    assert [request.service for request in gateway.requests].count(READ_MULTIPLE) == 3


def test_a_device_that_fails_a_whole_request_for_one_unknown_object(device):
    unknown = of(100, "AI", 131104)
    gateway = device(script=lambda request, answer: [
        request.error((1, 31)) if unknown in request.names else answer])
    units = dump(gateway.target)
    assert_all_right(units)
    assert units["idu100"]["points"]["humidity"]["quality"] == "unsupported"
    assert [request.service for request in gateway.requests].count(READ) < 100


@pytest.mark.parametrize("tells", ["i-am", "property"])
@pytest.mark.parametrize("max_apdu, most", [(206, 8), (1024, 42)])
def test_requests_are_packed_to_the_size_that_the_device_tells(device, tells, max_apdu, most):
    gateway = device(max_apdu=max_apdu, tells=[tells])
    assert_all_right(dump(gateway.target, *PATIENT))
    # The first request does not wait long for the size.
    assert max(len(request.names) for request in gateway.requests[1:]) == most


def test_a_size_that_is_told_late_is_still_used_to_the_full(device):
    gateway, held = device(max_apdu=206), []
    at_once = gateway.answers

    def with_the_first_answer(datagram, sender):
        held.extend(at_once(datagram, sender))
        return [held.pop(0) for _ in held[:]] if gateway.requests else []
    gateway.answers = with_the_first_answer
    assert_all_right(dump(gateway.target, *PATIENT))
    first, *later = [len(request.names) for request in gateway.requests]
    assert first > max(later) == 8


def test_a_size_that_is_not_told_is_learnt_from_aborts(device):
    gateway = device(max_apdu=128, tells=[])
    # No wait for the size may last as long as this timeout: the run would be cut off.
    assert_all_right(dump(gateway.target, *PATIENT, "--trace", "trace"))
    trace = open("trace").read()
    assert 1 <= trace.count("abort: segmentation not supported") <= 3
    assert "no answer" not in trace


@pytest.mark.parametrize("refusal", [lambda request: request.abort(9),
                                     lambda request: request.reject(1)],
                         ids=["out of resources", "buffer overflow"])
def test_a_device_may_take_less_than_it_tells(device, refusal):
    gateway = device(script=lambda request, answer: [
        refusal(request) if len(request.names) > 20 else answer])
    assert_all_right(dump(gateway.target, *PATIENT))
    assert [len(request.names) > 20 for request in gateway.requests].count(True) == 2


def test_one_odd_abort_does_not_shrink_later_requests(device):
    gateway = device(script=lambda request, answer: [
        request.abort(0) if request.invoke_id == 2 else answer])
    assert_all_right(dump(gateway.target))
    assert max(len(request.names) for request in gateway.requests[2:]) == 60


def test_another_program_may_hold_the_usual_port(device, keep):
    holder = keep(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    with contextlib.suppress(OSError):  # then it is held already
        holder.bind(("127.0.0.1", 47808))
    gateway = device()
    assert_all_right(dump(gateway.target))
    assert all(request.sender[1] != 47808 for request in gateway.requests)


def test_a_silent_device_is_named(device):
    gateway = device(tells=[], script=lambda request, answer: [])
    result = run("check", gateway.target, "--timeout", 0.05)
    assert result.returncode == 3
    assert "no answer" in result.stdout + result.stderr


def test_a_closed_port_is_named(keep):
    # A socket that hears only itself keeps the port from other tests, and closed to all others.
    holder = keep(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    holder.bind(("127.0.0.1", 0))
    holder.connect(holder.getsockname())
    result = run("check", "bacnet://%s:%d" % holder.getsockname())
    assert result.returncode == 3
    assert "nothing listens on UDP port" in result.stdout + result.stderr


def test_a_write_whose_answer_is_lost_is_not_sent_again(device):
    gateway = device(script=lambda request, answer: [] if request.service == WRITE else [answer])
    result = run("set", gateway.target, "--yes", "idu2", "setpoint=22")
    assert result.returncode == 0, result.stdout + result.stderr
    assert len(gateway.writes) == 1


def test_a_refused_write_is_told_in_words(device):
    gateway = device()
    gateway.write = lambda request: request.error((2, 40))
    result = run("set", gateway.target, "--yes", "--wait", 1, "idu2", "setpoint=22")
    assert result.returncode == 2
    assert "write access denied" in result.stdout + result.stderr
    assert len(gateway.writes) == 1


def test_reading_commands_never_write(device):
    gateway = device()
    for command in ("check", "dump"):
        assert "idu255" in units_of(run(command, gateway.target, "--format", "json"))
    assert {request.service for request in gateway.requests} <= {READ, READ_MULTIPLE}
