"""The console on every sort of terminal, and how it leaves each one."""

import re
import signal
import termios

import pytest

from support.program import BINARY, ROOT, run
from support.screen import DOWN, ENTER, Console
from support.shop import OUTLET_SENSOR_FAULT, ROOM, bit, select, word

THEMES = sorted(path.stem for path in (ROOT / "themes").glob("*.cfg"))
COLOUR = rb"\x1b\[(\d+;)*(3[0-8]|4[0-8]|9\d)(;\d+)*m"


def assert_restored(console):
    console.pump()
    assert console.modes() == console.first_modes
    for mode in b"?1049", b"?2004":  # the alternate screen, and marks around pastes
        assert console.output.rindex(mode + b"l") > console.output.rindex(mode + b"h")
    assert not console.emulator.cursor.hidden


def look_of(console, text):
    y, line = next((y, line) for y, line in enumerate(console.lines()) if text in line)
    return console.emulator.buffer[y][line.index(text)]._replace(data="")


@pytest.mark.parametrize("how", ["q", "\x03", signal.SIGTERM, signal.SIGABRT])
def test_the_terminal_is_restored(shop, how):
    console = shop.open()
    assert not console.modes()[3] & termios.ECHO
    if isinstance(how, str):
        console.send(how)
    else:
        console.process.send_signal(how)
    assert console.ended() == (-how if how == signal.SIGABRT else 0)
    assert_restored(console)


def test_a_hang_up_ends_it_and_frees_the_port(shop):
    console = shop.open()
    assert f"pid {console.process.pid}" in run("scan", "./line").stderr
    console.hang_up()
    assert console.ended() == 0
    assert run("check", "./line").returncode == 0


def test_suspend_and_resume(shop, keep):
    script = '"$0" ./line; echo in the shell; read line; fg'
    console = keep(Console("-mc", script, BINARY, program="/bin/sh"))
    console.wait("idu7")
    console.send("\x1a")
    console.wait("in the shell")
    assert_restored(console)
    shop.gateway.holding[word(ROOM, 7)] = 188
    console.send(ENTER)
    console.wait("idu7 .* 18.8°C", "Tab pane")
    console.send("q")
    assert console.ended() == 0
    assert_restored(console)


@pytest.mark.parametrize("term", ["no-such-terminal", "dumb", ""])
def test_a_useless_terminal_type(shop, term):
    console = shop.start(env={"TERM": term})
    assert console.ended() == 3
    assert re.fullmatch(rb"[ -~]*TERM=vt100[ -~]*\r\n", console.output)
    assert console.modes() == console.first_modes and not shop.wire.requests


def test_every_view_at_tiny_sizes(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 3)] = 1
    console = shop.open()
    select(console, "idu3")
    console.unlock()
    for keys, title in [("", "Indoor units"), (ENTER, "Everyday"), ("v", "Events"), ("L", "Line"),
                        ("J", "Journal"), ("?", "Help"), ("qqqqe", "Edit idu3"),
                        (DOWN * 2 + "20" + ENTER, "Review")]:
        console.send(keys)
        console.wait(title)
        for size in (1, 1), (2, 30), (200, 1), (5, 3), (19, 6), (41, 9), (141, 4):
            seen = len(console.output)
            console.resize(*size)
            console.until(lambda: len(console.output) > seen)
        console.resize(80, 24)
        console.wait(title, "1 FAULT", r"\? help")


def test_it_starts_at_one_by_one(shop):
    console = shop.start(size=(1, 1))
    console.until(lambda: shop.wire.requests and console.output)
    console.resize(30, 1)
    console.wait("No faults")


def test_narrow_screens_drop_columns_and_never_cut_a_number(shop):
    console = shop.open()
    select(console, "idu7")

    def row_of_whole_numbers():
        """A frame drawn for the width before may still come first, and look cut."""
        row = re.search("idu7.*", console.wait("idu7", "help"))[0]
        return set(re.findall(r" (\d\S*)", row)) <= {"2", "24°C", "27.9°C"} and row
    for width in range(70, 20, -3):
        console.resize(width, 24)
        row = console.until(row_of_whole_numbers)
    assert "27.9" not in row


def test_a_vt100_in_the_c_locale_gets_plain_ascii(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    console = shop.open("--theme", "light", env={"TERM": "vt100", "LC_ALL": "C"})
    console.expect("vt100")
    console.send(ENTER)
    console.wait("Setpoint +24 C", r"\+ -15 min -.* now")
    console.send("?")
    console.wait("Help")
    assert console.output.isascii() and not re.search(COLOUR, console.output)


def test_wide_and_accented_names_keep_their_columns(shop):
    console = shop.open()
    console.wait("会议室", "Café Ærø")
    rows = [console.emulator.buffer[y] for y, line in enumerate(console.lines()) if "idu" in line]
    degrees = [[x for x in range(80) if row[x].data == "°"] for row in rows]
    assert len(degrees[0]) == 2 and degrees == degrees[:1] * 4


@pytest.mark.parametrize("env, coloured", [({"NO_COLOR": "1"}, False), ({"TERM": "xterm"}, True)])
def test_no_colour_and_eight_colours(shop, env, coloured):
    console = shop.open(env=env)
    assert bool(re.search(COLOUR, console.output)) == coloured and b"38;5" not in console.output
    assert look_of(console, "idu1") != look_of(console, "idu7")


def test_a_key_goes_through_the_themes_and_each_sets_faults_apart(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    console = shop.open("--theme", THEMES[-1])
    looks = set()
    for theme in THEMES:
        console.send("t")
        console.wait(f"Theme: {theme}", "1 FAULT", "q quit")
        assert look_of(console, "1 FAULT") != look_of(console, "Till")
        # Colours that were chosen for one background may not be readable on the terminal's own.
        assert (look_of(console, "Café").bg == "default") == (theme == "monochrome")
        looks.add(look_of(console, "1 FAULT"))
    assert len(looks) == len(THEMES) == 5


def test_a_theme_of_ones_own(shop, tmp_path):
    theme = tmp_path / "mine.cfg"
    theme.write_text('format = 1;\nroles = { good = { fg = "magenta"; underline = true; }; };\n')
    console = shop.open("--theme", "mine.cfg")
    console.wait("No faults")
    look = look_of(console, "No faults")
    assert (look.fg, look.underscore) == ("magenta", True)

    theme.write_text('format = 1;\nroles = { falt = { fg = "red"; }; };\n')
    console = shop.start("--theme", "mine.cfg")
    assert console.ended() == 3
    assert re.search(b"mine.cfg:2.*falt.*fault", console.output)


def test_nothing_is_sent_while_nothing_changes(shop):
    console = shop.open()
    console.expect("healthy")

    def stays_silent():
        """For a stretch of polling, unless the trends happen to take a step in it."""
        seen, requests = len(console.output), len(shop.wire.requests)
        console.until(lambda: len(shop.wire.requests) > requests + 100)
        return len(console.output) == seen
    assert any(stays_silent() for _ in range(5))
