"""A reading has no value while the device reports that its sensor has failed."""

import pytest

from support import sites
from support.program import dump
from support.wire import Wire

MINI_FAU, PRO_FAU = 128 * 22, 64 * 22  # the offsets of unit 23's bits


def values(keep, device):
    units = dump(keep(Wire({1: device}, "tcp")).target)
    return lambda unit, *keys: [units[unit]["points"][key]["value"] for key in keys]


def test_on_a_pro(keep):
    device = sites.pro(systems=(1, 2), indoor=(1, 2))
    device.coil.update({418: 1, 421 + 64: 1, 16809: 1, 19246 + PRO_FAU: 1, 19248 + PRO_FAU: 1})
    read = values(keep, device)
    assert read("idu1", "room_temp", "humidity") == [None, 55]
    assert read("idu2", "room_temp", "humidity") == [25.3, None]
    assert read("sys1", "outdoor_temp") + read("sys2", "outdoor_temp") == [None, 31.2]
    assert read("fau23", "supply_temp", "humidity", "return_temp") == [None, None, 25]


def test_on_a_minis_fresh_air_unit(keep):
    device = sites.mini_2_1()
    device.holding.update({70 * 22 + address: 600 for address in (4248, 4249)})
    device.coil.update({11221 + MINI_FAU: 1, 11249 + MINI_FAU: 1})
    assert values(keep, device)("fau23", "intake_temp", "supply_temp", "box1_co2", "box2_co2") == [
        None, 22, 600, None]


def test_on_a_chiller(keep):
    device = sites.chiller(modules=(0, 1))
    device.input.update({0x1725: 0b100, 0x728: 0x80, 0x7AF: 0b10})
    read = values(keep, device)
    assert read("chiller", "leaving_temp", "return_temp") == [None, 11.8]
    assert read("mod0", "coil1_temp", "coil2_temp", "leaving_temp") == [38.1, None, 7.2]
    assert read("mod1", "coil2_temp", "leaving_temp") == [38.2, None]


@pytest.mark.parametrize("bit, unit, key, value", [(418, "idu1", "room_temp", 25.3),
                                                   (16809, "sys1", "outdoor_temp", 31.2)])
def test_a_reading_does_not_wait_for_a_fault_bit_that_the_gateway_lacks(keep, bit, unit, key,
                                                                        value):
    device = sites.pro(systems=(1,), indoor=(1,), fresh=(), hydro=())
    device.refuse = lambda request: 2 if (
        request.table == "coil" and request.first <= bit < request.first + request.count) else None
    assert values(keep, device)(unit, key) == [value]
