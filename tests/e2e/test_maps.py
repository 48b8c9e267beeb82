"""Map files as a technician writes them: what is accepted, and how mistakes are reported."""

import re

import pytest

from support.program import ROOT, dump, run
from support.wire import Device, Wire

TEMPLATE = """format = 1;
units = {{
  fcu = {{
    label = "Fan coil"; count = 8; stride = {{ holding = 10; coil = 4; }}; counted = true;
    points = {{
      temp = {{ at = "holding:100"; label = "Temperature"; }};
      {point}
    }};
    {unit}
  }};
}};
"""


def check_map(tmp_path, text):
    (tmp_path / "my.cfg").write_text(text, encoding="utf-8")
    return run("maps", "my.cfg")


def test_the_list_has_every_device_and_no_base():
    assert sorted(line.split()[0] for line in run("maps").stdout.splitlines()) == [
        "aermec-mva", "chiller-ly516a", "gree-mini-2.0", "gree-mini-2.1", "gree-pro",
        "gree-pro-bacnet"]


def test_a_map_is_printed_with_addresses_codes_and_ranges():
    text = run("maps", "gree-mini-2.1").stdout
    assert re.search(r"setpoint +rw holding:104\+25n .*16 to 30 °C", text)
    assert re.search(r"mode +rw holding:103\+25n .*floor=r7/w6", text)
    assert re.search(r"power +rw coil:11320\+128n .*written at coil:11290\+128n", text)
    assert re.search(r"pv_power +r +holding:3484\+10n\+40m", text)


def test_a_bacnet_map_is_printed_in_its_own_terms():
    text = run("maps", "gree-pro-bacnet").stdout
    assert "9600" not in text.splitlines()[0]
    assert re.search(r"grid_power .*; float x1000, -327680 to", text)
    assert re.search(r"door_card .*; none=2 inserted=3 removed=4 invalid=1", text)


@pytest.mark.parametrize("point, cause", [
    ('x = { at = "holding:101"; label = "X"; sacle = 2; };', "'sacle'; did you mean 'scale'"),
    ('x = { at = "holding:100"; label = "X"; };', "'x' of fcu overlaps 'temp'"),
    ('x = { at = "holding:170"; label = "X"; };', "overlaps 'temp' .* at holding:170"),
    ('x = { at = "holding:99"; label = "X"; type = "float"; };', "overlaps 'temp'"),
    ('x = { at = "holding:0"; label = "X"; type = "text"; length = 11; };', "of another fcu"),
    ('x = { at = "holding:65500"; label = "X"; };', "holding:65570, past the last address, 65535"),
    ('x = { at = "holding:1.14"; width = 4; label = "X"; };', "past bit 15"),
    ('x = { at = "word:1"; label = "X"; };', "is not an address"),
    ('x = { label = "X"; };', "has no address"),
    ('x = { at = "coil:1"; };', "'label' is missing"),
    ('x = { at = "input:1"; label = "X"; };', "needs the distance"),
    ('x = { at = "coil:1"; label = "X"; type = "u17"; };', "use one of: flag"),
    ('x = { at = "coil:1"; label = "X"; type = "s16"; };', "does not fit this address"),
    ('x = { at = "holding:1.2"; label = "X"; access = "rw"; };', "its neighbours too"),
    ('x = { at = "input:1"; stride = 1; label = "X"; access = "rw"; };', "input is read-only"),
    ('x = { at = "holding:1"; label = "X"; access = "rw"; range = [0, 70000]; };', "does not fit"),
    ('x = { at = "holding:1"; label = "X"; access = "rw"; step = 0.5; };', "does not fit"),
    ('x = { at = "holding:1"; label = "X"; access = "rw"; offset = 0.5; };', "does not fit"),
    ('x = { at = "holding:1"; label = "X"; range = [9, 1]; };', "lowest, highest"),
    ('x = { at = "holding:1"; label = "X"; alarm = "fault"; };', "'alarm_on' must name"),
    ('x = { at = "holding:1"; label = "X"; values = ["a", "a"]; };', "share a key or a code"),
    ('x = { at = "holding:1"; label = "X"; fitted = "tmep > 1"; };', "did you mean 'temp'"),
    ('x = { at = "holding:1"; label = "X"; fitted = "temp >"; };', "found 'the end'"),
    ('x* = { at = "holding:1"; label = "X"; };', "'repeat'"),
    ('x = "holding:1";', "no point 'x'"),
    ('x = { at = "holding:1"; label = "X"; scale = 4294967297; };', "too large"),
    ('x = { at = "holding:1"; label = "X; };', "a quote is missing"),
    ('/* x = { at = "holding:1"; };', "never closed"),
    ('@include "/"', "not supported"),
    ('x = { at = holding:1; };', "syntax error in `x = { at = holding:1; };`"),
])
def test_a_bad_point_is_refused_with_file_line_and_cause(tmp_path, point, cause):
    result = check_map(tmp_path, TEMPLATE.format(point=point, unit=""))
    assert (result.returncode, result.stdout) == (3, "")
    assert re.fullmatch(rf"vrftop: my\.cfg:7: .*{cause}.*\n", result.stderr)


@pytest.mark.parametrize("unit, cause", [
    ('rules = { r = { on = "tmp"; say = "no"; }; };', "no point 'tmp'"),
    ('columns = ( { title = "T"; show = "tmp"; } );', "no point 'tmp'"),
    ('within = "ahu";', "must be a unit that stands earlier"),
    ('colums = ();', "did you mean 'columns'"),
])
def test_a_bad_unit(tmp_path, unit, cause):
    result = check_map(tmp_path, TEMPLATE.format(point="", unit=unit))
    assert re.fullmatch(rf"vrftop: my\.cfg:9: .*{cause}.*\n", result.stderr)


@pytest.mark.parametrize("text, cause", [
    ("", "format is missing"),
    ("format = 2;", "newer than this vrftop reads"),
    ('format = 1; extends = "gree-nano";', "not among the maps"),
    ('format = 1; extends = "my.cfg";', "makes a loop"),
    ('format = 1; extends = "gree-pro"; types = { fault = { type = "fault"; }; };', "of itself"),
])
def test_a_bad_file(tmp_path, text, cause):
    result = check_map(tmp_path, text)
    assert result.returncode == 3 and re.match(rf"vrftop: my\.cfg:1: .*{cause}", result.stderr)


def test_a_setting_cannot_have_one_address_in_every_parent(tmp_path):
    result = check_map(tmp_path, TEMPLATE.format(point="", unit="""}; valve = {
        label = "Valve"; within = "fcu"; count = 2; stride = { coil = [1, 0]; };
        points = { open = { at = "coil:0"; label = "Open"; access = "rw"; }; };"""))
    assert "'open' cannot be written without writing its neighbours too" in result.stderr


def test_a_loop_through_another_file(tmp_path):
    (tmp_path / "other.cfg").write_text('format = 1;\nextends = "my.cfg";')
    result = check_map(tmp_path, 'format = 1; extends = "other.cfg";')
    assert "other.cfg:2: extending 'my.cfg' makes a loop" in result.stderr


@pytest.fixture
def fan_coils(keep):
    device = Device(coil={0: 1, 28: 1, 30: 1}, holding={100: 215, 170: 0xFFF6, 9: 77})
    return keep(Wire({1: device}, "tcp")).target


def manual_example():
    page = (ROOT / "man" / "vrftop-map.5").read_text(encoding="utf-8")
    example = re.search(r"\.Sh EXAMPLES\n\.Bd -literal\n(.*?)\.Ed", page, re.S)[1]
    return example.replace(r"\(de", "°")


def test_the_manuals_example_reads_and_guards_a_new_device(tmp_path, fan_coils):
    assert check_map(tmp_path, manual_example()).returncode == 0
    units = dump(fan_coils, "--map", "my.cfg")
    assert {key: unit["points"]["room_temp"]["value"] for key, unit in units.items()} == {
        "fcu1": 21.5, "fcu8": -1.0}
    assert "FAULT fcu8: Fan jammed" in run("check", fan_coils, "--map", "my.cfg").stdout
    result = run("set", fan_coils, "--map", "my.cfg", "fcu8", "power=on", "--yes")
    assert result.returncode == 1 and "its fan is jammed" in result.stderr


def test_a_map_in_the_configuration_folder_is_listed_and_identified(tmp_path, fan_coils):
    folder = tmp_path / "config" / "vrftop" / "maps"
    folder.mkdir(parents=True)
    (folder / "fan-coil.cfg").write_text(manual_example() + """identify = { require = (
        { at = "holding:9"; expect = "one-of"; codes = [77]; } ); };""", encoding="utf-8")
    assert "fan-coil.cfg" in run("maps").stdout
    assert set(dump(fan_coils)) == {"fcu1", "fcu8"}


def test_extending_changes_adds_and_removes(tmp_path):
    text = check_map(tmp_path, """format = 1; extends = "gree-mini-2.0"; units = { idu = {
        points = { room_temp = "holding:114"; mirror_power = false;
                   extra = { at = "holding:116"; label = "Extra"; }; }; }; };""").stdout
    assert re.search(r"room_temp +r +holding:114\+25n +Room temperature", text)
    assert re.search(r"extra +r +holding:116\+25n", text) and "mirror_power" not in text
