"""What a chiller says of itself decides which of its readings count."""

import json
import re

import pytest

from support import sites
from support.program import dump, run, units_of
from support.screen import Console
from support.wire import Wire

OPEN, SHORTED = -32702, -32703


@pytest.fixture
def chiller(keep):
    """chiller(INPUTS, HOLDING) is the target of a healthy chiller with these registers changed."""
    def start(inputs, holding=()):
        device = sites.chiller(modules=(0, 1))
        device.input.update(inputs)
        device.holding.update(holding)
        return keep(Wire({1: device}, "tcp")).target
    return start


def alarms(target):
    result = run("check", target, "--format", "json")
    return result.returncode, [f"{id} {alarm['point']}" for id, unit in units_of(result).items()
                               for alarm in unit["alarms"]]


@pytest.mark.parametrize("inputs, expected", [
    ({0x502: 2, 0x748: OPEN, 0x750: OPEN}, []),
    ({0x502: 1, 0x740: OPEN, 0x7C8: SHORTED}, []),
    ({0x502: 2, 0x740: OPEN, 0x748: OPEN}, ["mod0 coil2_temp"]),
    ({0x502: -32700, 0x750: OPEN}, ["mod0 coil4_temp"]),
    ({0x502: 2, 0x748: OPEN, 0x72A: 0x80}, ["mod0 coil3_sensor_fault"]),
    ({0x1736: OPEN}, []),
    *[({0x1736: OPEN, 0x600: 1 << bit}, ["chiller tank_temp"]) for bit in (2, 3, 4, 5)],
    ({0x753: OPEN}, ["mod0 leaving_temp"]),
    ({0x753: OPEN, 0x72F: 1, 0x500: 0x204}, ["mod0 leaving1_sensor_fault"]),
    ({0x753: OPEN, 0x72F: 6}, ["mod0 leaving2_sensor_fault", "mod0 leaving3_sensor_fault"]),
])
def test_an_open_sensor_is_one_fault_and_only_where_it_is_fitted(chiller, inputs, expected):
    assert alarms(chiller(inputs)) == (2 if expected else 0, expected)


def test_an_open_tank_sensor_counts_if_the_chiller_does_not_say_what_it_has(keep):
    device = sites.chiller()
    device.input[0x1736] = OPEN
    device.refuse = lambda request: 2 * (0x600 in request.cells)
    assert alarms(keep(Wire({1: device}, "tcp")).target) == (2, ["chiller tank_temp"])


def test_a_dump_with_a_fault_that_the_map_no_longer_raises_is_whole(chiller, tmp_path):
    saved = json.loads(run("dump", chiller({0x748: OPEN}), "--format", "json").stdout)
    assert saved["verdict"]["faults"] == 1
    saved["devices"][0]["units"][0]["points"]["compressors"]["raw"] = 2
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    assert alarms("saved.json") == (0, [])


def test_what_is_not_fitted_has_no_value(chiller):
    units = dump(chiller({0x502: 2, 0x1736: 0, 0x507: 0, 0x601: 1, 0x602: 3, 0x603: 0x8001,
                          0x605: 3, 0x606: 2, 0x607: 0x23, 0x608: 0x20}))

    def not_fitted(unit):
        return {key for key, point in units[unit]["points"].items()
                if (point["value"], point.get("why")) == (None, "not fitted")}
    assert not_fitted("chiller") == set("""tank_temp water_setpoint water_temp heater supply_fan
        hot_water_pump hot_water_pump_overload_input hot_water_flow_input
        supply_fan_overload_input""".split())
    assert not_fitted("mod1") == set("""compressor3 compressor4 valve1 valve2 valve3 valve4 fan3
        fan4 coil3_temp coil4_temp low_pressure3_input low_pressure4_input high_pressure3_input
        high_pressure4_input fan1_overload_input fan3_overload_input air_pressure_input""".split())


def test_what_is_not_fitted_puts_no_doubt_on_the_rest(chiller, keep):
    console = keep(Console(chiller({0x502: 2, 0x70B: 1})))
    console.wait("No faults", "mod0 +#1,#2 ", without="reading")


@pytest.mark.parametrize("count, words", [(17, "has"), (32, "has"), (40, "may have")])
def test_modules_that_cannot_be_read_are_not_ok(chiller, tmp_path, count, words):
    target = chiller({0x501: count})
    result = run("check", target)
    assert result.returncode == 3 and f"{words} more than 16 modules" in result.stdout
    result = run("dump", target, "--format", "json")
    assert result.returncode == 1 and "more than 16 modules" in result.stderr
    (tmp_path / "saved.json").write_text(result.stdout)
    assert run("check", "saved.json").returncode == 3


@pytest.mark.parametrize("inputs, holding, key", [
    ({}, {0x2301: 700}, "cool_setpoint"), ({}, {0x2301: 49}, "cool_setpoint"),
    ({0x1904: 5, 0x1906: 20, 0x1907: 0x10}, {}, "cool_setpoint"),
    ({0x506: 700}, {}, "setpoint"), ({0x506: 450}, {}, "setpoint"), ({0x504: 1}, {}, "setpoint"),
    ({}, {0x2302: 551}, "heat_setpoint"), ({0x1986: 1}, {}, "modules_fitted")])
def test_a_setting_outside_the_controllers_limits_is_invalid(chiller, inputs, holding, key):
    point = dump(chiller(inputs, holding), "chiller")["chiller"]["points"][key]
    assert (point["value"], point["quality"], point["why"]) == (None, "invalid", "out of range")


def test_every_raised_event_gets_its_cleared(keep):
    device = sites.chiller()
    console = keep(Console(keep(Wire({1: device}, "tcp")).target, "--interval", 0.1))
    console.wait("No faults", without="reading")
    for inputs, shown in [({0x500: 0x204}, "Chiller fault"), ({0x738: OPEN}, "sensor open"),
                          ({0x738: SHORTED}, "sensor shorted")]:
        device.input.update(inputs)
        console.wait("1 FAULT", shown)
    device.input[0x500] = 4
    device.input[0x738] = 381
    console.wait("No faults")
    console.send("v")
    screen = console.wait("cleared +chiller", "cleared +mod0 .*shorted")
    raised, cleared = (sorted(re.findall(rf"{kind} +(.*\S)", screen))
                       for kind in ("raised", "cleared"))
    assert raised == cleared and len(raised) == 3


@pytest.mark.parametrize("entry", [
    None, {"raw": None, "quality": "unread"}, {"raw": None, "quality": "invalid"},
    {"raw": None, "quality": "unsupported"}, {"raw": 2, "quality": "good"}])
@pytest.mark.parametrize("key", ["eeprom_fault", "air_pressure_fault"])
def test_a_bit_that_a_saved_dump_lacks_is_unread(chiller, tmp_path, entry, key):
    saved = json.loads(run("dump", chiller({0x1723: 0x100}), "--format", "json").stdout)
    points = saved["devices"][0]["units"][0]["points"]
    del saved["verdict"]

    def reopen():
        (tmp_path / "saved.json").write_text(json.dumps(saved))
        return run("dump", "saved.json", "--format", "json")
    if entry:
        points[key].update(entry)
    else:
        del points[key]
    result = reopen()
    again = units_of(result)["chiller"]["points"]
    assert (result.returncode, again[key]["quality"], again[key]["value"]) == (1, "unread", None)
    assert (again["pump_overload"]["value"], again["interlock"]["value"]) == (True, False)
    points["pump_overload"]["raw"] = 0
    assert json.loads(reopen().stdout)["verdict"]["health"] == "unknown"
