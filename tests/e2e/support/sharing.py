"""Owners of a line, and their sockets, for the tests of sharing."""

import os
import signal
import socket
import struct
import subprocess
from pathlib import Path

from support.program import BINARY, PATIENCE, wait_for


def socket_name(target, kind="line"):
    name = target if "://" in target else os.path.realpath(target)
    return f"\0vrftop/{kind}/{name}"


def is_held(target, kind="line"):
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(socket_name(target, kind)) == 0


def is_owned_by_this_test(target):
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(socket_name(target)) != 0:
            return False
        pid = struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]
    try:
        return f"\nPPid:\t{os.getpid()}\n" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


def stop(process):
    """Suspends a child process, and returns once all its threads have stopped."""
    process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, process.pid, os.WSTOPPED)


class Background:
    """`vrftop ARGS...` with its output in a file."""

    count = 0

    def __init__(self, *args):
        Background.count += 1
        self.path = Path(f"output-{Background.count}.txt")
        with self.path.open("w") as output:
            self.process = subprocess.Popen([BINARY, *map(str, args)], stdin=subprocess.DEVNULL,
                                            stdout=output, stderr=output)

    @property
    def output(self):
        return self.path.read_text(encoding="utf-8")

    def ended(self):
        return self.process.wait(PATIENCE)

    def close(self):
        try:
            if self.process.poll() is None:
                self.process.send_signal(signal.SIGCONT)
                self.process.terminate()
                self.ended()
        finally:
            self.process.kill()
        assert "Sanitizer" not in self.output and "runtime error" not in self.output, self.output


def record(keep, target, *args, interval=0.2):
    """Starts a recorder, and returns it once the line has an owner.

    Another test's recorder, which is about to end, may still hold the name of a pseudo-terminal
    that has been given out again.
    """
    recorder = keep(Background("record", target, "--interval", interval, *args))
    wait_for(lambda: is_owned_by_this_test(target), lambda: recorder.output)
    return recorder
