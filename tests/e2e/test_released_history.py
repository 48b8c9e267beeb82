"""The histories that a release made still open whole. The files are in tests/released."""

import json
import shutil

import pytest

from support.program import ROOT, run, units_of
from support.released import assert_kept

RELEASED = ROOT / "tests" / "released" / "3bb2e82"
POINTS = "power,mode,setpoint,room_temp,outdoor_temp,outlet_sensor_fault"
EACH_HISTORY = pytest.mark.parametrize("name", ["recorded", "imported"])


def released(name):
    return (RELEASED / name).read_text(encoding="utf-8")


def copy_of(name):
    """No run may be able to change the released file."""
    return shutil.copy(RELEASED / f"{name}.db", "h.db")


def output(*args):
    result = run(*args)
    assert result.stdout and "damaged" not in result.stderr, result.stderr
    return result.stdout


def times_of(name):
    events = json.loads(released(f"{name}-events.json"))["events"]
    return {event["type"]: event["time"] for event in events}


@EACH_HISTORY
def test_every_event_and_value_is_still_there(name):
    path = copy_of(name)
    assert_kept(json.loads(released(f"{name}-events.json")),
                json.loads(output("history", path, "--format", "json")))
    assert output("history", path, "--points", POINTS, "--format", "csv") == released(
        f"{name}-values.csv")
    assert_kept(json.loads(released(f"{name}-dump.json")),
                json.loads(output("dump", path, "--format", "json")))


@EACH_HISTORY
def test_the_fault_shows_only_while_it_lasted(name):
    path, times = copy_of(name), times_of(name)
    for event, alarms in ("raised", ["outlet_sensor_fault"]), ("cleared", []):
        unit = units_of(run("dump", path, "--at", times[event], "--format", "json"))["idu7"]
        assert [alarm["point"] for alarm in unit["alarms"]] == alarms


def test_nothing_is_shown_for_the_gap():
    result = run("check", copy_of("imported"), "--at", "2026-03-02T12:00:00Z")
    assert result.returncode == 3 and "there is a gap" in result.stdout
