"""Ten towers on one line against one: `dump` at 230400 baud."""

import subprocess
import time

from harness import Figure, memory_kib, tower
from support.program import BINARY

TOWERS = 10
NOISE = 1.05


def dump(target, addresses):
    """Returns seconds and peak memory. The full pipe keeps the process there to be measured."""
    start = time.monotonic()
    peak = 0
    with subprocess.Popen([BINARY, "dump", target, "-a", addresses, "-b", "230400",
                           "--format", "json"], stdout=subprocess.PIPE) as process:
        while process.stdout.read(65536):
            peak = max(peak, memory_kib(process))
    assert process.returncode == 0 and peak
    return time.monotonic() - start, peak


def measure():
    line = f"addresses = {list(range(1, TOWERS + 1))}; baud = 230400; turnaround = 0.002;"
    with tower(line) as site:
        one_time, one_memory = dump(site.target, "1")
        all_time, all_memory = dump(site.target, f"1-{TOWERS}")
    yield Figure("time", all_time / one_time, "x one", TOWERS * NOISE,
                 f"{all_time:.2f} s against {one_time:.2f} s")
    yield Figure("peak memory", all_memory / one_memory, "x one", TOWERS,
                 f"{all_memory} KiB against {one_memory} KiB")
