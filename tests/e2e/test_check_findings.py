"""`vrftop check --findings`, and the site file's settings for findings."""

import csv
import json
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from support.program import ROOT, run, wait_for
from support.sharing import record

MINI = "gree-mini-2.1"
START = datetime(2026, 3, 2, tzinfo=timezone.utc)
ROOMS = {"idu1": 22.5, "idu7": 27.0, "idu9": 26.0}  # each is cooling to 22
SHOP = 'mute = ["no_master"];'  # its systems have none


def at(minutes):
    return (START + timedelta(minutes=minutes)).strftime("%Y-%m-%dT%H:%M:%SZ")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Six hours, for all of which idu7 is 5 K too warm and idu9 is 4 K too warm."""
    folder = tmp_path_factory.mktemp("history")
    rows = ["time,unit,point,value"]
    for minutes in range(0, 361, 30):
        for unit, room in ROOMS.items():
            values = {"power": "on", "mode": "cool", "setpoint": 22, "room_temp": room}
            rows += [f"{at(minutes)},{unit},{point},{value}" for point, value in values.items()]
    (folder / "log.csv").write_text("\n".join(rows) + "\n")
    result = run("import", folder / "log.csv", "--map", MINI, "--history", folder / "h.db")
    assert result.returncode == 0, result.stderr
    return folder / "h.db"


def site_file(text, path="site.conf"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("format = 1;\n" + text + "\n")
    return "-c", path


def checked(*args):
    result = run("check", "--findings", "--format", "json", *args)
    assert result.stdout, result.stderr
    return json.loads(result.stdout)


def warm_units(*args):
    return [each["unit"] for each in checked(*args)["findings"]
            if each["rule"] == "setpoint_missed"]


def test_the_open_findings_are_those_of_the_moment(history):
    report = checked(history)
    assert [(each["unit"], each["rule"], each["episodes"]) for each in report["findings"]] == [
        (unit, "setpoint_missed", [{"from": at(0), "to": None}]) for unit in ("idu7", "idu9")]
    assert report["verdict"]["notices"] == report["verdict"]["findings"] == 2
    assert warm_units(history, "--at", at(60)) == []


@pytest.mark.parametrize("settings, units", [
    ("findings = { setpoint_missed = { kelvin = 4.5; }; };", ["idu7"]),
    ("findings = { setpoint_missed = { hours = 7; }; };", []),
    ("findings = { setpoint_missed = false; };", []),
    ('findings = { setpoint_missed = true; }; mute = "sensor_stuck";', ["idu7", "idu9"]),
    ('units = ( { id = "IDU 7"; mute = ["Setpoint_Missed"]; } );', ["idu9"]),
    ('units = ( { id = "9"; findings = { setpoint_missed = { kelvin = 2; }; }; } );'
     "findings = { setpoint_missed = { kelvin = 6; }; };", ["idu9"]),
])
def test_the_site_file_changes_and_mutes_rules(history, settings, units):
    assert warm_units(history, *site_file(settings)) == units


def test_the_settings_are_not_applied_to_another_sites_history(history):
    path = "config/vrftop/vrftop.conf"
    settings = f'''mute = ["setpoint_missed"];
        lines = ( {{ target = "./line"; devices = ( {{ map = "{MINI}"; }} ); }} );'''
    site_file(settings, path)
    assert warm_units(history) == ["idu7", "idu9"]
    site_file(settings + f'history = "{history}";', path)
    assert warm_units(history) == []


@pytest.mark.parametrize("settings, message", [
    ("findings = { setpoint_mised = false; };", "did you mean 'setpoint_missed'?"),
    ("findings = { setpoint_missed = { kelvn = 4; }; };", "did you mean 'kelvin'?"),
    ("findings = { setpoint_missed = { kelvin = -1; }; };", "'kelvin' must be from 0 to 100000"),
    ("findings = { setpoint_missed = { hours = 1e9; }; };", "'hours' must be from 0 to 100000"),
    ('findings = { setpoint_missed = { hours = "3"; }; };', "'hours' must be a number"),
    ("findings = { setpoint_missed = 4; };", "{ THRESHOLD = NUMBER; }"),
    ('units = ( { id = "idu7"; mute = true; } );', "'mute' must name the rules"),
    ('units = ( { id = "sys1"; mute = ["setpoint_missed"]; } );', "cannot apply to this unit"),
    ('units = ( { id = "iud1"; mute = ["setpoint_missed"]; } );',
     "no map has a kind of unit 'iud'; did you mean 'idu'?"),
    (f'lines = ( {{ target = "./line"; devices = ( {{ map = "{MINI}"; }} ); }} );'
     'units = ( { id = "idu1"; mute = "no_master"; } );', f"'sys'. `vrftop maps {MINI}`"),
    ('mute = ["sensor_stuck"]; units = ( { id = "idu7"; findings = { sensor_stuck = true; }; } );',
     "mutes 'sensor_stuck' for all units"),
    ('lines = ( { target = "./line"; } ); units = ( { id = "east/idu7"; mute = "x"; } );',
     "no device has the id 'east'"),
])
def test_a_setting_that_would_do_nothing_is_refused(history, settings, message):
    result = run("check", history, *site_file(settings))
    assert result.returncode == 3
    assert "site.conf:2: " in result.stderr and message in result.stderr


def test_the_example_site_file_is_accepted(history):
    assert warm_units(history, "-c", ROOT / "man/vrftop.conf.example") == ["idu7"]


def test_a_finding_is_a_notice_in_every_format_and_only_when_asked_for(keep, shop):
    options = "./line", "--names", "names.csv", *site_file(
        SHOP + "findings = { setpoint_missed = { hours = 0; }; };")
    record(keep, *options, "--history", "h.db")
    wait_for(lambda: warm_units(*options))
    plain = run("check", *options)
    assert plain.returncode == 0 and "finding" not in plain.stdout.lower()

    results = [run("check", "--findings", *options, "--format", format)
               for format in ("text", "csv", "prometheus")]
    assert [result.returncode for result in results] == [1, 1, 1]
    text, table, samples = (result.stdout.splitlines() for result in results)
    assert text[0].startswith("VRF WARNING - 0 faults, 1 notice, 4 units")
    assert text[0].endswith("| faults=0 notices=1 units=4 unread=0 findings=1")
    assert len(text) == 3 and text[1].startswith("FINDING idu7 Store room: ")
    assert text[2].startswith("NOTE rules over time need up to 2 days of history, and had only ")
    assert [(row["unit"], row["name"], row["point"]) for row in csv.DictReader(table)
            if row["severity"] == "finding"] == [("idu7", "Store room", "setpoint_missed")]
    assert {"vrftop_health 1", "vrftop_notices 1", "vrftop_findings 1"} <= set(samples)
    assert any(sample.startswith("vrftop_finding{") and 'unit="idu7"' in sample
               for sample in samples)


def test_a_missing_history_is_noted_and_an_unreadable_one_is_not_ok(shop):
    options = "check", "--findings", "./line", *site_file(SHOP + 'history = "h.db";')
    result = run(*options)
    assert result.returncode == 0
    assert "findings=U\nNOTE rules over time need a history" in result.stdout
    assert run(*options, "--history", "h.db").returncode == 3

    Path("h.db").write_text("no database")
    result = run(*options)
    assert result.returncode == 3
    assert result.stdout.startswith("VRF UNKNOWN") and "h.db is no history" in result.stdout


def test_a_history_never_stands_in_for_a_line_that_is_gone(keep, shop):
    recorder = record(keep, "./line", "--history", "h.db")
    assert run("dump", "./line").returncode == 0
    recorder.close()
    assert run("check", "h.db").returncode == 0
    shop.wire.unplug()
    assert run("check", "--findings", "./line", "--history", "h.db").returncode == 3


def test_maps_lists_the_rules_as_the_site_file_takes_them():
    listed = [line for line in run("maps", MINI).stdout.splitlines()
              if line.startswith("  finding setpoint_missed: ")]
    assert listed and "kelvin = 3;" in listed[0] and "hours = 2;" in listed[0]


def test_other_commands_refuse_the_option(history):
    result = run("dump", history, "--findings")
    assert result.returncode == 3 and "--findings is for `vrftop check`" in result.stderr
