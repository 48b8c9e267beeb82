"""Two gateways: a pair that lists the same systems twice, or two sites side by side."""

import json
import re

import pytest

from support import sites
from support.program import run, units_of
from support.screen import Console
from support.wire import Wire

REFRIGERANT_LOSS, PHASE_FAULT = 8489, 8491  # of system 1


def gateways():
    return [sites.mini_2_1(systems=(1,), indoor=(1, 2), fresh=(), first=first)
            for first in (1, 129)]


@pytest.fixture
def site(keep, tmp_path):
    """site(DEVICES, ON_ONE_LINE, PAIR) writes site.conf, and returns the wires."""
    def write(devices, one_line, pair=""):
        east = f'{{ id = "east"; address = 1; {pair} }}'
        west = '{ id = "west"; address = 2; }'
        wires = [keep(Wire({1: devices[0], 2: devices[1]}, "tcp")) for _ in range(2 - one_line)]
        lists = [f"{east}, {west}"] if one_line else [east, west]
        lines = ", ".join(f'{{ target = "{wire.target}"; devices = ({each}); }}'
                          for wire, each in zip(wires, lists))
        (tmp_path / "site.conf").write_text(f"format = 1; lines = ({lines});")
        return wires
    return write


def faults(*options):
    result = run("check", *(options or ("-c", "site.conf")))
    return result.returncode, re.findall(r"FAULT (\S+): (\w+)", result.stdout)


SEPARATE = [(False, "", {}), (True, "pair = false;", {}), (True, "", {3307: 250}),
            (True, "", {3306: 1}), (True, "", {3302: 70})]
PAIRED = [(True, "", {}), (True, "", {3307: 315}), (False, 'pair = "west";', {}),
          (True, 'pair = "west";', {3307: 250})]


@pytest.mark.parametrize("one_line, pair, words", SEPARATE)
def test_unrelated_gateways_each_keep_their_systems(site, one_line, pair, words):
    devices = gateways()
    devices[1].holding.update(words)
    wires = site(devices, one_line, pair)
    result = run("dump", "-c", "site.conf", "--format", "json")
    assert "sys1" in units_of(result, 0) and "sys1" in units_of(result, 1)

    result = run("set", "-c", "site.conf", "sys1", "emergency_stop=on", "--yes", "--confirm=sys1")
    assert result.returncode == 1 and "east/sys1 or west/sys1" in result.stderr
    assert not any(wire.writes for wire in wires)

    for device in devices:
        device.coil[REFRIGERANT_LOSS] = 1
    assert faults() == (2, [("east/sys1", "Refrigerant"), ("west/sys1", "Refrigerant")])


@pytest.mark.parametrize("one_line, pair, words", PAIRED)
@pytest.mark.parametrize("alone", [0, 1])
def test_a_pair_shows_a_shared_alarm_once_and_hides_none(site, tmp_path, one_line, pair, words,
                                                         alone):
    devices = gateways()
    devices[1].holding.update(words)
    site(devices, one_line, pair)
    assert "sys1" not in units_of(run("dump", "-c", "site.conf", "--format", "json"), 1)
    for device in devices:
        device.coil[REFRIGERANT_LOSS] = 1
    devices[alone].coil[PHASE_FAULT] = 1
    expected = (2, [("east/sys1", "Refrigerant"), (("east/sys1", "west/sys1")[alone], "Phase")])
    assert faults() == expected

    saved = run("dump", "-c", "site.conf", "--format", "json").stdout
    assert [device["paired_with"] for device in json.loads(saved)["devices"]] == ["west/", "east/"]
    (tmp_path / "saved.json").write_text(saved)
    assert faults("saved.json") == expected


@pytest.mark.parametrize("one_line, pair", [(False, ""), (True, ""), (False, 'pair = "west";')])
def test_unread_alarms_of_the_second_gateway_are_not_ok(site, tmp_path, one_line, pair):
    devices = gateways()
    devices[1].refuse = lambda request: 2 * (request.table == "coil" and 8489 in request.cells)
    site(devices, one_line, pair)
    assert faults() == (3, [])
    (tmp_path / "saved.json").write_text(run("dump", "-c", "site.conf", "--format=json").stdout)
    assert faults("saved.json") == (3, [])


def test_the_console_follows_a_pair(site, keep):
    devices = gateways()
    site(devices, True)
    console = keep(Console("-c", "site.conf", "--interval", 0.1))
    console.wait("No faults", "1 system ", without="reading")
    devices[1].coil[PHASE_FAULT] = 1
    console.wait("1 FAULT", "west/sys1 +Phase", r"^ !. *east/sys1 ")
    devices[1].coil[PHASE_FAULT] = 0
    console.wait("No faults", "west/sys1 +cleared: Phase")
    devices[1].holding[3307] = 150
    console.wait("2 systems")
    devices[0].holding[3307] = 150
    console.wait("1 system ")


@pytest.mark.parametrize("devices, message", [
    ('{ id = "a"; pair = "c"; }, { address = 2; id = "b"; }', "no other device has the id 'c'"),
    ('{ id = "a"; pair = "a"; }', "no other device has the id 'a'"),
    ('{ pair = true; }', "must be the id of the other gateway"),
    ('{ pair = "b"; }, { address = 2; id = "b"; pair = false; }', "contradicts"),
    ('{ pair = "b"; }, { address = 2; id = "b"; }, { address = 3; pair = "b"; }', "contradicts")])
def test_a_pair_that_cannot_be(line, tmp_path, devices, message):
    (tmp_path / "site.conf").write_text(
        f'format = 1;\nlines = ({{ target = "{line().target}"; devices = ({devices}); }});')
    result = run("check", "-c", "site.conf")
    assert result.returncode == 3 and "site.conf:2: " in result.stdout and message in result.stdout


def test_a_fire_behind_the_other_line_of_a_pair_refuses_a_start(site):
    devices = [sites.mva(), sites.mva(first=129)]
    devices[0].holding[252] = 0x55
    devices[0].coil[9257] = devices[1].coil[9256] = 1
    wires = site(devices, False, 'pair = "west";')
    result = run("set", "-c", "site.conf", "idu7", "power=on", "--yes")
    assert (result.returncode, wires[0].writes) == (1, []) and "fire alarm" in result.stderr


def test_all_off_is_not_confirmed_while_the_other_gateway_is_silent(site):
    devices = gateways()
    devices[0].holding.update({102: 0x55, 127: 0x55})
    devices[1].refuse = lambda request: 0x0B
    site(devices, True, 'pair = "west";')
    result = run("set", "-c", "site.conf", "east/gw", "all_off=yes", "--yes", "--wait", 0,
                 "--confirm", "east/gw")
    assert result.returncode == 2 and "unknown; the other gateway" in result.stdout
