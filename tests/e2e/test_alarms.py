"""What `check` makes of the manuals' fault bits, served by pymodbus."""

import itertools
import re

import pytest

from support import sites
from support.manuals import MANUALS, site_with, store
from support.peer import Peer
from support.program import run, units_of

STATUS = {"fault": 2, "notice": 1}

# The GMV wall controller's codes. No other fault has one.
CODES = dict(pair.split("=") for pair in """
    fan_protection=L1 condensate_full=L3 supply_overcurrent=L4 freeze_protection=L5 mode_conflict=L6
    no_master=L7 power_shortage=L8 group_count_fault=L9 group_series_fault=LA board_fault=d1
    room_sensor_fault=d3 inlet_pipe_sensor_fault=d4 outlet_pipe_sensor_fault=d6
    humidity_sensor_fault=d7 jumper_fault=d9 network_address_fault=dA controller_board_fault=dH
    outlet_sensor_fault=dL supply_sensor_fault=dL number_conflict=C5 high_pressure=E1
    low_discharge_temp=E2 low_pressure=E3 high_discharge_temp=E4 four_way_valve_fault=J7
    pressure_ratio_fault=J8/J9 high_side_low=JL eeprom_fault=F0 high_pressure_sensor_fault=F1
    low_pressure_sensor_fault=F3 ambient_sensor_fault=b1 compressor_drive_fault=P0
    compressor_drive_abnormal=P1 compressor_drive_voltage=P2 fan_drive_fault=H0
    fan_drive_abnormal=H1 fan_drive_voltage=H2 comm_fault=C0 outdoor_comm_fault=C0
    controller_comm_fault=C0 drive_comm_fault=C2/C3 phase_fault=U3 refrigerant_loss=U4""".split())


def alarms_of(result):
    return [(unit["id"], alarm) for unit in units_of(result).values() for alarm in unit["alarms"]]


@pytest.fixture
def check(keep):
    """check(DEVICE) is the exit code and the alarms, as "UNIT POINT". Text must agree with JSON."""
    def check(device):
        target = keep(Peer({1: device})).target
        result, text = run("check", target, "--format", "json"), run("check", target)
        alarms = alarms_of(result)
        assert text.returncode == result.returncode
        assert sorted(re.findall(r"^(\w+) (\S+):", text.stdout, re.M)) == sorted(
            (alarm["severity"].upper(), unit) for unit, alarm in alarms)
        return result.returncode, [f"{unit} {alarm['point']}" for unit, alarm in alarms]
    return check


@pytest.mark.parametrize("name, kind", sorted(
    {(name, block.kind) for name, blocks in MANUALS.items() for block in blocks
     if any(row.alarm for row in block.rows)}))
@pytest.mark.sampled
def test_each_alarm_bit_alone(keep, name, kind):
    """The first, the middle and the last unit take turns."""
    device = site_with(name, kind)
    target = keep(Peer({1: device})).target
    turns = itertools.cycle([2, 0, 1])
    for block in (block for block in MANUALS[name] if block.kind == kind):
        units = list(block.offsets().items())
        for row in (row for row in block.rows if row.alarm):
            unit, offset = units[next(turns) % len(units)]
            store(device, block, offset, row, 1)
            result = run("check", target, "--map", name, "--format", "json")
            store(device, block, offset, row, 0)

            code = None if name == "chiller-ly516a" else CODES.get(row.key)
            found = [(where, alarm["point"], alarm["severity"], alarm.get("likely_code"))
                     for where, alarm in alarms_of(result)]
            assert found == [(unit, row.key, row.alarm, code)]
            assert result.returncode == STATUS[row.alarm], row


@pytest.mark.parametrize("name, kind", [
    ("gree-mini-2.0", "idu"), ("gree-mini-2.1", "idu"), ("gree-mini-2.1", "fau"),
    ("aermec-mva", "idu"), ("gree-pro", "idu"), ("gree-pro", "fau"), ("gree-pro", "hydro"),
    ("chiller-ly516a", "mod")])
def test_states_and_mirrors_raise_nothing(check, name, kind):
    device = site_with(name, kind)
    for block in MANUALS[name]:
        for offset, row in itertools.product(block.offsets().values(), block.rows):
            if row.raw is None and not row.alarm:
                store(device, block, offset, row, 1)
    assert check(device) == (0, [])


@pytest.mark.parametrize("name, address, raw, expected", [
    ("gree-mini-2.1", 3308, 0, []),
    ("gree-mini-2.1", 3308, 2, ["sys1 emergency_mode"]),
    ("aermec-mva", 3458, 3, ["sys16 emergency_mode"]),
    ("gree-pro", 6658, 4, ["sys16 emergency_mode"]),
    ("gree-pro", 8000, 100, []),
    ("gree-pro", 8000, 101, ["sys1 mppt1_state"]),
    ("gree-pro", 8226, 0xFFFF, ["sys16 mppt2_state"]),
])
def test_notices_in_words(check, name, address, raw, expected):
    device = sites.SITES[name]()
    device.holding[address] = raw
    assert check(device) == (len(expected), expected)


def test_a_code_that_the_manual_lacks_is_not_taken_for_healthy(check):
    device = sites.mini_2_1()
    device.holding[3308] = 9
    assert check(device) == (3, [])


@pytest.mark.parametrize("name, coils, expected", [
    ("gree-mini-2.1", [318, 319], ["idu1 outlet_sensor_fault"]),
    ("gree-mini-2.1", [8489, 8495], ["sys1 refrigerant_loss"]),
    ("gree-mini-2.1", [8495, 9268], ["sys1.1 link_fault"]),
    ("gree-mini-2.1", [8489, 8491, 8495], ["sys1 refrigerant_loss", "sys1 phase_fault"]),
    ("gree-mini-2.1", [318, 703], ["idu1 outlet_sensor_fault", "idu7 general_error"]),
    ("gree-mini-2.1", [248, 8495], ["sys1 emergency_stop", "sys1 general_error"]),
    ("gree-mini-2.1", [8493, 8495], ["sys1 commissioning", "sys1 general_error"]),
    # Unit 23, whose fresh-air bits begin at 14016.
    ("gree-mini-2.1", [1727, 14135], ["fau23 general_error"]),
    ("gree-mini-2.1", [1727, 14135, 14020, 14022], ["fau23 controller_comm_fault"]),
    ("gree-mini-2.1", [14135, 14053, 14041], ["fau23 box2_comm_fault"]),
    ("gree-mini-2.1", [14054, 14055, 14064], ["fau23 box2_error", "fau23 box1_co2_fault"]),
    ("gree-mini-2.1", [1726, 14036], ["fau23 outlet_sensor_fault"]),
    ("gree-pro", [408, 410, 412], ["idu1 condensate_full"]),
    ("gree-pro", [408, 417, 418], ["idu1 room_sensor_fault"]),
    ("gree-pro", [408, 410, 418], ["idu1 protection", "idu1 room_sensor_fault"]),
    ("gree-pro", [16800, 16836, 16830, 16812], ["sys1 low_pressure_sensor_fault"]),
    ("gree-pro", [16800, 16835, 16836], ["sys1 unrecoverable_fault"]),
    ("gree-pro", [16800, 16804, 16835], ["sys1 high_pressure", "sys1 unrecoverable_fault"]),
    ("gree-pro", [16800, 16804, 16836], ["sys1 high_pressure"]),
    ("gree-pro", [1819, 20663], ["fau23 fan_protection"]),
])
def test_one_cause_gives_one_alarm(check, name, coils, expected):
    device = sites.SITES[name]()
    device.coil.update(dict.fromkeys(coils, 1))
    assert check(device) == (2, expected)


@pytest.mark.parametrize("cells, expected", [
    ({0x500: 0x214}, ["chiller serious_alarm"]),
    ({0x500: 0x214, 0x1723: 0x200}, ["chiller low_flow"]),
    ({0x500: 0x214, 0x7A8: 0x2}, ["mod1 compressor2_high_pressure"]),
    ({0x1733: -32702, 0x1725: 0x2}, ["chiller outdoor_temp"]),
    ({0x738: -32703, 0x726: 0x80}, ["mod0 coil1_temp"]),
])
def test_one_cause_gives_one_alarm_on_the_chiller(check, cells, expected):
    device = sites.chiller()
    device.input.update(cells)
    assert check(device) == (2, expected)


@pytest.mark.parametrize("raw, why, status", [
    (-32702, "open", 2), (-32703, "shorted", 2), (-32700, "not fitted", 0), (-32701, "range", 0)])
def test_chiller_sensors(keep, raw, why, status):
    sensors = {"chiller": {0x1733: "outdoor_temp", 0x1734: "leaving_temp", 0x1735: "return_temp",
                           0x1736: "tank_temp"},
               "mod15": {0xEB8: "coil1_temp", 0xED0: "coil4_temp", 0xED3: "leaving_temp",
                         0xEDF: "antifreeze_temp", 0xEE0: "return_temp"}}
    device = sites.chiller()
    device.input[0x600] = 0b111  # it makes hot water
    device.input.update({address: raw for keys in sensors.values() for address in keys})
    result = run("check", keep(Peer({1: device})).target, "--format", "json")
    assert result.returncode == status
    for unit, keys in sensors.items():
        found = units_of(result)[unit]
        assert {alarm["point"] for alarm in found["alarms"] if why in alarm["label"]} == set(
            keys.values() if status else [])
        for point in map(found["points"].get, keys.values()):
            assert (point["value"], point["quality"]) == (None, "invalid") and why in point["why"]


@pytest.mark.parametrize("name, coil, expected", [
    pytest.param("gree-mini-2.1", 11229, [], id="mini-fresh-air-bit-of-an-indoor-unit"),
    pytest.param("gree-mini-2.1", 383, [], id="mini-absent-unit"),
    pytest.param("gree-mini-2.1", 8543, [], id="mini-absent-system"),
    pytest.param("gree-mini-2.0", 310, [], id="reserved-in-2.0"),
    pytest.param("aermec-mva", 318, [], id="reserved-on-the-mva"),
    pytest.param("gree-pro", 19257, ["idu1 ifd_fault"], id="pro-ventilation-bit-of-an-indoor-unit"),
    pytest.param("gree-pro", 924, ["hydro9 condensate_full"], id="pro-indoor-bit-of-a-hydro-box"),
    pytest.param("gree-pro", 38689, ["fau23 unit_error"], id="pro-hydro-bit-of-a-ventilator"),
    pytest.param("gree-pro", 472, [], id="pro-absent-unit"),
])
def test_bits_outside_a_units_own_block(check, name, coil, expected):
    device = sites.SITES[name]()
    device.coil[coil] = 1
    assert check(device) == (2 * len(expected), expected)


def test_the_fire_alarm_comes_first(keep):
    device = sites.mva()
    device.coil.update({9256: 1, 248: 1, 319: 1})
    lines = run("check", keep(Peer({1: device})).target).stdout.splitlines()
    assert lines[1].startswith("FAULT gw: FIRE ALARM") and len(lines) == 4
