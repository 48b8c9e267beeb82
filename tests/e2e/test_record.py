"""`vrftop record`: what it keeps, and that nothing is lost when things go wrong."""

import contextlib
import json
import os
import random
import re
import resource
import sqlite3
from pathlib import Path

import pytest

from support.program import dump, run, wait_for
from support.sharing import Background, record
from support.shop import OUTLET_SENSOR_FAULT, ROOM, SETPOINT, bit, gateway, word
from support.wire import Wire

FAULT = bit(OUTLET_SENSOR_FAULT, 7)


def query(sql, path="h.db"):
    with contextlib.closing(sqlite3.connect(path, timeout=60)) as database, database:
        return database.execute(sql).fetchall()


def events(path="h.db"):
    return query("SELECT type, unit, point FROM events ORDER BY id", path)


def await_log(recorder, pattern, count=1):
    wait_for(lambda: len(re.findall(pattern, recorder.output, re.M)) >= count,
             lambda: recorder.output)


@pytest.fixture
def start(keep, shop):
    """start(OPTION...) records the shop, and returns once all of it has been read."""
    def start_recorder(*options, history="h.db"):
        recorder = record(keep, "./line", "--names", "names.csv", "--history", history, *options,
                          interval=0.05)
        assert run("dump", "./line").returncode == 0
        return recorder
    return start_recorder


def test_a_fault_that_came_and_went_is_logged_and_can_be_looked_at(shop, start):
    recorder = start()
    shop.gateway.coil[FAULT] = 1
    await_log(recorder, r"^20\d\d-\S+Z raised idu7 Store room: Outlet air sensor fault")
    (raised,), = query("SELECT datetime(time, 'unixepoch') FROM events")
    # An event has the time of the poller's clock, which is a little behind.
    wait_for(lambda: query("SELECT datetime('now', '-0.5 seconds')") > [(raised,)])
    shop.gateway.coil[FAULT] = 0
    await_log(recorder, "cleared idu7")

    through_recorder = run("check", "./line", "--at", raised)
    recorder.close()
    assert recorder.ended() == 0
    assert events() == [("raised", "idu7", "outlet_sensor_fault"),
                        ("cleared", "idu7", "outlet_sensor_fault")]
    from_file = run("check", "h.db", "--at", raised)
    assert from_file.returncode == 2 and "Store room" in from_file.stdout
    assert through_recorder.stdout == from_file.stdout
    assert run("check", "h.db").returncode == 0


def test_a_plain_copy_of_the_file_shows_what_the_line_showed(shop, start):
    recorder = start()
    shop.gateway.holding[word(SETPOINT, 7)] = 210
    await_log(recorder, "changed idu7 Store room: Setpoint: from 24 °C to 21 °C")
    Path("copy").write_bytes(Path("h.db").read_bytes())
    copied = dump("copy")
    assert copied["idu7"]["points"]["setpoint"]["value"] == 21
    assert copied["idu7"]["points"]["room_temp"]["value"] == 27.9
    assert copied["idu7"]["name"] == "Store room"
    live = dump("./line")
    for units in copied, live:
        for unit in units.values():
            for point in unit["points"].values():
                point.pop("age", None)
    assert copied == live


def test_a_time_that_was_not_recorded_is_unknown(start):
    start().close()
    result = run("check", "h.db", "--at", "2020-01-01 03:00")
    assert result.returncode == 3
    assert "nothing was recorded at 2020-01-01 03:00:00: the history begins at" in result.stdout
    assert "read-only" in run("set", "./h.db", "idu7", "power=off", "--yes").stderr


def test_without_an_option_it_records_in_the_state_folder(keep, shop):
    shop.gateway.coil[FAULT] = 1
    recorder = record(keep, "./line")
    await_log(recorder, "raised idu7")
    recorder.close()
    assert len(list(Path("state/vrftop").glob("history*.db"))) == 1
    asked = len(shop.wire.requests)
    assert "Outlet air sensor fault" in run("history", "./line").stdout
    assert len(shop.wire.requests) == asked


def test_it_outlives_an_unplugged_adapter(shop, start):
    recorder = start()
    shop.wire.unplug()
    await_log(recorder, r"lost gw: Contact with the device")
    await_log(recorder, r"warning: \./line #1: ")
    shop.gateway.holding[word(ROOM, 7)] = 251
    shop.wire.plug()
    await_log(recorder, "back gw")
    wait_for(lambda: '"value": 25.1' in run("dump", "./line", "idu7", "--format", "json").stdout)
    assert events() == [("lost", "gw", ""), ("back", "gw", "")]


def test_no_logged_event_is_lost_when_it_is_killed_at_random_moments(keep, shop):
    """The fault changes all the time, so that many kills fall inside a commit."""
    chance = random.Random(12)

    def deliver(request, reply):
        shop.wire.send(reply)
        if request.table == "coil" and FAULT in request.cells:
            shop.gateway.coil[FAULT] = chance.random() < 0.5
    shop.wire.deliver = deliver

    logged = []
    for kill in range(6):
        recorder = keep(Background("record", "./line", "--history", "h.db", "--interval", 0.01,
                                   "--map", "gree-mini-2.0"))
        await_log(recorder, "cleared idu7")
        enough = len(shop.wire.requests) + chance.randrange(12)
        wait_for(lambda: len(shop.wire.requests) >= enough)
        recorder.process.kill()
        recorder.ended()
        logged += re.findall(r"^(\S+) cleared idu7", recorder.output, re.M)
        assert "damaged" not in recorder.output
        assert ("gap: Nothing was recorded" in recorder.output) == (kill > 0)
        assert run("check", "h.db").stdout.startswith("VRF")

    kept = json.loads(run("history", "h.db", "--format", "json").stdout)["events"]
    cleared = [event["time"] for event in kept if event["type"] == "cleared"]
    assert all(cleared.count(time) >= logged.count(time) for time in logged)
    assert [event["type"] for event in kept].count("gap") == 5
    assert query("PRAGMA integrity_check") == [("ok",)]


def test_a_full_disk_is_a_warning_and_its_events_are_written_later(shop, start):
    recorder = start()
    wait_for(lambda: run("check", "h.db").returncode == 0)
    unlimited = resource.RLIM_INFINITY
    resource.prlimit(recorder.process.pid, resource.RLIMIT_FSIZE, (2000, unlimited))
    shop.gateway.coil[FAULT] = 1
    await_log(recorder, "warning: cannot write the history h.db: ")
    result = run("check", "./line")
    assert result.returncode == 2 and "cannot write the history" in result.stderr
    assert "Outlet air sensor fault" in run("history", "./line").stdout
    resource.prlimit(recorder.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    await_log(recorder, "over: cannot write the history")
    assert events() == [("raised", "idu7", "outlet_sensor_fault")]


def test_a_file_that_cannot_be_made_is_a_warning_until_it_can(shop, start):
    Path("card").write_text("not a folder")
    shop.gateway.coil[FAULT] = 1
    recorder = start(history="card/h.db")
    await_log(recorder, "warning: cannot write the history card/h.db: Not a directory")
    Path("card").unlink()
    await_log(recorder, "over: ")
    assert events("card/h.db") == [("raised", "idu7", "outlet_sensor_fault")]


def test_a_file_that_is_deleted_is_made_again(shop, start):
    recorder = start()
    wait_for(lambda: run("check", "h.db").returncode == 0)
    shop.gateway.coil[FAULT] = 1
    await_log(recorder, "raised idu7")
    os.unlink("h.db")
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 1)] = 1
    await_log(recorder, "raised idu1")
    wait_for(lambda: run("check", "./h.db").returncode == 2)
    assert [event[:2] for event in events()] == [("raised", "idu7"), ("raised", "idu1")]


@pytest.mark.parametrize("damage", [
    lambda data: b"\xff" * 200 + data[200:],
    lambda data: data[:8192] + b"\x5a" * 20000 + data[28192:],
    lambda data: data[:len(data) // 2 + 100],
    lambda data: data[:1],
], ids=["header", "middle", "cut", "one byte"])
def test_a_damaged_file_is_set_aside_and_recording_goes_on(start, damage):
    start().close()
    damaged = damage(Path("h.db").read_bytes())
    Path("h.db").write_bytes(damaged)
    result = run("check", "h.db")
    assert result.returncode == 3 and "damaged" in result.stdout

    recorder = start()
    await_log(recorder, r"warning: the history was damaged, and has been set aside as \S+h.db.dam")
    recorder.close()
    aside, = Path().glob("h.db.damaged-*")
    assert aside.read_bytes() == damaged
    assert run("check", "h.db").returncode == 0


@pytest.mark.parametrize("change, message", [
    ("PRAGMA user_version = 2", "format 2 is newer than this vrftop reads; upgrade vrftop"),
    ("PRAGMA application_id = 7", "is a database, but no history of vrftop"),
])
def test_a_newer_or_foreign_file_is_refused_untouched(start, change, message):
    start().close()
    query(change)
    before = Path("h.db").read_bytes()
    for command in ("record", "./line", "--history", "h.db"), ("history", "h.db"), ("dump", "h.db"):
        result = run(*command)
        assert result.returncode == 3 and message in result.stderr
    assert Path("h.db").read_bytes() == before
    assert not list(Path().glob("h.db?*"))


def test_the_site_file_names_the_history_of_its_own_lines(keep, shop):
    Path("site.conf").write_text(
        'format = 1; history = "site.db"; history_size = 1; lines = ({ target = "./line"; });')
    shop.gateway.coil[FAULT] = 1
    recorder = keep(Background("record", "-c", "site.conf"))
    await_log(recorder, "raised idu7")
    recorder.close()
    assert events("site.db") == [("raised", "idu7", "outlet_sensor_fault")]
    assert "Outlet air sensor fault" in run("history", "-c", "site.conf").stdout


def test_the_present_can_be_asked_for_as_a_time(start):
    start()
    wait_for(lambda: run("check", "h.db").returncode == 0)
    assert run("check", "./line", "--at", "now").returncode == 0


def test_a_file_answers_only_for_the_devices_that_it_holds(keep, shop, start):
    shop.wire.devices[2] = gateway()
    shop.wire.devices[2].coil[bit(OUTLET_SENSOR_FAULT, 1)] = 1
    start("-a", "1,2").close()
    (end,), = query("SELECT datetime(last, 'unixepoch') FROM runs")

    def check(target, address):
        return run("check", target, "-a", address, "--history", "h.db", "--at", end)
    assert check("./line", 1).returncode == 0
    assert "\nFAULT idu1" in check("./line", 2).stdout
    assert "has no record of ./line #3" in check("./line", 3).stdout
    other = keep(Wire({1: gateway()}, "tcp"))
    assert f"has no record of {other.target} #1" in check(other.target, 1).stdout


def test_a_second_site_neither_writes_nor_shows_the_first_ones_file(keep, start):
    start()
    wait_for(lambda: run("check", "h.db").returncode == 0)
    other = keep(Wire({1: gateway()}, "tcp"))
    second = record(keep, other.target, "--history", "h.db")
    await_log(second, "warning: .*another vrftop is writing it")
    assert run("check", other.target, "--at", "now").returncode == 3


def test_another_of_its_files_is_never_taken_for_a_damaged_history(shop):
    result = run("record", "./line", "--names", "names.csv", "--history", "./names.csv")
    assert result.returncode == 3 and "has another use" in result.stderr
    assert Path("names.csv").exists()


def test_a_standing_fault_is_not_raised_again_by_a_restart(shop, start):
    shop.gateway.coil[FAULT] = 1
    start().close()
    second = start()
    second.close()
    assert "gap: " in second.output and "raised" not in second.output
    assert [event[0] for event in events()] == ["raised", "gap"]
