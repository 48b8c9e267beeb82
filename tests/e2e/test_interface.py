"""The exit codes and output of `check` and `dump`, on which scripts depend."""

import json
import re

import pytest

from support import sites
from support.program import run, units_of, wait_for
from support.screen import Console
from support.wire import Wire


@pytest.fixture
def gateway():
    return sites.mini_2_1()


@pytest.fixture
def target(keep, gateway):
    return keep(Wire({1: gateway}, "tcp")).target


def refuse(gateway, table, address, code=3):
    gateway.refuse = lambda request: code * (request.table == table and address in request.cells)


@pytest.mark.parametrize("coils, status, first_line", [
    ([], 0, "VRF OK - 0 faults, 0 notices, 4 units | faults=0 notices=0 units=4"),
    ([14093], 1, "VRF WARNING - 0 faults, 1 notice, 4 units | faults=0 notices=1 units=4"),
    ([14093, 702, 8489], 2, "VRF CRITICAL - 2 faults, 1 notice, 4 units | faults=2 notices=1"),
])
def test_the_verdict(gateway, target, coils, status, first_line):
    gateway.coil.update(dict.fromkeys(coils, 1))
    result = run("check", target)
    assert (result.returncode, result.stderr) == (status, "")
    assert result.stdout.startswith(first_line) and result.stdout.count("\n") == 1 + len(coils)
    assert run("dump", target).returncode == 0


def test_an_alarm_line_has_the_unit_its_name_the_words_and_the_likely_code(
        gateway, target, tmp_path):
    (tmp_path / "site.conf").write_text(
        'format = 1; units = ( { id = "idu7"; name = "Room 204"; } );')
    gateway.coil.update({702: 1, 8493: 1})
    fault, notice = run("check", target, "-c", "site.conf").stdout.splitlines()[1:]
    assert re.match(r"FAULT idu7 .*Room 204.* Outlet air sensor fault \(likely dL\) - \w", fault)
    assert notice.startswith("NOTICE sys1: Commissioning")


@pytest.mark.parametrize("command", ["check", "dump"])
def test_the_shape_of_json(gateway, target, command):
    gateway.coil[702] = 1
    gateway.holding.update({266: 279, 265: 0})
    result = run(command, target, "--format", "json")
    report = json.loads(result.stdout)
    assert report["format"] == 1
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", report["time"])
    [device] = report["devices"]
    assert device.items() >= {"target": target, "address": 1, "map": "gree-mini-2.1",
                              "state": "ok"}.items()
    unit = units_of(result)["idu7"]
    assert unit.items() >= {"kind": "idu", "name": None, "state": "fault"}.items()
    [alarm] = unit["alarms"]
    assert alarm.items() >= {"point": "outlet_sensor_fault", "severity": "fault",
                             "label": "Outlet air sensor fault"}.items()
    points = unit["points"]
    assert points["outlet_sensor_fault"] == {"value": True, "raw": 1, "source": "coil:702",
                                             "quality": "good"}
    if command == "check":
        assert "unread" not in {point["quality"] for point in points.values()}
        return
    assert points["room_temp"] == {"value": 27.9, "unit": "°C", "raw": 279, "source": "holding:266",
                                   "quality": "good"}
    assert points["mode"] == {"value": "cool", "raw": 1, "source": "holding:253", "quality": "good"}
    assert points["outlet_temp"].items() >= {"value": None, "raw": 0, "quality": "invalid"}.items()


def test_dump_as_text_of_the_units_named(target):
    result = run("dump", target, "idu7", "sys16.1")
    rows = [line.split() for line in result.stdout.splitlines() if line and line[0] != "#"]
    assert result.returncode == 0 and {row[0] for row in rows} == {"idu7", "sys16.1"}
    assert re.search(r"^idu7 +room_temp +25.3 ?°C +holding:266=253 ", result.stdout, re.M)


@pytest.mark.parametrize("form", ["text", "json", "csv"])
def test_no_demand_limit_is_not_a_limit_of_zero(target, form):
    output = run("dump", target, "sys1", "--format", form).stdout
    assert re.search(r"demand_limit.*(none|no limit)", output)


def test_dump_of_a_unit_that_is_not_there(target):
    result = run("dump", target, "idu8")
    assert (result.returncode, result.stdout) == (3, "") and "idu8" in result.stderr


def test_a_site_without_units_is_unknown(keep):
    result = run("check", keep(Wire({1: sites.mini_2_1(indoor=(), fresh=())}, "tcp")).target)
    assert result.returncode == 3 and result.stdout.startswith("VRF UNKNOWN")


@pytest.mark.parametrize("coils, status", [([], 3), ([14093], 3), ([8489], 2)],
                         ids=["healthy", "notice", "fault"])
def test_only_a_fault_outranks_what_could_not_be_read(gateway, target, coils, status):
    refuse(gateway, "coil", 703)
    gateway.coil.update(dict.fromkeys(coils, 1))
    assert run("check", target).returncode == status


def test_a_partly_read_dump(gateway, target):
    refuse(gateway, "holding", 266)
    result = run("dump", target, "--format", "json")
    points = units_of(result)["idu7"]["points"]
    assert result.returncode == 1
    assert (points["room_temp"]["quality"], points["room_temp"]["value"]) == ("unread", None)
    assert points["setpoint"]["value"] == 24


def test_an_optional_point_that_is_refused_is_unsupported(gateway, target):
    refuse(gateway, "holding", 265)
    result = run("dump", target, "--format", "json")
    point = units_of(result)["idu7"]["points"]["outlet_temp"]
    assert (result.returncode, point["quality"], point["value"]) == (0, "unsupported", None)


@pytest.mark.parametrize("coil, status", [
    (309, 0), (318, 0), (8496, 0), (9268, 0),
    (248, 3), (319, 3), (8488, 3), (8489, 3), (8490, 3), (8491, 3), (8495, 3), (8526, 3)])
def test_only_a_fault_bit_that_older_gateways_lack_may_be_refused(gateway, target, coil, status):
    refuse(gateway, "coil", coil)
    assert run("check", target).returncode == status


def test_the_verdict_tells_of_alarms_that_are_unsupported(keep, gateway, target, tmp_path):
    refuse(gateway, "coil", 693)
    line = ("VRF OK - 0 faults, 0 notices, 4 units; "
            "1 unsupported alarm not checked (idu7 link_fault)")
    assert run("check", target).stdout.startswith(line)
    assert "\nvrftop_unsupported 1\n" in run("check", target, "--format", "prometheus").stdout
    saved = run("dump", target, "--format", "json").stdout
    assert json.loads(saved)["verdict"]["unsupported"] == 1
    (tmp_path / "site.json").write_text(saved)
    assert run("check", "site.json").stdout.startswith(line)
    keep(Console("site.json")).wait("No faults +1 alarm unsupported")


def test_the_alarms_of_another_kind_are_not_missed(gateway, target):
    refuse(gateway, "coil", 11229)  # unit 1 is no fresh-air unit
    assert run("check", target).stdout.startswith("VRF OK - 0 faults, 0 notices, 4 units |")


def refuse_the_alarms_of(device, slots):
    """On a Pro, bits 408 to 424 of each of these units."""
    bits = {408 + 64 * (slot - 1) + bit for slot in slots for bit in range(17)}
    device.refuse = lambda request: 3 * (
        request.table == "coil" and not bits.isdisjoint(request.cells))


def test_units_that_refuse_all_their_alarms_are_not_asked_for_each(keep):
    device = sites.pro(indoor=range(1, 61), fresh=(), hydro=())
    refuse_the_alarms_of(device, range(1, 60))
    device.coil[412 + 64 * 59] = 1
    wire = keep(Wire({1: device}, "tcp"))
    result = run("check", wire.target)
    assert "FAULT idu60: Condensate" in result.stdout and "unread=59" in result.stdout
    assert len(wire.requests) < 59 * 17


def test_alarms_that_were_refused_from_the_start_are_read_when_the_unit_recovers(keep):
    device = sites.pro(indoor=(1,), fresh=(), hydro=())
    refuse_the_alarms_of(device, [1])
    device.coil[412] = 1
    console = keep(Console(keep(Wire({1: device}, "tcp")).target, "--interval", 0.1))
    console.wait("HEALTH UNKNOWN +1 not read")
    refuse_the_alarms_of(device, [])
    console.wait("idu1 +Condensate")


def test_a_unit_none_of_whose_faults_can_be_read_is_not_ok(gateway, target, tmp_path):
    (tmp_path / "box.cfg").write_text("""format = 1; units = { box = {
        label = "Box"; counted = true; points = {
          jam = { at = "coil:1"; label = "Jam"; alarm = "fault"; };
          leak = { at = "coil:2"; label = "Leak"; alarm = "fault"; }; }; }; };""")
    refuse(gateway, "coil", 1)
    assert run("check", target, "--map", "./box.cfg").returncode == 0
    gateway.refuse = lambda request: 3
    assert run("check", target, "--map", "./box.cfg").returncode == 3


@pytest.mark.parametrize("coil, quality", [(693, "stale"), (309, "good")], ids=["own", "another"])
def test_values_are_stale_while_the_link_fault_cannot_be_read(keep, gateway, coil, quality):
    wire = keep(Wire({1: gateway}, "tcp"))
    wire.deliver = lambda request, reply: wire.send(
        b"" if request.table == "coil" and coil in request.cells else reply)
    result = run("dump", wire.target, "idu7", "--format", "json")
    assert units_of(result)["idu7"]["points"]["room_temp"]["quality"] == quality


@pytest.mark.parametrize("served", [(), ("holding",)], ids=["everything", "bits"])
def test_exception_04_is_one_fault(gateway, target, served):
    gateway.refuse = lambda request: 4 * (request.table not in served or request.first > 101)
    result = run("check", target)
    first, alarm = result.stdout.splitlines()
    assert result.returncode == 2 and first.startswith("VRF CRITICAL - 1 fault")
    assert "lost its units" in alarm and "CAN" in alarm
    assert run("dump", target).returncode == 3


def test_exception_04_from_a_chiller_is_not_blamed_on_a_can_bus(keep):
    chiller = sites.chiller()
    chiller.refuse = lambda request: 4 * (request.first > 0x600)
    result = run("check", keep(Wire({1: chiller}, "tcp")).target)
    assert result.returncode == 2 and "FAULT chiller: Controller reports a failure" in result.stdout
    assert "CAN" not in result.stdout + result.stderr


@pytest.mark.parametrize("command", ["check", "dump"])
def test_a_silent_device_is_given_up_after_three_timeouts(keep, command):
    wire = keep(Wire({}, "tcp"))
    result = run(command, wire.target, "--timeout", 0.05)
    wait_for(lambda: len(wire.requests) >= 3)
    assert (result.returncode, len(wire.requests)) == (3, 3)


@pytest.mark.parametrize("command", ["check", "dump"])
@pytest.mark.parametrize("args", [["--bogus"], ["-a", 0], ["-a", 256], ["--map", "nonesuch"],
                                  ["--format", "xml"]], ids=lambda args: str(args[-1]))
def test_bad_usage_sends_nothing(keep, gateway, command, args):
    wire = keep(Wire({1: gateway}, "tcp"))
    result = run(command, wire.target, *args)
    assert result.returncode == 3 and str(args[-1]) in result.stderr
    assert not wire.requests
