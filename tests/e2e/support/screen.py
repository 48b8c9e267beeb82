"""Runs the console on a pseudo-terminal, and reads its screen through a terminal emulator."""

import fcntl
import os
import re
import select
import struct
import subprocess
import termios
import time
from pathlib import Path

import pyte

from support.program import BINARY, PATIENCE, wait_for

UP, DOWN, RIGHT, LEFT = "\x1bOA", "\x1bOB", "\x1bOC", "\x1bOD"
HOME, END, PAGE_UP, PAGE_DOWN = "\x1bOH", "\x1bOF", "\x1b[5~", "\x1b[6~"
ENTER, TAB, ESCAPE, BACKSPACE, DELETE = "\r", "\t", "\x1b", "\x7f", "\x1b[3~"

SCREENS = Path(__file__).resolve().parents[1] / "screens"

# The console takes keys that come closer together than a hand can press them for a paste.
HAND_SECONDS = 0.1

PASTE_MARKS = 2004 << 5  # as pyte stores a private mode


class Emulator(pyte.Screen):
    """Adds what ncurses sends to an xterm and pyte lacks."""

    last = " "

    def is_being_drawn(self):
        """The console has pastes marked while it runs, and ends each drawing in the last corner."""
        in_corner = (self.cursor.y, self.cursor.x) == (self.lines - 1, self.columns - 1)
        return PASTE_MARKS in self.mode and not in_corner

    def draw(self, data):
        super().draw(data)
        self.last = data[-1:]

    def repeat_last(self, count=1, **_):
        self.draw(self.last * max(count, 1))

    def scroll_up(self, count=1, **_):
        self.scroll(count, self.index, 1)

    def scroll_down(self, count=1, **_):
        self.scroll(count, self.reverse_index, 0)

    def scroll(self, count, step, edge):
        y = self.cursor.y
        self.cursor.y = (self.margins or (0, self.lines - 1))[edge]
        for _ in range(max(count, 1)):
            step()
        self.cursor.y = y


class Stream(pyte.ByteStream):
    csi = {**pyte.ByteStream.csi, "b": "repeat_last", "S": "scroll_up", "T": "scroll_down"}
    events = pyte.ByteStream.events | set(csi.values())


class Console:
    """`vrftop ARGS...` on a terminal of its own. `output` holds every byte that it has sent."""

    def __init__(self, *args, size=(80, 24), env=None, program=BINARY):
        self.master, self.slave = os.openpty()
        os.set_blocking(self.master, False)
        self.emulator = Emulator(*size)
        self.stream = Stream(self.emulator)
        self.output = b""
        self.drawn = [""] * size[1]
        self.resize(*size)
        self.first_modes = self.modes()
        self.process = subprocess.Popen(
            ["setsid", "--ctty", program, *map(str, args)],
            stdin=self.slave, stdout=self.slave, stderr=self.slave,
            env={**os.environ, "TERM": "xterm-256color", **(env or {})})

    def modes(self):
        return termios.tcgetattr(self.slave)

    def resize(self, columns, lines):
        self.pump()
        if (columns, lines) != (self.emulator.columns, self.emulator.lines):
            self.emulator.resize(lines, columns)
            self.emulator.erase_in_display(2)  # or a test could mistake the remains for the new
            self.drawn = [""] * lines
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", lines, columns, 0, 0))

    def pump(self):
        while self.master is not None and select.select([self.master], [], [], 0)[0]:
            data = os.read(self.master, 65536)
            self.output += data
            self.stream.feed(data)

    def lines(self):
        """A whole screen. One that is half drawn could show a new title above the old keys."""
        self.pump()
        screen = self.emulator
        if screen.dirty and not screen.is_being_drawn():
            screen.dirty.clear()
            self.drawn = ["".join(screen.buffer[y][x].data for x in range(screen.columns)).rstrip()
                          for y in range(screen.lines)]
        return self.drawn

    def text(self):
        return "\n".join(self.lines()) + "\n"

    def until(self, condition):
        """Returns the first true result of `condition`, while the console must stay alive."""
        def check():
            ended = self.process.poll() is not None
            self.pump()
            result = condition()
            assert result or not ended, f"the console ended\n{self.text()}"
            return result
        return wait_for(check, self.text)

    def wait(self, *patterns, without=None):
        """Waits until one screen matches every regular expression, and returns it."""
        def shown():
            text = self.text()
            return (all(re.search(pattern, text, re.M) for pattern in patterns)
                    and not (without and re.search(without, text, re.M)) and text)
        return self.until(shown)

    def expect(self, name):
        """Waits for the whole screen in screens/NAME.txt. UPDATE_SCREENS=1 writes that file."""
        def masked():
            text = re.sub(r"\d\d:\d\d:\d\d", "hh:mm:ss", self.text())
            text = re.sub(r"\d{4}-\d\d-\d\d", "yyyy-mm-dd", text)
            return re.sub(r" +[-_.=^▁-█]{1,8}$", "", text, flags=re.M)  # trends grow with time
        path = SCREENS / f"{name}.txt"
        if os.environ.get("UPDATE_SCREENS"):
            time.sleep(3)
            path.write_text(masked(), encoding="utf-8")
        expected = path.read_text(encoding="utf-8")
        wait_for(lambda: masked() == expected, lambda: f"{masked()}\nis not\n{expected}")

    def send(self, *keys):
        """Sends the keys in one burst."""
        data = b"".join(key if isinstance(key, bytes) else key.encode() for key in keys)
        while data:
            self.until(lambda: select.select([], [self.master], [], 0)[1])
            data = data[os.write(self.master, data):]

    def press(self, key):
        """Presses one key by itself, as a hand does. Wait for the key before it to show first."""
        time.sleep(HAND_SECONDS)
        self.send(key)

    def paste(self, text):
        self.send("\x1b[200~", text, "\x1b[201~")

    def answer(self, word):
        """Types a word at the prompt and confirms it."""
        self.wait("Type .*: _")
        self.send(word)
        self.wait(rf": {re.escape(word)}_")
        self.press(ENTER)

    def unlock(self):
        self.send("w")
        self.answer("unlock")
        self.wait("UNLOCKED")

    def confirm(self):
        """Agrees to the review on screen."""
        self.wait("y send")
        self.press("y")

    def ended(self):
        """Waits for the end, and returns the exit status."""
        self.until(lambda: self.process.poll() is not None)
        return self.process.returncode

    def hang_up(self):
        os.close(self.master)
        self.master = None

    def close(self):
        """Ends the console if it still runs; a crash or a sanitizer report then fails the test."""
        try:
            if self.process.poll() is None:
                self.process.terminate()
                assert self.ended() == 0, self.output[-4000:].decode(errors="replace")
            self.pump()
            assert not re.search(b"Sanitizer|runtime error", self.output), self.output[-4000:]
        finally:
            self.process.kill()
            self.process.wait(PATIENCE)
            os.close(self.slave)
            if self.master is not None:
                self.hang_up()
