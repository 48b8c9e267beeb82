"""Telling devices apart, and the kinds of their units."""

import json
import os
import signal
import subprocess
import termios

import pytest

from support import sites
from support.manuals import MANUALS
from support.program import BINARY, dump, run, units_of
from support.screen import Console
from support.wire import Device, Wire

MINI_FAMILY = ("gree-mini-2.0", "gree-mini-2.1", "aermec-mva")


@pytest.fixture
def serve(keep):
    return lambda device, kind="tcp": keep(Wire({1: device}, kind))


def identity(wire, *args):
    device = json.loads(run("check", wire.target, "--format", "json", *args).stdout)["devices"][0]
    return device["map"], device["map_guessed"], device["map_contradicted"]


def refuse_the_undocumented(device, name):
    cells = {"coil": set(), "discrete": set(), "holding": set(), "input": set()}
    for block in MANUALS[name]:
        cells[block.table] |= block.cells()
    if name == "aermec-mva":
        cells["coil"] |= {9253, 9254, 9255}  # listed, as reserved
    if name == "chiller-ly516a":
        cells["input"] |= {0x1801, 0x1802, *range(0x1900, 0x190C), *range(0x1980, 0x1988)}
    code = 2 if name == "chiller-ly516a" else 3
    device.refuse = lambda request: None if cells[request.table] >= set(request.cells) else code


@pytest.mark.parametrize("strict", [False, True], ids=["reading-zero", "refusing"])
@pytest.mark.parametrize("name", MANUALS)
def test_each_device_is_identified_in_a_few_reads(serve, name, strict):
    device = sites.SITES[name]()
    if strict:
        refuse_the_undocumented(device, name)
    wire = serve(device)
    guess = name == "gree-mini-2.0" or (name == "aermec-mva" and not strict)
    assert identity(wire) == (name, guess, False)

    # Then discovery begins, with the systems' presence bits or the chiller's module mask.
    table, address = ("input", 0x50B) if name == "chiller-ly516a" else ("coil", 88)
    probes = next(index for index, request in enumerate(wire.requests)
                  if request.table == table and address in request.cells)
    # These two are told by what they lack, and a refused run is tried shorter.
    assert probes <= {"gree-mini-2.0": (9, 17), "aermec-mva": (15, 21)}.get(name, (7, 8))[strict]
    assert run("check", wire.target).returncode == 0
    assert not wire.writes


@pytest.mark.parametrize("name", MANUALS)
def test_refusing_the_undocumented_changes_no_value(serve, name):
    device = sites.SITES[name]()
    wire = serve(device)
    lenient = dump(wire.target)
    refuse_the_undocumented(device, name)
    assert dump(wire.target) == lenient


@pytest.mark.parametrize("most", [8, 100])
@pytest.mark.parametrize("name", MINI_FAMILY)
def test_a_device_that_refuses_long_reads_is_identified(serve, name, most):
    device = sites.SITES[name]()
    device.refuse = lambda request: 3 * (request.count > most)
    assert identity(serve(device))[0] == name


@pytest.mark.parametrize("strict", [False, True], ids=["reading-zero", "refusing"])
@pytest.mark.parametrize("unit, coil", [("sys1", 8496), ("sys16", 9216), ("idu1", 309),
                                        ("idu7", 693), ("fau23", 1717), ("idu128", 8437)])
def test_a_mini_2_1_without_modules_is_told_by_any_link_fault(serve, unit, coil, strict):
    device = sites.mini_2_1(modules=())
    device.coil[coil] = 1
    if strict:
        refuse_the_undocumented(device, "gree-mini-2.1")
    assert f"FAULT {unit}: Gateway has lost" in run("check", serve(device).target).stdout


def test_a_bit_between_those_of_a_probe_that_cannot_be_read(serve):
    device = sites.mini_2_0()
    device.refuse = lambda request: 6 * (request.table == "coil" and 400 in request.cells)
    assert identity(serve(device)) == ("gree-mini-2.0", True, False)


def test_a_fire_alarm_outweighs_what_a_reserved_word_holds(serve):
    device = sites.mva()
    device.holding[119] = device.coil[9256] = 1
    assert "FIRE ALARM" in run("check", serve(device).target).stdout


@pytest.mark.parametrize("site, state, options, coil, words", [
    (sites.mini_2_0, {}, [], 693, "idu7 +Gateway has lost the unit"),
    (sites.mva, {119: 1}, [], 9256, "FIRE ALARM"),
    (sites.mva, {}, ["--map", "gree-mini-2.0"], 9256, "does not answer like"),
    (sites.mva, {}, ["--map", "gree-mini-2.1"], 9256, "does not answer like")])
def test_an_open_console_reconsiders(keep, serve, site, state, options, coil, words):
    device = site()
    device.holding.update(state)
    console = keep(Console(serve(device).target, "--interval", 0.1, *options))
    console.wait("Gree Mini", "No faults")
    device.coil[coil] = 1
    console.wait(words, without="No faults")


def test_a_console_identifies_what_answers_on_a_port_that_came_back_at_once(keep, tmp_path):
    wire = keep(Wire({1: sites.mini_2_1()}, path=tmp_path / "ttyUSB0"))
    console = keep(Console(wire.target, "--interval", 0.1))
    console.wait("Gree Mini", "No faults")
    console.process.send_signal(signal.SIGSTOP)
    os.waitpid(console.process.pid, os.WUNTRACED)
    wire.unplug()
    wire.devices[1] = sites.pro()
    wire.plug()
    console.process.send_signal(signal.SIGCONT)
    console.wait("Gree Pro")


def test_a_guess_is_called_one(serve):
    assert "guess" in run("dump", serve(sites.mini_2_0()).target, "gw").stdout
    assert "guess" not in run("dump", serve(sites.mini_2_1()).target, "gw").stdout


@pytest.mark.parametrize("site, guess", [(sites.mva, True), (sites.mini_2_1, False)])
def test_check_tells_a_person_of_a_guess(serve, site, guess):
    target = serve(site()).target
    assert run("check", target).stderr == ""
    screen, terminal = os.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as output:
        subprocess.run([BINARY, "check", target], stdout=output, stderr=output, check=True)
        os.write(terminal, b"END")
        text = b""
        while not text.endswith(b"END"):
            text += shown.read(4096)
    assert (b"is a guess" in text) == guess


def test_an_mva_with_its_fire_input_on_is_no_guess(serve):
    device = sites.mva()
    device.coil[9256] = 1
    assert identity(serve(device)) == ("aermec-mva", False, False)


def test_a_mini_without_categories_is_told_by_its_fresh_air_unit(serve):
    device = sites.mini_2_0(indoor=(), fresh=(5,))
    device.holding[219] = 0
    assert identity(serve(device)) == ("gree-mini-2.0", True, False)


@pytest.mark.parametrize("mirror", [9776, 9777 + 8 * 127], ids=["first on", "last faulty"])
def test_a_mini_without_categories_is_told_by_its_mirrors(serve, mirror):
    device = sites.mini_2_0(indoor=(1, 2, 3, 4, 64, 128), fresh=(5,))
    device.holding.update(dict.fromkeys(range(119, 3302, 25), 0))
    device.coil.update({mirror: 1, 11229 + 128 * 4: 1})
    assert "FAULT fau5: Fan protection" in run("check", serve(device).target).stdout


@pytest.mark.parametrize("named", MINI_FAMILY[:2])
def test_an_mva_on_fire_is_not_ok_as_a_mini(serve, named):
    device = sites.mva()
    device.coil[9256] = 1
    result = run("check", serve(device).target, "--map", named)
    assert result.returncode == 3 and f"does not answer as {named}" in result.stdout


def test_a_pro_is_no_mini_whatever_word_101_holds(serve):
    device = sites.pro()
    device.holding[101] = 1
    wire = serve(device)
    assert identity(wire) == ("gree-pro", False, False)
    assert identity(wire, "--map", "gree-mini-2.1") == ("gree-mini-2.1", False, True)


@pytest.mark.parametrize("functions", [(1, 2, 3, 4), ()], ids=["all-zero", "all-refused"])
@pytest.mark.parametrize("command", ["check", "dump"])
def test_a_device_that_fits_no_map(serve, command, functions):
    wire = serve(Device(functions))
    result = run(command, wire.target)
    assert result.returncode == 3
    assert all(word in result.stderr for word in ["fits no map", "--map", *MANUALS])
    assert len(wire.requests) <= 6 and not wire.writes


def test_a_device_that_ignores_a_probe_fits_no_map(serve):
    wire = serve(Device())
    wire.deliver = lambda request, reply: wire.send(b"" if request.function == 4 else reply)
    assert "fits no map" in run("check", wire.target).stdout


@pytest.mark.parametrize("named", MANUALS)
@pytest.mark.parametrize("actual", MANUALS)
def test_a_named_map_is_used_with_a_warning_if_the_device_contradicts_it(serve, actual, named):
    # Nothing rules out a Mini that has no optional points, so an MVA does not contradict it.
    agrees = actual == named or (actual in MINI_FAMILY and named in MINI_FAMILY[:2])
    result = run("check", serve(sites.SITES[actual]()).target, "--map", named, "--format", "json")
    device = json.loads(result.stdout)["devices"][0]
    assert (device["map"], device["map_contradicted"]) == (named, not agrees)
    assert ("warning" in result.stderr) == (not agrees)
    assert result.returncode in ((0,) if agrees else (2, 3))


@pytest.mark.parametrize("name, options, two", [
    ("chiller-ly516a", [], True), ("chiller-ly516a", ["--map", "chiller-ly516a"], True),
    ("chiller-ly516a", ["-s", 1], False), ("gree-pro", [], False)])
def test_stop_bits_follow_the_map(serve, name, options, two):
    device, flags = sites.SITES[name](), []
    wire = serve(device, "pty")
    port = os.open(wire.target, os.O_RDWR | os.O_NOCTTY)
    device.refuse = lambda request: flags.append(termios.tcgetattr(port)[2])
    result = run("check", wire.target, *options)
    os.close(port)
    assert result.returncode == 0
    assert flags[-1] & (termios.CSIZE | termios.PARENB | termios.CSTOPB) == (
        termios.CS8 | termios.CSTOPB * two)


def kinds(units):
    return [unit for unit in units if not unit.startswith(("gw", "sys"))]


def test_kinds_on_a_mini(serve):
    device = sites.mini_2_1(indoor=range(1, 8), fresh=())
    device.holding.update({119: 9, 144: 10, 169: 0, 194: 0, 219: 6, 244: 0xFF, 269: 1})
    device.holding.update({4361: 1, 4641: 7})  # the control modes of units 3 and 7
    assert kinds(dump(serve(device).target)) == [
        "fau1", "fau2", "fau3", "idu4", "idu5", "idu6", "idu7"]


def test_kinds_on_a_pro(serve):
    device = sites.pro(indoor=(1, 2, 3, 255), fresh=(), hydro=())
    device.holding.update({9088: 4, 28056: 1, 34356: 5})
    assert kinds(dump(serve(device).target)) == ["idu1", "fau2", "hydro3", "hydro255"]


def test_the_site_file_can_state_a_kind(serve, tmp_path):
    (tmp_path / "site.conf").write_text("""format = 1;
        units = ( { id = "idu7"; kind = "fau"; }, { id = "fau23"; kind = "idu"; } );""")
    device = sites.mini_2_1()
    device.coil.update({11997: 1, 14045: 1})  # fan protection in both their fresh-air blocks
    device.holding[4622] = 118
    wire = serve(device)

    units = dump(wire.target, "-c", "site.conf")
    assert kinds(units) == ["idu1", "fau7", "idu23", "idu128"]
    assert units["fau7"]["points"]["supply_temp"]["value"] == 18
    lines = run("check", wire.target, "-c", "site.conf").stdout.splitlines()
    assert len(lines) == 2 and lines[1].startswith("FAULT fau7: Fan protection")


@pytest.mark.parametrize("command", ["check", "dump"])
@pytest.mark.parametrize("kind, warned", [("hydro", True), ("sys", True), ("fau", False)])
def test_a_stated_kind_that_the_unit_cannot_be(serve, tmp_path, command, kind, warned):
    (tmp_path / "site.conf").write_text(f'format = 1; units = ({{ id = "7"; kind = "{kind}"; }});')
    result = run(command, serve(sites.mini_2_1()).target, "-c", "site.conf")
    assert (result.returncode, f"kind '{kind}' is ignored" in result.stderr) == (0, warned)


def test_a_unit_whose_kind_cannot_be_read_is_not_taken_for_an_indoor_unit(serve):
    device = sites.mini_2_1()
    device.refuse = lambda request: 6 if request.table == "holding" and 669 in request.cells else 0
    result = run("check", serve(device).target, "--format", "json")
    unit = next(unit for name, unit in units_of(result).items() if name.endswith("23"))
    assert (result.returncode, unit["kind"], unit["state"]) == (3, "unknown", "unknown")
