"""The fire input, and the master unit of a system."""

import pytest

from support.editing import Plant, journal
from support.sites import mini_2_0, mini_2_1, mva, pro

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
