"""A small site behind a Mini V2.0 gateway, in the manual's raw registers, for the screen tests."""

from support.screen import DOWN, ENTER, ESCAPE, Console
from support.wire import Device, Wire

ON, OFF = 0xAA, 0x55
POWER, MODE, SETPOINT, FAN, ROOM, SYSTEM, CATEGORY = 102, 103, 104, 105, 116, 118, 119
OUTLET_SENSOR_FAULT, SHIELD_TEMP, MASTER = 318, 289, 315

NAMES = "unit,name\nidu1,Till\nidu2,Café Ærø\nidu3,会议室\nidu7,Store room\n"


def word(address, unit):
    return address + 25 * (unit - 1)


def bit(address, unit):
    return address + 64 * (unit - 1)


def gateway():
    """System 1 cools and heats, with units 1 to 3. System 2 only cools, with unit 7."""
    holding = {101: 1,
               3302: 100, 3306: 3, 3307: 312, 3308: 1,
               3312: 100, 3316: 1, 3317: 314, 3318: 1}
    coil = {88: 1, 89: 1, 8494: 1, 8494 + 48: 1, bit(MASTER, 1): 1, bit(MASTER, 7): 1}
    for unit, power, room, system in (1, ON, 243, 1), (2, OFF, 260, 1), (3, ON, 228, 1), (
            7, ON, 279, 2):
        coil[120 + unit - 1] = 1
        values = {POWER: power, MODE: 1, SETPOINT: 240, FAN: 5 if power == ON else 1, 106: 200,
                  107: 260, 108: 200, ROOM: room, SYSTEM: system, CATEGORY: 2, 123: 28}
        holding.update({word(address, unit): value for address, value in values.items()})
    return Device(holding=holding, coil=coil)


class Shop:
    """The gateway, the wire to it, and consoles on it. `keep` is the fixture of that name."""

    def __init__(self, keep, folder):
        self.keep = keep
        self.gateway = gateway()
        self.wire = keep(Wire({1: self.gateway}, "pty", path="line"))
        (folder / "names.csv").write_text(NAMES, encoding="utf-8")

    def start(self, *args, **options):
        return self.keep(Console("./line", "--names", "names.csv", "--journal", "journal.jsonl",
                                 "--interval", 0.1, *args, **options))

    def open(self, *args, **options):
        """A console that has read everything."""
        console = self.start(*args, **options)
        console.wait("line ok", "idu7", without="reading|not read")
        return console

    def writes(self):
        return [(request.table, request.first, request.values) for request in self.wire.writes]


def select(console, unit):
    """Puts the cursor on a unit in its own pane, by way of a search."""
    console.send("/", unit, ENTER, "G", DOWN, DOWN)
    console.wait(rf"^ .>.{unit} ")
    console.send(ESCAPE)
    console.wait(rf"^ .>.{unit} ", without="Only units")
