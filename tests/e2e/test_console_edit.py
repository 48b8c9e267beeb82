"""Changing settings through the real screen. Every test ends on what the device received."""

import json
import random

import pytest

from support.screen import (BACKSPACE, DELETE, DOWN, END, ENTER, ESCAPE, LEFT, RIGHT, TAB, UP,
                            Console)
from support.shop import FAN, MODE, OFF, POWER, SETPOINT, select, word
from support.wire import with_crc

TO_SETPOINT = DOWN * 2


def edit(shop, unit, *args):
    """An unlocked console with the unit's form open."""
    console = shop.open(*args)
    select(console, unit)
    console.unlock()
    console.send("e")
    console.wait(f"Edit {unit}")
    return console


def review_setpoint(shop, *args):
    console = edit(shop, "idu7", *args)
    console.send(TO_SETPOINT, "21", ENTER)
    console.wait("24 °C → 21 °C", "y send")
    return console


def settle(console, shop):
    """Returns once the console has taken every key so far, and the line has gone round again."""
    console.send("?")
    console.wait("─ Help")
    seen = len(shop.wire.requests)
    console.until(lambda: len(shop.wire.requests) > seen + 10)
    console.send("?")
    console.wait(without="─ Help")


def test_a_whole_form(shop, tmp_path):
    def obey(request):
        shop.gateway.store(request)
        if request.first == word(FAN, 2):  # high is written as 6, and reads as 7
            shop.gateway.holding[request.first] += 1
    shop.gateway.on_write = obey
    shop.gateway.holding[word(MODE, 1)] = 4  # the master unit heats

    console = edit(shop, "idu2")
    console.send(RIGHT, DOWN, RIGHT * 3, DOWN, "21,0", DOWN, LEFT * 2, DOWN, RIGHT)
    console.expect("form")
    console.send(ENTER)
    console.expect("review")
    assert not shop.wire.writes
    console.confirm()
    console.wait("Finished: 5 confirmed")
    frames = ["01 10 007F 0001 02 00AA", "01 10 0080 0001 02 0004", "01 0F 0161 0001 01 01",
              "01 10 0081 0001 02 00D2", "01 10 0082 0001 02 0006"]
    assert [request.frame for request in shop.wire.writes] == [
        with_crc(bytes.fromhex(frame)) for frame in frames]

    console.send("J")
    console.wait("confirmed +idu2 setpoint: 24 → 21", "confirmed +idu2 mode: cool → heat")
    last = json.loads((tmp_path / "journal.jsonl").read_text().splitlines()[-1])
    assert (last["unit"], last["outcome"]) == ("idu2", "confirmed")


def test_polling_neither_disturbs_typing_nor_enters_the_edit(shop):
    console = edit(shop, "idu7")
    console.send(RIGHT, LEFT, DOWN, RIGHT, DELETE, DOWN, "29", BACKSPACE)
    console.wait("→ 2_")
    shop.gateway.holding.update({word(SETPOINT, 7): 260, word(FAN, 7): 3, word(POWER, 7): 0x55})
    console.wait("Setpoint +26 °C +→ 2_", "Fan +low", "Power +off")
    console.send("2", ENTER)
    console.confirm()
    console.wait("Finished: 1 confirmed")
    assert shop.writes() == [("holding", 254, [220])]


def test_a_forbidden_choice_is_dimmed_and_holds_back_the_rest(shop):
    console = edit(shop, "idu7")
    console.send(DOWN)
    console.wait(r"\(heat\)", "heat, .*: its system can only cool")
    console.send(RIGHT * 3, DOWN, RIGHT)
    console.wait("→ heat +! forbidden")
    console.send(ENTER)
    console.wait("Nothing can be sent", "REFUSED", "held back")
    console.press("y")
    settle(console, shop)
    assert "y send" not in console.text() and not shop.wire.writes


def test_a_bad_number_stays_in_the_form(shop):
    console = edit(shop, "idu7")
    console.send(TO_SETPOINT, "31", DOWN, ENTER)
    console.wait("Edit idu7", "> Setpoint", "Setpoint cannot be .31.; it takes 16 to 30 °C")
    console.send(DELETE, RIGHT * 9)
    console.wait("→ 30 °C", without="not valid")


def test_fahrenheit_entry(shop):
    console = edit(shop, "idu7", "--fahrenheit")
    console.send(TO_SETPOINT, "72", ENTER)
    console.wait("75 °F → 72 °F")
    console.confirm()
    console.wait("1 confirmed")
    assert shop.writes() == [("holding", 254, [220])]
    console.send("J")
    console.wait("temperatures are in Celsius", "setpoint: 24 → 22")


def test_a_write_that_the_unit_ignores(shop):
    shop.gateway.on_write = lambda request: None
    console = review_setpoint(shop, "--wait", 0.5)
    console.confirm()
    console.wait("Finished: 1 not applied")
    assert len(shop.wire.writes) == 1


def test_a_change_by_someone_else_asks_again(shop):
    console = review_setpoint(shop)
    shop.gateway.holding[word(SETPOINT, 7)] = 270
    console.confirm()
    console.wait("changed after your review")
    assert not shop.wire.writes
    console.send(ENTER)
    console.wait("Review", "27 °C → 21 °C")
    console.confirm()
    console.wait("1 confirmed")
    assert shop.writes() == [("holding", 254, [210])]


def test_a_value_that_was_unread_at_the_review_is_not_said_to_have_changed(shop):
    shop.gateway.refuse = lambda request: 4 if 3312 in request.cells else None
    console = shop.start()
    console.wait("line ok", "sys2", "idu7")
    select(console, "sys2")
    console.unlock()
    console.send("e")
    console.wait("Edit sys2")
    console.send("50", ENTER)
    console.wait("unread → 50 %")
    shop.gateway.refuse = lambda request: None
    console.confirm()
    console.wait("had no fresh reading at the review, and is 100 %", without="has changed")
    assert not shop.wire.writes


def test_a_marked_unit_that_was_already_so_is_read_afresh_too(shop):
    shop.gateway.holding[word(SETPOINT, 1)] = 210
    console = shop.open()
    select(console, "idu3")
    console.unlock()
    console.send("*e")
    console.wait("Edit 4 units")
    console.send(TO_SETPOINT, "21", ENTER)
    console.wait("idu1 Till\n.*already so")
    shop.gateway.holding[word(SETPOINT, 1)] = 270
    console.confirm()
    console.wait("Finished: 3 confirmed; 1 changed meanwhile")
    assert shop.writes() == [("holding", address, [210]) for address in (254, 129, 154)]


def test_marked_units_get_a_verdict_each_and_undo_reverses_them(shop):
    shop.gateway.holding[word(MODE, 1)] = 5  # auto-cool, which is written as auto: also 5
    shop.gateway.holding[word(MODE, 2)] = 6  # auto-heat; written, 6 would be floor heating
    console = shop.open()
    select(console, "idu3")
    console.unlock()
    console.send("* e")
    console.wait("Edit 3 units: idu1 idu2 idu7", r"Mode +\(differs\)")
    console.send(DOWN, RIGHT * 4, ENTER)
    console.wait("idu1 Till\n.*will be sent", "idu2 .*\n.*will be sent", "idu7 .*\n.*REFUSED")
    console.confirm()
    console.wait("Finished: 2 confirmed")
    assert shop.writes() == [("holding", 103, [4]), ("holding", 128, [4])]

    console.send("u")
    console.wait("Review the undo", "heat → auto")
    console.confirm()
    console.wait("Finished: 2 confirmed")
    assert shop.writes()[2:] == [("holding", 103, [5]), ("holding", 128, [5])]


def test_a_hazard_needs_the_units_id(shop):
    console = edit(shop, "sys2")
    console.send(END, RIGHT, ENTER)
    console.wait("Emergency stop +off → on", "HAZARD")
    console.confirm()
    console.answer("sys1")
    console.wait("nothing was done")
    console.confirm()
    console.wait("Type sys2")
    console.paste("sys2\r")
    console.wait("Pasted text does not count", "confirm: _")
    assert not shop.wire.writes
    console.answer("sys2")
    console.wait("1 confirmed")
    assert shop.writes() == [("coil", 249, [1])]


def test_a_command_to_all_units_says_how_many(shop):
    console = shop.open()
    console.send("de")
    console.answer("unlock")
    console.wait("Edit gw")
    console.send(DOWN, RIGHT, ENTER)
    console.wait("Switch all off +→ yes", "HAZARD(.|\n)* 4 ")
    console.confirm()
    shop.gateway.on_write = lambda request: shop.gateway.holding.update(
        {word(POWER, unit): OFF for unit in (1, 3, 7)})
    console.answer("gw")
    console.wait("Finished: 1 confirmed")
    assert shop.writes() == [("coil", 281, [1])]


def test_pastes_and_held_keys_confirm_nothing(shop):
    console = review_setpoint(shop)
    for attempt in (lambda: console.paste("y"), lambda: console.send("yes\r"),
                    lambda: console.send("y" * 50), lambda: console.send("okay"),
                    lambda: console.send(ENTER * 50)):
        console.press("")
        attempt()
        settle(console, shop)
    console.send(ESCAPE)
    console.wait("Edit idu7")
    console.send(ENTER, "y")
    console.wait("y send")
    settle(console, shop)
    assert not shop.wire.writes
    console.confirm()
    console.wait("1 confirmed")


def test_a_paste_does_not_unlock(shop):
    console = shop.open()
    console.paste("wunlock\r")
    console.wait("Pasted text is ignored")
    console.send("wunlock\r\r\r")
    console.wait("as fast as a paste", "READ-ONLY")
    assert b"UNLOCKED" not in console.output


def test_it_locks_again_when_idle(shop):
    console = review_setpoint(shop, "--relock", 4)
    console.wait("READ-ONLY", "Writing is locked", without="y send")
    console.press("y")
    settle(console, shop)
    assert not shop.wire.writes


def test_read_only_cannot_be_unlocked(shop):
    console = shop.open("--read-only")
    for key in "weu":
        console.send(key)
        console.wait("cannot be unlocked", "READ-ONLY", without="Type unlock|e edit")
        settle(console, shop)


def test_without_a_place_for_the_journal_the_lock_says_so(shop, keep):
    console = keep(Console("./line", env={"HOME": "", "XDG_STATE_HOME": ""}))
    console.wait("line ok")
    console.send("w")
    console.wait("no place for the journal", "READ-ONLY", without="Type unlock")


@pytest.mark.parametrize("seed, size", [(1, (80, 24)), (2, (170, 45)), (3, (23, 7))])
def test_random_keys_write_nothing(shop, seed, size):
    shop.gateway.coil[318] = 1
    console = shop.open("--mouse")
    console.resize(*size)
    generator = random.Random(seed)
    keys = [*(chr(code) for code in range(32, 127) if chr(code) not in "qR"), "é", b"\xff",
            "\x1b[<0;9;7M", "\x1b[1;9Z", *[UP, DOWN, LEFT, RIGHT, TAB, ENTER, "y", "\x1b "] * 6]
    for _ in range(40):
        console.send(*generator.choices(keys, k=30))
        seen = len(console.output)
        console.send(ENTER, "\x0c")
        console.until(lambda: len(console.output) > seen)
    console.resize(80, 24)
    console.send("\x1b " * 12)
    console.wait("Tab pane", "READ-ONLY")
    settle(console, shop)
    assert b"UNLOCKED" not in console.output and not shop.wire.writes


def test_a_new_edit_does_not_wait_for_the_watch_on_all_units(shop, tmp_path):
    console = shop.open("--wait", 600)
    console.send("de")
    console.answer("unlock")
    console.wait("Edit gw")
    console.send(DOWN, RIGHT, ENTER)
    console.confirm()
    console.answer("gw")
    console.wait("sent, watching")
    console.send("qq")
    select(console, "idu7")
    console.send("e", TO_SETPOINT, "21", ENTER)
    console.confirm()
    console.until(lambda: len(shop.writes()) == 2)
    assert "another edit was sent" in (tmp_path / "journal.jsonl").read_text()
