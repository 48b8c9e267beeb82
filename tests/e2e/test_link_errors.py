"""A line that cannot be had gives one message that says what to try."""

import fcntl
import os
import re
import shutil
import socket
import subprocess
import tempfile
import termios
from pathlib import Path

import pytest

from support import mini
from support.program import BINARY, run, wait_for
from support.wire import Wire

NOBODY = 65534


def complaint(*args):
    result = run("dump", *args)
    assert result.returncode == 3
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


@pytest.fixture
def wire(keep):
    return keep(Wire({1: mini.gateway([1])}))


def test_missing_port():
    assert "ttyUSB9: no such port" in complaint("./ttyUSB9")


@pytest.mark.parametrize("path", ["notes.txt", ".", "/dev/null"])
def test_not_a_serial_port(path):
    Path("notes.txt").write_text("keep me")
    assert re.search("(not|neither) a serial port", complaint(path))
    assert Path("notes.txt").read_text() == "keep me"


def test_no_permission(wire):
    os.chmod(wire.target, 0)
    with tempfile.TemporaryDirectory() as public:
        os.chmod(public, 0o755)
        result = subprocess.run(
            [shutil.copy(BINARY, public), "dump", wire.target], capture_output=True, text=True,
            cwd=public, env={"HOME": public}, user=NOBODY if os.geteuid() == 0 else None)
    assert result.returncode == 3
    assert "no permission" in result.stderr and "dialout" in result.stderr


def test_refused_connection():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
        assert f"refused by 127.0.0.1 port {port}" in complaint(f"tcp://127.0.0.1:{port}")


def test_unknown_host():
    # No query is sent for a name with an empty label.
    assert "unknown host no..such" in complaint("tcp://no..such")


def test_baud_rate_that_no_port_has(wire):
    assert "19200" in complaint(wire.target, "-b", 9601)


def test_locked_port_is_left_alone_and_its_holder_named(wire):
    with open(os.open(wire.target, os.O_RDWR | os.O_NOCTTY), "rb") as port:
        fcntl.flock(port, fcntl.LOCK_EX)
        settings = termios.tcgetattr(port)
        name = Path("/proc/self/comm").read_text().strip()
        assert f"in use by {name} (pid {os.getpid()})" in complaint(wire.target, "-b", 1200)
        assert termios.tcgetattr(port) == settings
    assert not wire.requests


def test_port_is_ours_until_we_are_killed(wire):
    first = subprocess.Popen([BINARY, "check", wire.target, "-a", "2", "--timeout", "30"])
    try:
        wait_for(lambda: wire.requests)
        assert f"(pid {first.pid})" in complaint(wire.target, "--deadline", 2)
    finally:
        first.kill()
        first.wait()
    assert run("check", wire.target).returncode == 0


def test_parity_works_on_a_pseudo_terminal(wire):
    assert run("check", wire.target, "-P", "even").returncode == 0
