"""The rules for compressors, sensors, faults, settings, fresh air, hot water and the chiller."""

import pytest

from support.trend_log import MINI, check, clock, pulses

PRO = "gree-pro"
CHILLER = "chiller-ly516a"
DAY = 24 * 60


def faults(point, *hours):
    return pulses(point, *(60 * hour for hour in hours), on="yes", off="no", length=10)


def daily(point, values):
    return "; ".join(f"{clock(day * DAY)} {point}={value}" for day, value in enumerate(values))


@pytest.mark.parametrize("map_name", [
    MINI, "gree-mini-2.0", "aermec-mva", PRO, "gree-pro-bacnet"])
def test_every_gree_map_has_the_rules(map_name):
    room = "0:00 power=on mode=cool setpoint=22 room_temp=27 master=on system="
    check([
        ("sys1", "0:00 compressor=off capacity_limit=50", "capacity_limit_on 0:00-now"),
        ("idu1", f"{room}1", "setpoint_missed 0:00-now", "no_compressor 0:00-now"),
        ("sys2", pulses("compressor", *range(60, 240, 6)), "short_cycling 1:00-3:54",
         "system_short 0:00-now", "two_masters 0:00-now"),
        *[(f"idu{number}", f"{room}2") for number in (2, 3, 4)],
        ("idu5", faults("general_error", 1, 2, 3), "recurring_fault 1:00-now"),
    ], map_name=map_name)


def test_a_compressor_starts_more_than_six_times_an_hour_for_2_hours():
    check([
        ("sys1", pulses("compressor", *range(60, 190, 8)), "short_cycling 1:00-3:08"),
        ("sys2", pulses("compressor", *range(60, 175, 8))),
        ("sys3", pulses("compressor", *range(60, 700, 10))),
        ("sys4", pulses("compressor", *range(60, 120, 3))),
        ("sys5", pulses("compressor", *range(60, 90, 3), *range(180, 210, 3))),
        ("sys6", pulses("compressor", *range(480, 718, 8)), "short_cycling 8:00-now"),
        ("sys7", pulses("compressor", *range(60, 700, 8), off="", length=1)),
    ])


def test_a_fine_sensor_is_stuck_after_36_hours():
    check([
        ("idu1", "0:00 room_temp=22; 1:00 room_temp=22.5; 37:01 room_temp=23",
         "sensor_stuck 1:00-37:01"),
        ("idu2", "0:00 room_temp=22; 1:00 room_temp=22.5; 36:59 room_temp=23"),
        ("idu3", "0:00 room_temp=22; 1:00 room_temp=23; 2:00 room_temp=22"),
        ("idu4", "0:00 room_temp=22.5"),
        ("idu5", "0:00 room_temp=22; 1:00 room_temp=22.5; 20:00 silent; 24:00 room_temp=22.5"),
        ("idu6", "0:00 room_temp=22; 1:00 room_temp=22.5; 20:00 room_temp=; 21:00 room_temp=22.5"),
        ("idu7", "0:00 room_temp=22; 1:00 room_temp=22.5; 2:00 room_temp="),
        ("sys1", "0:00 outdoor_temp=9; 1:00 outdoor_temp=9.1", "sensor_stuck 1:00-now"),
    ], end="48:00")


def test_a_fault_recurs_three_times_in_seven_days():
    general = faults("general_error", 1, 2, 3)
    found = check([
        ("idu1", faults("condensate_full", 1, 80, 168), "recurring_fault 1:00-now"),
        ("idu2", faults("condensate_full", 1, 80, 170)),
        ("idu3", faults("condensate_full", 1, 2)),
        ("idu4", faults("condensate_full", 1, 2, 3), "recurring_fault 1:00-171:00"),
        ("idu5", f"{faults('condensate_full', 1, 2)}; {faults('room_sensor_fault', 3, 4)}"),
        # The general fault is only the sum of the specific ones.
        ("idu6", f"{general}; {faults('condensate_full', 1, 3)}; {faults('room_sensor_fault', 2)}"),
        # One fault that lasts through gaps.
        ("idu7", "0:00 condensate_full=no; 1:00 condensate_full=yes silent; "
         "5:00 condensate_full=yes silent; 9:00 condensate_full=yes; 10:00 condensate_full=no"),
        ("sys1", f"{general}; {faults('high_pressure', 1, 2, 3)}", "recurring_fault 1:00-171:00"),
        ("fau8", faults("unit_error", 100, 101, 102), "recurring_fault 100:00-now"),
        ("hydro9", faults("unit_error", 100, 101, 102), "recurring_fault 100:00-now"),
    ], end="180:00", map_name=PRO)
    assert "High pressure protection: 3 times" in found["sys1 recurring_fault"]["text"]


def test_a_module_has_recurring_faults_of_its_own():
    check([("sys1", "0:00 compressor=on"),
           ("sys1.1", faults("link_fault", 1, 2, 3), "recurring_fault 1:00-now")])


def test_what_is_left_as_it_should_not_be():
    check([
        ("sys1", "0:00 capacity_limit=100; 1:00 capacity_limit=90; 13:01 capacity_limit=100",
         "capacity_limit_on 1:00-13:01"),
        ("sys2", "0:00 capacity_limit=100; 1:00 capacity_limit=90; 12:59 capacity_limit=100"),
        ("sys3", "0:00 demand_limit=none; 1:00 demand_limit=60", "demand_limit_on 1:00-now"),
        ("sys4", "0:00 demand_limit=100; 1:00 demand_limit=60; 12:59 demand_limit=none"),

        ("sys5", "0:00 compressor=on", "no_master 1:00-1:31", "two_masters 5:00-5:31"),
        ("idu1", "0:00 system=5 master=on; 1:00 master=off; 1:31 master=on; 3:00 master=off; "
         "3:29 master=on"),
        ("idu2", "0:00 system=5 master=off; 5:00 master=on; 5:31 master=off; 7:00 master=on; "
         "7:29 master=off"),
        # The unit whose flag is unread may be the master.
        ("sys6", "0:00 compressor=on"),
        ("idu3", "0:00 system=6 master=off"), ("idu4", "0:00 system=6"),

        ("sys7", "0:00 units_on=2; 1:00 units_on=3; 1:31 units_on=2; 3:00 units_on=3; "
         "3:29 units_on=1", "unlisted_units 1:00-1:31"),
        ("idu5", "0:00 system=7 power=on"), ("idu6", "0:00 system=7 power=off"),
        ("fau7", "0:00 system=7 power=on"),
        ("sys8", "0:00 units_on=1"), ("idu8", "0:00 system=8"),
    ], end="14:00")


def test_co2_is_high_for_an_hour_while_running():
    running = "0:00 power=on box1_co2=600"
    check([
        ("fau1", f"{running}; 1:00 box1_co2=1400; 2:01 box1_co2=600", "co2_high 1:00-2:01"),
        ("fau2", f"{running}; 1:00 box1_co2=1400; 1:59 box1_co2=600"),
        ("fau3", f"{running}; 1:00 box1_co2=1399"),
        ("fau4", f"{running} power=off; 1:00 box1_co2=2000"),
        ("fau5", f"{running}; 1:00 box2_co2=1500; 3:00 box2_co2=1300; 4:00 box2_co2=900",
         "co2_high 1:00-4:00"),
    ])


def test_a_filter_is_due_by_its_trend():
    found = check([
        ("fau1", daily("filter_dirt", range(70, 82, 2)), "filter_due 72:00-now"),
        ("fau2", daily("filter_dirt", range(10, 22, 2))),
        ("fau3", daily("filter_dirt", [95])),
        ("fau4", daily("filter_dirt", [70, 72, 74, 76, 0, 1]), "filter_due 72:00-96:00"),
    ], end="120:00")
    assert "2026-03-17" in found["fau1 filter_due"]["text"]


def test_a_tank_misses_its_setpoint():
    tank = "0:00 hot_water=on water_setpoint=50 water_temp=50"
    check([
        ("hydro1", f"{tank}; 1:00 water_temp=42; 4:01 water_temp=50", "tank_missed 1:00-4:01"),
        ("hydro2", f"{tank}; 1:00 water_temp=42; 3:59 water_temp=50"),
        ("hydro3", f"{tank}; 1:00 water_temp=43"),
        ("hydro4", f"{tank} hot_water=off water_temp=20; 5:00 hot_water=on",
         "tank_missed 6:00-now"),
    ], map_name=PRO)


def test_a_chiller_misses_its_setpoints():
    check([("chiller", "0:00 running=yes running_mode=cool setpoint=7 leaving_temp=7 "
            "water_setpoint=50 tank_temp=50; "
            "1:00 leaving_temp=10 tank_temp=42; 3:01 leaving_temp=7; 4:01 tank_temp=50; "
            "5:00 leaving_temp=10 tank_temp=42; 6:59 leaving_temp=9.9; 7:59 tank_temp=42.1; "
            "12:00 running=no leaving_temp=20; "
            "16:00 running=yes running_mode=heat setpoint=45 leaving_temp=40",
            "water_missed 1:00-3:01 17:30-now", "tank_missed 1:00-4:01")],
          end="20:00", map_name=CHILLER)


def test_a_chillers_modules():
    module = "0:00 compressor1=on leaving_temp=7 return_temp=12"
    found = check([
        ("chiller", "0:00 outdoor_temp=9; 1:00 outdoor_temp=9.1; "
         + faults("general_error", 5, 6, 7), "sensor_stuck 1:00-now", "recurring_fault 5:00-now"),
        ("mod0", f"{module}; 1:00 return_temp=17; 1:31 return_temp=12; 3:00 return_temp=17; "
         "3:29 return_temp=16", "water_difference_wide 1:00-1:31"),
        ("mod1", f"{module}; 1:00 return_temp=7.5; 2:01 return_temp=12; 3:00 return_temp=7.5; "
         "3:59 return_temp=9", "no_water_difference 1:00-2:01"),
        ("mod2", f"{module} compressor1=off return_temp=7; 5:00 return_temp=20"),
        ("mod3", pulses("compressor2", *range(60, 190, 8)), "short_cycling 1:00-3:08"),
        # Starts are counted for each compressor.
        ("mod4", f"{pulses('compressor1', *range(60, 400, 12))}; "
         f"{pulses('compressor2', *range(66, 400, 12))}"),
        ("mod5", "0:00 leaving_temp=7; 1:00 leaving_temp=7.1", "sensor_stuck 1:00-now"),
        ("mod6", faults("compressor1_high_pressure", 1, 2, 3), "recurring_fault 1:00-now"),
    ], end="38:00", map_name=CHILLER)
    assert "Compressor 2" in found["mod3 short_cycling"]["text"]


def test_a_water_difference_of_the_whole_chiller_folds_its_modules():
    water = ("0:00 leaving_temp=7 return_temp=12; 1:00 return_temp=17; 2:00 return_temp=16.9; "
             "3:00 return_temp=12; 4:00 return_temp=16.9; 5:00 return_temp=7.6; "
             "7:00 return_temp=7.5; 9:00 return_temp=12")
    check([("chiller", water, "water_difference_wide 1:00-3:00", "no_water_difference 7:00-9:00"),
           ("mod0", f"0:00 compressor1=on; {water}"), ("mod1", f"0:00 compressor1=on; {water}")],
          map_name=CHILLER)
