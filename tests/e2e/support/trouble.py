"""Trouble to make on a line to the gateway of mini.py, and what must be read in spite of it."""

import dataclasses
import json
import re
import threading

from support import mini
from support.program import run, units_of
from support.wire import with_crc

OTHER_MASTER = with_crc(bytes([7, 3, 0, 99, 0, 2]))


class Later(threading.Timer):
    """Does something after a delay, while the wire goes on serving."""

    def __init__(self, seconds, action, *args):
        super().__init__(seconds, action, args)
        self.start()

    def close(self):
        self.cancel()
        self.join()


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


def assert_stops_for_another_master(wire, *options):
    result = dump(wire, *options)
    assert result.returncode == 3
    assert "another master" in result.stderr and "--shared-bus" in result.stderr
    assert '"good"' not in result.stdout


def neighbours_reply(wire, request, transaction=b"\0\0"):
    """The reply to another master that reads as many cells, one indoor unit further on."""
    step = 25 if request.table == "holding" else 64
    other = dataclasses.replace(request, first=request.first + step)
    message = bytes([request.address]) + wire.devices[request.address].answer(other)
    return wire.wrap(message, transaction)


def on_requests(wire, numbers, misbehave):
    """Hands the replies to these requests, counted from 1, to `misbehave`."""
    def deliver(request, reply):
        (misbehave if len(wire.requests) in numbers else wire.send)(reply)
    wire.deliver = deliver


def touches(request, table, address):
    return request.table == table and address in request.cells


def flip_a_bit(reply):
    return reply[:-3] + bytes([reply[-3] ^ 1]) + reply[-2:]
