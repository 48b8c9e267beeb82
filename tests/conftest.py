import collections
import contextlib
import gc
import signal
import zlib

import pytest

from support import mini
from support.program import Simulator
from support.shop import Shop
from support.wire import Wire

# A shell ignores these in a background job, and the programs under test would inherit that.
for number in signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTSTP:
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)

SAMPLE_STEP = 4

# No test in these files waits, so they run last, beside the last of the tests that do.
QUICK_FILES = {f"test_{name}.py" for name in (
    "chiller", "maps", "pairs", "set_guards", "set_rules", "site_file", "usage", "values")}


def pytest_addoption(parser):
    parser.addoption("--sample", action="store_true",
                     help=f"run one row in {SAMPLE_STEP} of each test that is marked `sampled`")


def take_sample(config, items):
    rows, kept, left_out = collections.Counter(), [], []
    for item in items:
        skip = item.get_closest_marker("sampled") and rows[item.function] % SAMPLE_STEP
        (left_out if skip else kept).append(item)
        rows[item.function] += 1
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


def pytest_collection_modifyitems(config, items):
    """Workers get the tests in a fixed, mixed order, so that some compute while others wait."""
    if config.getoption("sample"):
        take_sample(config, items)
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: (item.path.name in QUICK_FILES,
                                     zlib.crc32(item.nodeid.encode())))


def pytest_collection_finish():
    gc.freeze()  # what exists by now lasts to the end, and need not be searched for garbage


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """Keeps every test away from the user's files, locale and time zone."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("TZ", "UTC")
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def keep():
    """keep(thing) returns the thing, and closes it when the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def sim(keep):
    """sim(SCENARIO, OPTION...) starts `vrftop sim`."""
    return lambda *args: keep(Simulator(*args))


@pytest.fixture
def line(keep):
    """line(KIND) is a wire to a Mini gateway at address 1, on which nothing may be written."""
    wires = []

    def start(kind="pty", **options):
        wires.append(keep(Wire({1: mini.gateway()}, kind, **options)))
        return wires[-1]
    yield start
    assert not any(wire.writes for wire in wires)


@pytest.fixture
def shop(keep, tmp_path):
    """A small site for the console to show."""
    return Shop(keep, tmp_path)
