import contextlib
import signal

import pytest

from support import mini
from support.program import Simulator
from support.shop import Shop
from support.wire import Wire

# A shell ignores these in a background job, and the programs under test would inherit that.
for number in signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTSTP:
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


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
