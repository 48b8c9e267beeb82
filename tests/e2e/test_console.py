"""What the console shows, and how one gets around in it."""

import json
import re
import subprocess

import pytest

from support.program import run
from support.screen import DOWN, END, ENTER, ESCAPE, LEFT, RIGHT, TAB, Console
from support.shop import (CATEGORY, OUTLET_SENSOR_FAULT, ROOM, SETPOINT, SYSTEM, bit, select,
                          word)
from support.wire import with_crc

STORE_FAULT = bit(OUTLET_SENSOR_FAULT, 7)


def listed(console):
    """The indoor units on screen, from the top."""
    return re.findall(r"^ ...(idu\d+)", console.text(), re.M)


def test_a_healthy_site(shop):
    shop.open().expect("healthy")


def test_faults_come_first_with_a_hint(shop):
    shop.gateway.coil.update({STORE_FAULT: 1, bit(319, 7): 1, 8489 + 48: 1, 8493: 1})
    console = shop.open()
    console.wait("2 FAULTS  1 notice", "Outlet air sensor fault \\(likely dL\\)")
    console.expect("faults")
    console.send(DOWN)
    console.wait(r"^ !>.* idu7 .*\n +→ +Check the sensor.*\n \* .* sys1", without="Look for a leak")


def test_the_faults_return_to_their_top_when_the_cursor_leaves_them(shop):
    shop.gateway.coil.update({bit(OUTLET_SENSOR_FAULT, unit): 1 for unit in (1, 2, 3, 7)})
    console = shop.start(size=(80, 12))
    console.wait("4 FAULTS")
    console.send(END)
    console.wait("^ !>.* idu7 .*Outlet air", without="idu1 .*Outlet air")
    console.send(TAB)
    console.wait("idu1 .*Outlet air")


def test_a_wide_screen_has_more_columns_and_a_side_pane(shop):
    console = shop.open(size=(160, 50))
    select(console, "idu7")
    console.wait("CAPACITY", "idu7 Store room \\(Indoor unit\\)", "Room temperature +27.9 °C")
    console.resize(80, 24)
    console.wait("27.9°C", "q quit", without="CAPACITY|Room temperature")


def test_details_give_the_alarm_then_every_point_then_addresses(shop):
    shop.gateway.coil[STORE_FAULT] = 1
    console = shop.open()
    console.wait("1 FAULT")
    console.send(ENTER)
    console.wait(r"\(Indoor unit\).*\n ! Outlet air sensor fault.*\n +Check the sensor",
                 "Setpoint +24 °C", "• Room temperature +─ Setpoint", "28 ┤ +•", "24 ┤ +─",
                 "min .* now")
    console.send(END)
    console.wait("Rated capacity +2.8 kW", without="Present")
    console.send("xg")
    console.wait("Room temperature +27.9 °C +holding:266 +279 0x0117")
    console.send(END)
    console.wait("Present +yes +coil:126")


def test_details_step_from_unit_to_unit_and_reach_the_gateway(shop):
    console = shop.open()
    select(console, "idu3")
    console.send(ENTER, RIGHT)
    console.wait("idu7 Store room \\(")
    console.send("d")
    console.wait("gw \\(Gateway\\)", "address 1 on ./line", "First project number +1")


def test_help_comes_from_the_bindings(shop):
    console = shop.open(size=(80, 90))
    console.send("?")
    console.expect("help")


def test_it_paints_before_the_device_answers(shop):
    shop.wire.deliver = lambda request, reply: None
    console = shop.start("--timeout", 60)
    assert "No faults" not in console.wait("connecting", "reading +0%", "q quit")
    console.send("q")
    assert console.ended() == 0


def test_a_dead_link_is_plain_and_mends_by_itself(shop):
    console = shop.open("--timeout", 0.2, env={"NO_COLOR": "1"})
    shop.wire.unplug()
    console.wait("LINE DOWN", r"Data is \d+s old", "HEALTH UNKNOWN|FAULT",
                 r"^ \?..idu7 .* 27\.9°C\?", without="No faults|line ok")
    shop.gateway.holding[word(ROOM, 7)] = 251
    shop.wire.plug()
    console.wait("line ok", "No faults", r"idu7 .* 25\.1°C ", without=r"Data is|C\?")
    console.send("v")
    console.wait("back")


def test_stale_values_do_not_run_into_each_other(shop):
    console = shop.open("--timeout", 0.2, size=(66, 24))
    console.wait("idu7 .* cool 24°C 27.9°C")
    shop.wire.unplug()
    console.wait(r"idu7 .* cool\? 24°C\? 27\.9°C\?")


def test_what_cannot_be_read_is_never_called_healthy(shop):
    shop.gateway.refuse = lambda request: 6 if (
        request.table == "coil" and STORE_FAULT in request.cells) else None
    console = shop.start()
    console.wait(r"^ \?..idu7", "HEALTH UNKNOWN")
    assert b"No faults" not in console.output
    console.send("f")
    console.wait("Only units with an alarm or not read", r"^ \?..idu7")


def test_a_count_is_unsure_while_a_unit_could_belong_to_any_system(shop):
    shop.gateway.holding[word(SYSTEM, 3)] = 99
    console = shop.open()
    console.wait(r"sys1 +1/2\? ", r"sys2 +1/1\? ")


def test_the_count_of_a_kind_is_unsure_until_every_kind_is_known(shop):
    shop.gateway.refuse = lambda request: 6 if (
        request.table == "holding" and word(CATEGORY, 7) in request.cells) else None
    console = shop.start()
    console.wait(r" 4\? indoor")
    shop.gateway.refuse = lambda request: None
    console.wait(" 4 indoor")


def test_a_value_out_of_range_is_not_shown_as_a_number(shop):
    shop.gateway.holding[word(ROOM, 7)] = 9999
    console = shop.open()
    assert "999" not in console.wait(r"idu7 .* 24°C +- ")


def test_the_fire_alarm_stands_over_every_view(shop):
    for unit in 1, 2, 3, 7:
        shop.gateway.holding[word(CATEGORY, unit)] = 0
    console = shop.open("--map", "aermec-mva")
    console.send("?")
    console.wait("Help")
    shop.gateway.coil[9256] = 1
    console.wait("Help", "URGENT.*FIRE ALARM")
    assert b"\a" in console.output


def test_a_device_that_fits_no_map_or_contradicts_one(shop):
    shop.gateway.holding[101] = 77
    console = shop.start()
    console.wait("UNKNOWN DEVICE", "gree-mini-2.1", without="No faults")
    console.send("q")
    console.ended()
    shop.start("--map", "gree-mini-2.0").wait("does not answer like a Gree Mini V2.0")


def test_find_by_name_id_or_fault(shop):
    shop.gateway.coil[STORE_FAULT] = 1
    console = shop.open()
    for words, units in ("CAFE", ["idu2"]), ("会议", ["idu3"]), ("idu 1", ["idu1"]), (
            "sensor", ["idu7"]), ("zzz", []):
        console.send("/", words)
        console.wait(f"Find: {words}_")
        assert listed(console) == units
        console.send(ENTER)


def test_find_puts_the_cursor_on_the_first_match(shop):
    console = shop.open()
    select(console, "idu3")
    console.send("/", "t")
    console.wait("Find: t_", "^  > idu1", "^    idu7")


def test_faults_only_and_one_system(shop):
    shop.gateway.coil[STORE_FAULT] = 1
    console = shop.open()
    console.send("f")
    console.until(lambda: listed(console) == ["idu7"])
    console.send("f")
    select(console, "sys1")
    console.send("s")
    console.until(lambda: listed(console) == ["idu1", "idu2", "idu3"])
    console.send(DOWN)
    console.until(lambda: listed(console) == ["idu7"])


def test_the_selection_stays_on_its_unit_when_sorted_rows_move(shop):
    console = shop.open()
    select(console, "idu2")
    console.send(">" * 7)
    console.wait("ROOM▲")
    console.until(lambda: listed(console) == ["idu3", "idu1", "idu2", "idu7"])
    shop.gateway.holding[word(ROOM, 2)] = 95
    console.until(lambda: listed(console) == ["idu2", "idu3", "idu1", "idu7"])
    console.send("r")
    console.until(lambda: listed(console) == ["idu7", "idu1", "idu3", "idu2"])
    console.wait("^  > idu2")


def test_a_flapping_fault_is_one_row_until_acknowledged(shop):
    console = shop.open()
    for _ in range(2):
        shop.gateway.coil[STORE_FAULT] = 1
        console.wait("1 FAULT")
        shop.gateway.coil[STORE_FAULT] = 0
        console.wait("No faults", "cleared: Outlet air")
    assert console.wait("2 times", "a acknowledge").count("Outlet air") == 1
    shop.gateway.holding[word(SETPOINT, 1)] = 190
    console.send("v")
    console.wait("changed +idu1 Till .*19", "idu7 Store room +Outlet air")
    console.send("aq")
    console.wait("Indoor units", without="Outlet air")


def test_fahrenheit(shop):
    console = shop.open("--fahrenheit")
    console.wait("idu7 .* 75°F +82.2°F")
    console.send("F")
    console.wait("idu7 .* 24°C +27.9°C")


def test_the_line_view_shows_counters_and_frames(shop):
    console = shop.open(size=(120, 30))
    console.send("L")
    console.wait("9600 8N1", r"requests [1-9]", "timeouts 0", "> .*read .* 01 0[13] ", "< ")


def test_the_frames_can_be_held_still_while_polling_goes_on(shop):
    console = shop.open()
    console.send("L ")
    counters, frames = console.wait("HELD frames", "Space hold").split("HELD frames")
    requests = int(re.search(r"requests (\d+)", counters)[1])
    console.until(lambda: int(re.search(r"requests (\d+)", console.text())[1]) > requests + 20)
    assert "read" in frames and console.text().endswith(frames)
    console.send(" ")
    console.wait("Latest frames", without=re.escape(frames))


def test_the_line_view_claims_no_latency_before_a_reply_and_fits_a_narrow_screen(shop):
    shop.wire.deliver = lambda request, reply: None
    console = shop.start("--timeout", 60, size=(40, 24))
    console.wait("connecting")
    console.send("L")
    console.wait("replies 0", "latency -", "exceptions 0", "strays 0")


def test_a_large_edit_names_its_exceptions_first_and_keeps_many_notes_for_last(keep):
    console = keep(Console("demo", "--since", "now"))
    console.wait("22 indoor", "1 notice", without="reading")
    console.unlock()
    console.send("/", "idu1", ENTER, "G", DOWN, "*e")
    console.wait("Edit 11 units")
    console.send(DOWN * 3, LEFT, ENTER)
    console.wait("→ turbo", "Not for: .*idu16")
    console.confirm()
    console.wait("Finished", "Look at: .*idu16")
    console.send("u")
    console.wait("Review the undo", r"\d+ notes follow the changes", "Fan +turbo → ")
    console.send(END)
    console.wait("idu19 fan: it read")


def test_quitting_in_mid_edit_asks_first(shop):
    console = shop.open("--timeout", 60)
    select(console, "idu7")
    console.unlock()
    console.send("e", DOWN * 2, "21", ENTER)
    console.wait("y send")
    shop.wire.deliver = lambda request, reply: None
    console.confirm()
    console.wait("Under way")
    console.send("qq")
    console.answer("quit")
    assert console.ended() == 0


def test_another_master_pauses_the_line_until_told_to_go_on(shop):
    console = shop.open()
    deliver = shop.wire.deliver
    foreign = with_crc(bytes.fromhex("09 03 0000 0002"))
    shop.wire.deliver = lambda request, reply: shop.wire.send(foreign + foreign + reply)
    console.wait("PAUSED", "C carry on")
    shop.wire.deliver = deliver
    console.press("C")
    console.wait("line ok", "No faults")


def test_the_mouse_selects_and_opens(shop):
    console = shop.open("--mouse")
    line = 1 + next(y for y, text in enumerate(console.lines()) if "idu7" in text)
    click = f"\x1b[<0;10;{line}M\x1b[<0;10;{line}m"
    console.send(click)
    console.wait("^  > idu7")
    console.send(click)
    console.wait("Store room \\(Indoor unit\\)")


def test_a_click_below_a_hint_selects_the_row_under_the_pointer(shop):
    shop.gateway.coil.update({STORE_FAULT: 1, 8489 + 48: 1, 8493: 1})
    console = shop.open("--mouse")
    console.wait("2 FAULTS  1 notice", "^ !>.* sys2")
    line = 1 + next(y for y, text in enumerate(console.lines()) if "Outlet air" in text)
    console.send(f"\x1b[<0;10;{line}M\x1b[<0;10;{line}m")
    console.wait("^ !>.* idu7 .*Outlet air")


def test_a_click_on_an_empty_search_result_does_nothing(shop):
    shop.gateway.coil.update({STORE_FAULT: 1, 8489 + 48: 1, 8493: 1})
    console = shop.open("--mouse")
    console.wait("2 FAULTS  1 notice", "Outlet air")
    line = 1 + next(y for y, text in enumerate(console.lines()) if "Outlet air" in text)
    console.send("/", "zzz")
    console.wait("Find: zzz_")
    console.send(ENTER)
    console.wait("q quit")
    console.send(f"\x1b[<0;10;{line}M\x1b[<0;10;{line}m")
    console.send("/")
    console.wait("Find: _")


def test_a_service_report(shop, tmp_path):
    shop.gateway.coil[STORE_FAULT] = 1
    console = shop.open(size=(200, 24))
    console.send("R")
    path = re.search(r"service report as (\S+)", console.wait("service report as"))[1]
    assert "Outlet air sensor fault" in (tmp_path / path).read_text(encoding="utf-8")


def test_a_saved_dump_is_dated_and_read_only(shop, keep, tmp_path):
    shop.gateway.coil[STORE_FAULT] = 1
    (tmp_path / "site.json").write_text(run("dump", "./line", "--format", "json").stdout)
    console = keep(Console("site.json"))
    console.wait(r"READ-ONLY +SAVED 20\d\d-\d\d-\d\d", "idu7 .* 27.9°C",
                 "^ !> idu7 +Outlet air")
    console.send(ENTER)
    console.wait(r"Outlet air sensor fault \(likely dL\)$", "x addresses")
    console.send("w")
    console.wait("saved dump", without="Type unlock")


def test_a_flag_with_no_valid_value_is_not_taken_for_off(shop, keep, tmp_path):
    site = json.loads(run("dump", "./line", "--format", "json").stdout)
    unit = next(unit for unit in site["devices"][0]["units"] if unit["id"] == "idu7")
    unit["points"]["lock"].update(value=None, raw=None, quality="invalid")
    (tmp_path / "site.json").write_text(json.dumps(site))
    console = keep(Console("site.json", size=(120, 24)))
    console.wait("SHIELDS", r"idu7 .* medium +\? ", without=r"idu1 .*\?")
    console.send("R")
    path = re.search(r"service report as (\S+)", console.wait("service report as"))[1]
    report = (tmp_path / path).read_text(encoding="utf-8")
    assert re.search(r"idu7 .*\n +Lock the controller: invalid", report)


@pytest.mark.parametrize("scenario, pane", [("office", "Fresh air"), ("pro", "Hot water"),
                                            ("mva", "Gateway"), ("chiller", "Modules")])
def test_each_demo_has_its_panes(keep, scenario, pane):
    console = keep(Console("demo", scenario, "--since", "now"))
    console.wait("DEMO", f"─ {pane}")
    console.send(TAB, ENTER)
    console.wait("x addresses")
    console.send(ESCAPE)
    console.wait("Tab pane")


def test_devices_with_different_maps_share_panes(shop, keep, sim, tmp_path):
    (tmp_path / "site.conf").write_text(f"""format = 1;
        lines = ( {{ target = "./line"; }}, {{ target = "{sim('pro').target}"; }} );""")
    console = keep(Console("-c", "site.conf", size=(130, 60)))
    text = console.wait("2 devices", "Gree Mini V2.0 .*, Gree Pro", "HUMIDITY",
                        r"/idu7 .* 27\.9°C +medium", r"/idu101 .* \d\d% ", r"/sys1\.2 ")
    assert text.count("─ Indoor units") == 1


def test_help_as_a_word():
    result = run("help")
    assert result.returncode == 0 and "Usage:" in result.stdout


def test_no_terminal(shop):
    result = run("./line", stdin=subprocess.DEVNULL)
    assert (result.returncode, result.stdout) == (3, "")
    assert "needs a terminal" in result.stderr and result.stderr.count("\n") == 1
    assert not shop.wire.requests
