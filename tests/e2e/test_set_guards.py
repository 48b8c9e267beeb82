"""The fire input, and the master unit of a system."""

import pytest

from support.editing import Dialogue, Plant, journal
from support.program import run
from support.sites import mini_2_0, mini_2_1, mva, pro
from support.wire import Wire

FIRE = "b9256=1"


@pytest.mark.parametrize("state, edit", [
    ("b248=1", "sys1 emergency_stop=off --confirm sys1"), ("w252=0x55", "idu7 power=on"),
    ("w252=0x55", "idu7 setpoint=22 power=on"), ("", "gw all_on=yes --confirm gw")])
def test_nothing_is_started_during_a_fire(keep, state, edit):
    plant = Plant(keep, mva, f"{state} {FIRE}")
    result = plant.set(edit)
    assert (result.returncode, plant.sent, journal()) == (1, "", [])
    assert "fire alarm" in result.stderr
    plant.put("b9256=0")
    assert plant.set(edit).returncode == 0


@pytest.mark.parametrize("edit", ["sys1 emergency_stop=on --confirm sys1", "idu7 power=off"])
def test_a_fire_does_not_hinder_stopping(keep, edit):
    assert Plant(keep, mva, FIRE).set(edit).returncode == 0


@pytest.mark.parametrize("site, state, edit, meanwhile, reason", [
    (mva, "w252=0x55", "idu7 power=on", FIRE, "fire alarm"),
    (mini_2_1, "", "idu7 mode=heat", "b315=1", "cooling (idu1)"),
    (mini_2_1, "", "idu7 mode=heat", "b8443=1", "cooling (idu128)"),
    (mini_2_1, "b315=1 w103=4", "idu7 mode=heat", "b315=0 b8443=1", "cooling (idu128)"),
    (mini_2_1, "b8443=1 w3278=4", "idu7 mode=heat", "b315=1", "cooling (idu1)"),
    (mini_2_1, "", "idu7 mode=heat", "b121=1 b379=1 w127=0xAA w128=1 w143=1 w144=1",
     "cooling (idu2)"),
    (mva, "b315=1 w102=0x55", "idu7 mode=heat", "w102=0xAA", "cooling (idu1)")])
def test_what_changes_while_the_prompt_is_open_is_seen(keep, site, state, edit, meanwhile, reason):
    plant = Plant(keep, site, state)
    dialogue = plant.start(f"{edit} --map {plant.map}")
    dialogue.wait("Send this?")
    plant.put(meanwhile)
    dialogue.type("y\n")
    assert (dialogue.ended(), plant.sent) == (1, "")
    assert reason in dialogue.output


@pytest.fixture
def site_file(tmp_path):
    def write(units):
        (tmp_path / "site.conf").write_text(f"format = 1; units = ({units});")
        return "-c site.conf"
    return write


@pytest.mark.parametrize("site, master", [(mini_2_0, "b315=1"), (pro, "b425=1")])
def test_a_master_binds_only_while_it_is_on_and_is_named(keep, site_file, site, master):
    plant = Plant(keep, site, master)
    named = site_file('{ id = "idu1"; name = "Reception"; }')
    result = plant.set(f"idu7 mode=heat {named}")
    assert result.returncode == 1 and "cooling (idu1 Reception)" in result.stderr
    plant.put("w102=0x55")
    result = plant.set(f"idu7 mode=heat {named}")
    assert (result.returncode, plant.sent) == (0, "w253=4")
    assert "warning: the master unit of its system (idu1 Reception) is off" in result.stdout


@pytest.mark.parametrize("system, status", [("sys1", 0), ("sys16", 1)])
def test_heat_recovery_lifts_the_masters_rule_in_its_own_system(keep, site_file, system, status):
    stated = site_file(f'{{ id = "{system}"; heat_recovery = true; }}')
    result = Plant(keep, mini_2_1, "b315=1").set(f"idu7 mode=heat {stated}")
    assert result.returncode == status and "master" not in result.stdout


@pytest.mark.parametrize("site, warned", [(mini_2_0, True), (mini_2_1, False), (pro, False)])
def test_locking_all_warns_where_it_cannot_be_undone_at_once(keep, site, warned):
    result = Plant(keep, site).set("gw all_lock=yes --confirm gw --dry-run")
    assert result.returncode == 0 and ("no unlock-all" in result.stdout) == warned


def pair_of(keep, site):
    """Two gateways on one line, numbered from 1 and 129."""
    return keep(Wire({1: site(), 2: site(first=129)}, "tcp"))


@pytest.mark.parametrize("first, second, edit, reason", [
    ({248: 1}, {248: 1, 9256: 1}, "sys1 emergency_stop=off --confirm sys1", "fire alarm"),
    ({}, {9256: 1}, "1/gw all_on=yes --confirm 1/gw", "fire alarm"),
    ({9256: 1}, {}, "2/gw all_on=yes --confirm 2/gw", "fire alarm"),
    ({}, {315: 1}, "idu7 mode=heat", "cooling (2/idu129)"),
    ({315: 1}, {}, "idu135 mode=heat", "cooling (1/idu1)")])
def test_the_other_gateway_of_a_pair_counts(keep, first, second, edit, reason):
    wire = pair_of(keep, mva)
    words = "set", wire.target, "-a", "1,2", "--yes", "--dry-run", *edit.split()
    healthy = run(*words)
    assert healthy.returncode == 0 and "cannot rule out" not in healthy.stdout
    wire.devices[1].coil.update(first)
    wire.devices[2].coil.update(second)
    result = run(*words)
    assert result.returncode == 1 and reason in result.stderr


def test_the_other_gateway_of_a_pair_is_read_again_after_the_prompt(keep):
    wire = pair_of(keep, mva)
    wire.devices[1].holding[252] = 0x55
    dialogue = keep(Dialogue("set", wire.target, "-a", "1,2", "idu7", "power=on"))
    dialogue.wait("Send this?")
    wire.devices[2].coil[9256] = 1
    dialogue.type("y\n")
    assert (dialogue.ended(), wire.writes) == (1, []) and "fire alarm" in dialogue.output


def test_a_stop_that_only_the_other_gateway_reports_is_not_taken_for_released(keep):
    wire = pair_of(keep, mini_2_1)
    wire.devices[2].coil[248] = 1
    result = run("set", wire.target, "-a", "1,2", "sys1", "emergency_stop=off", "--yes",
                 "--confirm", "sys1")
    assert len(wire.writes) == 1 and "confirmed" not in result.stdout
