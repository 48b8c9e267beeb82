"""Findings where the record is incomplete, interrupted or very long, and on several devices."""

import json
from pathlib import Path

import pytest

from support import sites
from support.program import run
from support.screen import Console
from support.shop import MASTER, bit
from support.trend_log import MINI, START, check, findings, pulses
from support.wire import Wire

COOLING = "0:00 power=on mode=cool setpoint=22"
REFRIGERANT_LOSS = 8489  # of system 1


def test_a_log_without_a_systems_rooms_does_not_say_that_none_is_on():
    check([("sys1", "0:00 units_on=3"), ("idu1", "0:00 power=on")])


def test_a_change_during_a_gap_is_waited_for():
    check([("idu1", f"{COOLING} power=off room_temp=27; 1:00 silent; 6:00 power=on",
            "setpoint_missed 7:30-now")])


def test_a_recurring_fault_gives_the_date_of_its_last_raising():
    script = pulses("general_error", 60, 120, 26 * 60, 180 * 60, on="yes", off="no")
    found = check([("idu1", script, "recurring_fault 1:00-now")], end="190:00")
    assert found["idu1 recurring_fault"]["text"].endswith("2 times in 7 days, last on 2026-03-09")


def test_a_fault_that_flaps_for_weeks_is_counted_within_the_window():
    start, period = int(START.timestamp()), 600
    rows = [f"{start + i * period // 2},idu1,general_error,{'yes' if i % 2 else 'no'}\n"
            for i in range(20 * 24 * 3600 * 2 // period)]
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(rows))
    assert run("import", "log.csv", "--map", MINI, "--history", "log.db").returncode == 0
    raisings_in_a_week = 7 * 24 * 3600 // period + 1
    assert f" {raisings_in_a_week} times" in findings()["idu1 recurring_fault"]["text"]


def two_gateways(keep, east, west, one_line, pair=""):
    """Writes site.conf. A gateway that is None does not answer."""
    devices = {address: device for address, device in ((1, east), (2, west)) if device}
    entries = [f'{{ id = "east"; address = 1; {pair} }}', '{ id = "west"; address = 2; }']
    lines = ", ".join(f'{{ target = "{keep(Wire(devices, "tcp")).target}"; devices = ({each}); }}'
                      for each in ([", ".join(entries)] if one_line else entries))
    Path("site.conf").write_text(f"format = 1; lines = ({lines});")


def gateway(first):
    return sites.mini_2_1(systems=(1,), indoor=(1, 2), fresh=(), first=first)


def open_rules():
    result = run("check", "--findings", "--format", "json", "-c", "site.conf", "--timeout", 0.1)
    assert result.stdout, result.stderr
    return [each["rule"] for each in json.loads(result.stdout)["findings"]]


@pytest.mark.parametrize("pair, rules", [("", ["no_master"]), ('pair = "west";', [])])
def test_a_silent_device_hides_the_members_of_its_partner_only(keep, pair, rules):
    two_gateways(keep, gateway(1), None, False, pair)
    assert open_rules() == rules


def test_a_pair_counts_the_units_of_both_gateways(keep):
    east, west = gateway(1), gateway(129)
    east.holding[3303] = west.holding[3303] = 4
    west.coil[bit(MASTER, 1)] = 1
    two_gateways(keep, east, west, True)
    assert open_rules() == []
    east.coil[bit(MASTER, 1)] = 1
    assert open_rules() == ["two_masters"]


def test_a_fault_that_one_gateway_of_a_pair_reports_is_a_reason_on_both(keep):
    east, west = gateway(1), gateway(129)
    west.coil[REFRIGERANT_LOSS] = 1
    two_gateways(keep, east, west, True)
    console = keep(Console("-c", "site.conf", size=(140, 30)))
    console.wait("idu1 .*sys1 fault", "idu129 .*sys1 fault")


def test_unrelated_gateways_on_one_line_are_judged_apart(keep):
    east, west = gateway(1), gateway(1)
    west.coil[bit(MASTER, 1)] = 1
    two_gateways(keep, east, west, True)
    assert open_rules() == ["no_master"]
