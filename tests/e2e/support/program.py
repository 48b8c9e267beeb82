"""Runs the real binary, named by $VRFTOP."""

import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BINARY = str(Path(os.environ.get("VRFTOP", ROOT / "build" / "vrftop")).resolve())

# Far more than anything takes, even under a sanitizer on a busy machine.
PATIENCE = 60

# A scripted device may stall, so where it must be heard a test keeps the usual timeout of a second.
# These are for a test that counts on every reply, and for one that waits out ten timeouts.
PATIENT = ("--timeout", PATIENCE)
BRISK = ("--timeout", 0.5)


def run(*args, **options):
    """Runs vrftop to its end; a crash or a sanitizer report fails the test."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run([BINARY, *map(str, args)], capture_output=True, encoding="utf-8",
                            timeout=2 * PATIENCE, **options)
    assert 0 <= result.returncode <= 3, result.stderr
    assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr, result.stderr
    return result


def units_of(result, device=0):
    """The units in a command's JSON output, by id."""
    assert result.stdout, result.stderr
    return {unit["id"]: unit for unit in json.loads(result.stdout)["devices"][device]["units"]}


def dump(*args):
    """The units of a complete `dump`, by id."""
    result = run("dump", *args, "--format", "json")
    assert result.returncode == 0, result.stderr
    return units_of(result)


def wait_for(condition, describe=lambda: ""):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting\n{describe()}"
        time.sleep(0.02)
    return result


class Simulator:
    """A running `vrftop sim`."""

    def __init__(self, *args):
        self.process = subprocess.Popen([BINARY, "sim", *map(str, args)], encoding="utf-8",
                                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        self.target = self.process.stdout.readline().strip()
        assert self.target, "the simulator did not start"

    def close(self):
        if self.process.poll() is None:
            self.process.terminate()
        status = self.process.wait(PATIENCE)
        self.process.stdout.close()
        assert status == 0
