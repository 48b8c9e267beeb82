"""The console says what stands in a unit's way, and shows findings."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from support import sites, trend_log
from support.program import run
from support.screen import DOWN, ENTER, ESCAPE, TAB, Console
from support.shop import MODE, ROOM, bit, select, word
from support.wire import Wire

LOCK, ENERGY_SAVING, HEAT = 292, 296, 4
REFRIGERANT_LOSS_2, COMPRESSOR_2 = 8489 + 48, 8494 + 48


def details(console, unit):
    """The Why section of a unit's details, on one line."""
    select(console, unit)
    console.send(ENTER)
    text = console.wait(rf"^─ {unit} .*\n Why$")
    console.send(ESCAPE)
    console.wait("q quit", without="x addresses")
    return " ".join(re.search(r"Why\n(.*?)\n\n", text, re.S)[1].split())


def test_a_room_that_is_found_by_name_keeps_its_systems_fault_in_view(shop):
    shop.gateway.coil.update({REFRIGERANT_LOSS_2: 1, 8493: 1})
    console = shop.open()
    console.wait(r"idu7 +Store room .* 24°C +27\.9°C .* sys2 fault", "Commissioning")
    console.send("/", "store", ENTER)
    console.wait("sys2 +Refrigerant loss", r"^  > idu7", without="Commissioning|idu1")
    console.send(ENTER)
    console.wait(r"^─ idu7 .*\n Why\n ! Its system sys2 has a fault: Refrigerant loss")


def test_a_stopped_compressor_matters_only_to_a_room_that_is_short(shop):
    shop.gateway.coil[COMPRESSOR_2] = 0
    console = shop.open()
    console.wait("idu7 .* sys2 stopped")
    shop.gateway.holding[word(ROOM, 7)] = 245
    console.wait(r"idu7 .* 24\.5°C", "sys2 .* stopped", without="WHY")


def test_settings_that_stand_in_the_way(shop):
    shop.gateway.coil.update({bit(LOCK, 2): 1, bit(ENERGY_SAVING, 1): 1})
    shop.gateway.holding.update({word(MODE, 3): HEAT, 3312: 60})
    console = shop.open()
    console.wait("idu1 .* energy saving", "idu2 .* locked", "idu3 .* mode conflict",
                 "idu7 .* sys2 limited")
    assert "cannot go below 20 °C" in details(console, "idu1")
    assert re.match("It is switched off. It is locked", details(console, "idu2"))
    assert "heat, but the master unit Till (idu1) is set to cool" in details(console, "idu3")
    assert "limited to 60 %" in details(console, "idu7")


def test_an_outlet_temperature_is_not_shown_beside_its_sensors_fault(shop):
    shop.gateway.holding.update({word(115, 1): 113, word(115, 7): 114})
    shop.gateway.coil[bit(318, 7)] = 1
    console = shop.open(size=(120, 24))
    console.wait("idu1 .* 13°C", r"idu7 .*27\.9°C +- ", without="14°C")
    console.send(ENTER)
    console.wait("Outlet air temperature +sensor fault")


def test_a_chillers_safety_input_shows_until_it_has_a_fault_bit(keep):
    device = sites.chiller(modules=(0, 1))
    device.input.update({0x170F: 0b11, 0x710: 0b10})
    console = keep(Console(keep(Wire({1: device}, "tcp")).target, "--interval", 0.1))
    console.wait("No faults", "chiller .* overload input", "mod0 .* HP switch 2",
                 without="mod1 .*switch")
    why = details(console, "mod0")
    assert "compressor 2's high pressure switch reads active" in why
    assert "no pressure readings" in why
    device.input[0x728] = 0b10
    console.wait("1 FAULT", without="HP switch")


@pytest.fixture
def warm_day(keep):
    """Unit 7 is 6 K too warm from 01:00 to 06:00, and unit 1 from 08:00 to the end at 13:00."""
    rows = []
    for minute in range(0, 13 * 60 + 1, 10):
        for unit, warm in ("idu1", minute >= 480), ("idu7", 60 <= minute < 360):
            rows += [(minute, unit, point, value) for point, value in (
                ("power", "on"), ("mode", "cool"), ("setpoint", 22),
                ("room_temp", 28 if warm else 22))]
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(
        f"{datetime(2025, 3, 9) + timedelta(minutes=minute):%Y-%m-%dT%H:%M:%SZ},{unit},{point},"
        f"{value}\n" for minute, unit, point, value in rows))
    assert run("import", "log.csv", "--map", "gree-mini-2.0", "--history", "day.db").returncode == 0
    return keep(Console("day.db"))


def test_an_open_finding_is_counted_listed_and_explained(warm_day):
    warm_day.wait("1 finding ", "─ Findings", r"^ ~  .*idu1 +6 K above",
                  "> idu1 .* misses setpoint", without="idu7 .* K")
    warm_day.send(TAB, ENTER)
    warm_day.wait(r"^─ idu1 .*\n Why$", r"When: +since 08:00:00; 1 episode, 5\.0 h", "Likely: ",
                  "Check: ")


def test_an_open_finding_comes_before_a_cleared_alarm(shop):
    shop.gateway.holding[3312] = 60
    shop.gateway.coil[bit(318, 7)] = 1
    console = shop.open()
    console.wait("1 FAULT", "capacity is limited")
    shop.gateway.coil[bit(318, 7)] = 0
    console.wait(r"capacity is limited.*\n.*cleared: Outlet air")


def test_a_finding_comes_before_an_ordinary_reason(keep):
    trend_log.record({"idu1": "0:00 power=on mode=cool setpoint=22 room_temp=28 lock=on"},
                     end="6:00")
    console = keep(Console("log.db"))
    console.wait("1 finding ")
    console.send(ENTER)
    console.wait(r"6 K above.*\n(.*\n)+ +It is locked")


def test_a_short_time_without_findings_is_not_called_clean(shop):
    console = shop.open()
    console.send("i")
    console.wait(r"only \d+ s of values have been judged", without="Nothing has been found")


def test_the_past_has_the_findings_of_that_moment(warm_day):
    warm_day.wait("1 finding ")
    warm_day.send("i")
    warm_day.wait("1 open, 1 ended", "idu7 .* ended 09 Mar 06:00")
    warm_day.send(DOWN, ENTER)
    warm_day.wait("PAST 2025-03-09 05:59", r"^─ idu7 ", "When: +since 01:00:00")
    warm_day.send("@", "2025-03-09 07:00", ENTER)
    warm_day.wait("PAST 2025-03-09 07:00", "Until 06:00:00: 6 K above", without=r"\d finding")


def test_the_report_is_saved_at_once_or_with_a_name_and_a_note(shop):
    def reports():
        return [path.read_text(encoding="utf-8") for path in Path().glob("vrftop-report-*")]

    console = shop.open()
    console.send("R")
    console.wait("Saved the service report", "q quit")
    assert len(reports()) == 2
    console.send("S", "Zoë Quill", ENTER, "Ordered a valve", ENTER)
    console.wait("Saved the service report", without="S signs")
    signed = ["Zoë Quill" in text and "Ordered a valve" in text for text in reports()]
    assert sorted(signed) == [False, False, True, True]

    console.send("S")
    console.wait("Your name.*: Zoë Quill_")
    console.send(ENTER, " and a pump" * 8 + " today")
    console.wait("^ A note for the customer: ….* pump today_ +Enter keep  Esc cancel")
