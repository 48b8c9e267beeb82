"""The rules for rooms that miss their setpoints, alone and together."""

import pytest

from support.trend_log import check, clock, findings, minutes, periods, record, report, stamp

COOLING = "0:00 power=on mode=cool setpoint=22 room_temp=22"
HEATING = "0:00 power=on mode=heat setpoint=22 room_temp=22"
WARM = "1:00 room_temp=27; 5:00 room_temp=22"


def rooms(first, system, *scripts):
    """Cases of rooms that have no findings of their own."""
    return [(f"idu{first + i}", f"{COOLING} system={system}" + (script and f"; {script}"))
            for i, script in enumerate(scripts)]


def test_a_room_misses_its_setpoint_by_3_kelvin_for_2_hours():
    found = check([
        ("idu1", f"{COOLING}; 1:00 room_temp=25; 3:01 room_temp=22", "setpoint_missed 1:00-3:01"),
        ("idu2", f"{COOLING}; 1:00 room_temp=25; 2:59 room_temp=22"),
        ("idu3", f"{COOLING}; 1:00 room_temp=24.9"),
        ("idu4", f"{COOLING}; 8:50 room_temp=27.6", "setpoint_missed 8:50-now"),
        ("idu5", f"{HEATING}; 1:00 room_temp=19; 4:00 room_temp=22", "setpoint_missed 1:00-4:00"),
        ("idu6", f"{HEATING}; 1:00 room_temp=19.1"),
        ("idu7", f"{COOLING} room_temp=17"),
        ("idu8", f"{HEATING} room_temp=27"),
        ("idu9", f"{COOLING} power=off room_temp=28"),
        ("idu10", f"{COOLING} mode=fan room_temp=28"),
        ("idu11", f"{COOLING} mode=dry room_temp=28"),
        ("idu12", f"{COOLING} mode=auto-cool room_temp=28", "setpoint_missed 0:00-now"),
        ("idu13", f"{COOLING} mode=auto-heat room_temp=16", "setpoint_missed 0:00-now"),
        ("idu14", f"{COOLING} setpoint=16", "setpoint_missed 0:00-now"),
        ("idu15", f"{HEATING} setpoint=30", "setpoint_missed 0:00-now"),
        ("idu16", f"{COOLING}; {WARM}; 7:00 room_temp=26", "setpoint_missed 1:00-5:00 7:00-now"),
        ("idu17", f"{COOLING}; 1:00 room_temp=27; 4:00 power=off", "setpoint_missed 1:00-4:00"),
    ])
    assert found["idu4 setpoint_missed"]["text"] == "5.6 K above its setpoint for 3 h 10 min"
    assert "3 K below" in found["idu5 setpoint_missed"]["text"]
    assert {key.split()[0] for key in found if "extreme" in found[key]["text"]} == {
        "idu14", "idu15"}


def test_a_room_gets_18_minutes_for_each_kelvin_after_a_change_and_at_most_2_hours():
    check([
        ("idu1", f"{COOLING} power=off room_temp=27; 1:00 power=on", "setpoint_missed 2:30-now"),
        ("idu2", f"{COOLING} mode=fan room_temp=27; 1:00 mode=cool", "setpoint_missed 2:30-now"),
        ("idu3", f"{COOLING} setpoint=27 room_temp=27; 1:00 setpoint=22",
         "setpoint_missed 2:30-now"),
        ("idu4", f"{COOLING} power=off room_temp=32; 1:00 power=on", "setpoint_missed 3:00-now"),
        ("idu5", f"{HEATING} power=off room_temp=17; 1:00 power=on", "setpoint_missed 2:30-now"),
        ("idu6", f"{COOLING} power=off room_temp=27; 1:00 power=on; 4:29 room_temp=22"),
        ("idu7", f"{COOLING} power=off room_temp=27; 1:00 power=on; 4:31 room_temp=22",
         "setpoint_missed 2:30-4:31"),
        # Turning the setpoint further down does not end a finding.
        ("idu8", f"{COOLING} room_temp=27; 5:00 setpoint=20", "setpoint_missed 0:00-now"),
        ("idu10", f"{COOLING} room_temp=27.5; 5:00 setpoint=25", "setpoint_missed 0:00-5:00"),
        ("idu9", f"{COOLING} room_temp=27 fan=low; 1:00 fan=high", "setpoint_missed 0:00-now"),
    ])


def test_a_finding_lasts_until_the_room_is_well_within_the_threshold():
    check([
        ("idu1", f"{COOLING} room_temp=25.2; 3:00 room_temp=24.5; 4:00 room_temp=25.2; "
         "8:00 room_temp=23.9", "setpoint_missed 0:00-8:00"),
        ("idu2", f"{COOLING} room_temp=25.2; 1:30 room_temp=24.5; 1:40 room_temp=25.2; "
         "3:10 room_temp=24.5"),
    ])


def test_gaps_and_unread_points_never_satisfy_a_rule():
    check([
        ("idu1", "0:00 mode=cool setpoint=22 room_temp=28"),
        ("idu2", "0:00 power=on setpoint=22 room_temp=28"),
        ("idu3", "0:00 power=on mode=cool room_temp=28"),
        ("idu4", "0:00 power=on mode=heat setpoint=22"),
        ("idu5", f"{COOLING} room_temp=28; 1:30 room_temp=; 2:00 room_temp=28; 3:30 room_temp=22"),
        ("idu6", f"{COOLING} room_temp=28; 0:30 silent; 6:00 room_temp=28; 7:30 room_temp=22"),
        ("idu7", f"{COOLING} room_temp=28; 3:00 room_temp=; 6:00 room_temp=28",
         "setpoint_missed 0:00-3:00 6:00-now"),
        ("idu8", f"{COOLING} room_temp=28; 1:00 link_fault=yes"),
    ])


def test_a_gap_in_the_whole_record_is_not_judged_across():
    check([("idu1", f"{COOLING} room_temp=28; 0:30 silent; 6:00 room_temp=28; 7:30 room_temp=22; "
            "9:00 room_temp=28", "setpoint_missed 9:00-now")])


def test_a_short_room_is_compared_with_the_compressor_and_the_outlet_air():
    missed = "setpoint_missed 1:00-5:00"
    check([
        ("sys1", "0:00 compressor=on; 2:00 compressor=off; 3:01 compressor=on"),
        ("idu1", f"{COOLING} system=1; {WARM}", missed, "no_compressor 2:00-3:01"),
        ("idu2", f"{COOLING} system=1"),
        ("sys2", "0:00 compressor=on; 2:00 compressor=off; 2:59 compressor=on"),
        ("idu3", f"{COOLING} system=2; {WARM}", missed),
        ("sys3", "0:00 compressor=on"),
        ("idu4", f"{COOLING} system=3 outlet_temp=24; {WARM}", missed,
         "no_air_difference 1:00-5:00"),
        ("idu5", f"{COOLING} system=3 outlet_temp=23; {WARM}", missed),
        ("idu6", f"{COOLING} system=3 outlet_temp=22"),
        ("sys4", "0:00 outdoor_temp=30"),
        ("idu7", f"{COOLING} system=4 outlet_temp=27; {WARM}", missed),
        ("idu8", f"{COOLING} system=5 outlet_temp=27; {WARM}", missed),
    ])


@pytest.mark.parametrize("system", ["0:00 compressor=on", None], ids=["rows", "no rows"])
def test_rooms_that_miss_together_are_one_finding_on_their_system(system):
    missed = "setpoint_missed 1:00-5:00"
    found = check([
        ("sys1", system, "system_short 1:00-5:00"),
        *rooms(1, 1, WARM, WARM, WARM, "", "", "0:00 power=off", "0:00 mode=fan"),
        # Two rooms are too few, and half of the rooms are not most.
        ("sys2", system),
        *[(*room, missed) for room in rooms(11, 2, WARM, WARM)],
        ("sys3", system),
        *[(*room, missed) for room in rooms(21, 3, WARM, WARM, WARM)], *rooms(24, 3, "", "", ""),
        # A room that is always short has a fault of its own.
        ("sys4", system, "system_short 1:00-5:00"),
        *rooms(31, 4, WARM, WARM, WARM),
        ("idu34", f"{COOLING} system=4 room_temp=28", "setpoint_missed 0:00-now"),
    ])
    assert [room["unit"] for room in found["sys1 system_short"]["folded"]] == [
        "idu1", "idu2", "idu3"]


def test_a_stopped_system_folds_all_that_its_rooms_say():
    found = check([("sys1", "0:00 compressor=off", "system_short 1:00-now"),
                   *rooms(1, 1, *3 * ["1:00 room_temp=27"])])
    assert "compressor stopped" in found["sys1 system_short"]["text"]


def test_a_period_has_the_episodes_that_touch_it():
    record({"idu1": f"{COOLING}; {WARM}; 7:00 room_temp=27; 11:00 room_temp=22"})

    def within(since, until):
        return periods(findings("--since", stamp(minutes(since)), "--until", stamp(minutes(until))))
    assert within("6:00", "12:00") == {"idu1 setpoint_missed": "7:00-11:00"}
    assert within("4:30", "6:00") == {"idu1 setpoint_missed": "1:00-5:00"}
    assert within("0:00", "4:00") == {"idu1 setpoint_missed": "1:00-now"}
    assert within("5:30", "8:00") == {}


def test_usage_is_counted_while_it_is_known():
    record({"idu1": f"{COOLING} power=off; 1:00 power=on; 3:00 room_temp=24.1; 4:00 power=off; "
                    "6:00 power=on room_temp=24; 7:00 power=; 9:00 power=off",
            "sys1": "0:00 compressor=on; 2:00 compressor=off; 8:00 compressor=on"})

    def hours(*options):
        keys = "known_seconds", "run_seconds", "target_seconds", "on_target_seconds"
        return {unit["unit"]: (unit["starts"], *(unit[key] and unit[key] / 3600 for key in keys))
                for unit in report(*options)["units"]}
    assert hours() == {"idu1": (2, 10, 4, 4, 3), "sys1": (1, 12, 6, None, None)}
    assert hours("--since", stamp(minutes("2:00")), "--until", stamp(minutes("7:00"))) == {
        "idu1": (1, 5, 3, 3, 2), "sys1": (0, 5, 0, None, None)}


def test_a_sensor_that_repeats_itself_every_five_minutes_is_not_stuck():
    end = minutes("40:00")
    steps = "; ".join(f"{clock(minute)} room_temp=22.{minute % 5}" for minute in range(end))
    check([("idu1", steps),
           ("idu2", "0:00 room_temp=22; 1:00 room_temp=22.1", "sensor_stuck 1:00-now")],
          end="40:00")
