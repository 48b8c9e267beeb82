"""What the console costs beside htop, at 80x24 on the tower."""

import contextlib
import statistics
import time

from harness import Figure, memory_kib, tower, watch
from support.screen import ESCAPE, Console

STARTS = 15
IDLE_SECONDS = 20
KEYS = 20


def htop():
    return contextlib.closing(Console(program="htop"))


def until_sent(console, text):
    """Waits for `text` among the bytes to come, and returns when it came."""
    seen = len(console.output)
    arrived = watch(console, 10, lambda: text in console.output[seen:])
    assert arrived, console.text()
    return arrived


def first_paint(start_console, title):
    """Milliseconds from the start of the process to a word of its first screen."""
    with start_console() as console:
        start = time.monotonic()
        return 1000 * (until_sent(console, title) - start)


def key_latency(console):
    """Opens and closes the help at all phases of a timeout; returns the worst milliseconds."""
    worst = 0
    for turn in range(KEYS):
        before = console.text()
        watch(console, 0.1 + 0.013 * turn)
        start = time.monotonic()
        console.send("?")
        worst = max(worst, until_sent(console, b"Help") - start)
        console.send(ESCAPE)
        console.wait(without="Help")
        assert "Help" not in before
    return 1000 * worst


def measure():
    with tower() as site:
        def vrftop():
            return contextlib.closing(Console(site.target))

        paints = [(first_paint(vrftop, b"vrftop"), first_paint(htop, b"PID"))
                  for _ in range(STARTS)]
        ours, theirs = map(statistics.median, zip(*paints))
        yield Figure("first paint", ours / theirs, "x htop", 1,
                     f"{ours:.1f} ms against {theirs:.1f} ms")

        idle = []
        for start_console, ready in (vrftop, "16 modules"), (htop, "PID"):
            with start_console() as console:
                console.wait(ready, without="reading")  # the first read is no idleness
                watch(console, 2)
                before = len(console.output)
                watch(console, IDLE_SECONDS)
                idle.append(((len(console.output) - before) / IDLE_SECONDS,
                             memory_kib(console.process)))
        (our_rate, our_memory), (their_rate, their_memory) = idle
        yield Figure("output while nothing changes", our_rate / their_rate, "x htop", 0.33,
                     f"{our_rate:.0f} B/s against {their_rate:.0f} B/s")
        yield Figure("peak memory", our_memory / their_memory, "x htop", 1.6,
                     f"{our_memory} KiB against {their_memory} KiB")

    with tower('events = ({ at = 6; device = "silent"; });') as site:
        with contextlib.closing(Console(site.target)) as console:
            watch(console, 7)
            yield Figure("slowest key while the line times out", key_latency(console), "ms", 50)
