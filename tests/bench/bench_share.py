"""The tower through a recorder: `check`, a console's first screen, and a fault with ten clients."""

import contextlib
import re
import signal
import statistics
import time

from bench_once import CHECK_FLOOR
from harness import Figure, memory_kib, tower, watch
from support.program import run
from support.screen import DOWN, Console
from support.sharing import record, stop

READ_BY = 25  # seconds within which the recorder has read the whole tower

# At uneven times, so that they meet the rounds of polling at every phase.
NEW_FAULTS = [(READ_BY + 10 + 3.83 * i, f"idu{11 * i + 3}") for i in range(10)]


@contextlib.contextmanager
def recorded(site):
    """Gives a recorder that has read everything, and a function that closes things at the end."""
    with contextlib.ExitStack() as stack:
        def keep(thing):
            return stack.enter_context(contextlib.closing(thing))
        recorder = record(keep, site.target, interval=1)
        assert run("dump", site.target).returncode == 0
        yield recorder, keep


def check_seconds(site):
    start = time.monotonic()
    assert run("check", site.target).returncode < 3
    return time.monotonic() - start


def first_screen_seconds(site):
    start = time.monotonic()
    with contextlib.closing(Console(site.target)) as console:
        shown = watch(console, 10, lambda: re.search(r"idu1 .*\d\.\d", console.text())
                      and "attached" in console.text() and "reading" not in console.text())
        assert shown, console.text()
        return shown - start


def attach_others(site, keep):
    """Nine consoles, each with another unit selected. The first is stopped."""
    consoles = [keep(Console(site.target)) for _ in range(9)]
    for number, console in enumerate(consoles):
        console.wait("attached", "idu1 ")
        console.send(DOWN * (number + 1))
    stop(consoles[0].process)
    return consoles


def fault_delays(with_others):
    """How long each new fault takes to reach the recorder's log, and the recorder's memory."""
    events = ", ".join(f'{{ at = {at:.2f}; id = "{unit}"; set = {{ general_error = "on"; }}; }}'
                       for at, unit in NEW_FAULTS)
    with tower(f"events = ({events});") as site:
        start = time.monotonic()
        with recorded(site) as (recorder, keep):
            others = attach_others(site, keep) if with_others else []
            others += [keep(Console(site.target))] if with_others else []
            delays = []
            try:
                for at, unit in NEW_FAULTS:
                    while not re.search(rf"raised {unit}\b", recorder.output):
                        assert time.monotonic() < start + at + 30, recorder.output
                        for console in others:
                            console.pump()
                        time.sleep(0.01)
                    delays.append(time.monotonic() - start - at)
                assert not others or others[-1].wait(f"{len(NEW_FAULTS)} FAULTS")
            finally:
                for console in others:
                    console.process.send_signal(signal.SIGCONT)
            return delays, memory_kib(recorder.process)


def measure():
    with tower() as site, recorded(site):
        check = statistics.median(check_seconds(site) for _ in range(9))
        yield Figure("check through a recorder", check / CHECK_FLOOR, "x floor", 0.02,
                     f"{1000 * check:.0f} ms")
        yield Figure("an attached console's complete first screen",
                     statistics.median(first_screen_seconds(site) for _ in range(5)), "s", 0.2)

    alone, _ = fault_delays(with_others=False)
    shared, memory = fault_delays(with_others=True)
    yield Figure("a new fault at the recorder, with no client", max(alone), "s",
                 note=f"mean {statistics.mean(alone):.1f} s")
    yield Figure("the same with ten clients, one of them stopped", max(shared), "s", 3.5,
                 f"mean {statistics.mean(shared):.1f} s")
    yield Figure("the recorder's memory with ten clients", memory / 1024, "MB", 12)
