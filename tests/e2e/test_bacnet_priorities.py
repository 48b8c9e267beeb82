"""Writes to BACnet objects that keep a value for each priority."""

import pytest

from support import bacnet
from support.editing import journal
from support.program import BRISK, run
from support.screen import DOWN, ENTER, Console
from support.shop import select
from support.sites import pro
from support.wire import Wire

SETPOINT = bacnet.of(1, "AV", 131072)


@pytest.fixture
def gateway(keep):
    return keep(bacnet.Device(bacnet.pro_objects()))


def set_idu1(gateway, *words):
    return run("set", gateway.target, "--yes", "--wait", 0, "idu1", *words)


def ends():
    return [(record["old"], record["new"], record["priority"], record["outcome"])
            for record in {record["id"]: record for record in journal()}.values()]


@pytest.mark.parametrize("options, ours", [((), 16), (("--priority", 9), 9)])
def test_an_outranked_write_is_taken_back(gateway, options, ours):
    setpoint = gateway.commandable(SETPOINT, {8: 25})
    result = set_idu1(gateway, "setpoint=22", *options)
    assert result.returncode == 2 and setpoint.slots == {8: 25}
    assert "priority 8 (manual operator) holds it at 25 °C; our value was taken" in result.stdout
    assert ends() == [(25, 22, ours, "not-applied"), (22, None, ours, "confirmed")]
    assert [record.get("take_back") for record in journal()] == [None, True, True, None]


def test_what_our_priority_held_before_is_put_back(gateway):
    setpoint = gateway.commandable(SETPOINT, {8: 25, 16: 23})
    assert set_idu1(gateway, "setpoint=22").returncode == 2
    assert setpoint.slots == {8: 25, 16: 23} and ends()[1] == (22, 23, 16, "confirmed")


def test_a_write_that_is_outranked_while_it_settles_is_taken_back(gateway):
    setpoint = gateway.commandable(SETPOINT)

    def outrank(request, answer):
        if gateway.writes and request.property == bacnet.PRIORITY_ARRAY:
            setpoint.slots[5] = 26
        return [answer]
    gateway.script = outrank
    result = set_idu1(gateway, "setpoint=22")
    assert result.returncode == 2 and "priority 5" in result.stdout and setpoint.slots == {5: 26}


def test_a_write_without_read_back_is_taken_back_too(gateway):
    gateway.objects[bacnet.of(1, "BV", 131072)] = 0  # the fan of a unit that is off shows nothing
    fan = gateway.commandable(bacnet.of(1, "MV", 131073), {3: 3})
    result = set_idu1(gateway, "fan=high")
    assert result.returncode == 2 and fan.slots == {3: 3}


def test_a_value_that_cannot_be_taken_back_is_unknown(gateway):
    setpoint = gateway.commandable(SETPOINT, {8: 25})

    def keep_ours(request, answer):
        if gateway.writes:
            setpoint.slots[16] = 22
        return [answer]
    gateway.script = keep_ours
    result = set_idu1(gateway, "setpoint=22")
    assert result.returncode == 2 and "setpoint=release --priority 16" in result.stdout
    assert ends()[0][3] == "unknown"


def test_a_write_that_wins_stays_until_it_is_released(gateway):
    setpoint = gateway.commandable(SETPOINT, {12: 25})
    assert set_idu1(gateway, "setpoint=22", "--priority", 8).returncode == 0
    assert setpoint.slots == {8: 22, 12: 25}
    result = set_idu1(gateway, "setpoint=release", "--priority", 8)
    assert result.returncode == 0 and "priority 12 holds it at 25 °C" in result.stdout
    assert setpoint.slots == {12: 25} and ends()[1] == (22, None, 8, "confirmed")
    result = set_idu1(gateway, "setpoint=release", "--priority", 8)
    assert result.returncode == 0 and "priority 8 holds nothing" in result.stdout
    assert len(gateway.writes) == 2


def test_there_is_nothing_to_release_without_priorities(gateway, keep):
    result = set_idu1(gateway, "setpoint=release")
    assert (result.returncode, gateway.writes) == (1, []) and "no priorities" in result.stderr
    wire = keep(Wire({1: pro()}, "tcp"))
    result = set_idu1(wire, "setpoint=release")
    assert (result.returncode, wire.writes) == (1, []) and "only BACnet" in result.stderr


@pytest.mark.parametrize("priority", [1, 2])
def test_life_safety_priorities_are_hazardous(gateway, priority):
    result = set_idu1(gateway, "setpoint=22", "--priority", priority)
    assert (result.returncode, gateway.writes) == (1, []) and "life safety" in result.stdout
    result = set_idu1(gateway, "setpoint=22", "--priority", priority, "--confirm=idu1")
    assert result.returncode == 0


def test_priority_6_is_refused_for_writes_only(gateway):
    result = set_idu1(gateway, "setpoint=22", "--priority", 6, "--confirm=idu1")
    assert (result.returncode, gateway.writes) == (1, []) and "priority 6" in result.stderr
    assert run("check", gateway.target, "--priority", 6).returncode == 0


def test_a_value_that_may_be_stored_is_not_called_not_applied(gateway):
    gateway.commandable(SETPOINT, {8: 25})
    gateway.script = lambda request, answer: (
        [] if gateway.writes and request.property == bacnet.PRIORITY_ARRAY else [answer])
    result = set_idu1(gateway, "setpoint=22", *BRISK)
    assert result.returncode == 2 and "setpoint=release --priority 16" in result.stdout
    assert ends() == [(25, 22, 16, "unknown")]


def test_a_release_must_hold(gateway):
    setpoint = gateway.commandable(SETPOINT, {8: 22})
    looks = []

    def come_back(request, answer):
        if gateway.writes and request.property == bacnet.PRIORITY_ARRAY:
            looks.append(request)
        if len(looks) == 2:
            setpoint.slots[8] = 22
        return [answer]
    gateway.script = come_back
    assert set_idu1(gateway, "setpoint=release", "--priority", 8).returncode == 2


def test_a_change_that_rests_on_a_release_is_judged_after_it(gateway):
    gateway.objects.update({bacnet.of(1, "BV", 131073): 1, bacnet.of(1, "AV", 131073): 20})
    gateway.commandable(bacnet.of(1, "MV", 131072), {8: 5, 12: 2})  # heat over cool
    result = set_idu1(gateway, "mode=release", "setpoint=18", "--priority", 8)
    assert result.returncode == 2 and "cooling limit" in result.stdout
    assert len(gateway.writes) == 1


def test_an_unchanged_value_says_that_no_priority_is_taken(gateway):
    gateway.commandable(SETPOINT, {8: 22})
    result = set_idu1(gateway, "setpoint=22", "--priority", 5)
    assert (result.returncode, gateway.writes) == (0, [])
    assert "priority 5 is not taken" in result.stdout


@pytest.mark.parametrize("before", [{12: 25}, {8: 25}])
def test_an_undo_puts_our_priority_back_as_it_was(gateway, keep, before):
    setpoint = gateway.commandable(SETPOINT, dict(before))
    console = keep(Console(gateway.target, "--priority", 8))
    console.wait("idu1", without="reading")
    select(console, "idu1")
    console.unlock()
    console.send("e", DOWN * 2, "22", ENTER)
    for slots in {**before, 8: 22}, before:
        console.confirm()
        console.wait("Finished: 1 confirmed")
        assert setpoint.slots == slots
        console.send("u")
