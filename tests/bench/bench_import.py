"""`import` of a million rows of the tower, against a quarter of that, and the export of them."""

import random
import subprocess
import time

from harness import Figure, memory_kib
from support.program import BINARY

ROWS = 1_000_000
UNITS = 120
START = 1_790_000_000
POINTS = {"power": ["on"] * 20 + ["off"], "setpoint": ["22"] * 50 + ["23"],
          "room_temp": [f"{tenths / 10}" for tenths in range(200, 260)],
          "outlet_sensor_fault": ["no"] * 500 + ["yes"]}


def write_log(path, rows):
    """The rows go series by series, so all of them have to be sorted. Each unit has its own second
    of the minute."""
    chance = random.Random(1)
    with open(path, "w") as log:
        log.write("time,unit,point,value\n")
        for unit in range(1, UNITS + 1):
            times = [time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(START + 60 * n + unit % 60))
                     for n in range(-(-rows // (UNITS * len(POINTS))))]
            for point, values in POINTS.items():
                log.writelines(f"{when},idu{unit},{point},{chance.choice(values)}\n"
                               for when in times)


def timed(*args):
    """Returns seconds and peak memory."""
    start = time.monotonic()
    peak = 0
    with subprocess.Popen([BINARY, *args], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, memory_kib(process))
            time.sleep(0.01)
    assert process.returncode == 0 and peak
    return time.monotonic() - start, peak


def import_log(rows):
    write_log("log.csv", rows)
    return timed("import", "log.csv", "--map", "gree-mini-2.1", "--history", f"{rows}.db")


def measure():
    _, small_memory = import_log(ROWS // 4)
    seconds, memory = import_log(ROWS)
    yield Figure("a million rows", seconds, "s", 10)
    yield Figure("peak memory", memory / small_memory, "x 1/4", 1.25,
                 f"{memory} KiB against {small_memory} KiB")
    seconds, memory = timed("history", f"{ROWS}.db", "--points", "all", "--format", "csv")
    yield Figure("their export", seconds, "s", note=f"{memory} KiB")
