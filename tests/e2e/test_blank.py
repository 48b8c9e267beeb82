"""A device that reads FFFF everywhere, as a controller does while it restarts."""

import json

import pytest

from support import sites
from support.editing import Plant, outcomes
from support.program import PATIENT, dump, run, units_of
from support.screen import Console
from support.wire import Device, Wire


def blank_when(device, condition):
    """Every read that meets the condition is answered with all bits set."""
    answer = device.answer

    def maybe_blank(request):
        reply = answer(request)
        if request.values is None and reply[0] < 0x80 and condition(request):
            return reply[:2] + b"\xff" * reply[1]
        return reply
    device.answer = maybe_blank
    return device


@pytest.mark.parametrize("functions", [(1, 3), (1, 2, 3, 4)])
@pytest.mark.parametrize("name", [None, *sites.SITES])
def test_a_blank_device_is_unknown(keep, functions, name):
    wire = keep(Wire({1: blank_when(Device(functions), lambda request: True)}, "tcp"))
    result = run("check", wire.target, "--format", "json", *(["--map", name] if name else []))
    report = json.loads(result.stdout)
    assert (result.returncode, report["verdict"]["faults"]) == (3, None)
    if 4 in functions or name != "chiller-ly516a":
        assert report["devices"][0]["state"] == "blank" and "FFFF" in result.stderr
        assert report["devices"][0]["map"] == name
    assert not any(unit["alarms"] for unit in report["devices"][0]["units"])


def test_a_chiller_whose_parameters_survive_is_unknown_too(keep):
    device = blank_when(sites.chiller(), lambda request: request.table == "input")
    result = run("check", keep(Wire({1: device}, "tcp")).target)
    assert result.returncode == 3 and "FFFF" in result.stdout


@pytest.mark.parametrize("length", [1, 2, 1000])
@pytest.mark.parametrize("name", sites.SITES)
@pytest.mark.sampled
def test_a_restart_at_any_request_raises_no_alarm(keep, name, length):
    blank = range(0)
    device = blank_when(sites.SITES[name](), lambda request: len(wire.requests) in blank)
    wire = keep(Wire({1: device}, "tcp"))
    healthy = run("check", wire.target, *PATIENT)
    assert healthy.returncode == 0
    for first in range(1, len(wire.requests) + 1):
        wire.requests.clear()
        blank = range(first, first + length)
        result = run("check", wire.target, *PATIENT)
        assert result.stdout == healthy.stdout or (
            result.returncode == 3 and "FFFF" in result.stdout), (first, result.stdout)


def test_true_replies_of_all_ones_are_believed(keep):
    device = sites.mini_2_0(systems=range(1, 17), indoor=range(1, 129), fresh=())
    device.coil.update(dict.fromkeys(range(88, 248), 1))
    device.holding[3307] = -1
    device.refuse = lambda request: 3 * (request.count > 1 and 3307 in request.cells)
    units = dump(keep(Wire({1: device}, "tcp")).target)
    assert len(units) == 1 + 16 + 128 and units["sys1"]["points"]["outdoor_temp"]["value"] == -0.1


def test_a_chiller_may_give_ffff_for_words_that_it_lacks(keep):
    device = sites.chiller()
    device.holding.update(dict.fromkeys(range(200), 0xFFFF))
    result = run("check", keep(Wire({1: device}, "tcp")).target, "--format", "json")
    assert result.returncode == 0 and "mod15" in units_of(result)


@pytest.mark.parametrize("word, status", [(0xFFFF, 3), (215, 2)])
def test_a_map_without_probes(keep, tmp_path, word, status):
    (tmp_path / "pump.cfg").write_text("""format = 1; units = { pump = {
        label = "Pump"; counted = true; points = {
        tripped = { at = "coil:0"; label = "Tripped"; alarm = "fault"; };
        temp = { at = "holding:7"; label = "Temperature"; }; }; }; };""")
    wire = keep(Wire({1: Device(coil={0: 1}, holding={7: word})}, "tcp"))
    assert run("check", wire.target, "--map", "./pump.cfg").returncode == status


def test_a_blank_reply_confirms_no_write(keep):
    plant = Plant(keep, sites.mini_2_1)
    plant.react("")
    blank_when(plant.device, lambda request: plant.wire.writes)
    assert plant.set("idu1 lock=on").returncode == 2
    assert outcomes() == [("lock", "unknown")]


def test_an_open_console_shows_no_alarm_and_no_event_from_a_restart(shop):
    restarting = False
    blank_when(shop.gateway, lambda request: restarting)
    console = shop.open()
    restarting = True
    console.wait("NO DATA", "FFFF", "HEALTH UNKNOWN")
    restarting = False
    console.wait("line ok", "No faults", "4 indoor")
    console.send("v")
    screen = console.wait("lost +gw +Contact", "back +gw +Contact")
    assert "raised" not in screen and "changed" not in screen and "idu" not in screen


@pytest.mark.parametrize("block", [range(0x780, 0x800), range(0x1700, 0x1780)])
def test_one_board_of_a_chiller_that_is_blank_raises_no_alarm(keep, block):
    device = sites.chiller()
    device.input.update(dict.fromkeys(block, 0xFFFF))
    result = run("check", keep(Wire({1: device}, "tcp")).target)
    assert result.returncode == 3 and "FAULT" not in result.stdout


def test_bits_that_are_blank_for_a_while_make_up_no_units(keep):
    blanks = []

    def restarting(request):
        if request.table == "coil":
            blanks.append(request)
        return request.table == "coil" and len(blanks) <= 12
    device = sites.mini_2_1()
    console = keep(Console(keep(Wire({1: device}, "tcp")).target))
    console.wait("No faults", "2 modules", without="reading")
    blank_when(device, restarting)
    console.until(lambda: len(blanks) > 12)
    console.wait("line ok", "No faults", "2 modules", without="reading")
