"""A healthy site behind each device, as raw registers at the addresses that its manual gives.

Each builder returns a wire.Device, which either wire.Wire or peer.Peer serves. Units are given by
their slot, counted from 1. Every unit is on, cooling, and belongs to the first system listed.
"""

from support.wire import Device


def put(table, offset, cells):
    """Stores `cells`, given at the first unit's addresses, `offset` further on."""
    table.update({address + offset: value for address, value in cells.items()})


def words(text, count=16):
    """ASCII, high byte first."""
    data = text.encode().ljust(2 * count, b"\0")
    return [int.from_bytes(data[i:i + 2], "big") for i in range(0, len(data), 2)]


def _add_indoor(device, slot, system, fan):
    """What every VRF gateway holds for a unit: set to 24 °C, in a room at 25.3 °C."""
    device.coil[119 + slot] = 1
    put(device.holding, 25 * (slot - 1), {102: 0xAA, 103: 1, 104: 240, 105: fan, 106: 200, 107: 260,
                                          108: 180, 116: 253, 117: 1, 118: system, 123: 28})


def _mini_family(systems, indoor, first, fan):
    device = Device(holding={101: first})
    for number in systems:
        device.coil.update({87 + number: 1, 8494 + 48 * (number - 1): 1})
        put(device.holding, 10 * (number - 1), {3302: 100, 3306: 3, 3307: 312, 3308: 1})
    for slot in indoor:
        _add_indoor(device, slot, systems[0], fan)
    return device


def mva(systems=(1, 16), indoor=(1, 7, 128), first=1):
    return _mini_family(systems, indoor, first, fan=2)


def mini_2_0(systems=(1, 16), indoor=(1, 7, 128), fresh=(23,), first=1):
    device = _mini_family(systems, (*indoor, *fresh), first, fan=3)
    device.holding[3303 + 10 * (systems[0] - 1)] = len(indoor)
    for slot in indoor:
        put(device.holding, 25 * (slot - 1), {115: 114, 119: 1, 124: 5, 125: 7})
    for slot in fresh:
        device.holding[119 + 25 * (slot - 1)] = 9
        put(device.holding, 70 * (slot - 1), {4200: 125, 4202: 122, 4203: 131, 4204: 155, 4205: 135,
                                              4221: 7, 4222: 1, 4223: 3, 4233: 1, 4255: 1, 4256: 2})
        put(device.coil, 128 * (slot - 1), {11290: 1, 11320: 1})
    return device


def mini_2_1(systems=(1, 16), indoor=(1, 7, 128), fresh=(23,), first=1, modules=None):
    """`modules` are (system, module) pairs; by default each system has its first."""
    device = mini_2_0(systems, indoor, fresh, first)
    for system, module in [(number, 1) for number in systems] if modules is None else modules:
        device.coil[16 + 4 * (system - 1) + module - 1] = 1
        put(device.holding, 40 * (system - 1) + 10 * (module - 1),
            {3480: 115, 3483: 32768, 3484: 120, 3485: 32768})
    return device


def pro(systems=(1, 16), indoor=(1, 7, 255), fresh=(23,), hydro=(9,), modules=((1, 1),)):
    device = Device(holding={89: 200, 90: 100, 91: 112, 92: 9600})
    for number in systems:
        device.coil.update({87 + number: 1, 16834 + 48 * (number - 1): 1})
        put(device.holding, 10 * (number - 1), {6502: 100, 6506: 3, 6507: 312, 6508: 1})
    device.holding[6503 + 10 * (systems[0] - 1)] = len(indoor)
    for system, module in modules:
        put(device.holding, 80 * (system - 1) + 20 * (module - 1),
            {6680: 115, 6683: 32768, 6684: 120, 6685: 32768})
    for slot in (*indoor, *fresh, *hydro):
        _add_indoor(device, slot, systems[0], fan=3)
    for slot in indoor:
        put(device.holding, 25 * (slot - 1), {109: 1, 110: 1, 111: 1, 112: 1, 113: 50, 114: 155})
    for slot in fresh:
        put(device.holding, 70 * (slot - 1), {9000: 3, 9001: 125, 9002: 122, 9003: 131, 9004: 155,
                                              9018: 7, 9019: 1, 9020: 3, 9031: 1, 9046: 240})
        device.coil[19265 + 64 * (slot - 1)] = 1
    for slot in hydro:
        put(device.holding, 25 * (slot - 1), {28000: 148, 28001: 147, 28002: 1, 28003: 5, 28006: 3,
                                              28008: 500, 28009: 450, 28010: 650, 28011: 350})
        device.coil[37608 + 48 * (slot - 1)] = 1
    return device


def chiller(modules=(0, 1, 15)):
    """Running and cooling to 7.0 °C. Its modules count from 0, and have four compressors each."""
    mask, count = sum(1 << number for number in modules), max(modules) + 1
    device = Device(
        functions=(1, 2, 3, 4, 5, 6, 15, 16),
        holding={0x2300: 2, 0x2301: 70, 0x2302: 450, 0x2320: mask, 0x2321: count},
        input={0x500: 0b100, 0x501: count, 0x502: 4, 0x504: 2, 0x505: 2, 0x506: 70, 0x507: -32700,
               0x508: 118, 0x509: -32700, 0x50B: mask, 0x600: 0b1000011, 0x170A: 1,
               0x1733: 312, 0x1734: 74, 0x1735: 118, 0x1736: -32700, 0x1801: 3, 0x1802: 2})
    # Lowest, default, highest, attribute: 0x11 is a temperature with one decimal.
    for address, attributes in {0x1900: (1, 1, 3, 0), 0x1904: (50, 70, 200, 0x11),
                                0x1908: (250, 450, 550, 0x11), 0x1980: (0, 1, 0xFFFF, 0x100),
                                0x1984: (1, 1, 16, 0)}.items():
        device.input.update(enumerate(attributes, address))
    for number in modules:
        put(device.input, 0x80 * number, {0x70A: 1, 0x70E: 1, 0x738: 381, 0x740: 382, 0x748: 383,
                                          0x750: 384, 0x753: 72, 0x75F: 65, 0x760: 119})
        device.input.update(enumerate(words("V100A09"), 0x100 + 0x10 * number))
    return device


SITES = {"gree-mini-2.0": mini_2_0, "gree-mini-2.1": mini_2_1, "aermec-mva": mva, "gree-pro": pro,
         "chiller-ly516a": chiller}
