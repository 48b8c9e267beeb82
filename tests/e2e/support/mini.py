"""A Gree Mini V2.0 gateway for wire.py, with the addresses that its manual gives."""

import json

from support.wire import Device

SLOTS = (*range(1, 25), 64, 128)


def room_temp(number):
    return (150 + number) / 10


def outlet_sensor_fault(slot):
    return 318 + 64 * (slot - 1)


def gateway(slots=SLOTS, first=1):
    """Two systems and healthy indoor units, no two of which have the same room temperature."""
    device = Device(holding={101: first, 3307: 312, 3317: 314}, coil={88: 1, 89: 1})
    for slot in slots:
        word, bit = 25 * (slot - 1), 64 * (slot - 1)
        device.holding.update({
            102 + word: 0xAA, 103 + word: 1, 104 + word: 160 + 10 * (slot % 15), 105 + word: 3,
            116 + word: 150 + slot + first - 1, 118 + word: 1 + slot % 2, 119 + word: 1})
        device.coil.update({119 + slot: 1, 294 + bit: slot % 2, 301 + bit: slot % 3 == 0})
    return device


def assert_nothing_wrong(result, device, index=0):
    """Every value that the JSON output gives is the one in the device."""
    for unit in json.loads(result.stdout)["devices"][index]["units"]:
        for key, point in unit["points"].items():
            if point["quality"] in ("unread", "unsupported"):
                assert point["value"] is None
            else:
                table, address = point["source"].split(":")
                held = getattr(device, table).get(int(address), 0)
                assert point["raw"] == held, (unit["id"], key, point)
