"""Trouble to make on a line to the gateway of mini.py, and what must be read in spite of it."""

import json
import re

from support import mini
from support.program import run, units_of
from support.wire import with_crc

OTHER_MASTER = with_crc(bytes([7, 3, 0, 99, 0, 2]))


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


def flip_a_bit(reply):
    return reply[:-3] + bytes([reply[-3] ^ 1]) + reply[-2:]
