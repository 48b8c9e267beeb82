"""The console with a history: recorded events, charts, and earlier moments."""

import json
import os
import time
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from support.program import run, wait_for
from support.screen import DOWN, END, ENTER, ESCAPE, HOME, PAGE_DOWN, RIGHT, SCREENS, Console
from support.shop import OUTLET_SENSOR_FAULT, bit, select

MIDNIGHT = datetime(2025, 3, 9)
STORE_FAULT = bit(OUTLET_SENSOR_FAULT, 7)


def night():
    """Rows of (seconds after midnight, unit, point, value). The log runs from 00:00 to 04:00 and
    from 07:00 to 08:00. Room 7 warms by a tenth of a degree every ten minutes."""
    for minute in [*range(0, 241, 10), *range(420, 481, 10)]:
        for unit, room in ("idu1", 23), ("idu7", 20 + minute / 100):
            yield minute * 60, unit, "room_temp", f"{room:.1f}"
    for start, setpoint in (0, 22), (420 * 60, 21):
        for unit in "idu1", "idu7":
            yield start, unit, "power", "on"
            yield start, unit, "mode", "cool"
            yield start, unit, "setpoint", setpoint if unit == "idu7" else 22
            yield start, unit, "outlet_sensor_fault", "false"
    yield 9000, "idu7", "setpoint", 21
    yield 3 * 3600 + 131, "idu7", "outlet_sensor_fault", "true"
    yield 3 * 3600 + 1500, "idu7", "outlet_sensor_fault", "false"


@pytest.fixture
def history(keep):
    """history(ROWS, OPTION...) imports the rows, and opens a console on the result."""
    def start(rows, *args, map_name="gree-mini-2.0", **options):
        Path("log.csv").write_text("time,unit,point,value\n" + "".join(
            f"{MIDNIGHT + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%SZ},{unit},{point},{value}\n"
            for seconds, unit, point, value in sorted(rows, key=lambda row: row[0])))
        result = run("import", "log.csv", "--map", map_name, "--history", "night.db")
        assert result.returncode == 0, result.stderr
        return keep(Console("night.db", *args, **options))
    return start


def expect(console, name):
    """As Console.expect(), but with the times, which are pinned here."""
    if os.environ.get("UPDATE_SCREENS"):
        time.sleep(1.5)
        (SCREENS / f"{name}.txt").write_text(console.text(), encoding="utf-8")
    expected = (SCREENS / f"{name}.txt").read_text(encoding="utf-8")
    wait_for(lambda: console.text() == expected, lambda: f"{console.text()}\nis not\n{expected}")


def wait_for_later_second():
    """A history has one state for each second, and its clock may lag ours by a tick."""
    second = int(time.time())
    wait_for(lambda: time.time() > second + 1.1)


def go_to(console, moment):
    console.send("@")
    console.wait("Go to")
    console.send(moment, ENTER)


def test_an_event_opens_its_unit_at_that_moment(history):
    console = history(night())
    console.wait("SAVED 2025-03-09 08:00")
    console.send("v")
    expect(console, "past_events")
    console.send(DOWN, DOWN, ENTER)
    expect(console, "past_details")
    console.send(ESCAPE)
    console.wait("^ > 09 Mar 03:02:11  raised", "THE PAST")
    console.send(HOME, ENTER)
    console.wait("last moment before the gap", "PAST 2025-03-09 0[45]:", "Indoor units")


def test_charts_zoom_and_leave_a_gap_blank(history):
    console = history(night(), env={"LC_ALL": "C"})
    console.wait("idu7")
    select(console, "idu7")
    console.send(ENTER, "--")
    expect(console, "past_chart_ascii")
    console.send("-----")
    console.wait("30 days", "zoom in", without="zoom out")


def test_keys_step_through_time_and_keep_the_selection(history):
    console = history(night(), "--at", "2025-03-09 03:00")
    console.wait("THE PAST, NOT LIVE: Sun 2025-03-09 03:00:00", "idu7 .* 21.8°C")
    select(console, "idu7")
    console.send("]")
    expect(console, "past_overview")
    for keys, moment, room in ("{", "02:10", 21.3), ("[[[,,", "01:38", 20.9), ("..", "01:40", 21.0):
        console.send(keys)
        console.wait(f"LIVE: .* {moment}:00", rf"^ .>.idu7 .* {room}°C", without="Outlet air|gap")
    console.send("{{")
    console.wait("LIVE: .* 00:00:00", "The history starts here")
    console.send("}" * 6)
    console.wait("LIVE: .* 07:00:00", "Nothing was recorded at 2025-03-09 06:00:00")
    console.send("{" * 4)
    console.wait("LIVE: .* 03:00:00", "Stepped over a gap")
    console.send("}" * 9)
    console.wait("SAVED 2025-03-09 08:00", "end of the history", without="PAST")


def test_a_typed_time_can_be_corrected(history):
    console = history(night())
    console.wait("idu7")
    go_to(console, "03/09/2025")
    console.wait("ambiguous", "Go to.*: 03/09/2025_", without="PAST")
    console.send("\x15", "2035-01-01", ENTER)
    console.wait("2035-01-01 00:00:00 is in the future", without="PAST")
    console.send("\x15", "2025-03-09 03:05", ENTER)
    console.wait("PAST 2025-03-09 03:05", "03:02:11 +idu7 +Outlet air", without="Go to")
    console.send("R")
    console.wait("Saved the service report")
    report = Path("vrftop-report-20250309-030500.txt").read_text()
    assert "as it was on 9 Mar 2025 03:05" in " ".join(report.split())
    assert "idu7: Outlet air sensor fault (likely dL); still active" in report


def test_every_repeat_of_a_fault_is_listed_however_many_there_are(history):
    console = history((second, "idu7", "outlet_sensor_fault", "true" if second % 2 else "false")
                      for second in range(2001))
    console.wait("idu7")
    console.send("v")
    console.wait("^ > 09 Mar 00:33:20  cleared", "^   09 Mar 00:33:19  raised", without="times")
    console.send(PAGE_DOWN * 60)
    console.wait("^ > 09 Mar 00:14:20  cleared")  # 60 pages of 19 events
    console.send(END)
    console.wait("00:00:02  cleared.*\n > 09 Mar 00:00:01  raised")
    console.send(HOME)
    console.wait("^ > 09 Mar 00:33:20  cleared")


def test_an_urgent_alarm_of_the_past_does_not_beep(history):
    rows = [(60 * minute, "gw", "fire_alarm", "true" if minute == 10 else "false")
            for minute in (0, 10, 15, 20)]
    console = history(rows, map_name="aermec-mva")
    console.wait("SAVED")
    console.send("[")
    console.wait("THE PAST", "URGENT.*FIRE ALARM")
    assert b"\a" not in console.output


def test_without_a_history_the_keys_say_how_to_get_one(shop):
    console = shop.open()
    for keys in "[", "@", "-", "n", "v" + ENTER:
        console.send(keys)
        console.wait("No history is kept.*vrftop record", without="PAST|earlier")
        console.send("k")
        console.wait(without="No history")


def test_the_past_of_a_live_site_is_read_only_and_tells_of_a_new_fault(shop):
    console = shop.open("--history", "shop.db")
    console.send("v")
    console.wait("Recorded events")
    shop.gateway.coil[STORE_FAULT] = 1
    console.wait(r"^ > \d\d \w\w\w [\d:]{8}  raised +idu7 Store room +Outlet air")
    wait_for_later_second()
    shop.gateway.coil[STORE_FAULT] = 0
    console.wait("^ > .* cleared")
    console.unlock()
    console.send(DOWN, ENTER)
    console.wait("THE PAST", "READ-ONLY", r"idu7 Store room \(", "! Outlet air sensor fault")
    for key in "weuaC":
        console.send(key)
        console.wait("This is the past, which is read-only", without="Type unlock")
        console.send("k")
        console.wait(without="which is read-only")
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 2)] = 1
    console.wait("NEW LIVE FAULT at .* on idu2: Outlet air")
    console.send("n")
    console.wait("line ok", r"idu7 Store room \(", without="PAST|NEW LIVE")
    assert not shop.writes()


def test_an_edit_is_marked_on_the_chart(shop):
    console = shop.open("--history", "shop.db")
    select(console, "idu7")
    console.unlock()
    console.send("e")
    console.wait("Enter review")
    console.send(RIGHT, ENTER)
    console.confirm()
    console.wait("Finished: 1 confirmed")
    console.send(ESCAPE)
    console.wait("Indoor units")
    console.send(ENTER)
    console.wait("▲ edit", "│ +▲$", r"┴\d\d:\d0")


def test_a_takeover_closes_the_review_and_locks_writing(shop):
    owner = shop.open()
    console = shop.open()
    owner.wait("1 console attached")
    console.wait("attached to .* console")
    select(console, "idu7")
    console.unlock()
    console.send("e")
    console.wait("Enter review")
    console.send(RIGHT, ENTER)
    console.wait("y send")
    owner.send("q")
    console.wait("takes the line over", "READ-ONLY", "line ok", "Indoor units",
                 without="y send|attached to")
    assert not shop.writes()


def test_a_console_leaves_the_past_when_its_history_goes_with_the_owner(shop):
    owner = shop.open("--history", "shop.db")
    console = shop.open()
    wait_for(lambda: run("check", "./line", "--at", "1s").returncode == 0)
    console.send("[")
    console.wait("THE PAST")
    owner.send("q")
    console.wait("takes the line over", "no longer", "line ok", without="PAST")


def test_a_read_only_owner_is_named_as_the_reason(shop):
    shop.open("--read-only")
    console = shop.open()
    console.send("w")
    console.wait("Writing cannot be unlocked: .*console", without="Type unlock")


def test_a_history_that_cannot_be_written_gives_a_warning_and_the_recent_events(shop):
    Path("file").touch()
    console = shop.open("--history", "file/shop.db")
    shop.gateway.coil[STORE_FAULT] = 1
    console.wait("1 FAULT", "file/shop.db")
    console.send("v")
    console.wait("Only recent events are listed", "raised +idu7")


def test_the_journal_says_when_it_has_older_changes(shop):
    entry = {"time": "2025-03-09T03:00:00Z", "user": "ann", "target": "./line", "address": 1,
             "unit": "idu7", "point": "setpoint", "old": 21, "new": 22, "outcome": "confirmed"}
    Path("journal.jsonl").write_text("".join(
        json.dumps({"format": 1, "id": f"{i}", **entry}) + "\n" for i in range(20000)))
    console = shop.open()
    console.send("J")
    console.wait("Only the newest changes are shown", "idu7 setpoint: 21 → 22")


def test_a_unit_that_left_is_shown_as_it_was_just_before(shop):
    console = shop.open("--history", "shop.db")
    console.send("v")
    console.wait("Recorded events")
    wait_for(lambda: "27.9" in run("dump", "./line", "idu7", "--at", "2s").stdout)
    shop.gateway.coil[120 + 7 - 1] = 0
    console.wait("^ > .* lost +idu7")
    console.send(ENTER)
    console.wait("THE PAST", r"idu7 Store room \(", "27.9 °C", "the moment before idu7 was lost")
