"""The tower's history: its size, its writes, reading a month and a year, and the recorder's memory.

For a quick trial, HISTORY_DAYS="2 4" replaces the month and the year. The charts then hold
different amounts of data, so their ratio means nothing.
"""

import os
import subprocess
import time
from pathlib import Path

from harness import Figure, memory_kib, tower
from support.program import BINARY

MAKE_HISTORY = Path(BINARY).parent / "tests" / "bench" / "make_history"
MONTH, YEAR = map(int, os.environ.get("HISTORY_DAYS", "31 365").split())
RECORDER_SECONDS = 75  # the first read of every value, and a second sample of each
MB = 1e6


def make_history(days):
    path = Path(f"{days}-days.db")
    output = subprocess.check_output([MAKE_HISTORY, "tower", str(days), path], encoding="utf-8")
    path.unlink()
    return {name: int(number) for name, number in map(str.split, output.splitlines())}


def recorder_kib():
    with tower() as site, subprocess.Popen([BINARY, "record", site.target, "--history", "live.db"],
                                           stdout=subprocess.DEVNULL) as recorder:
        time.sleep(RECORDER_SECONDS)
        peak = memory_kib(recorder)
        recorder.terminate()
    assert recorder.returncode == 0 and peak
    return peak


def measure():
    month, year = make_history(MONTH), make_history(YEAR)
    yield Figure("stored for each sample", year["file_bytes"] / year["samples"], "bytes", 1.2,
                 f"{year['samples']:,} samples in {year['file_bytes'] / MB:.0f} MB")
    yield Figure("written to disk", year["written_bytes"] / MB / YEAR, "MB a day", 50)
    for name, key in ("a step in time", "step_us"), ("a month's chart", "chart_us"):
        yield Figure(f"{name}, with {YEAR} days stored", year[key] / 1e6, "s", 0.1)
        yield Figure(f"  against {MONTH} days", year[key] / month[key], "x", 2,
                     f"{year[key] / 1000:.1f} ms against {month[key] / 1000:.1f} ms")
    yield Figure("the recorder's peak memory", recorder_kib() * 1024 / MB, "MB", 12)
    yield Figure(f"memory after {YEAR} days", year["last_day_kib"] / year["first_day_kib"],
                 "x day 1", 1.1, f"{year['last_day_kib']} KiB against {year['first_day_kib']} KiB")
