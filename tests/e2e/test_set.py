"""`vrftop set`: what goes on the wire, what is said of it, and who has to agree."""

import json
import random
import re
from pathlib import Path

import pytest

from support.editing import Plant, journal, outcomes
from support.program import run
from support.sites import SITES, chiller, mini_2_0, mini_2_1, mva, pro
from support.wire import Wire, with_crc


@pytest.fixture
def plant(keep):
    return Plant(keep, mini_2_1)


@pytest.mark.parametrize("kind", ["pty", "rtu-tcp", "tcp"])
def test_the_frames(keep, kind):
    plant = Plant(keep, mini_2_1, kind=kind)
    assert plant.set("idu7 lock=on setpoint=22").returncode == 0
    messages = [bytes.fromhex("01 10 00FE 0001 02 00DC"), bytes.fromhex("01 0F 02A4 0001 01 01")]
    frames = [write.frame for write in plant.wire.writes]
    if kind == "tcp":
        assert [frame[2:] for frame in frames] == [bytes([0, 0, 0, len(m)]) + m for m in messages]
    else:
        assert frames == [with_crc(message) for message in messages]


@pytest.mark.parametrize("site, edit, write, status, outcome", [
    # Mode and fan read back in other codes than they are written in, except on an MVA.
    (mini_2_0, "idu1 mode=floor", "w103=6", "w103=7", "confirmed"),
    (mini_2_0, "idu1 mode=floor", "w103=6", "w103=6", "not-applied"),
    (mini_2_1, "idu1 mode=heat-supply", "w103=8", "w103=9", "confirmed"),
    (mini_2_1, "idu1 mode=auto", "w103=5", "w103=5", "confirmed"),
    (mini_2_1, "idu1 mode=auto", "w103=5", "w103=6", "confirmed"),
    (pro, "idu255 mode=auto-dry", "w6453=11", "w6453=12", "confirmed"),
    (mva, "idu128 mode=floor", "w3278=6", "w3278=6", "confirmed"),
    (mva, "idu1 mode=auto", "w103=5", "w103=6", "not-applied"),
    (mini_2_1, "idu1 fan=high", "w105=6", "w105=7", "confirmed"),
    (mini_2_1, "idu1 fan=high", "w105=6", "w105=6", "not-applied"),
    (pro, "idu1 fan=medium-high", "w105=5", "w105=7", "confirmed"),
    (pro, "idu1 fan=turbo", "w105=7", "w105=8", "confirmed"),
    (mva, "idu1 fan=high", "w105=6", "w105=6", "confirmed"),
    (chiller, "chiller mode=heat", "w8960=1", "w8960=1", "confirmed"),
    # Nothing could show these, or the status would look the same had they been ignored.
    (mini_2_1, "idu1 fan=auto", "w105=1", "", "accepted"),
    (mini_2_1, "idu1 fan=medium-low", "w105=3", "", "accepted"),
    (mini_2_1, "idu1 filter_reset=yes", "b299=1", "b299=1", "accepted"),
    (mini_2_1, "fau23 humidity_setpoint=50", "w5793=50", "w5793=50", "accepted"),
    (chiller, "mod15 defrost=yes", "b31=1", "", "accepted"),
    # A fresh-air setting echoes what was written, so only the status counts.
    (mini_2_1, "fau23 power=off", "b14106=0", "b14106=0 b14136=0", "confirmed"),
    (mini_2_1, "fau23 power=off", "b14106=0", "b14106=0", "not-applied"),
    (mini_2_0, "fau23 fan=high", "w5796=6", "w5796=6 w5763=7", "confirmed"),
    (mini_2_0, "fau23 fan=high", "w5796=6", "w5796=6", "not-applied"),
    # Words that hold more than a number.
    (pro, "fau23 main_box=3", "w10569=4", "w10569=4", "confirmed"),
    (pro, "fau23 boxes_enabled=1,5", "w10591=17", "w10591=17", "confirmed"),
    (pro, "hydro9 water_preset_time=06:30", "w28207=1566", "w28207=0x061E", "confirmed"),
    # The old values of a unit that is lost or gone prove nothing.
    (mini_2_1, "idu1 setpoint=22", "w104=220", "w104=220 b309=1", "unknown"),
    (mini_2_1, "idu1 setpoint=22", "w104=220", "w104=0 b309=1", "unknown"),
    (mini_2_0, "fau23 power=off", "b14106=0", "b14136=0 b142=0", "unknown"),
])
def test_the_status_decides(keep, site, edit, write, status, outcome):
    plant = Plant(keep, site)
    plant.react(status)
    result = plant.set(edit)
    assert plant.sent == write
    assert [each for _, each in outcomes()] == [outcome]
    assert f": {outcome.replace('-', ' ')}" in result.stdout
    assert result.returncode == (0 if outcome in ("confirmed", "accepted") else 2)


def test_the_fan_of_a_unit_that_is_off_cannot_be_confirmed(plant):
    plant.put("w102=0x55 w105=1")
    plant.react("")
    assert plant.set("idu1 fan=high").returncode == 0
    assert outcomes() == [("fan", "accepted")]


@pytest.mark.parametrize("status, outcome", [("b14093=0", "confirmed"), ("", "not-applied")])
def test_a_reset_is_confirmed_by_its_reminder_going(plant, status, outcome):
    plant.put("b14093=1")
    plant.react(status)
    plant.set("fau23 filter_reset=yes")
    assert (plant.sent, outcomes()) == ("b14114=1", [("filter_reset", outcome)])


def test_a_slow_unit_is_watched_until_it_follows(plant):
    looks = []
    plant.react("")

    def follow_late(request):
        if plant.wire.writes and request.function == 3 and 104 in request.cells:
            looks.append(request)
            plant.put("w104=220" if len(looks) == 3 else "")
    plant.device.refuse = follow_late
    result = plant.set("idu1 setpoint=22 --wait 60")
    assert (result.returncode, plant.sent) == (0, "w104=220") and len(looks) >= 3


def test_only_what_changes_is_sent(plant):
    result = plant.set("idu1 power=on mode=cool setpoint=22 lock=off")
    assert (result.returncode, plant.sent) == (0, "w104=220")
    assert "setpoint: 24 °C -> 22 °C" in result.stdout
    assert outcomes() == [("setpoint", "confirmed")]


def test_nothing_to_change(plant):
    plant.put("w103=6")  # auto-heat
    result = plant.set("idu1 mode=auto setpoint=24")
    assert (result.returncode, plant.sent, journal()) == (0, "", [])


def test_one_refusal_holds_back_the_rest(plant):
    result = plant.set("idu1 lock=on setpoint=22 heat_8c=on")
    assert (result.returncode, plant.sent) == (1, "")


@pytest.mark.parametrize("edit, write", [
    ("idu1 setpoint=22,0", "w104=220"), ("idu1 setpoint=22C", "w104=220"),
    ("idu1 setpoint=22.0°c", "w104=220"), ("IDU1 Mode=HEAT", "w103=4"),
    ("sys16 capacity_limit=50%", "w3452=50"), ("idu1 fan=Medium_High", "w105=5")])
def test_typed_forms(plant, edit, write):
    plant.set(edit)
    assert plant.sent == write


@pytest.mark.parametrize("edit, status, words", [
    ("idu1 setpiont=22", 3, ["setpoint", "shield_temp", "heat_8c"]),
    ("idu1 mode=cold", 3, ["cool, dry, fan, heat, auto, floor, fast-heat, heat-supply"]),
    ("idu1 mode=auto-heat", 3, ["cool, dry"]),
    ("idu1 mode=4", 3, ["cool, dry"]),
    ("idu1 setpoint=", 3, ["16 to 30"]),
    ("idu1 setpoint=nan", 3, ["16 to 30"]),
    ("fau23 main_box=1,2", 3, ["none, 1, 2"]),
    ("idu1 setpoint=22 setpoint=23", 3, ["twice"]),
    ("idu1 setpoint 22", 3, ["POINT=VALUE"]),
    ("idu1", 3, ["usage"]),
    ("idu1 room_temp=22", 1, ["read-only", "setpoint"]),
    ("sys1 mirror_compressor=on", 1, ["read-only"]),
    ("fau23 power_setting=off", 1, ["read-only"]),
    ("idu2 setpoint=22", 1, ["no unit 'idu2'"]),
    ("idu23 power=off", 1, ["fau23"]),
])
def test_mistakes(plant, edit, status, words):
    result = plant.set(edit)
    assert (result.returncode, plant.sent) == (status, "")
    assert all(word in result.stderr for word in words), result.stderr


def test_the_number_is_the_project_number(plant):
    plant.put("w101=129")
    assert plant.set("idu7 setpoint=22").returncode == 1
    assert plant.set("idu135 setpoint=22").returncode == 0
    assert plant.sent == "w254=220"


def test_one_of_two_devices(keep):
    wire = keep(Wire({1: mini_2_1(), 2: mini_2_1()}, "tcp"))
    words = "set", wire.target, "-a", "1,2", "--yes"
    assert "1/idu7 or 2/idu7" in run(*words, "idu7", "setpoint=22").stderr
    del wire.devices[1]  # which might have the unit too
    assert run(*words, "--timeout", 0.2, "idu7", "setpoint=22").returncode == 3
    wire.devices[1] = mini_2_1()
    assert run(*words, "2/idu7", "setpoint=22").returncode == 0
    assert [(each.address, each.first, each.values) for each in wire.writes] == [(2, 254, [220])]


def test_a_unit_whose_kind_cannot_be_read(plant):
    plant.device.refuse = lambda request: 6 * (request.table == "holding" and 669 in request.cells)
    result = plant.set("fau23 power=off")
    assert (result.returncode, plant.sent) == (3, "") and "kind of this unit" in result.stderr


@pytest.mark.parametrize("state, doubt", [
    ("b8496=1", "its system can only cool"),
    ("b699=1 w253=4 b693=1", "the master unit of its system is cooling")], ids=["system", "master"])
def test_a_rule_does_not_trust_a_unit_that_the_gateway_has_lost(plant, state, doubt):
    plant.put(state)
    assert f"cannot rule out: {doubt}" in plant.set("idu1 mode=heat --dry-run").stdout


def test_a_list_of_units_that_cannot_be_read(keep):
    wire = keep(Wire({1: mini_2_1(), 2: mini_2_1()}, "tcp"))
    wire.devices[1].refuse = lambda request: 3 * (request.table == "coil" and 126 in request.cells)
    for addresses in "1", "1,2":
        result = run("set", wire.target, "-a", addresses, "--yes", "idu7", "setpoint=22")
        assert (result.returncode, wire.writes) == (3, [])
    assert run("set", wire.target, "-a", "1,2", "--yes", "2/idu7", "setpoint=22").returncode == 0


@pytest.mark.parametrize("site, state, edit, reason", [
    (mini_2_1, "b309=1", "idu1 setpoint=22", "lost contact"),
    (mini_2_1, "b1717=1", "fau23 power=off", "lost contact"),
    (mini_2_1, "b8496=1", "sys1.1 pv_limit=50", "lost contact"),
    (pro, "b16801=1", "sys1 capacity_limit=50", "lost contact"),
    (chiller, "i0x7A3=1", "mod1 defrost=yes", "lost contact"),
    (chiller, "", "mod2 defrost=yes", "no unit"),
    # On a Pro this bit is the emergency stop of system 4.
    (pro, "w101=1 b121=1", "idu2 master=on --map gree-mini-2.1", "does not answer as"),
    (mini_2_1, "", "idu1 setpoint=22 --map gree-pro", "does not answer as"),
])
def test_a_unit_that_cannot_be_trusted(keep, site, state, edit, reason):
    plant = Plant(keep, site, state)
    result = plant.set(edit)
    assert (result.returncode, plant.sent) == (1, "")
    assert reason in result.stderr


@pytest.mark.parametrize("site, unit, change, write", [
    (mini_2_0, "sys16", "emergency_stop=on", "b263=1"),
    (mini_2_0, "gw", "all_off=yes", "b281=1"),
    (mini_2_1, "gw", "all_mode=heat", "w3463=4"),
    (mini_2_1, "fau23", "clear_project_number=yes", "b14118=1"),
    (mva, "gw", "output5=on", "b9252=1"),
    (pro, "sys1", "emergency_stop=on", "b376=1"),
    (pro, "gw", "all_unlock=yes", "b403=1"),
    (pro, "gw", "baud_rate=19200", "w92=19200"),
    (chiller, "chiller", "start=yes", "b0=1"),
    (chiller, "chiller", "stop=yes", "b1=1"),
    (chiller, "chiller", "modules_enabled=0,15", "w8992=32769"),
    (chiller, "chiller", "modules_fitted=2", "w8993=2"),
])
def test_a_hazard_needs_the_units_id(keep, site, unit, change, write):
    plant = Plant(keep, site)
    result = plant.set(f"{unit} {change}")
    assert result.returncode == 1 and f"--confirm {unit}" in result.stderr
    assert plant.set(f"{unit} {change} --confirm idu1").returncode == 1
    assert plant.sent == ""
    ignored = change in ("all_off=yes", "stop=yes")  # which these devices are seen to do
    assert plant.set(f"{unit} {change} --confirm {unit}").returncode == 2 * ignored
    assert plant.sent == write


def test_a_command_to_all_says_how_far_it_reaches(plant):
    result = plant.set("gw all_on=yes --confirm gw --dry-run")
    assert "4 units" in result.stdout and "second gateway" in result.stdout


@pytest.mark.parametrize("options, yes, status, words", [
    ("", False, 1, "add --yes"),
    ("--confirm idu1", False, 1, "add --yes"),
    ("--dry-run", False, 0, "would be allowed"),
    ("--dry-run", True, 0, "would be allowed"),
    ("--dry-run heat_8c=on", True, 1, "needs the heat mode"),
    ("--read-only", True, 1, "--read-only"),
])
def test_options_that_send_nothing(plant, options, yes, status, words):
    result = plant.set(f"idu1 setpoint=22 {options}", yes=yes)
    assert (result.returncode, plant.sent, journal()) == (status, "", [])
    assert words in result.stdout + result.stderr


@pytest.mark.parametrize("read_only, status, write", [("true", 1, ""), ("false", 0, "w104=220")])
def test_a_read_only_site_file(plant, read_only, status, write):
    Path("site.conf").write_text(f'format = 1; read_only = {read_only};\n'
                                 f'lines = ( {{ target = "{plant.wire.target}"; }} );\n')
    result = run("set", "-c", "site.conf", "--yes", "idu1", "setpoint=22")
    assert (result.returncode, plant.sent) == (status, write)


@pytest.mark.parametrize("edit, prompt, answer, write", [
    ("idu1 setpoint=22", "[y/N]", "y\n", "w104=220"),
    ("idu1 setpoint=22", "[y/N]", "\n", ""),
    ("idu1 setpoint=22", "[y/N]", "yesterday\n", ""),
    ("idu1 setpoint=22", "[y/N]", "\x04", ""),
    ("sys1 emergency_stop=on", "Type sys1", "sys1\n", "b248=1"),
    ("sys1 emergency_stop=on", "Type sys1", "y\n", ""),
    ("sys1 emergency_stop=on", "Type sys1", "sys16\n", ""),
])
def test_the_prompt(plant, edit, prompt, answer, write):
    dialogue = plant.start(edit)
    dialogue.wait(prompt)
    assert plant.sent == ""
    dialogue.type(answer)
    assert (dialogue.ended(), plant.sent) == (0 if write else 1, write)


@pytest.mark.parametrize("edit, meanwhile, shown, write", [
    ("idu1 setpoint=22", "w104=260", "26 °C -> 22 °C", "w104=220"),
    ("idu1 setpoint=22", "b301=1", "restarts the sleep timer", "w104=220"),
    ("idu1 lock=on setpoint=24", "w104=260", "26 °C -> 24 °C", "w104=240 b292=1"),
    ("idu1 fan=auto", "w105=7", "high -> auto", "w105=1"),
])
def test_it_asks_again_after_a_change(plant, edit, meanwhile, shown, write):
    dialogue = plant.start(edit)
    dialogue.wait("[y/N]")
    plant.put(meanwhile)
    dialogue.type("y\n")
    dialogue.wait("[y/N]", times=2)
    assert shown in dialogue.output and plant.sent == ""
    dialogue.type("y\n")
    assert (dialogue.ended(), plant.sent) == (0, write)


def test_a_doubled_answer_does_not_agree_to_the_next_review(plant):
    dialogue = plant.start("idu1 setpoint=22")
    dialogue.wait("[y/N]")
    plant.put("w104=260")
    dialogue.type("y\ny\n")
    dialogue.wait("[y/N]", times=2)
    dialogue.type("n\n")
    assert (dialogue.ended(), plant.sent) == (1, "")


@pytest.mark.parametrize("site, edit, meanwhile, reason", [
    (mini_2_1, "idu1 setpoint=19", "b296=1", "cooling limit"),
    (mini_2_1, "idu1 mode=heat", "w3306=1", "only cool"),
    (mini_2_1, "idu1 setpoint=22", "b309=1", "lost contact"),
    (mini_2_1, "idu1 setpoint=22", "b120=0", "no longer lists"),
    (mini_2_1, "idu7 setpoint=22", "w101=129", "no longer lists"),  # its slot is idu135 now
    (chiller, "chiller cool_setpoint=6", "i0x1904=70", "7 to 20"),
    (chiller, "chiller cool_setpoint=7.5", "i0x1907=0x10", "50 to 200"),
])
def test_the_rules_are_judged_again_after_consent(keep, site, edit, meanwhile, reason):
    plant = Plant(keep, site)
    dialogue = plant.start(edit)
    dialogue.wait("[y/N]")
    plant.put(meanwhile)
    dialogue.type("y\n")
    assert (dialogue.ended(), plant.sent) == (1, "")
    assert reason in dialogue.output


def test_yes_does_not_cover_a_value_that_keeps_changing(plant):
    def fidget(request):
        if request.function == 3 and 104 in request.cells:
            plant.device.holding[104] += 10
    plant.device.refuse = fidget
    result = plant.set("idu1 setpoint=16")
    assert (result.returncode, plant.sent) == (1, "")
    assert "changed since the review" in result.stderr


def settings_of(name):
    """By kind, the key and some values of each writable point that `vrftop maps` lists."""
    kinds = {}
    for line in run("maps", name).stdout.splitlines():
        if heading := re.match(r"(\w+): ", line):
            points = kinds[heading[1]] = {}
        elif point := re.match(r"  (\w+) +r?w ", line):
            named = [key for key, code in re.findall(r"([\w-]+)=(\S+)", line)
                     if "w" in code or "r" not in code]
            bounds = re.search(r"(\d+) to (\d+)", line)
            points[point[1]] = named + list(bounds.groups() if bounds else ()) or ["12", "06:30"]
    return kinds


@pytest.mark.parametrize("name", SITES)
def test_random_edits_touch_only_their_own_points(keep, name):
    """A point's own address is where `dump` reads it, or its stored setting. One that cannot be
    read must at least not be the address of anything that can."""
    plant = Plant(keep, SITES[name])
    units = json.loads(run("dump", plant.wire.target, "--format", "json").stdout)[
        "devices"][0]["units"]
    readable = {point["source"] for unit in units for point in unit["points"].values()}
    settings, chance, total = settings_of(name), random.Random(name), 0
    for _ in range(30):
        unit = chance.choice([unit for unit in units if settings[unit["kind"]]])
        points = settings[unit["kind"]]
        keys = chance.sample(sorted(points), min(len(points), chance.randint(1, 4)))
        edit = " ".join(f"{key}={chance.choice(points[key])}" for key in keys)
        plant.wire.requests.clear()
        result = plant.set(f"{unit['id']} {edit} --confirm {unit['id']}")

        own = {unit["points"].get(f"{key}_setting", unit["points"][key])["source"]
               for key in keys if key in unit["points"]}
        written = [f"{write.table}:{cell}" for write in plant.wire.writes for cell in write.cells]
        others = set(written) - own
        assert len(written) == len(set(written)), edit
        assert len(others) <= len(keys) - len(own) and not others & readable, edit
        assert not written or result.returncode in (0, 2), edit
        assert all(write.function in (0x0F, 0x10) for write in plant.wire.writes)
        assert all(request.address == 1 for request in plant.wire.requests)
        total += len(written)
    assert total >= 10


@pytest.mark.parametrize("name", SITES)
def test_the_other_commands_only_read(keep, name):
    plant = Plant(keep, SITES[name])
    for command in ["check"], ["dump"], ["scan", "-a", 1]:
        plant.wire.requests.clear()
        assert run(*command, plant.wire.target).returncode == 0
        assert {1, 2, 3, 4} >= {request.function for request in plant.wire.requests} != set()
