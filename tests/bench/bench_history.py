"""The tower's history: its size, its writes, reading it, its report, and the recorder's memory.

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
REPORT_FORMATS = "text", "html"


def time_report(path, form, *options):
    """Returns the seconds that a report takes, and its peak memory in KiB."""
    began, peak = time.monotonic(), 0
    with subprocess.Popen([BINARY, "report", path, "--format", form, *options],
                          stdout=subprocess.DEVNULL) as report:
        while report.poll() is None:
            peak = max(peak, memory_kib(report))
            time.sleep(0.01)
    assert report.returncode == 0 and peak
    return time.monotonic() - began, peak


def measure_history(days, *report_options):
    path = Path(f"{days}-days.db")
    output = subprocess.check_output([MAKE_HISTORY, "tower", str(days), path], encoding="utf-8")
    figures = {name: int(number) for name, number in map(str.split, output.splitlines())}
    figures.update({form: time_report(path, form, *report_options) for form in REPORT_FORMATS})
    path.unlink()
    return figures


def recorder_kib():
    with tower() as site, subprocess.Popen([BINARY, "record", site.target, "--history", "live.db"],
                                           stdout=subprocess.DEVNULL) as recorder:
        time.sleep(RECORDER_SECONDS)
        peak = memory_kib(recorder)
        recorder.terminate()
    assert recorder.returncode == 0 and peak
    return peak


def measure():
    month, year = measure_history(MONTH), measure_history(YEAR, "--since", f"{YEAR + 1}d")
    yield Figure("stored for each sample", year["file_bytes"] / year["samples"], "bytes", 1.2,
                 f"{year['samples']:,} samples in {year['file_bytes'] / MB:.0f} MB")
    yield Figure("written to disk", year["written_bytes"] / MB / YEAR, "MB a day", 50)
    for name, key in ("a step in time", "step_us"), ("a month's chart", "chart_us"):
        yield Figure(f"{name}, with {YEAR} days stored", year[key] / 1e6, "s", 0.1)
        yield Figure(f"  against {MONTH} days", year[key] / month[key], "x", 2,
                     f"{year[key] / 1000:.1f} ms against {month[key] / 1000:.1f} ms")
    for form in REPORT_FORMATS:
        (month_seconds, month_kib), (year_seconds, year_kib) = month[form], year[form]
        yield Figure(f"a month's report, as {form}", month_seconds, "s", 3)
        yield Figure(f"  that of {YEAR} days", year_seconds / month_seconds, "x", 13,
                     f"{year_seconds:.1f} s")
        yield Figure("  and its peak memory", year_kib / month_kib, "x", 1.25,
                     f"{year_kib} KiB against {month_kib} KiB")
    yield Figure("the recorder's peak memory", recorder_kib() * 1024 / MB, "MB", 12)
    yield Figure(f"memory after {YEAR} days", year["last_day_kib"] / year["first_day_kib"],
                 "x day 1", 1.1, f"{year['last_day_kib']} KiB against {year['first_day_kib']} KiB")
