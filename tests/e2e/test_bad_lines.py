"""On a bad line every value is right or marked, and `check` is not OK about what it missed."""

import itertools
import json
import os
import random
import re
import time

import pytest

from support import mini
from support.program import run, units_of, wait_for
from support.screen import Console
from support.wire import Wire, with_crc

SHORT = ("--timeout", 0.1)
OTHER_MASTER = with_crc(bytes([7, 3, 0, 99, 0, 2]))


@pytest.fixture
def gateway():
    return mini.gateway()


@pytest.fixture
def serve(keep, gateway):
    """serve(KIND) puts the gateway on a line, where nothing may be written."""
    wires = []

    def start(kind="pty", **options):
        wires.append(keep(Wire({1: gateway}, kind, **options)))
        return wires[-1]
    yield start
    assert not any(wire.writes for wire in wires)


def dump(wire, *options):
    result = run("dump", wire.target, "--format", "json", *options)
    if result.stdout:
        mini.assert_nothing_wrong(result, wire.devices[1])
    return result


def assert_reads_everything(wire, *options):
    result = dump(wire, *options)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["devices"][0]["map"] == "gree-mini-2.0"
    rooms = {key: unit["points"]["room_temp"]["value"]
             for key, unit in units_of(result).items() if unit["kind"] == "idu"}
    assert rooms == {f"idu{slot}": mini.room_temp(slot) for slot in mini.SLOTS}


def assert_finds_the_fault(wire, *options):
    wire.devices[1].coil[mini.outlet_sensor_fault(64)] = 1
    result = run("check", wire.target, *options)
    assert result.returncode == 2, result.stdout + result.stderr
    assert re.findall(r"(?:idu|sys)\d+", result.stdout) == ["idu64"]


def on_requests(wire, numbers, misbehave):
    """Hands the replies to these requests, counted from 1, to `misbehave`."""
    def deliver(request, reply):
        (misbehave if len(wire.requests) in numbers else wire.send)(reply)
    wire.deliver = deliver


def touches(request, table, address):
    return request.table == table and address in request.cells


@pytest.mark.parametrize("kind, timeouts", [("pty", 1), ("pty", 4), ("tcp", 1), ("rtu-tcp", 3)])
def test_late_replies(serve, kind, timeouts):
    wire = serve(kind)
    held = []

    def deliver(request, reply):
        if len(held) < timeouts and (held or touches(request, "holding", 116 + 25 * 9)):
            held.append(reply)
            return
        wire.send(b"".join(held) + reply)
        held[:] = [b""] * len(held)
    wire.deliver = deliver
    assert_reads_everything(wire, *SHORT)
    assert len(held) == timeouts


def test_replies_that_stay_one_request_behind_are_never_believed(serve):
    wire = serve()
    held = []

    def deliver(request, reply):
        if held or touches(request, "holding", 116 + 25 * 9):
            held.append(reply)
        wire.send(b"".join(held[-2:-1]) if held else reply)
    wire.deliver = deliver
    assert dump(wire, *SHORT).returncode == 1


@pytest.mark.parametrize("kind, at_once", [("pty", True), ("pty", False), ("tcp", False)])
def test_doubled_replies(serve, kind, at_once):
    """The second copy comes at once, or after the next request has left."""
    wire = serve(kind)
    last = [b""]

    def deliver(request, reply):
        wire.send((reply if at_once else last[0]) + reply)
        last[0] = reply
    wire.deliver = deliver
    assert_reads_everything(wire)
    last[0] = b""
    assert_finds_the_fault(wire)


@pytest.mark.parametrize("kind", ["pty", "tcp"])
def test_replies_in_pieces(serve, kind):
    wire = serve(kind)

    def deliver(request, reply):
        for start, end in itertools.pairwise([0, 1, 4, len(reply) - 1, len(reply)]):
            wire.send(reply[start:end])
            time.sleep(0.008)
    wire.deliver = deliver
    assert_reads_everything(wire)


def test_the_timeout_is_for_the_reply_to_begin(serve):
    wire = serve()

    def trickle(reply):
        for byte in reply:
            wire.send(bytes([byte]))
            time.sleep(1.2 / len(reply))
    on_requests(wire, [1], trickle)
    assert_reads_everything(wire, "--timeout", 0.8, "--trace", "trace")
    with open("trace") as trace:
        assert not [line for line in trace if " ! " in line]


def test_a_slow_device_is_unread_until_given_time(serve):
    wire = serve()
    wire.deliver = lambda request, reply: (time.sleep(0.08), wire.send(reply))
    assert run("check", wire.target, "--timeout", 0.03).returncode == 3
    wire = serve()
    wire.deliver = lambda request, reply: (time.sleep(0.08), wire.send(reply))
    assert run("check", wire.target).returncode == 0


def test_an_adapter_that_echoes(serve):
    wire = serve()
    wire.deliver = lambda request, reply: wire.send(request.frame + reply)
    assert_reads_everything(wire)
    result = run("check", wire.target, "-a", 2, *SHORT)
    assert result.returncode == 3
    assert "no reply" in result.stdout + result.stderr


def test_stray_bytes_around_replies(serve):
    wire = serve()
    strays = itertools.cycle([b"\0", b"\xff", b"\1", b"", b"\0\xff\1\3"])
    wire.deliver = lambda request, reply: wire.send(next(strays) + reply + next(strays))
    assert_reads_everything(wire)


def test_replies_from_another_address_are_dropped(serve):
    wire = serve()

    def deliver(request, reply):
        wire.send(with_crc(b"\2" + reply[1:3] + b"\x55" * (len(reply) - 5)) + reply)
    wire.deliver = deliver
    assert_reads_everything(wire)


def flip_a_bit(reply):
    return reply[:-3] + bytes([reply[-3] ^ 1]) + reply[-2:]


@pytest.mark.parametrize("damage", [flip_a_bit, lambda reply: reply[:-2]], ids=["flip", "cut"])
def test_damaged_frames_are_read_again(serve, damage):
    wire = serve()
    on_requests(wire, [1, 4, 8, 9, 13], lambda reply: wire.send(damage(reply)))
    assert_reads_everything(wire, *SHORT)


def test_a_block_that_is_always_damaged_is_given_up(serve):
    wire = serve()
    hidden = mini.outlet_sensor_fault(64)
    wire.deliver = lambda request, reply: wire.send(
        flip_a_bit(reply) if touches(request, "coil", hidden) else reply)
    result = run("check", wire.target)
    assert result.returncode == 3, result.stdout
    assert 2 <= sum(touches(request, "coil", hidden) for request in wire.requests) <= 12
    assert dump(wire).returncode == 1


@pytest.mark.parametrize("seed", range(2))
def test_random_faults(serve, seed):
    wire = serve()
    chance = random.Random(seed)
    held = []

    def deliver(request, reply):
        fault = chance.randrange(16)
        held.append({0: b"", 1: flip_a_bit(reply), 2: b"\0" + reply}.get(fault, reply))
        if fault != 3:
            wire.send(b"".join(held))
            held[:] = [reply] if fault in (4, 5) else []
    wire.deliver = deliver
    assert dump(wire, *SHORT).returncode in (0, 1)


def test_pause_between_frames(serve):
    wire = serve()
    times = []
    wire.deliver = lambda request, reply: (times.append(time.monotonic()), wire.send(reply))
    assert run("check", wire.target, "--pause", 0.04).returncode == 0
    assert min(later - earlier for earlier, later in itertools.pairwise(times)) >= 0.04


def is_reserved(table, address):
    if table == "holding" and 102 <= address < 3302:
        return 102 + (address - 102) % 25 in (*range(109, 115), 120, 121, 122, 126)
    return table == "coil" and (104 <= address < 120 or 264 <= address < 280)


def test_a_device_that_refuses_reserved_addresses(serve, gateway):
    wire = serve()
    refused = []

    def refuse(request):
        if any(is_reserved(request.table, cell) for cell in request.cells):
            refused.append(request)
            return 3
    gateway.refuse = refuse
    assert_reads_everything(wire, "-b", 115200)
    # The manual's words for a unit lie in three runs; the rest is bits, systems and learning.
    assert len(wire.requests) <= 3 * len(mini.SLOTS) + 120
    assert 0 < len(refused) <= 40
    assert_finds_the_fault(wire, "-b", 115200)


def test_a_device_that_refuses_long_reads(serve, gateway):
    wire = serve()
    gateway.refuse = lambda request: 3 * (request.count > (256 if request.table == "coil" else 32))
    assert_reads_everything(wire, "-b", 115200)
    assert len(wire.requests) <= 100
    assert_finds_the_fault(wire, "-b", 115200)


def test_a_unit_whose_general_error_bit_is_refused_is_not_healthy(serve, gateway):
    gateway.refuse = lambda request: 3 * touches(request, "coil", 319 + 64 * 63)
    assert run("check", serve().target, "-b", 115200).returncode == 3


def test_a_gateway_that_has_lost_its_units(serve, gateway):
    gateway.refuse = lambda request: 4
    result = run("check", serve().target, *SHORT)
    assert result.returncode == 2
    assert "CAN" in result.stdout + result.stderr
    assert "#1 exception 04, no data (to read holding " in result.stdout


def test_a_gateway_that_is_silent_at_first(serve):
    wire = serve()
    on_requests(wire, [1, 2], lambda reply: None)
    assert_reads_everything(wire, *SHORT)


@pytest.mark.parametrize("lost", [2, 5])
def test_replies_lost_during_the_probes_rule_no_map_out(serve, lost):
    wire = serve()
    on_requests(wire, range(2, 2 + lost), lambda reply: None)
    assert_reads_everything(wire, *SHORT)


def test_a_gateway_that_dies_half_way(serve):
    wire = serve()
    assert run("check", wire.target).returncode == 0
    needed = len(wire.requests)
    on_requests(wire, range(2 * needed, 1000), lambda reply: None)
    assert run("check", wire.target, *SHORT).returncode == 3
    assert len(wire.requests) <= 2 * needed + 10


@pytest.mark.parametrize("kind", ["tcp", "rtu-tcp"])
@pytest.mark.parametrize("how", ["closed", "reset", "dead"])
def test_a_connection_that_fails(serve, kind, how):
    wire = serve(kind)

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
    assert_reads_everything(wire, *SHORT)
    assert wire.connections > 1


def test_a_dead_device_costs_the_others_little(serve):
    wire = serve()
    result = dump(wire, "-a", "1,2", *SHORT)
    assert result.returncode == 1
    assert [device["state"] for device in json.loads(result.stdout)["devices"]] == ["ok", "silent"]
    assert units_of(result)["idu128"]["points"]["room_temp"]["value"] == mini.room_temp(128)
    assert sum(request.address == 2 for request in wire.requests) == 3
    assert run("check", wire.target, "-a", "1,2", *SHORT).returncode == 3


def test_two_gateways_of_one_site_list_each_system_once(serve, gateway):
    wire = serve()
    wire.devices[2] = mini.gateway([1, 2], first=129)
    for device in wire.devices.values():
        device.coil[8489] = 1  # refrigerant loss in system 1
    result = run("check", wire.target, "-a", "1,2")
    assert result.returncode == 2
    assert re.match(rf"VRF CRITICAL - 1 fault, .*\b{len(mini.SLOTS) + 2} units", result.stdout)
    result = dump(wire, "-a", "1,2")
    mini.assert_nothing_wrong(result, wire.devices[2], 1)
    assert units_of(result, 1)["idu130"]["points"]["room_temp"]["value"] == mini.room_temp(130)


def test_lines_of_a_site_file_make_one_site(serve, tmp_path):
    good, dead = serve("tcp"), serve()
    dead.devices.clear()
    (tmp_path / "site.conf").write_text(
        f'format = 1; lines = ({{ target = "{good.target}"; }},'
        f' {{ target = "{dead.target}"; timeout = 0.1; }});')
    result = run("check", "-c", "site.conf")
    assert result.returncode == 3
    assert f"units={len(mini.SLOTS)} " in result.stdout
    dead.devices[1] = mini.gateway([1, 2])
    result = run("check", "-c", "site.conf", "--timeout", 5)
    assert result.returncode == 0
    assert f"units={len(mini.SLOTS) + 2} " in result.stdout


@pytest.mark.parametrize("fault", ["lost", "damaged", "echoed"])
def test_a_write_is_sent_once_whatever_becomes_of_its_acknowledgement(keep, gateway, fault):
    wire = keep(Wire({1: gateway}))
    gateway.on_write = lambda request: None

    def deliver(request, reply):
        instead = {"lost": b"", "damaged": flip_a_bit(reply), "echoed": request.frame}[fault]
        wire.send(instead if request.values else reply)
    wire.deliver = deliver
    result = run("set", wire.target, "idu2", "setpoint=25", "--yes", "--wait", 0.2, *SHORT)
    assert result.returncode == 2, result.stdout + result.stderr
    assert [(write.function, write.first, write.values) for write in wire.writes] == [
        (16, 104 + 25, [250])]


def test_another_master_stops_a_command_unless_the_bus_is_shared(serve):
    wire = serve()
    on_requests(wire, range(3, 1000, 4), lambda reply: wire.send(reply + OTHER_MASTER))
    result = run("check", wire.target)
    assert result.returncode == 3
    assert "--shared-bus" in result.stdout + result.stderr
    assert len(wire.requests) == 3
    assert_reads_everything(wire, "--shared-bus")


class TestConsole:
    """The console shows the trouble, and recovers by itself."""

    @staticmethod
    def watch(keep, wire):
        console = keep(Console(wire.target, "--interval", 0.1, *SHORT))
        console.wait(r"\b15\.1\b", "line ok")
        return console

    @staticmethod
    def assert_recovers(console, gateway):
        gateway.holding[116] = 333
        console.wait(r"\b33\.3\b", "line ok")

    @pytest.mark.parametrize("kind", ["pty", "tcp"])
    def test_unplugged(self, keep, serve, gateway, tmp_path, kind):
        wire = serve(kind, path=tmp_path / "ttyUSB0")
        console = self.watch(keep, wire)
        port = os.path.realpath(wire.target)
        wire.unplug()
        console.wait(without="line ok")
        held = f"/proc/{console.process.pid}/fd"
        wait_for(lambda: all(os.path.realpath(f"{held}/{fd}").split()[0] != port
                             for fd in os.listdir(held)))
        wire.plug()
        self.assert_recovers(console, gateway)

    def test_silent(self, keep, serve, gateway):
        wire = serve()
        console = self.watch(keep, wire)
        del wire.devices[1]
        console.wait(without="line ok")
        wire.devices[1] = gateway
        self.assert_recovers(console, gateway)

    def test_lost_units(self, keep, serve, gateway):
        console = self.watch(keep, serve())
        gateway.refuse = lambda request: 4
        console.wait("FAULT", without="line ok")
        gateway.refuse = lambda request: None
        self.assert_recovers(console, gateway)

    def test_a_fault_whose_bit_is_refused_for_a_while(self, keep, serve, gateway):
        bit = mini.outlet_sensor_fault(1)
        gateway.coil[bit] = 1
        console = self.watch(keep, serve())
        console.wait("1 FAULT")
        gateway.refuse = lambda request: 3 * touches(request, "coil", bit)
        console.wait("1 FAULT", "last seen")
        gateway.refuse = lambda request: None
        gateway.coil[bit] = 0
        console.wait("cleared", without="1 FAULT")

    def test_another_master(self, keep, serve, gateway):
        wire = serve()
        console = self.watch(keep, wire)
        wire.deliver = lambda request, reply: wire.send(reply + OTHER_MASTER)
        console.wait("another master", "carry on")
        sent = len(wire.requests)
        console.send("?")
        console.wait("Looking around")
        assert len(wire.requests) == sent
        console.send("?")
        console.wait(without="Looking around")
        console.press("C")
        self.assert_recovers(console, gateway)
