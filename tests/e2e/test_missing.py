"""Units that were there, or should be, and are not."""

import csv
import io
import json
import re
import time

import pytest

from support import sites
from support.program import run, wait_for
from support.screen import ESCAPE, Console
from support.shop import OUTLET_SENSOR_FAULT, bit
from support.wire import Wire


@pytest.fixture
def check(keep, tmp_path):
    """check(DEVICE, UNITS, OPTION...) runs `check` with these units in the site file."""
    def run_check(device, units, *options, command="check"):
        wire = keep(Wire({1: device}, "tcp"))
        (tmp_path / "site.conf").write_text(
            f'format = 1; units = ({units}); lines = ({{ target = "{wire.target}"; }});')
        return run(command, "-c", "site.conf", *options)
    return run_check


def test_a_faulty_unit_that_leaves_stays_a_fault_until_it_is_back(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    console = shop.open()
    console.wait("1 FAULT")
    shop.gateway.coil.update({126: 0, bit(OUTLET_SENSOR_FAULT, 7): 0})
    console.wait("1 FAULT", "3 indoor", r"idu7 +Store room +Unit is missing")
    assert b"No faults" not in console.output
    shop.gateway.coil[126] = 1
    console.wait("No faults", "4 indoor", "cleared: Unit is missing")
    console.send("v")
    console.wait("raised +idu7 .*Outlet", "cleared +idu7 .*Outlet", "lost +idu7", "back +idu7")


@pytest.mark.parametrize("coil, unit", [(126, "idu7"), (89, "sys2")])
def test_an_acknowledged_unit_is_missing_again_only_after_it_was_back(shop, coil, unit):
    console = shop.open()
    for _ in range(2):
        shop.gateway.coil[coil] = 0
        console.wait("1 FAULT", rf"{unit} .*Unit is missing", "a acknowledge")
        console.send("a")
        console.wait("No faults", without="missing")
        shop.gateway.coil[coil] = 1
        console.wait("No faults", "2 systems", "4 indoor", without="missing")


def test_a_fault_does_not_clear_before_its_units_presence_is_read(keep):
    device = sites.mini_2_1(indoor=(1, 128))
    device.coil[8446] = 1  # outlet air sensor of unit 128
    wire = keep(Wire({1: device}, "tcp"))
    console = keep(Console(wire.target, "--interval", 0.5))
    console.wait("1 FAULT", without="reading")
    start = len(wire.requests)

    def leave_after_presence(request):
        if request.table == "coil" and 8446 in request.cells:
            device.coil.update({247: 0, 8446: 0})
    device.refuse = leave_after_presence
    wire.deliver = lambda request, reply: (time.sleep(0.15), wire.send(reply))
    wait_for(lambda: len(wire.requests) > start)
    console.wait("Unit is missing")
    assert b"No faults" not in console.output


def test_missing_units_are_not_forgotten_when_the_values_are_withdrawn(shop):
    console = shop.open()
    shop.gateway.coil[121] = 0
    console.wait("1 FAULT", "idu2 .*Unit is missing")
    unasked = shop.wire.wrap(bytes([9, 3, 2, 0, 1]))
    shop.wire.deliver = lambda request, reply: shop.wire.send(reply + unasked)
    console.wait("another master", without="idu")
    shop.wire.deliver = lambda request, reply: shop.wire.send(reply)
    shop.gateway.coil[126] = 0
    console.press("C")
    console.wait("2 FAULTS", "2 indoor", "idu2 .*Unit is missing", "idu7 .*Unit is missing")


def test_a_unit_that_only_a_foreign_reply_listed_is_not_missing(shop):
    console = shop.open("--shared-bus")
    held = []

    def deliver(request, reply):
        if held:
            shop.wire.deliver = lambda request, reply: shop.wire.send(reply)
            reply = held[0] + reply
        elif request.table == "coil" and 128 in request.cells:
            held.append(reply)
            shop.gateway.coil[128] = 1
            reply = shop.wire.wrap(b"\1" + shop.gateway.answer(request))
            shop.gateway.coil[128] = 0
        shop.wire.send(reply)
    shop.wire.deliver = deliver
    console.send("v")
    console.wait("withdrawn")
    console.send(ESCAPE)
    console.wait("No faults", "4 indoor", without="missing|reading")


def test_units_that_are_renumbered_are_missing(shop):
    console = shop.open()
    shop.gateway.holding[101] = 129
    shop.wire.unplug()
    console.wait("LINE DOWN")
    shop.wire.plug()
    console.wait("4 FAULTS", "idu129", "idu1 +Till +Unit is missing")


@pytest.mark.parametrize("name, stated, shown", [
    ("gree-mini-2.1", "idu9", "idu9"), ("gree-mini-2.1", "9", "idu9"),
    ("gree-mini-2.1", "idu200", "idu200"), ("gree-mini-2.1", "sys2", "sys2"),
    ("gree-mini-2.1", "sys1.2", "sys1.2"), ("gree-pro", "hydro10", "hydro10"),
    ("gree-pro", "sys1.2", "sys1.2"), ("chiller-ly516a", "mod2", "mod2")])
def test_an_expected_unit_that_is_absent_is_a_fault(check, name, stated, shown):
    result = check(sites.SITES[name](), f'{{ id = "{stated}"; name = "Attic"; expected = true; }}')
    assert result.returncode == 2 and result.stdout.startswith("VRF CRITICAL - 1 fault,")
    assert f"\nFAULT {shown} Attic: Unit is missing - " in result.stdout
    assert "named but absent" not in result.stdout


def test_expected_units_that_are_there_are_no_fault(check):
    units = ", ".join(f'{{ id = "{id}"; expected = true; }}'
                      for id in ("idu7", "23", "idu23", "sys16", "sys1.1", "gw"))
    result = check(sites.mini_2_1(), units)
    assert result.returncode == 0 and "absent" not in result.stdout


def test_a_named_unit_that_is_absent_is_only_mentioned(check, tmp_path):
    (tmp_path / "names.csv").write_text("unit,name\n7,Hall\n9,Attic\n10,Cellar\n")
    result = check(sites.mini_2_1(), '{ id = "idu9"; name = "Loft"; }', "--names", "names.csv")
    assert result.returncode == 0
    assert re.fullmatch(r"VRF OK - .*; named but absent: idu9, idu10 \|.*\n", result.stdout)
    result = check(sites.mini_2_1(), "", "--names", "names.csv", "--format", "json")
    assert json.loads(result.stdout)["verdict"]["named_absent"] == ["idu9", "idu10"]


def test_nothing_is_missing_from_a_device_that_cannot_be_read(check):
    device = sites.mini_2_1()
    device.refuse = lambda request: 6 * (request.table == "coil" and 128 in request.cells)
    result = check(device, '{ id = "idu9"; expected = true; }, { id = "idu10"; name = "x"; }')
    assert result.returncode == 3 and "idu" not in result.stdout


def test_a_missing_unit_is_in_every_format_and_in_a_saved_dump(check, tmp_path):
    def report(form, command="check"):
        return check(sites.mini_2_1(), '{ id = "idu9"; name = "Attic"; expected = true; }',
                     "--format", form, command=command)
    alarm, = json.loads(report("json").stdout)["devices"][0]["alarms"]
    assert [alarm[key] for key in ("unit", "name", "point", "severity")] == [
        "idu9", "Attic", "missing", "fault"]
    row, = (row for row in csv.DictReader(io.StringIO(report("csv").stdout)) if row["point"])
    assert (row["unit"], row["point"], row["severity"]) == ("idu9", "missing", "fault")
    samples = report("prometheus").stdout
    assert re.search(r'^vrftop_alarm{.*unit="idu9",name="Attic",point="missing".* 1$', samples,
                     re.M)
    assert re.search(r'^vrftop_unit_severity{.*unit="idu9".* 2$', samples, re.M)
    assert "# FAULT idu9 Attic: Unit is missing" in report("text", "dump").stdout

    saved = report("json", "dump")
    assert saved.returncode == 0
    (tmp_path / "saved.json").write_text(saved.stdout)
    again = run("check", "saved.json")
    assert again.returncode == 2 and "FAULT idu9 Attic: Unit is missing" in again.stdout


def test_a_unit_of_the_site_may_be_on_any_device(keep, tmp_path):
    wire = keep(Wire({1: sites.mini_2_1(), 2: sites.mini_2_1(indoor=(2,), first=129)}, "tcp"))
    (tmp_path / "site.conf").write_text(f"""format = 1;
        units = ({{ id = "idu130"; expected = true; }}, {{ id = "idu131"; expected = true; }});
        lines = ({{ target = "{wire.target}"; devices = (
          {{ address = 1; }},
          {{ address = 2; units = ({{ id = "idu7"; expected = true; }}); }}); }});
        """)
    result = run("check", "-c", "site.conf")
    assert sorted(re.findall(r"FAULT (\S+): Unit is missing", result.stdout)) == [
        "2/idu131", "2/idu7"]
    assert run("check", "-c", "site.conf", "-a", 1).returncode == 0


@pytest.mark.parametrize("prefix, status, words", [
    ("plant", 2, "FAULT mod3: Unit is missing"),
    ("plnt", 3, "site.conf:2: no device has the id 'plnt'")])
def test_an_expected_unit_may_name_its_device(keep, tmp_path, prefix, status, words):
    wire = keep(Wire({1: sites.chiller()}, "tcp"))
    (tmp_path / "site.conf").write_text(f"""format = 1;
        units = ({{ id = "{prefix}/mod3"; expected = true; }});
        lines = ({{ target = "{wire.target}"; devices = ({{ id = "plant"; }}); }});""")
    result = run("check", "-c", "site.conf")
    assert result.returncode == status and words in result.stdout + result.stderr


def test_a_unit_is_missing_although_the_gateway_returns_as_another_variant(keep):
    wire = keep(Wire({1: sites.mini_2_1(modules=[(16, 1)])}, "pty", path="line"))
    console = keep(Console("./line", "--interval", 0.1))
    console.wait("V2.1", "No faults", without="reading")
    seen = len(wire.requests)
    wait_for(lambda: len(wire.requests) > seen + 50)
    wire.unplug()
    console.wait("LINE DOWN")
    wire.devices[1] = sites.mini_2_0(indoor=(1, 128))
    wire.plug()
    console.wait("V2.0", "idu7 .*Unit is missing")
