"""`vrftop diff`, and the console's view of what has changed."""

import json
import time
import unicodedata
from pathlib import Path

import pytest

from support import mini
from support.program import PATIENT, ROOT, run, wait_for
from support.screen import DOWN, ENTER, ESCAPE, Console
from support.sharing import record
from support.shop import (CATEGORY, FAN, MODE, OFF, ON, OUTLET_SENSOR_FAULT, POWER, ROOM, SETPOINT,
                          SHIELD_TEMP, SYSTEM, bit, word)
from support.wire import Wire

DUMPS = ROOT / "tests" / "released" / "f772c7f" / "dumps"
LINE = ("./line", "--map", "gree-mini-2.0", "--names", "names.csv", *PATIENT)
PRESENT, CAPACITY, COMPRESSOR, UNITS_ON, FRESH_AIR = 119, 123, 8494, 3303, 9


def save(name, *units):
    assert run("dump", LINE[0], *units, *LINE[1:], "--format", "json", "-o", name).returncode == 0


def diff(*args):
    """The exit code, the differences and the units that were not wholly compared."""
    result = run("diff", *args, "--format", "json")
    assert result.stdout, result.stderr
    report = json.loads(result.stdout)
    assert report["format"] == 1
    return (result.returncode,
            [(each["unit"], each["type"], each["point"], each.get("old"), each.get("new"))
             for each in report["differences"]],
            {each["unit"] for each in report["not_compared"]})


def edited(source, name, edit):
    """Saves a released dump again, after edit(DUMP, UNITS OF THE FIRST DEVICE BY ID)."""
    dump = json.loads((DUMPS / source).read_text(encoding="utf-8"))
    edit(dump, {unit["id"]: unit for unit in dump["devices"][0]["units"]})
    Path(name).write_text(json.dumps(dump))
    return name


@pytest.fixture
def night():
    """A history in which idu7's setpoint changes at 00:20, and its sensor fails at 00:40."""
    rows = [(0, "setpoint", 24), (0, "outlet_sensor_fault", "false"), (0, "room_temp", 25),
            (20, "setpoint", 21), (40, "outlet_sensor_fault", "true"), (50, "room_temp", 27)]
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(
        f"2025-03-09T00:{minute:02}:00Z,idu7,{point},{value}\n" for minute, point, value in rows))
    assert run("import", "log.csv", "--map", "gree-mini-2.0", "--history", "n.db").returncode == 0
    return "n.db"


def test_measurements_and_running_state_are_no_difference(shop):
    save("old.json")
    shop.gateway.holding.update({word(ROOM, 7): 301, 3307: 350, UNITS_ON: 1})
    shop.gateway.coil[COMPRESSOR] = 0
    assert diff("old.json", *LINE) == (0, [], set())
    assert not shop.writes()


def test_a_fan_speed_is_listed_unless_another_change_explains_it(shop):
    low, high, dry = 3, 7, 2
    save("old.json")
    shop.gateway.holding.update({word(FAN, 1): high, word(SETPOINT, 1): 210,
                                 word(FAN, 2): high, word(POWER, 2): ON,
                                 word(FAN, 3): low, word(MODE, 3): dry, word(FAN, 7): low})
    save("new.json")
    status, differences, not_compared = diff("old.json", "new.json")
    assert (status, not_compared) == (1, set())
    assert [each for each in differences if each[2] == "fan"] == [
        ("idu1", "setting", "fan", "medium", "high"), ("idu7", "setting", "fan", "medium", "low")]
    assert ("idu7 Store room\n  Fan now runs on low, was medium; it may be on auto\n"
            in run("diff", "old.json", "new.json").stdout)


def test_settings_alarms_units_and_identity(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 1)] = 1
    save("old.json")
    shop.gateway.holding.update({word(SETPOINT, 7): 210, word(CAPACITY, 7): 36, word(SYSTEM, 7): 1,
                                 word(CATEGORY, 2): FRESH_AIR, word(CATEGORY, 9): 2})
    shop.gateway.coil.update({bit(OUTLET_SENSOR_FAULT, 1): 0, bit(OUTLET_SENSOR_FAULT, 7): 1,
                              bit(SHIELD_TEMP, 7): 1, PRESENT + 3: 0, PRESENT + 9: 1})
    save("new.json")
    status, differences, not_compared = diff("old.json", "new.json")
    assert (status, not_compared) == (1, set())
    assert set(differences) == {
        ("idu1", "cleared", "outlet_sensor_fault", None, None),
        ("fau2", "kind", None, "idu", "fau"),
        ("fau2", "identity", "category", "cassette", "heat-recovery"),
        ("idu3", "gone", None, None, None),
        ("idu7", "raised", "outlet_sensor_fault", None, None),
        ("idu7", "setting", "setpoint", 24, 21),
        ("idu7", "setting", "shield_temp", "off", "on"),
        ("idu7", "identity", "system", 2, 1),
        ("idu7", "identity", "capacity", 2.8, 3.6),
        ("idu9", "added", None, None, None)}
    text = run("diff", "old.json", "new.json", "--fahrenheit").stdout
    assert ("idu7 Store room\n  New fault: Outlet air sensor fault (likely dL)\n"
            "  Setpoint: from 75 °F to 70 °F\n") in text


def test_one_change_on_many_units_is_one_line_within_80_columns(keep):
    gateway = mini.gateway(range(1, 13))
    keep(Wire({1: gateway}, "pty", path="line"))
    Path("names.csv").write_text("unit,name\n" + "".join(f"idu{n},会议室 {n}\n" for n in range(1, 13)),
                                 encoding="utf-8")
    save("old.json")
    gateway.holding.update({word(POWER, n): OFF for n in range(1, 13)})
    text = run("diff", "old.json", *LINE).stdout
    assert text.startswith("12 differences.") and text.count("Power: from on to off") == 1
    assert all(f"idu{n} 会议室 {n}" in text for n in range(1, 13))
    assert all(sum(1 + (unicodedata.east_asian_width(char) == "W") for char in line) <= 80
               for line in text.splitlines())


@pytest.mark.parametrize("point", [{"quality": "unread"}, {"quality": "stale", "raw": 170}])
def test_an_unknown_value_is_neither_changed_nor_the_same(point):
    known = DUMPS / "gree-mini-2.1.json"
    unknown = edited(known.name, "unknown.json",
                     lambda _, units: units["idu7"]["points"].update(setpoint=point))
    assert diff(known, unknown) == diff(unknown, known) == (3, [], {"idu7"})
    assert "No difference" not in run("diff", known, unknown).stdout


def test_partial_dumps_compare_what_both_have(shop):
    save("old.json", "idu1", "idu7")
    save("other.json", "idu2", "idu7")
    assert diff("old.json", "old.json") == (0, [], set())
    assert diff("old.json", "other.json") == (3, [], {"idu1", "idu2"})
    shop.gateway.holding[word(SETPOINT, 7)] = 210
    save("new.json", "idu7")
    assert diff("old.json", "new.json") == (1, [("idu7", "setting", "setpoint", 24, 21)], {"idu1"})


def test_a_dead_target_is_trouble_and_no_unit_is_gone(keep):
    keep(Wire({}, "pty", path="line"))
    dead = (DUMPS / "gree-mini-2.1.json", "./line", "--deadline", 1)
    assert diff(*dead) == (3, [], {"gw"})
    Path("kept").write_text("kept")
    assert run("diff", *dead, "-o", "kept").returncode == 3
    assert Path("kept").read_text() == "kept"


def test_devices_are_matched_although_their_port_and_order_differ():
    def move(dump, _):
        dump["devices"].reverse()
        for device in dump["devices"]:
            device["target"] = "/dev/ttyUSB1"
    assert diff(DUMPS / "pair.json", edited("pair.json", "moved.json", move)) == (0, [], set())


def test_points_are_matched_across_maps():
    status, differences, _ = diff(DUMPS / "gree-mini-2.0.json", DUMPS / "gree-mini-2.1.json")
    assert (status, differences) == (1, [("gw", "map", None, "gree-mini-2.0", "gree-mini-2.1")])


def test_an_earlier_time_against_the_last_record(night):
    fault = ("idu7", "raised", "outlet_sensor_fault", None, None)
    assert diff("2025-03-09 00:10", night) == (
        1, [fault, ("idu7", "setting", "setpoint", 24, 21)], set())
    assert diff(night, night, "--at", "2025-03-09 00:30") == (1, [fault], set())
    assert diff("2025-03-09 00:45", "--history", night) == (0, [], set())


@pytest.mark.parametrize("args, says", [
    (["nowhere.json", "old.json"], "cannot open nowhere.json"),
    (["yesterday", "03:00"], "in quotes"),
    (["12h", "old.json"], "old.json is no history"),
    (["12h", "old.json", "--at", "1h"], "OLD is a time already"),
    (["old.json", "old.json", "--format", "csv"], "text and json"),
    ([DUMPS / "pair.json", "old.json", "-o", "old.json"], "would replace old.json"),
])
def test_bad_usage_says_what_to_do(args, says):
    edited("pair.json", "old.json", lambda *_: None)
    result = run("diff", *args)
    assert (result.returncode, result.stdout) == (3, "") and says in result.stderr


def ask(console, *answer):
    console.send("c")
    console.wait("saved dump.*: _")
    console.send(*answer, ENTER)


def test_the_console_compares_with_a_dump_and_with_its_first_read(shop):
    save("old.json")
    shop.gateway.holding[word(SETPOINT, 1)] = 180
    console = shop.open()
    ask(console)
    console.wait("What has changed", "first read of this run", "No difference")
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    console.wait("1 difference", "idu7 Store room +New fault: Outlet air")
    ask(console, "12h")
    console.wait("No history is kept")
    console.send(ESCAPE)
    console.wait(without="saved dump")
    ask(console, "old.json")
    console.wait("2 differences", "> idu1 Till +Setpoint: from 24 °C to 18 °C")
    console.send(DOWN, ENTER)
    console.wait("idu7 Store room", "Room temperature", without="What has changed")


def test_a_time_before_the_history_stands_for_its_first_full_read(keep):
    rows = [("00:00", "idu1", 24), ("00:40", "idu7", 24), ("00:50", "idu7", 21),
            ("09:00", "idu1", 24)]
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(
        f"2025-03-09T00:{time}Z,{unit},setpoint,{value}\n" for time, unit, value in rows))
    assert run("import", "log.csv", "--map", "gree-mini-2.0", "--history", "n.db").returncode == 0
    console = keep(Console("n.db"))
    console.wait("idu7")
    ask(console)
    console.wait("Old: .* 00:00:40", "1 difference", "from 24 °C to 21 °C", without="Not compared")


def test_a_new_recorders_first_read_is_compared_in_full(keep, shop):
    shop.wire.deliver = lambda request, reply: (time.sleep(0.03), shop.wire.send(reply))
    record(keep, "./line", "--history", "h.db")
    console = shop.open()
    read_at = int(time.time())
    wait_for(lambda: time.time() > read_at + 2, console.text)
    shop.gateway.holding[word(SETPOINT, 1)] = 180
    ask(console)
    console.wait("first read in the history", "Setpoint: from 24 °C to 18 °C",
                 without="Not compared")


def test_the_console_compares_a_past_moment_with_the_present(keep, night):
    console = keep(Console(night, "--at", "2025-03-09 00:30"))
    console.wait("idu7")
    console.send("c")
    console.wait("Old: .* 00:30:00", "New: .* 00:50:00", "1 difference", "New fault")
    ask(console, "2025-03-09 00:10")
    console.wait("Old: .* 00:10:00", "New: .* 00:30:00", "1 difference", "from 24 °C to 21 °C")
