"""What the benchmarks share. They run in a scratch folder, which is also their home."""

import contextlib
import re
import select
import time
from dataclasses import dataclass
from pathlib import Path

from support.program import Simulator


@dataclass
class Figure:
    name: str
    value: float
    unit: str
    limit: float = None  # the target is at most this; None for a figure that only informs
    note: str = ""

    @property
    def met(self):
        return self.limit is None or self.value <= self.limit


def tower(additions="", *options):
    """The reference site, with more scenario text if any. Use it in a `with` statement."""
    path = Path("scenario.cfg")
    path.write_text(f'format = 1; extends = "tower";\n{additions}\n')
    return contextlib.closing(Simulator(path, *options))


def memory_kib(process, field="VmHWM"):
    """Resident memory: the peak so far, or VmRSS for the present. 0 once the process has ended."""
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) if found else 0


def watch(console, seconds, condition=lambda: False):
    """Takes a console's output for some time, or until the condition holds. Returns the moment at
    which the bytes that made it hold arrived, or None."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        if select.select([console.master], [], [], left)[0]:
            arrived = time.monotonic()
            console.pump()
            if condition():
                return arrived
    assert console.process.poll() is None, console.text()
    return None
