"""The Pro gateway over BACnet. Object numbers and values are the manual's, from its chapter 1."""

import pytest

from support.bacnet import Device, of, pro_objects
from support.program import dump, run, units_of


@pytest.fixture
def site(keep):
    return keep(Device(pro_objects(indoor=(1, 128, 255), fresh_air=(2, 254), hydro=(3, 253),
                                   systems=(1, 8, 16))))


# Unit, point, object, present value, and what it means.
READINGS = [
    ("idu1", "room_temp", "AI:131072", -3.5, -3.5),
    ("idu128", "room_temp", "AI:163584", 27.9, 27.9),
    ("idu255", "room_temp", "AI:196096", 138, 138),
    ("idu1", "capacity", "AI:131073", 2.2, 2.2),
    ("idu1", "humidity", "AI:131104", 55, 55),
    ("idu1", "software_version", "AI:131106", 215, 2.15),
    ("idu1", "setpoint", "AV:131072", 8, 8),
    ("idu255", "setpoint", "AV:196096", 22.5, 22.5),
    ("idu128", "power", "BV:163584", 0, "off"),
    ("idu1", "aux_heater_disabled", "BV:131087", 1, "on"),
    ("idu1", "low_temp_dry", "BV:131088", 0, "off"),
    ("idu255", "system", "MI:196096", 16, 16),
    ("idu1", "door_card", "MI:131073", 3, "inserted"),
    ("idu1", "mode", "MV:131072", 6, "auto"),
    ("idu128", "mode", "MV:163584", 1, None),
    ("idu255", "mode", "MV:196096", 9, "heat-supply"),
    ("idu1", "fan", "MV:131073", 3, "low"),
    ("idu255", "fan", "MV:196097", 9, "stop"),
    ("idu1", "swing_vertical", "MV:131074", 4, "position-1"),
    ("idu1", "swing_horizontal", "MV:131075", 5, "position-1"),
    ("idu1", "sleep", "MV:131077", 5, "3"),
    ("idu1", "static_pressure_dc", "MV:131088", 14, 13),
    ("sys1", "outdoor_temp", "AI:262144", -12.5, -12.5),
    ("sys8", "compressor", "BI:263971", 1, "on"),
    ("sys16", "capability", "MI:265984", 2, "cool-only"),
    ("sys16", "mppt2_state", "MI:265987", 4, "running"),
    ("sys16", "mppt2_power", "AI:266037", 65.535, 65535),
    ("sys1", "mppt2_energy", "AI:262196", 1.345, 1.345),
    ("sys1.1", "grid_power", "AI:262148", -327.68, -327680),
    ("sys8.1", "grid_power", "AI:263940", 0, 0),
    ("sys1.1", "grid_energy", "AI:262150", 0.5, 1800000),
    ("sys16.4", "present", "BI:266041", 1, True),
    ("sys16.4", "grid_voltage", "AI:266021", 230, 230),
    ("sys16.4", "pv_input2_power", "AI:266030", 1.5, 1500),
    ("sys16.4", "pv_limit", "AV:265987", 62.5, 62.5),
    ("sys16.4", "energy_counted", "BI:266037", 1, True),
    ("fau2", "supply_temp", "AI:131333", 19, 19),
    ("fau2", "fan", "MV:131336", 4, "low"),
    ("fau2", "control_modes", "MI:131332", 4, "auto"),
    ("fau2", "boxes_working", "AI:131349", 0b10101, "1,3,5"),
    ("fau2", "box4_temp", "AI:131341", 0, None),
    ("fau254", "box5_co2", "AI:195871", 640, 640),
    ("fau254", "air_mode", "MV:195849", 3, "bypass"),
    ("fau254", "static_pressure", "MV:195852", 6, "100"),
    ("hydro3", "water_temp", "AI:131586", 48, 48),
    ("hydro3", "tank_level", "MI:131586", 2, "1"),
    ("hydro253", "sterilise_hour", "AV:195590", 23, 23),
    ("hydro253", "floor_valve6", "BI:195618", 1, "on"),
]


def test_objects_read_as_the_manual_says(site):
    for _, _, source, raw, _ in READINGS:
        site.objects[source[:2], int(source[3:])] = raw
    units = dump(site.target)
    assert set(units) == {"gw", "sys1", "sys8", "sys16", "sys1.1", "sys8.1", "sys16.1", "sys16.4",
                          "idu1", "idu128", "idu255", "fau2", "fau254", "hydro3", "hydro253"}
    for unit, key, source, _, meaning in READINGS:
        point = units[unit]["points"][key]
        assert (unit, key, point["source"], point["value"]) == (unit, key, source, meaning)


def test_a_healthy_site_is_identified_and_ok(site):
    result = run("check", site.target, "--format", "json")
    assert result.returncode == 0
    assert '"gree-pro-bacnet"' in result.stdout


def test_another_make_of_device_fits_no_map(keep):
    result = run("check", keep(Device({("AI", 1): 1, ("BI", 1): 0})).target)
    assert result.returncode == 3
    assert "gree-pro-bacnet" in result.stdout + result.stderr


def test_empty_slots_may_have_no_objects_at_all(keep):
    objects = pro_objects(indoor=(7,), systems=(2,))
    for n in range(1, 256):
        for presence in (of(n, "BI", 131072), of(n, "BI", 262145)):
            if objects.get(presence) == 0:
                del objects[presence]
    result = run("check", keep(Device(objects)).target, "--format", "json")
    assert result.returncode == 0
    assert {"idu7", "sys2"} <= set(units_of(result))


@pytest.mark.parametrize("first, name", [(101, "idu228"), ((1, 31), "idu128")],
                         ids=["given", "unknown"])
def test_object_1_holds_the_first_project_number(site, first, name):
    site.objects["AI", 1] = first
    assert dump(site.target)[name]["points"]["room_temp"]["source"] == "AI:163584"


def span(first, last):
    return [("BI", base, 1) for base in range(first, last + 1)]


@pytest.mark.parametrize("prefix, numbers, status, alarms", [
    ("idu", (1, 128, 255), 2, span(131073, 131091)),
    ("fau", (2, 254), 2, span(131074, 131075) + span(131107, 131125) + span(131131, 131131)),
    ("hydro", (3, 253), 2, span(131074, 131075)),
    ("sys", (1, 8, 16), 2, span(262144, 262144) + span(262146, 262178) + [("BV", 262144, 1)]),
    ("fau", (2, 254), 1, span(131127, 131130)),
    ("sys", (1, 8, 16), 1, span(262180, 262181) + [("MI", 262145, state) for state in (3, 4, 5)]),
], ids=["indoor", "fresh-air", "hydro", "system", "fresh-air notices", "system notices"])
@pytest.mark.sampled
def test_each_alarm_alone_names_its_unit(site, prefix, numbers, status, alarms):
    for i, (kind, base, value) in enumerate(alarms):
        number = numbers[i % len(numbers)]
        name = of(number, kind, base)
        healthy, site.objects[name] = site.objects[name], value
        result = run("check", site.target)
        site.objects[name] = healthy
        named = [line for line in result.stdout.splitlines()[1:]
                 if f"{prefix}{number}" in line.replace(":", " ").split()]
        assert (base, result.returncode, len(named)) == (base, status, 1), result.stdout


@pytest.mark.parametrize("words, frame", [
    ("idu1 setpoint=22", "0C 00 82 00 00 19 55 3E 44 41 B0 00 00 3F"),
    ("idu128 power=off", "0C 01 42 7F 00 19 55 3E 91 00 3F"),
    ("idu255 mode=heat", "0C 04 C2 FE 00 19 55 3E 21 05 3F"),
    ("idu1 fan=high --priority 8", "0C 04 C2 00 01 19 55 3E 21 07 3F 49 08"),
    ("idu1 static_pressure_ac=9", "0C 04 C2 00 0F 19 55 3E 21 0A 3F"),
    ("fau2 power=off", "0C 01 42 01 1F 19 55 3E 91 00 3F"),
    ("fau2 main_box=3", "0C 00 82 01 0D 19 55 3E 44 40 80 00 00 3F"),
    ("fau2 fan=auto", "0C 04 C2 01 08 19 55 3E 21 02 3F"),
    ("hydro3 floor_setpoint=35", "0C 00 82 02 0B 19 55 3E 44 42 0C 00 00 3F"),
    ("sys16 emergency_stop=on --confirm sys16", "0C 01 44 0F 00 19 55 3E 91 01 3F"),
    ("gw all_on=yes --confirm gw", "0C 01 02 00 00 19 55 3E 91 01 3F"),
    ("gw all_off=yes --confirm gw", "0C 01 02 00 01 19 55 3E 91 00 3F"),
])
def test_a_change_is_one_exact_write(site, words, frame):
    site.objects[of(2, "BV", 131103)] = 1
    result = run("set", site.target, "--yes", "--wait", 0, *words.split())
    assert site.writes == [frame], result.stdout + result.stderr
    assert result.returncode == 2 * ("all_off" in words)  # this device's units do not follow


@pytest.mark.parametrize("state, words, reason", [
    ({("MI", 262144): 2}, "idu1 mode=heat", "can only cool"),
    ({("BI", 163604): 1}, "idu1 mode=heat", "master unit"),
    ({("MV", 131072): 3}, "idu1 fan=high", "dry mode"),
    ({("BV", 131073): 1, ("AV", 131073): 23}, "idu1 setpoint=22", "energy saving"),
    ({}, "idu1 heat_8c=on", "heat mode"),
    ({}, "idu1 setpoint=31", "30"),
    ({}, "idu1 fan=stop", "turbo"),
    ({}, "gw all_off=yes", "--confirm"),
    ({}, "idu1 setpoint=22 --read-only", "read-only"),
])
def test_the_rules_of_the_modbus_side_hold(site, state, words, reason):
    site.objects.update(state)
    result = run("set", site.target, "--yes", *words.split())
    assert result.returncode in (1, 3) and site.writes == []
    assert reason in result.stdout + result.stderr


NO_DRIFT = """units = (
  { id = "sys*"; drift = { outdoor_temp = 0; mppt1_power = 0; mppt2_power = 0; }; },
  { id = "sys*.*"; drift = { pv_power = 0; grid_power = 0; }; },
  { id = "idu*"; drift = { room_temp = 0; humidity = 0; }; },
  { id = "fau*"; drift = { box1_co2 = 0; box1_pm25 = 0; }; },
  { id = "hydro*"; drift = { water_temp = 0; }; } );"""


def test_one_site_reads_the_same_over_modbus_and_bacnet(sim, tmp_path):
    sides = []
    for scenario in ("pro", "bacnet"):
        path = tmp_path / f"{scenario}.cfg"
        path.write_text(f'format = 1; extends = "{scenario}"; {NO_DRIFT}')
        sides.append(dump(sim(path).target))
    modbus, bacnet = sides
    assert set(modbus) == set(bacnet)
    compared = 0
    for name, unit in modbus.items():
        assert unit["alarms"] == bacnet[name]["alarms"]
        for key in unit["points"].keys() & bacnet[name]["points"].keys():
            ours, theirs = unit["points"][key], bacnet[name]["points"][key]
            # Modbus currents are fixed point, and are shown in hundredths.
            assert ours["value"] == pytest.approx(theirs["value"], abs=0.006), (name, key)
            assert ours.get("unit") == theirs.get("unit"), (name, key)
            compared += 1
    assert compared > 800
