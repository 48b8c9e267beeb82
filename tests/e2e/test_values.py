"""What `dump` makes of raw registers. Addresses, codes and examples are those of the manuals."""

import random
import re

import pytest

from support import sites
from support.manuals import MANUALS, site_with, store
from support.peer import TRANSPORTS, Peer
from support.program import dump

MINI_2_0, MINI_2_1, MVA, PRO, CHILLER = (
    "gree-mini-2.0", "gree-mini-2.1", "aermec-mva", "gree-pro", "chiller-ly516a")

# The meaning of a set bit, where it is neither "on" nor true.
SET = {"water_state": "heating", "floor_state": "heating", "priority": "floor",
       "auto_method": "energy-saving"}


@pytest.fixture
def read(keep):
    """read(DEVICE, OPTION...) is its dump."""
    return lambda device, *args: dump(keep(Peer({1: device})).target, *args)


def shown(unit, key):
    """The value, or the quality of what has none."""
    point = unit["points"][key]
    assert (point["value"] is None) == (point["quality"] not in ("good", "stale"))
    return point["value"] if point["quality"] == "good" else point["quality"]


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("name, kind", [
    (MINI_2_0, "idu"), (MINI_2_0, "fau"), (MINI_2_1, "idu"), (MINI_2_1, "fau"), (MVA, "idu"),
    (PRO, "idu"), (PRO, "fau"), (PRO, "hydro"), (CHILLER, "mod")])
def test_every_row_of_the_manual_for_the_first_a_middle_and_the_last_unit(
        keep, name, kind, transport):
    device, coin, expected = site_with(name, kind), random.Random(transport), {}
    for block in MANUALS[name]:
        if block.kind != kind and block.kind in ("idu", "fau", "hydro"):
            continue
        for unit, offset in block.offsets().items():
            for row in block.rows:
                raw = coin.getrandbits(1) * (not row.alarm) if row.raw is None else row.raw
                store(device, block, offset, row, raw)
                source = f"{block.table}:{row.address + offset}"
                expected.setdefault(unit, {})[row.key] = (
                    row, raw, source if row.bit is None else f"{source}.{row.bit}")

    units = dump(keep(Peer({1: device}, transport)).target)

    assert units.keys() == expected.keys()
    for unit, rows in expected.items():
        points = units[unit]["points"]
        for key, (row, raw, source) in rows.items():
            point = points.pop(key)
            assert (point["source"], point["quality"]) == (source, "good"), (unit, key)
            assert point.get("unit") == row.unit, (unit, key)
            if row.raw is None:
                assert (point["value"] in (SET.get(key, "on"), "yes", True)) == raw, (unit, key)
            else:
                assert point["value"] == row.value, (unit, key)
        # Nothing is made up. The chiller's parameter attributes have tests of their own.
        assert [key for key in points if not re.search(r"param\d|^group\d_|^in_use$", key)] == []


@pytest.mark.parametrize("name", [MINI_2_0, MINI_2_1, MVA])
def test_the_second_gateway_numbers_its_units_from_129(read, name):
    device = sites.SITES[name](indoor=(1, 127), first=129)
    device.holding.update({116: 201, 3266: 202})
    units = read(device)
    assert [unit for unit in units if unit.startswith("idu")] == ["idu129", "idu255"]
    assert [shown(units[unit], "room_temp") for unit in ("idu129", "idu255")] == [20.1, 20.2]
    assert "sys1" in units and ("fau151" in units or name == MVA)


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_address_255(keep, transport):
    ours, other = sites.mini_2_1(), sites.mini_2_1()
    ours.holding[116] = 199
    units = dump(keep(Peer({1: other, 255: ours}, transport)).target, "-a", 255, "idu1")
    assert shown(units["idu1"], "room_temp") == 19.9


def readings(read, name, address, key, raws):
    """What each raw value at an indoor word shows as, using one unit for each."""
    slots = range(24, 24 + len(raws))
    device = sites.SITES[name](indoor=slots)
    device.holding.update({address + 25 * (slot - 1): raw for slot, raw in zip(slots, raws)})
    units = read(device)
    return {raw: shown(units[f"idu{slot}"], key) for slot, raw in zip(slots, raws)}


READ_MODES = "invalid cool dry fan heat auto-cool auto-heat floor fast-heat heat-supply " \
             "clothes-dry exhaust"
READ_FANS = "invalid stop very-low low medium-low medium medium-high high turbo quiet-1 quiet-2 " \
            "quiet-3 invalid"


@pytest.mark.parametrize("name, address, key, from_zero", [
    (MINI_2_0, 103, "mode", READ_MODES + " refresh auto-dry invalid"),
    (MINI_2_1, 103, "mode", READ_MODES + " refresh auto-dry invalid"),
    (PRO, 103, "mode", READ_MODES + " auto-dry invalid"),
    (MVA, 103, "mode", "invalid cool dry fan heat auto floor fast-heat heat-supply invalid"),
    (MINI_2_0, 105, "fan", READ_FANS), (MINI_2_1, 105, "fan", READ_FANS),
    (PRO, 105, "fan", READ_FANS),
    (MVA, 105, "fan", "invalid auto low medium-low medium medium-high high turbo invalid"),
    (MVA, 117, "door_card", "invalid none inserted removed invalid"),
    (PRO, 109, "swing_vertical", "invalid off swing position-1 position-2 position-3 position-4 "
                                 "position-5 swing-35 swing-25 swing-24 swing-14 swing-13 invalid"),
    (PRO, 111, "quiet", "invalid off auto on invalid"),
    (PRO, 112, "sleep", "invalid off 1 2 3 invalid"),
], ids=lambda value: value if len(str(value)) < 20 else "")
def test_read_codes(read, name, address, key, from_zero):
    expected = dict(enumerate(from_zero.split()))
    assert readings(read, name, address, key, list(expected)) == expected


@pytest.mark.parametrize("name, address, key, expected", [
    (MINI_2_1, 102, "power", {0xAA: "on", 0x55: "off", 0: "invalid", 1: "invalid"}),
    (MINI_2_1, 104, "setpoint", {160: 16, 300: 30, 80: 8, 120: 12, 0: "invalid", 100: "invalid",
                                 159: "invalid", 301: "invalid"}),
    (MINI_2_1, 115, "outlet_temp", {70: -30, 100: 0, 238: 138, 0: "invalid", 69: "invalid",
                                    239: "invalid"}),
    *((name, 116, "room_temp", {0xFFFF: -0.1, 0xFED4: -30, 0: 0, 1380: 138, 0xFED3: "invalid",
                                1381: "invalid", 0x7FFF: "invalid", 0x8000: "invalid"})
      for name in (MINI_2_1, MVA, PRO)),
    (MINI_2_1, 118, "system", {1: 1, 16: 16, 0: "invalid", 17: "invalid"}),
    (MINI_2_1, 124, "static_pressure_ac", {1: 1, 0: "invalid", 10: "invalid"}),
    (PRO, 114, "humidity", {120: 20, 0: "invalid", 119: "invalid", 191: "invalid"}),
    (PRO, 123, "capacity", {22: 2.2, 560: 56, 0: "invalid"}),
])
def test_the_ends_of_each_range(read, name, address, key, expected):
    assert readings(read, name, address, key, list(expected)) == expected


@pytest.mark.parametrize("name, cells, unit, expected", [
    (MINI_2_0, {3307: 0xFEA2}, "sys1", {"outdoor_temp": -35}),
    (MINI_2_0, {3307: 0xFEA1}, "sys1", {"outdoor_temp": "invalid"}),
    (MVA, {3307: 0}, "sys1", {"outdoor_temp": 0}),
    pytest.param(MVA, {3302: 0, 3307: 0}, "sys1",
                 {"outdoor_temp": "invalid", "capacity_limit": "invalid"}, id="water-cooled"),
    (PRO, {6505: 39}, "sys1", {"demand_limit": "invalid"}),
    (MINI_2_1, {3483: 0, 3485: 0}, "sys1.1", {"grid_power": "invalid", "grid_energy": "invalid"}),
    (MINI_2_1, {3483: 32768, 3485: 32767}, "sys1.1", {"grid_power": 0, "grid_energy": -1000}),
    pytest.param(MINI_2_1, {5747: 121, 5783: 0, 5788: 600, 5776: 0, 5771: 0b100000}, "fau23",
                 {"box1_pm25": 0, "box2_pm25": "invalid", "box2_co2": "invalid",
                  "box2_temp": "invalid", "box1_address": "invalid", "boxes_online": "invalid"},
                 id="air-boxes"),
    (PRO, {89: 2}, "gw", {"protocol_version": "invalid"}),
    (PRO, {28205: 24 << 8, 28207: 0, 28203: 1}, "hydro9",
     {"sterilise_time": "invalid", "water_preset_time": "00:00", "tank_level": "invalid"}),
    (PRO, {8000: 4, 8002: 0x7FC0, 8004: 0xBF80}, "sys1",
     {"mppt1_state": "invalid", "grid_total": "invalid", "mppt1_energy": "invalid"}),
])
def test_odd_readings(read, name, cells, unit, expected):
    device = sites.SITES[name]()
    device.holding.update(cells)
    found = read(device, unit)[unit]
    assert {key: shown(found, key) for key in expected} == expected


def test_a_fresh_air_unit_shows_its_status_and_not_what_was_written(read):
    device = sites.mini_2_0(indoor=(), fresh=(1,))
    device.coil.update({11290: 1, 11320: 0, 11293: 1, 11266: 0, 11265: 1})
    device.holding.update({4256: 6, 4223: 1})
    unit = read(device)["fau1"]
    assert [shown(unit, key) for key in ("power", "fan", "shield_power")] == ["off", "stop", "off"]
    assert [shown(unit, key + "_setting") for key in ("power", "fan", "shield_power")] == [
        "on", "high", "on"]


@pytest.mark.parametrize("name, table, address, lost, key, held", [
    (MINI_2_1, "coil", 693, ["idu7"], "room_temp", 25.3),
    (MINI_2_1, "coil", 1717, ["fau23"], "supply_temp", 22),
    (MINI_2_1, "coil", 8496, ["sys1", "sys1.1"], "outdoor_temp", 31.2),
    (MINI_2_1, "coil", 9268, ["sys1.1"], "pv_power", 1200),
    (PRO, "coil", 921, ["hydro9"], "water_temp", 48),
    (PRO, "coil", 16801, ["sys1", "sys1.1"], "outdoor_temp", 31.2),
    (CHILLER, "input", 0x7A3, ["mod1"], "leaving_temp", 7.2),
])
def test_values_behind_a_link_fault_are_stale(read, name, table, address, lost, key, held):
    device = sites.SITES[name]()
    getattr(device, table)[address] = 1
    units = read(device)
    qualities = {unit: {point["quality"] for key, point in units[unit]["points"].items()
                        if key != "link_fault"} for unit in units}
    assert [unit for unit in units if "stale" in qualities[unit]] == lost
    assert not any("good" in qualities[unit] for unit in lost)
    assert units[lost[0]]["points"][key]["value"] == held
    assert shown(units[lost[0]], "link_fault") is True


def test_a_pro_has_modules_and_trackers_only_where_a_word_is_not_zero(read):
    device = sites.pro(modules=())
    device.holding.update({7952: 5, 8234: 900, 6760: 115})  # the last belongs to absent system 2
    units = read(device)
    assert [unit for unit in units if "." in unit] == ["sys16.4"]
    assert shown(units["sys16.4"], "grid_power") == "invalid"
    assert [shown(units["sys16"], key) for key in ("mppt1_state", "grid_total")] == ["stopped", 0]
    assert {shown(units["sys1"], key) for key in ("mppt1_state", "grid_total")} == {"invalid"}


@pytest.mark.parametrize("count, mask, expected", [
    (3, 0b111, [0, 1, 2]), (3, 0b101, [0, 2]), (2, 0xFFFF, [0, 1]), (16, 0x8000, [15]),
    (-32700, 0b110, [1, 2])])
def test_chiller_modules_follow_the_count_and_the_mask(read, count, mask, expected):
    device = sites.chiller(modules=range(16))
    device.input.update({0x501: count, 0x50B: mask})
    assert list(read(device)) == ["chiller"] + [f"mod{number}" for number in expected]


@pytest.mark.parametrize("compressors, expected", [
    (4, [38.1, 0, 0, 0]), (2, [38.1, 0, "invalid", "invalid"]),
    (-32700, [38.1, "invalid", "invalid", "invalid"])])
def test_a_missing_compressor_has_no_coil_temperature(read, compressors, expected):
    device = sites.chiller()
    device.input.update({0x502: compressors, 0x740: 0, 0x748: 0, 0x750: 0})
    unit = read(device, "mod0")["mod0"]
    assert [shown(unit, f"coil{n}_temp") for n in (1, 2, 3, 4)] == expected


@pytest.mark.parametrize("attribute, raw, expected", [
    (0x10, 7, 7), (0x11, 75, 7.5), (0x12, 725, 7.25), (0x13, 7125, 7.125), (0x811, -55, -5.5)])
def test_a_chiller_parameter_is_scaled_by_its_attribute(read, attribute, raw, expected):
    device = sites.chiller()
    device.holding[0x2301] = raw
    device.input.update({0x1904: raw - 1, 0x1905: raw, 0x1906: raw, 0x1907: attribute})
    unit = read(device, "chiller")["chiller"]
    assert [shown(unit, key) for key in ("cool_setpoint", "param2_max")] == [expected, expected]
    assert shown(unit, "param2_unit") == "celsius"
    assert shown(unit, "param2_fixed") == (attribute == 0x811)
    assert (shown(unit, "heat_setpoint"), shown(unit, "module_param1_max")) == (45, 0xFFFF)


def test_chiller_versions_are_text_that_is_safe_to_print(read):
    device = sites.chiller()
    for address, text in {0x100: "A" * 31 + "Z", 0x110: "V1\x1b[2J", 0x1F0: ""}.items():
        device.input.update(enumerate(sites.words(text), address))
    units = read(device)
    assert shown(units["mod0"], "version") == "A" * 31 + "Z"
    assert re.fullmatch(r"V1[ -~]*2J", shown(units["mod1"], "version"))
    assert shown(units["mod15"], "version") == "invalid"
