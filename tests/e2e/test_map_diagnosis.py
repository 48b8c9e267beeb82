"""The reasons, findings and usage in a user's map: what is accepted, and how mistakes are told."""

import json
import re
from pathlib import Path

import pytest

from support import sites
from support.program import ROOT, run
from support.trend_log import findings, periods, record
from support.wire import Wire

LINK_FAULT = 309  # of unit 1
WORDS = 'title = "T"; say = "S";'


def user_map(units, base="gree-mini-2.1"):
    Path("my.cfg").write_text(f'format = 1; extends = "{base}";\nunits = {{ {units} }};\n')
    return run("maps", "my.cfg")


def finding(settings, kind="idu"):
    return f"{kind} = {{ findings = {{ mine = {{ {settings} }}; }}; }};"


def when(condition, kind="idu"):
    return finding(f'{WORDS} when = "{condition}";', kind)


def say(text):
    return finding(f'title = "T"; when = "power"; say = "{text}";')


def reason(settings):
    return f"idu = {{ reasons = {{ mine = {{ {settings} }}; }}; }};"


@pytest.mark.parametrize("units, cause", [
    (finding(WORDS), "needs one of 'when', 'starts'"),
    (finding('when = "power"; say = "S";'), "'title' is missing"),
    (finding('type = "stuck";'), "'stuck' is no group in 'finding_types'"),
    (finding(f'{WORDS} starts = "power"; within = 1;'), "'more_than' is missing"),
    (finding(f'{WORDS} when = "power"; wait_after = "mode";'), "'wait_minutes' is missing"),
    (finding(f'{WORDS} when = "power"; for = "room_temp";'), "only numbers and thresholds"),
    (finding(f'{WORDS} faults = 3; within = 1; keep = "power";'), "'keep'"),
    (finding(f'{WORDS} when = "power"; chart = ["power", "mode", "fan", "setpoint"];'), "up to 3"),
    (finding(f'{WORDS} when = "power"; thresholds = {{ {"=1;".join("abcdefghi")}=1; }};'),
     "at most 8 thresholds"),
    (finding(f'{WORDS} when = "compressor"; folds = "missed";', "sys"), "'missed' is no finding"),
    (when("room_temp + 1"), "expected a comparison"),
    (when("slot < 2"), "'slot' cannot be used in a formula"),
    (when("master.power"), "only its unit's points"),
    (when("holds(mine)"), "expected a finding above this one"),
    (when("count(sys) > 1"), "expected a kind of unit that belongs to this one"),
    (when("faulty(system)"), r"faulty\(\) can be used only in a reason"),
    (say("{room_temp"), "a { without its }"),
    (say("{mean}"), "has no {mean}"),
    (say("{point}"), "has no {point}"),
    (reason('when = "holds(setpoint_missed)"; say = "S";'), "only in a finding"),
    (reason('when = "power"; say = "{name(boss)}";'), "'boss' is not a relation"),
    ('idu = { terms = { cooling = "cooling"; }; };', "a term cannot use itself"),
    ('fau = { usage = { has_target = "power"; target = "T"; }; };', "'on_target' is missing"),
])
def test_a_bad_rule_is_refused_with_file_line_and_cause(units, cause):
    result = user_map(units)
    assert result.returncode == 3
    assert re.fullmatch(rf"vrftop: my\.cfg:2: .*{cause}.*\n", result.stderr)


@pytest.mark.parametrize("base, kind, point", [
    ("gree-mini-2.1", "idu", "outlet_sensor_fault"), ("gree-mini-2.1", "fau", "box*_co2_fault"),
    ("gree-pro", "idu", "room_sensor_fault"), ("chiller-ly516a", "chiller", "return_sensor_fault")])
def test_a_map_may_remove_a_fault_on_which_a_shipped_reading_depends(base, kind, point):
    result = user_map(f"{kind} = {{ points = {{ {point} = false; }}; }};", base)
    assert (result.returncode, result.stderr) == (0, "")


def test_a_users_copy_of_a_base_need_not_have_the_types_of_findings(monkeypatch):
    shipped = (ROOT / "maps/gree-vrf.cfg").read_text(encoding="utf-8")
    Path("own/vrftop/maps").mkdir(parents=True)
    Path("own/vrftop/maps/gree-vrf.cfg").write_text(
        shipped.replace('extends = "common-findings";', ""), encoding="utf-8")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(Path("own").resolve()))
    result = run("maps", "gree-pro")
    assert "finding setpoint_missed" in result.stdout
    assert "finding sensor_stuck" not in result.stdout


def test_a_stale_value_neither_satisfies_a_rule_nor_chooses_its_words(keep):
    user_map('idu = { findings = {'
             'any_setpoint = { title = "T"; when = "any(setpoint)"; say = "S"; };'
             'lost = { title = "T"; when = "link_fault"; say = "{power ? on : off}"; }; }; };')
    device = sites.mini_2_1(systems=(1,), indoor=(1, 2), fresh=())
    device.coil[LINK_FAULT] = 1
    result = run("check", "--findings", "--format", "json", "--map", "my.cfg",
                 keep(Wire({1: device}, "tcp")).target)
    assert [(each["unit"], each["rule"], each["text"])
            for each in json.loads(result.stdout)["findings"]] == [
                ("idu1", "lost", "?"), ("idu2", "any_setpoint", "S")]


def test_a_history_has_the_points_that_make_a_reading_suspect():
    user_map('idu = { points = { room_temp = { suspect_when = "sleep == on"; }; }; };')
    warm = "0:00 power=on mode=cool setpoint=22 room_temp=28"
    record({"idu1": f"{warm} sleep=off; 4:00 sleep=on"}, map_name="my.cfg")
    assert periods(findings("--map", "my.cfg")) == {"idu1 setpoint_missed": "0:00-4:00"}
