"""When a write counts as confirmed, and what waits for it."""

import time

import pytest

from support.editing import Plant, journal, outcomes
from support.program import run
from support.sites import chiller, mini_2_0, mini_2_1, mva, pro
from support.wire import Wire

ON, OFF = 0xAA, 0x55
SAVING = "b296=1"  # unit 1 then cools to no less than 20 °C


def revert(plant, seconds, addresses=None):
    """The gateway stores what is written, and goes back to the old value after a while."""
    device, due = plant.device, []

    def store(request):
        table = getattr(device, request.table)
        if addresses is None or request.first in addresses:
            due.append((time.monotonic() + seconds, table, request.first,
                        table.get(request.first, 0)))
        device.store(request)

    def go_back(request):
        for when, table, address, value in due:
            if time.monotonic() > when:
                table[address] = value
    device.on_write, device.refuse = store, go_back


@pytest.mark.parametrize("site, edit, wait", [
    (mini_2_0, "idu1 setpoint=22", 0), (mini_2_1, "idu1 lock=on", 1), (mva, "idu7 mode=dry", 2),
    (pro, "idu1 power=off", 3), (chiller, "chiller cool_setpoint=8", 0)])
def test_a_value_that_goes_back_is_not_applied(keep, site, edit, wait):
    plant = Plant(keep, site)
    revert(plant, 2.5)
    result = plant.set(f"{edit} --map {plant.map} --wait {wait}")
    assert result.returncode == 2 and "not applied" in result.stdout
    assert [outcome for _, outcome in outcomes()] == ["not-applied"]


def test_changes_settle_together(keep):
    plant, times = Plant(keep, mini_2_1), []
    plant.device.refuse = lambda request: times.append((time.monotonic(), bool(request.values)))
    result = plant.set("idu1 mode=heat setpoint=22 fan=low lock=on --map gree-mini-2.1")
    writes = [i for i, (_, write) in enumerate(times) if write]
    assert result.returncode == 0 and result.stdout.count("confirmed") == 3
    assert writes[-1] - writes[0] < 12  # no watching in between
    assert times[-1][0] - times[writes[-1]][0] >= 3


def test_a_change_that_a_later_one_undoes_is_not_confirmed(keep):
    plant, looks = Plant(keep, mini_2_1), []

    def late_mode(request):
        looks.extend([request] * (len(plant.wire.writes) == 2 and request.table == "holding"))
        if len(looks) == 3:
            plant.put("w103=4 w104=280")
    plant.device.on_write = lambda request: request.first == 103 or plant.device.store(request)
    plant.device.refuse = late_mode
    assert plant.set("idu1 mode=heat setpoint=22 --wait 5").returncode == 2
    assert outcomes() == [("mode", "confirmed"), ("setpoint", "not-applied")]


@pytest.mark.parametrize("state, edit, first", [
    (SAVING, "mode=heat setpoint=18", "w103=4"),
    (SAVING, "energy_saving=off setpoint=18", "b296=0"),
    (SAVING, "cool_limit=16 setpoint=18 lock=on", "w106=160"),
    (SAVING, "mode=heat energy_saving=off setpoint=18", "w103=4 b296=0"),
    ("", "mode=heat heat_8c=on", "w103=4"),
    ("w103=2", "mode=cool fan=high", "w103=1"),
    ("w102=0x55", "power=on x_fan=on", "w102=170")])
def test_a_change_waits_for_the_one_that_it_rests_on(keep, state, edit, first):
    plant = Plant(keep, mini_2_1, state)
    plant.react("")
    result = plant.set(f"idu1 {edit}")
    assert (result.returncode, plant.sent) == (2, first)
    assert "refused, not sent" in result.stdout and "did not take effect" in result.stdout

    plant = Plant(keep, mini_2_1, state)
    plant.set(f"idu1 {edit}")
    assert len(plant.wire.writes) == len(edit.split())


def test_what_it_rests_on_must_hold_first(keep):
    plant = Plant(keep, mini_2_1, SAVING)
    revert(plant, 1.5)
    result = plant.set("idu1 mode=heat setpoint=18 --map gree-mini-2.1 --wait 1")
    assert (result.returncode, plant.sent) == (2, "w103=4")


def test_a_mode_may_move_the_setpoint_that_waits_for_it(keep):
    plant = Plant(keep, mini_2_1, SAVING)
    plant.device.on_write = lambda request: plant.put(
        "w103=4 w104=250" if request.first == 103 else "w104=180")
    assert plant.set("idu1 mode=heat setpoint=18").returncode == 0
    assert (journal()[-1]["point"], journal()[-1]["old"]) == ("setpoint", 24)


@pytest.mark.parametrize("command, before, after, status", [
    ("stop", 4, 4, 2), ("stop", 4, 8, 0), ("stop", 4, 12, 0), ("stop", 4, 1, 0), ("stop", 2, 4, 2),
    ("start", 1, 1, 2), ("start", 1, 2, 0), ("start", 1, 4, 0), ("start", 8, 8, 2)])
def test_a_chiller_is_started_and_stopped_by_its_state(keep, command, before, after, status):
    plant = Plant(keep, chiller, f"i0x500={before}")
    plant.react(f"i0x500={after}")
    assert plant.set(f"chiller {command}=yes --confirm chiller").returncode == status
    assert outcomes() == [(command, "not-applied" if status else "confirmed")]


def switch(device, power, slots):
    device.holding.update({102 + 25 * (slot - 1): power for slot in slots})


@pytest.mark.parametrize("site", [mva, mini_2_0, mini_2_1, pro])
@pytest.mark.parametrize("command, before, after", [("all_off", ON, OFF), ("all_on", OFF, ON)])
@pytest.mark.parametrize("stubborn", [(), (7,)])
def test_a_command_to_all_is_confirmed_by_each_indoor_unit(keep, site, command, before, after,
                                                           stubborn):
    plant = Plant(keep, site)
    indoor = {1, 7, 255 if site is pro else 128}
    switch(plant.device, before, {*indoor, 9, 23})
    plant.device.on_write = lambda request: switch(plant.device, after, indoor - set(stubborn))
    result = plant.set(f"gw {command}=yes --confirm gw")
    assert result.returncode == 2 * len(stubborn)
    assert result.stdout.endswith(
        "not applied; 1 unit did not follow: idu7\n" if stubborn else "confirmed\n")


def test_the_kinds_of_units_that_follow_are_not_read(keep):
    plant = Plant(keep, pro)
    plant.wire.devices[1] = device = pro(fresh=(), hydro=())
    device.on_write = lambda request: switch(device, OFF, (1, 7, 255))
    assert plant.set("gw all_off=yes --confirm gw").returncode == 0
    assert not any(request.table == "holding" and 9018 in request.cells
                   for request in plant.wire.requests)


def test_a_command_to_no_units_is_only_accepted(keep):
    plant = Plant(keep, pro)
    plant.wire.devices[1] = pro(indoor=(), fresh=(), hydro=())
    plant.set("gw all_off=yes --confirm gw")
    assert outcomes() == [("all_off", "accepted")]


def test_every_unit_that_does_not_follow_is_named(keep):
    plant = Plant(keep, mini_2_1)
    plant.wire.devices[1] = mini_2_1(indoor=range(1, 129), fresh=())
    plant.wire.devices[1].coil[309] = 1  # the gateway has lost unit 1
    plant.set("gw all_off=yes --confirm gw")
    assert journal()[-1]["detail"] == (
        "127 units did not follow: " + ", ".join(f"idu{n}" for n in range(2, 129))
        + "; 1 unit could not be read: idu1")


def test_a_command_to_all_is_watched_behind_both_gateways_of_a_pair(keep):
    devices = {1: mini_2_1(), 2: mini_2_1(indoor=(1, 2), first=129)}
    devices[1].on_write = lambda request: (
        switch(devices[1], OFF, (1, 7, 128)), switch(devices[2], OFF, (1,)))
    result = run("set", keep(Wire(devices, "tcp")).target, "-a", "1,2", "1/gw", "all_off=yes",
                 "--yes", "--confirm", "1/gw", "--wait", 0)
    assert result.returncode == 2 and "1 unit did not follow: 2/idu130" in result.stdout


@pytest.mark.parametrize("code", [4, 5, 6, 0x0A, 0x0B])
@pytest.mark.parametrize("taken", [False, True])
def test_a_write_that_draws_an_exception_is_watched_and_says_which(keep, code, taken):
    plant = Plant(keep, mini_2_1)

    def answer(request):
        if request.values and taken:
            plant.device.store(request)
        return code * bool(request.values)
    plant.device.refuse = answer
    result = plant.set("idu1 setpoint=22 lock=on")
    assert outcomes() == [("setpoint", "confirmed" if taken else "not-applied"),
                          ("lock", "not-sent")]
    assert all(f"exception {code:02X}" in line for line in result.stdout.splitlines()[-2:])
    assert "acknowledge" not in result.stdout and plant.sent == "w104=220"


def test_no_warning_is_cut(keep, tmp_path):
    says = [f"warning {n} " + "is long " * 90 + "and ends here" for n in range(30)]
    rules = " ".join(f'r{n} = {{ on = "lock"; say = "{say}"; }};' for n, say in enumerate(says))
    (tmp_path / "wordy.cfg").write_text(
        'format = 1; extends = "gree-mini-2.1";'
        f'units = {{ idu = {{ rules = {{ {rules} }}; }}; }};')
    result = Plant(keep, mini_2_1).set("idu1 lock=on --map ./wordy.cfg --dry-run")
    assert [line[13:] for line in result.stdout.splitlines() if "warning: " in line] == says
