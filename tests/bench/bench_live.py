"""How fresh the console is on the tower, read from its screen and its --trace file."""

import contextlib
import re
import time
from datetime import datetime
from pathlib import Path

from harness import Figure, tower, watch
from support.screen import DOWN, ENTER, RIGHT, TAB, Console

COILS, WORDS = 1, 3  # the functions that read them


def unit_cells(n):
    """Indoor unit n's power, room temperature, energy-saving shield and general error."""
    return [(WORDS, 102 + 25 * (n - 1)), (WORDS, 116 + 25 * (n - 1)),
            (COILS, 288 + 64 * (n - 1)), (COILS, 319 + 64 * (n - 1))]


# Something that can change from each block of each unit.
CHANGING = [
    *[cell for n in range(1, 121) for cell in unit_cells(n)],
    *[cell for m in range(16) for cell in [
        (COILS, 248 + m), (WORDS, 3307 + 10 * m), (COILS, 8494 + 48 * m),
        (WORDS, 3484 + 40 * m), (COILS, 9265 + 32 * m)]],
    *[cell for n in range(120, 128) for cell in [
        (WORDS, 4203 + 70 * n), (WORDS, 4256 + 70 * n), (COILS, 11320 + 128 * n)]],
]

# At uneven times, so that they meet the rounds of polling at every phase; the first six come
# while the console is still reading the site for the first time.
NEW_FAULTS = [(1.2, "idu45", "general_error"),
              (6.0, "idu60", "general_error"), (9.7, "fau128", "jumper_fault"),
              (13.6, "sys9", "refrigerant_loss"), (18.1, "idu1", "general_error"),
              (24.4, "idu120", "general_error"), (34.2, "sys16", "refrigerant_loss"),
              (40.8, "fau121", "jumper_fault"), (46.3, "idu90", "general_error"),
              (51.6, "idu30", "general_error"), (57.5, "sys1", "refrigerant_loss")]


def console_on(site):
    Path("trace").unlink(missing_ok=True)
    return contextlib.closing(Console(site.target, "--trace", "trace"))


def requests():
    """Every request so far: (time, function, first address, count)."""
    for line in Path("trace").read_text().splitlines():
        when, _, direction, _ = line.split(maxsplit=3)
        if direction == ">":
            frame = bytes.fromhex(line.rsplit("|", 1)[1])
            yield (datetime.strptime(when, "%Y-%m-%dT%H:%M:%S.%f%z").timestamp(), frame[1],
                   int.from_bytes(frame[2:4], "big"), int.from_bytes(frame[4:6], "big"))


def greatest_age(cells, start, end):
    """The longest that any of the cells went without a read between two times, and which."""
    reads = [request for request in requests() if start < request[0] < end]

    def gaps(cell):
        times = [start, *(when for when, function, first, count in reads
                          if function == cell[0] and first <= cell[1] < first + count), end]
        return [(later - earlier, earlier - start, cell)
                for earlier, later in zip(times, times[1:])]
    age, since, (function, address) = max(gap for cell in cells for gap in gaps(cell))
    return age, f"{'coil' if function == COILS else 'holding'}:{address}, from {since:.0f} s on"


def fault_shown(console, unit):
    shown = watch(console, 30, lambda: re.search(rf"\d\d:\d\d:\d\d +{unit}\b", console.text()))
    assert shown, console.text()
    return shown


def first_fault(unit, point):
    with tower(f'units = ({{ id = "{unit}"; set = {{ {point} = "on"; }}; }});') as site:
        start = time.monotonic()
        with console_on(site) as console:
            return fault_shown(console, unit) - start


def new_faults():
    """Each fault lasts long enough to be seen, and is acknowledged to keep the list short."""
    events = ", ".join(f'{{ at = {at}; for = 15; id = "{unit}"; set = {{ {point} = "on"; }}; }}'
                       for at, unit, point in NEW_FAULTS)
    with tower(f"events = ({events});") as site:
        start = time.monotonic()
        with console_on(site) as console:
            for at, unit, _ in NEW_FAULTS:
                yield fault_shown(console, unit) - start - at
                console.send("a")


def edit_delay(console):
    """From agreeing to a change of the selected unit's first setting to its write."""
    console.send("e")
    console.wait("review")
    console.send(RIGHT)
    console.press(ENTER)
    console.wait("y send")
    watch(console, 1)
    agreed = time.time()
    console.send("y")
    console.wait("[Cc]onfirmed")
    console.send("q")
    console.wait("quit")
    return next(when for when, function, _, _ in requests()
                if when > agreed and function in (15, 16)) - agreed


def measure():
    first = [first_fault("idu120", "general_error"), first_fault("sys16", "refrigerant_loss")]
    yield Figure("first fault on screen", max(first), "s", 2.5,
                 "indoor {:.2f} s, system {:.2f} s".format(*first))

    delays = list(new_faults())
    yield Figure("a new fault on screen", max(delays), "s", 3.5,
                 " ".join(f"{delay:.1f}" for delay in delays))

    with tower() as site, console_on(site) as console:
        start = time.time()
        watch(console, 8)
        while not re.search(r"^\W*> +idu1 ", console.text(), re.M):
            assert time.time() < start + 60, console.text()
            console.send(TAB)
            watch(console, 1)
        console.send(DOWN * 59)
        console.wait(r"^\W*> +idu60 ")
        selected = time.time()
        watch(console, 70)
        age, where = greatest_age(unit_cells(60), selected, time.time())
        yield Figure("age of the selected unit's values", age, "s", 2.3, where)
        age, where = greatest_age(CHANGING, start, time.time())
        yield Figure("age of any value that can change", age, "s", 34.5, where)

        console.unlock()
        delays = [edit_delay(console) for _ in range(5)]
        yield Figure("an approved edit on the wire", max(delays), "s", 1,
                     " ".join(f"{delay:.2f}" for delay in delays))
