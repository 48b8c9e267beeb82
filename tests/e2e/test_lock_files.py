"""UUCP lock files: another program's is honoured, and ours lasts as long as we have the port."""

import contextlib
import os
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

import pytest

from support import mini
from support.program import BINARY, PATIENT, run, wait_for
from support.wire import Wire

FOLDER = Path("/var/lock")
NOBODY = 65534
LIVE = b"%10d\n" % os.getpid()
STALE = b"%10d\n" % (2 ** 22 + 1)  # above the highest pid of Linux

pytestmark = pytest.mark.skipif(not os.access(FOLDER, os.W_OK), reason=f"cannot write {FOLDER}")


@pytest.fixture
def wire(keep, tmp_path):
    return keep(Wire({1: mini.gateway([1])}, path=tmp_path / f"adapter-{os.getpid()}"))


@pytest.fixture
def lock(wire):
    """lock(NAME) is the path of a lock for the wire. It is removed before the terminal is freed."""
    paths = []

    def path_of(name="pts_{number}"):
        number = Path(wire.target).resolve().name
        paths.append(FOLDER / ("LCK.." + name.format(number=number, given=Path(wire.target).name)))
        try:
            paths[-1].unlink(missing_ok=True)
        except PermissionError:
            pytest.skip(f"another user has left {paths.pop()}")
        return paths[-1]
    yield path_of
    for path in paths:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def holding(wire):
    """A vrftop that has the port, and waits for a device that is not there."""
    with subprocess.Popen([BINARY, "check", wire.target, "-a", "2", *map(str, PATIENT)]) as process:
        try:
            wait_for(lambda: wire.requests)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name, text", [
    ("pts_{number}", LIVE), ("{number}", LIVE), ("pts:{number}", LIVE), ("{given}", LIVE),
    ("pts_{number}", struct.pack("i", os.getpid())),
    ("pts_{number}", b"%d minicom root\n" % os.getpid())],
    ids=["minicom", "last part", "lockdev", "as given", "binary", "more words"])
def test_a_live_lock_keeps_us_off_the_port(wire, lock, name, text):
    path = lock(name)
    path.write_bytes(text)
    result = run("dump", wire.target)
    program = Path("/proc/self/comm").read_text().strip()
    assert result.returncode == 3
    assert f"{program} (pid {os.getpid()})" in result.stderr and str(path) in result.stderr
    assert path.read_bytes() == text and not wire.requests


@pytest.mark.parametrize("text", [STALE, b"", b"-1\n"])
def test_a_stale_lock_is_replaced_and_ours_is_removed(wire, lock, text):
    path = lock()
    path.write_bytes(text)
    os.utime(path, (0, 0))
    seen = set()
    wire.deliver = lambda request, reply: (seen.add(path.read_bytes()), wire.send(reply))
    with subprocess.Popen([BINARY, "check", wire.target]) as process:
        assert process.wait() == 0
    assert seen == {b"%10d\n" % process.pid}
    assert not path.exists()


def test_the_lock_of_a_killed_run_does_not_block_the_next(wire, lock):
    path = lock()
    with holding(wire) as process:
        assert path.stat().st_mode & 0o777 == 0o644
        process.kill()
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)  # it keeps its pid
        assert path.exists()
        assert run("check", wire.target).returncode == 0
    assert not path.exists()


def test_a_symbolic_link_in_place_of_the_lock_is_not_followed(wire, lock, tmp_path):
    notes = tmp_path / "notes"
    notes.write_bytes(LIVE)
    lock().symlink_to(notes)
    assert run("check", wire.target).returncode == 0
    assert notes.read_bytes() == LIVE


@pytest.mark.skipif(os.geteuid() != 0, reason="needs a second user")
@pytest.mark.parametrize("text, status", [(LIVE, 3), (STALE, 0)], ids=["live", "stale"])
def test_the_lock_of_another_user(wire, lock, text, status):
    path = lock()
    path.write_bytes(text)
    path.chmod(0o644)
    os.chmod(wire.target, 0o666)
    with tempfile.TemporaryDirectory() as public:
        os.chmod(public, 0o755)
        result = subprocess.run([shutil.copy(BINARY, public), "check", Path(wire.target).resolve()],
                                cwd=public, env={"HOME": public}, user=NOBODY)
    assert result.returncode == status
    assert path.read_bytes() == text
