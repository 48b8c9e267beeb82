"""Each precaution of the manuals, refusing, allowing and warning.

Every unit starts on, cooling to 24 °C with the fan on low, with limits of 20, 26 and 18 °C.
"""

import pytest

from support.editing import Plant, journal
from support.sites import chiller, mini_2_0, mini_2_1, mva, pro

MINI = mini_2_1

# Unit 1, and its system.
DRY, FAN, HEAT, FAST_HEAT = "w103=2", "w103=3", "w103=4", "w103=8"
OFF, TURBO, HIGH = "w102=0x55", "w105=8", "w105=7"
SHIELD, SAVING, X_FAN, SLEEP, QUIET = "b289=1", "b296=1", "b300=1", "b301=1", "b302=1"
AT_8, AT_12 = f"{HEAT} b308=1 w104=80", f"{DRY} b304=1 w104=120"
COOL_ONLY, HEAT_ONLY, FAN_ONLY = "w3306=1", "w3306=2", "w3306=4"
# Unit 7 as its master.
MASTER, PRO_MASTER = "b699=1", "b809=1"
MASTER_HEATS = f"{MASTER} w253=4"
# A chiller whose cooling setpoint has no decimals.
WHOLE_DEGREES = "w0x2301=7 i0x1904=5 i0x1906=20 i0x1907=0x10"

# The site, its state, the edit, and words of the reason.
REFUSED = [
    *[(MINI, COOL_ONLY, f"idu1 mode={mode}", "only cool")
      for mode in ("heat", "floor", "fast-heat", "heat-supply")],
    (MINI, f"{HEAT_ONLY} {HEAT}", "idu1 mode=cool", "only heat"),
    (mva, f"{HEAT_ONLY} {HEAT}", "idu1 mode=dry", "only heat"),
    (MINI, f"{FAN_ONLY} {FAN}", "idu1 mode=auto", "only ventilate"),
    (MINI, "w118=16 w3456=1", "idu1 mode=heat", "only cool"),
    (pro, "w6506=1", "idu1 mode=heat", "only cool"),
    (pro, "w6506=1", "fau23 mode=heat", "only cool"),
    (pro, "w6506=2", "fau23 mode=cool", "only heat"),
    (pro, "w6506=4", "fau23 mode=cool", "only ventilate"),
    (MINI, MASTER, "idu1 mode=heat", "master unit of its system is cooling"),
    (pro, f"{PRO_MASTER} w253=5", "idu1 mode=heat", "is cooling"),
    (mva, f"{MASTER_HEATS} {HEAT}", "idu1 mode=cool", "master unit of its system is heating"),
    (MINI, f"{MASTER} w253=6 {HEAT}", "idu1 mode=dry", "is heating"),
    (MINI, "w119=6", "idu1 mode=dry", "no dry mode"),
    (MINI, "b315=1", "idu1 master=off", "can only be set"),

    (MINI, SAVING, "idu1 setpoint=19", "cooling limit"),
    (pro, "b448=1", "idu1 setpoint=19", "cooling limit"),
    (MINI, f"{SAVING} {DRY}", "idu1 setpoint=17", "drying limit"),
    (MINI, f"{SAVING} {HEAT}", "idu1 setpoint=27", "heating limit"),
    (MINI, SAVING, "idu1 mode=heat setpoint=27", "heating limit"),
    (MINI, "", "idu1 energy_saving=on setpoint=19", "cooling limit"),
    (MINI, SAVING, "idu1 cool_limit=23 setpoint=22", "cooling limit"),
    (MINI, f"{SAVING} {SHIELD}", "idu1 shield_temp=off setpoint=19", "cooling limit"),
    (MINI, FAN, "idu1 energy_saving=on", "in the fan mode"),

    (MINI, AT_8, "idu1 setpoint=22", "8 °C heating holds the setpoint"),
    (MINI, AT_12, "idu1 setpoint=22", "drying holds the setpoint"),
    (MINI, HEAT, "idu1 heat_8c=on setpoint=22", "holds the setpoint"),
    (MINI, "", "idu1 heat_8c=on", "needs the heat mode"),
    (MINI, f"{HEAT} {SHIELD}", "idu1 heat_8c=on", "is shielded"),
    (MINI, "", "idu1 low_temp_dry=on", "needs the dry mode"),
    (MINI, f"{DRY} {SHIELD}", "idu1 low_temp_dry=on", "is shielded"),
    (MINI, AT_8, "idu1 shield_temp=on", "during 8 °C heating"),
    (MINI, AT_12, "idu1 shield_temp=on", "during low-temperature drying"),
    (MINI, SHIELD, "idu1 sleep=on", "is shielded"),
    (pro, "b441=1", "idu1 sleep=2", "is shielded"),
    (mva, AT_8, "idu1 sleep=on", "during 8 °C heating"),

    (MINI, DRY, "idu1 fan=high", "holds the fan on low"),
    (MINI, "", "idu1 mode=dry fan=auto", "holds the fan on low"),
    (MINI, AT_8, "idu1 fan=high", "holds the fan on auto"),
    (MINI, AT_8, "idu1 fan=turbo", "holds the fan on auto"),
    (MINI, FAN, "idu1 fan=turbo", "turbo needs"),
    (MINI, AT_8, "idu1 quiet=on", "during 8 °C heating"),
    (pro, DRY, "idu1 quiet=on", "dry or fan mode"),
    (mva, FAN, "idu1 quiet=on", "dry or fan mode"),
    (MINI, "", "idu1 quiet=on fan=turbo", "cancel each other"),
    (MINI, HEAT, "idu1 x_fan=on", "X-fan"),
    (MINI, OFF, "idu1 x_fan=on", "X-fan"),

    # What is asked for, and is so already, would be undone by the rest of the edit.
    (MINI, AT_8, "idu1 heat_8c=on mode=cool", "needs the heat mode"),
    (MINI, SLEEP, "idu1 sleep=on shield_temp=on", "is shielded"),
    (mva, "w105=6", "idu1 fan=high mode=dry", "holds the fan on low"),

    (MINI, "", "idu1 setpoint=31", "16 to 30"),
    (MINI, "", "idu1 setpoint=15", "16 to 30"),
    (MINI, AT_8, "idu1 setpoint=8", "16 to 30"),
    (MINI, "", "idu1 setpoint=22.5", "16 to 30 °C in steps of 1"),
    (MINI, "", "sys1 capacity_limit=29", "30 to 100"),
    (MINI, "", "sys1 demand_limit=29", "30 to 100"),
    (pro, "", "sys1 demand_limit=39", "40 to 100"),
    (pro, "", "hydro9 water_setpoint=56", "35 to 55"),
    (pro, "", "gw baud_rate=14400 --confirm gw", "offers only"),
    (MINI, "", "gw all_on=yes all_off=yes --confirm gw", "both on and off"),
    (pro, "", "gw all_lock=yes all_unlock=yes --confirm gw", "both locked and unlocked"),

    (chiller, "", "chiller cool_setpoint=4.9", "5 to 20"),
    (chiller, "", "chiller heat_setpoint=55.1", "25 to 55"),
    (chiller, WHOLE_DEGREES, "chiller cool_setpoint=7.5", "5 to 20"),
    (chiller, "w0x2301=7", "chiller cool_setpoint=8", "cannot be trusted"),
    (chiller, "i0x1902=2", "chiller mode=auto", "only codes 1 to 2"),
    (chiller, "i0x1903=0x800", "chiller mode=heat", "read-only"),
    (chiller, "i0x1907=0x811", "chiller cool_setpoint=8", "read-only"),
    (chiller, "i0x190B=0x811", "chiller heat_setpoint=40", "read-only"),
    (chiller, "i0x1983=0x900", "chiller modules_enabled=0 --confirm chiller", "read-only"),
    (chiller, "i0x1987=0x800", "chiller modules_fitted=2 --confirm chiller", "read-only"),
    (chiller, "", "chiller start=yes stop=yes --confirm chiller", "both started and stopped"),
]

# The site, its state, the edit, and the writes in their order.
ALLOWED = [
    (MINI, COOL_ONLY, "idu1 mode=dry", "w103=2"),
    (MINI, HEAT_ONLY, "idu1 mode=heat", "w103=4"),
    (MINI, FAN_ONLY, "idu1 mode=fan", "w103=3"),
    (MINI, f"{COOL_ONLY} w118=16", "idu1 mode=heat", "w103=4"),
    (pro, "w6506=1", "fau23 mode=cool", "w10540=1"),
    (pro, "w6506=2", "fau23 mode=heat", "w10540=4"),
    (pro, "w6506=4 w10540=1", "fau23 mode=fan", "w10540=3"),
    (MINI, MASTER, "idu1 mode=dry", "w103=2"),
    (MINI, MASTER_HEATS, "idu1 mode=heat", "w103=4"),
    (MINI, f"{MASTER} w268=16", "idu1 mode=heat", "w103=4"),  # the master of another system
    (MINI, MASTER, "idu7 mode=heat", "w253=4"),
    (MINI, MASTER, "idu1 mode=heat master=on", "b315=1 w103=4"),
    (MINI, "w119=6", "idu1 mode=fan", "w103=3"),

    (MINI, "", "idu1 setpoint=16", "w104=160"),
    (MINI, "", "idu1 setpoint=30", "w104=300"),
    (MINI, SAVING, "idu1 setpoint=20", "w104=200"),
    (MINI, f"{SAVING} {DRY}", "idu1 setpoint=18", "w104=180"),
    (MINI, f"{SAVING} {HEAT}", "idu1 setpoint=26", "w104=260"),
    (MINI, f"{SAVING} {SHIELD}", "idu1 setpoint=17", "w104=170"),
    (MINI, SAVING, "idu1 setpoint=17 shield_temp=on", "b289=1 w104=170"),
    (MINI, SAVING, "idu1 setpoint=17 energy_saving=off", "b296=0 w104=170"),
    (MINI, SAVING, "idu1 setpoint=17 cool_limit=16", "w106=160 w104=170"),
    (MINI, SAVING, "idu1 setpoint=17 mode=heat", "w103=4 w104=170"),
    (MINI, FAN, "idu1 energy_saving=on mode=cool", "w103=1 b296=1"),
    (MINI, SAVING, "idu1 energy_saving=on mode=fan", "w103=3"),

    (MINI, AT_8, "idu1 setpoint=22 heat_8c=off", "b308=0 w104=220"),
    (MINI, AT_8, "idu1 fan=high setpoint=22 mode=cool", "w103=1 w104=220 w105=6"),
    (MINI, AT_12, "idu1 setpoint=22 low_temp_dry=off", "b304=0 w104=220"),
    (MINI, SHIELD, "idu1 heat_8c=on shield_temp=off mode=heat", "w103=4 b289=0 b308=1"),
    (MINI, SHIELD, "idu1 low_temp_dry=on shield_temp=off mode=dry", "w103=2 b289=0 b304=1"),
    (MINI, AT_8, "idu1 shield_temp=on heat_8c=off", "b308=0 b289=1"),
    (MINI, AT_12, "idu1 shield_temp=on low_temp_dry=off", "b304=0 b289=1"),
    (MINI, SHIELD, "idu1 sleep=on shield_temp=off", "b289=0 b301=1"),
    (MINI, AT_8, "idu1 sleep=on", "b301=1"),
    (mva, HEAT, "idu1 sleep=on", "b301=1"),

    (MINI, DRY, "idu1 fan=low", "w105=2"),
    (MINI, AT_8, "idu1 fan=auto", "w105=1"),
    (MINI, HEAT, "idu1 fan=turbo", "w105=7"),
    (pro, "", "idu1 quiet=on", "w111=3"),
    (MINI, DRY, "idu1 quiet=on", "b302=1"),
    (MINI, "", "idu1 quiet=on fan=high", "w105=6 b302=1"),
    (MINI, f"{OFF} {HEAT}", "idu1 x_fan=on mode=dry power=on", "w102=170 w103=2 b300=1"),
    (MINI, X_FAN, "idu1 x_fan=on mode=heat", "w103=4"),
    (MINI, "", "idu1 power=off lock=on setpoint=22", "w104=220 b292=1 w102=85"),

    (MINI, "", "sys1 capacity_limit=30", "w3302=30"),
    (MINI, "w3305=50", "sys1 demand_limit=none", "w3305=0"),
    (pro, "", "sys1 demand_limit=40", "w6505=40"),
    (pro, "", "hydro9 hot_water=off water_setpoint=55", "w28208=550 b37992=0"),

    (chiller, "", "chiller cool_setpoint=5", "w8961=50"),
    (chiller, "", "chiller heat_setpoint=55 mode=heat", "w8960=1 w8962=550"),
    (chiller, WHOLE_DEGREES, "chiller cool_setpoint=8", "w8961=8"),
    (chiller, "i0x1904=-100", "chiller cool_setpoint=-2.5", "w8961=65511"),
    (chiller, "", "chiller start=yes mode=auto reset=yes --confirm chiller", "b8=1 w8960=3 b0=1"),
]

# The site, the edit, words of the warning, a state with it, and one without if there is any.
WARNED = [
    (MINI, "idu1 mode=auto", "may conflict", MASTER, ""),
    (MINI, "idu1 mode=fan", "may conflict", MASTER_HEATS, MASTER),
    (MINI, "idu1 mode=heat", "may conflict", f"{MASTER} w253=3", MASTER_HEATS),
    (MINI, "idu1 mode=heat", "must follow its mode", "b315=1", ""),
    (MINI, "idu1 mode=heat", "cannot rule out: its system can only cool", "w3306=0", ""),
    (MINI, "idu1 mode=heat", "cannot rule out: the master", f"{MASTER} b693=1", MASTER_HEATS),
    (MINI, "idu1 mode=floor", "only models built for", "", None),
    (MINI, "idu1 mode=fan", "also ends 8 °C heating", AT_8, HEAT),
    (MINI, "idu1 mode=fan", "also ends low-temperature drying", AT_12, DRY),
    (MINI, "idu1 mode=dry", "holds the fan on low", HIGH, ""),
    (MINI, "idu1 master=on", "loses that role", MASTER, None),
    (MINI, "idu1 power=on", "short of power", f"{OFF} b8492=1", f"{OFF} b8492=1 b293=1"),
    (MINI, "idu1 power=on", "overrules", f"{OFF} b248=1", OFF),
    (pro, "idu1 power=on", "overrules", f"{OFF} b16833=1", OFF),
    (MINI, "idu1 power=off", "ends ventilation", "b303=1", ""),
    (MINI, "idu1 setpoint=17", "in this mode too", f"{SAVING} {FAST_HEAT}", FAST_HEAT),
    (MINI, "idu1 setpoint=17", "cannot rule out: energy saving", f"{SAVING} w106=0", "w106=0"),
    (MINI, "idu1 setpoint=22", "restarts the sleep timer", SLEEP, ""),
    (MINI, "idu1 heat_8c=on", "at 8 °C and the fan on auto", HEAT, None),
    (MINI, "idu1 low_temp_dry=on", "at 12 °C", DRY, None),
    (MINI, "idu1 shield_temp=on", "cancels sleep", SLEEP, ""),
    (MINI, "idu1 shield_temp=on", "energy saving has no effect", SAVING, ""),
    (MINI, "idu1 energy_saving=off", "may ignore", f"{SAVING} {FAN}", SAVING),
    (MINI, "idu1 x_fan=off", "may ignore", f"{X_FAN} {HEAT}", X_FAN),
    (MINI, "idu1 shield_timer=on", "timer is suspended", "", None),
    (MINI, "idu1 fan=high", "ends quiet", QUIET, ""),
    (MINI, "idu1 fan=medium-low", "three-speed", "", None),
    (MINI, "idu1 quiet=on", "ends turbo", TURBO, ""),
    (mini_2_0, "idu1 quiet=on", "some models ignore", FAN, ""),
    (pro, "idu1 sleep=3", "as 2", "", None),
    (MINI, "idu1 swing_vertical=on", "not every model", "", None),
    (MINI, "idu1 aux_heater_disabled=on", "export models", "", None),
    (MINI, "sys1 capacity_limit=50", "not every outdoor model", "", None),
    (pro, "sys1.1 pv_limit=50", "some markets", "", None),
    (MINI, "gw all_setpoint=22 --confirm gw", "its own limits", "", None),
    (MINI, "gw all_demand_limit=50 --confirm gw", "not every outdoor model", "", None),
    (MINI, "gw all_off=yes --confirm gw", "fresh-air units do not", "", None),
    (pro, "gw baud_rate=19200 --confirm gw", "when the gateway restarts", "", None),
    (pro, "fau23 mode=cool", "with a coil", "", None),
    (MINI, "fau23 control_mode=auto", "does not list", "w5761=1", ""),
    (MINI, "fau23 humidifier=on", "reserved", "", None),
    (MINI, "fau23 auto_method=comfort", "only export models", "", None),
    (MINI, "fau23 main_box=3", "only boxes 1 and 2", "", None),
    (MINI, "fau23 boxes_enabled=1,3", "only boxes 1 and 2", "", None),
    (pro, "hydro9 water_setpoint=40", "no hot water tank", "w28206=2", ""),
    (pro, "hydro9 floor_heating=on", "no floor heating", "w28206=1", ""),
    (chiller, "chiller start=yes --confirm chiller", "has a fault", "i0x500=0x200", ""),
    (chiller, "chiller cancel_preheat=yes", "cold oil", "", None),
    (chiller, "chiller mode=heat", "does not list", "i0x600=1", ""),
    (chiller, "mod1 defrost=yes", "only while it is heating", "", "i0x505=1"),
]


@pytest.mark.parametrize("site, state, edit, reason", REFUSED)
def test_refused(keep, site, state, edit, reason):
    plant = Plant(keep, site, state)
    result = plant.set(edit)
    assert (result.returncode, plant.sent, journal()) == (1, "", [])
    assert reason in result.stderr


@pytest.mark.parametrize("site, state, edit, writes", ALLOWED)
def test_allowed(keep, site, state, edit, writes):
    plant = Plant(keep, site, state)
    result = plant.set(edit)
    assert plant.sent == writes, result.stderr
    assert "cannot rule out" not in result.stdout


@pytest.mark.parametrize("site, edit, warning, state, calm_state", WARNED)
def test_warned(keep, site, edit, warning, state, calm_state):
    result = Plant(keep, site, state).set(f"{edit} --dry-run")
    assert result.returncode == 0, result.stderr
    assert any(warning in line for line in result.stdout.split("warning: ")[1:]), result.stdout
    if calm_state is not None:
        result = Plant(keep, site, calm_state).set(f"{edit} --dry-run")
        assert result.returncode == 0 and "warning" not in result.stdout, result.stdout
