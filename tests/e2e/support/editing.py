"""`vrftop set` on a scripted device, with cells spelled as in the manuals.

    plant = Plant(keep, pro, "w103=4 b460=1")     # word 103, bit 460; "i" is an input register
    plant.set("idu1 setpoint=22")
    assert plant.sent == "w104=220"
"""

import json
import os
import subprocess
from pathlib import Path

from support.program import BINARY, PATIENCE, run, wait_for
from support.sites import SITES
from support.wire import Wire

LETTERS = {"w": "holding", "b": "coil", "i": "input"}
FUNCTION_LETTERS = {0x10: "w", 0x0F: "b"}


def cells(text):
    """Yields (table, address, value) for each of "w104=220 b289=1"."""
    for item in text.split():
        address, value = item[1:].split("=")
        yield LETTERS[item[0]], int(address, 0), int(value, 0)


def journal_path():
    return Path(os.environ["XDG_STATE_HOME"]) / "vrftop" / "journal.jsonl"


def journal():
    """Every record, in order."""
    path = journal_path()
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def outcomes():
    """(point, outcome) of each change, by its latest record."""
    return list({record["id"]: (record["point"], record["outcome"])
                 for record in journal()}.values())


class Plant:
    """One of sites.py's devices, at address 1. `keep` is the fixture of that name."""

    def __init__(self, keep, site, state="", kind="tcp"):
        self.keep = keep
        self.device = site()
        self.map = next(name for name, builder in SITES.items() if builder is site)
        self.put(state)
        self.wire = keep(Wire({1: self.device}, kind))

    def put(self, state):
        for table, address, value in cells(state):
            getattr(self.device, table)[address] = value

    def react(self, state):
        """From now on a write is not stored, and brings this state about instead."""
        self.device.on_write = lambda request: self.put(state)

    @property
    def sent(self):
        """The writes so far, each of which must be of one cell, by function 0F or 10."""
        assert all(write.count == 1 and write.address == 1 for write in self.wire.writes)
        return " ".join(f"{FUNCTION_LETTERS[write.function]}{write.first}={write.values[0]}"
                        for write in self.wire.writes)

    def set(self, words, yes=True):
        """Runs to the end. For speed it names the map, without its settling time, and looks only
        once for the effect, unless `words` say otherwise."""
        quick = Path("quick", self.map + ".cfg")
        quick.parent.mkdir(exist_ok=True)
        quick.write_text(f'format = 1; extends = "{self.map}"; settle = 0;')
        return run("set", self.wire.target, *["--yes"] * yes,
                   *["--map", quick] * ("--map" not in words),
                   *["--wait", 0] * ("--wait" not in words), *words.split())

    def start(self, words):
        return self.keep(Dialogue("set", self.wire.target, *words.split()))


class Dialogue:
    """vrftop with a terminal for its input, and its output in a file."""

    def __init__(self, *args):
        self.keyboard, self.terminal = os.openpty()
        self.path = Path("dialogue.txt")
        with self.path.open("w") as output:
            self.process = subprocess.Popen([BINARY, *args], stdin=self.terminal, stdout=output,
                                            stderr=output)

    @property
    def output(self):
        return self.path.read_text(encoding="utf-8", errors="replace")

    def wait(self, words, times=1):
        wait_for(lambda: self.output.count(words) >= times, lambda: self.output)

    def type(self, line):
        os.write(self.keyboard, line.encode())

    def ended(self):
        return self.process.wait(PATIENCE)

    def close(self):
        self.process.kill()
        self.process.wait(PATIENCE)
        os.close(self.keyboard)
        os.close(self.terminal)
        assert "Sanitizer" not in self.output and "runtime error" not in self.output, self.output
