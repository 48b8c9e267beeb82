"""`dump` and `check` on the tower from a cold start, beside mbpoll and pymodbus."""

import json
import subprocess
import time

from pymodbus.client import ModbusSerialClient

from harness import Figure, tower
from support.program import run

# A floor is the time of the cheapest reads that do a job. A read costs its request (8 characters),
# its reply (5 and the data) and a silence of 3.5, at 10 bits each, plus the turnaround.
CHARACTER = 10 / 9600
TURNAROUND = 0.020
DUMP_FLOOR = 11.6  # every point
CHECK_FLOOR = 4.3  # every alarm, with the fresh-air alarm bits of all slots, as kinds are unknown

# A block for each unit, as the manual suggests: (space, first address, count).
BLOCKS = [
    ("coil", 16, 88), ("coil", 120, 64), ("coil", 184, 64),
    *[("holding", 101 + 25 * n, 25) for n in range(128)],
    *[("coil", 288 + 64 * n, 64) for n in range(128)],
    *[("holding", 3302 + 10 * m, 10) for m in range(16)],
    *[("coil", 8488 + 48 * m, 48) for m in range(16)],
    *[("holding", 3480 + 40 * m, 10) for m in range(16)],
    *[("coil", 9264 + 32 * m, 8) for m in range(16)],
    *[("holding", 4200 + 70 * n, 69) for n in range(120, 128)],
    *[("coil", 11200 + 128 * n, 121) for n in range(120, 128)],
]


def cheapest_cover(addresses, most, per_character):
    """The least time in which reads of up to `most` consecutive cells cover the addresses."""
    addresses = sorted(addresses)
    best = [0.0]
    for end, last in enumerate(addresses):
        costs = []
        for start in range(end, -1, -1):
            count = last - addresses[start] + 1
            if count > most:
                break
            data = -(-count // per_character)
            costs.append(best[start] + (8 + 5 + data + 3.5) * CHARACTER + TURNAROUND)
        best.append(min(costs))
    return best[-1]


def floor_of(dump):
    """The floor for the points in a JSON dump, found without vrftop's planner."""
    cells = {"coil": set(), "holding": set()}
    for unit in json.loads(dump)["devices"][0]["units"]:
        for point in unit["points"].values():
            space, address = point["source"].split(".")[0].split(":")
            cells[space].add(int(address))
    return cheapest_cover(cells["coil"], 2000, 8) + cheapest_cover(cells["holding"], 125, 0.5)


def with_mbpoll(port):
    for space, first, count in BLOCKS:
        subprocess.run(["mbpoll", "-m", "rtu", "-b", "9600", "-P", "none", "-0", "-1",
                        "-t", "0" if space == "coil" else "4", "-r", str(first), "-c", str(count),
                        port], check=True, stdout=subprocess.DEVNULL)


def with_pymodbus(port):
    with ModbusSerialClient(port, baudrate=9600) as client:
        for space, first, count in BLOCKS:
            read = client.read_coils if space == "coil" else client.read_holding_registers
            assert not read(first, count=count, slave=1).isError()


def timed(job, *args):
    start = time.monotonic()
    result = job(*args)
    return time.monotonic() - start, result


def measure():
    with tower() as site:
        dump, result = timed(run, "dump", site.target, "--format", "json")
        assert result.returncode == 0, result.stderr
        yield Figure("dump", dump / DUMP_FLOOR, "x floor", 1.10, f"{dump:.2f} s")
        yield Figure("cheapest cover of the points dumped", floor_of(result.stdout), "s",
                     note=f"the floor is {DUMP_FLOOR} s")

    # The last alarm of each table, so that a check which skips one cannot pass.
    faults = """units = ({ id = "idu120"; set = { general_error = "on"; }; },
                         { id = "fau128"; set = { jumper_fault = "on"; }; },
                         { id = "sys16"; set = { refrigerant_loss = "on"; }; });"""
    with tower(faults) as site:
        check, result = timed(run, "check", site.target)
        assert "3 faults" in result.stdout, result.stdout
        yield Figure("check", check / CHECK_FLOOR, "x floor", 1.10, f"{check:.2f} s")

        for name, job in ("mbpoll", with_mbpoll), ("pymodbus", with_pymodbus):
            seconds, _ = timed(job, site.target)
            yield Figure(f"{name}, a block for each unit", seconds / DUMP_FLOOR, "x floor",
                         note=f"{seconds:.2f} s, {seconds / dump:.2f} x dump")
