"""`vrftop report`, and what R saves in the console."""

import json
import os
import re
import time
import unicodedata
from html.parser import HTMLParser
from pathlib import Path

import pytest

from support.program import run, wait_for
from support.shop import OUTLET_SENSOR_FAULT, bit
from support.visit import (HOUR, fault, make_history, report, report_json, room, stamp, warm_day,
                           write_names)

SYSTEM_1_REFRIGERANT_LOSS = 8489
HOSTILE = '<img src=x onerror="alert(1)">&amp;'


def by_unit(entries):
    return {entry["unit"]: entry for entry in entries}


def prose(text):
    return " ".join(text.split())


def cells(line):
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in line)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_findings_faults_and_usage_of_a_history():
    found = report_json(warm_day(), *write_names(idu7="Room 204"))
    assert (found["from"], found["to"]) == (stamp(0), stamp(12 * HOUR))
    assert found["recorded_seconds"] == 12 * HOUR and found["complete"]
    [finding] = found["findings"]
    assert (finding["unit"], finding["name"]) == ("idu7", "Room 204")
    assert finding["rule"] == "setpoint_missed"
    assert finding["episodes"] == [{"from": stamp(6 * HOUR), "to": None}]

    [entry] = found["faults"]
    assert (entry["unit"], entry["times"], entry["seconds"]) == ("idu7", 2, 40 * 60)
    assert (entry["first"], entry["last"], entry["active"]) == (stamp(HOUR), stamp(2 * HOUR), False)

    units = by_unit(found["units"])
    assert units["idu1"]["run_seconds"] == pytest.approx(10 * HOUR, abs=1)
    assert (units["idu1"]["starts"], units["idu7"]["starts"]) == (1, 0)
    assert units["idu7"]["on_target_seconds"] == pytest.approx(6 * HOUR, abs=1)


def test_a_period_ends_with_the_site_as_it_was_then():
    history = warm_day()
    found = report_json(history, "--since", stamp(HOUR + 300), "--until", stamp(2 * HOUR + 600))
    [entry] = found["faults"]
    assert (entry["times"], entry["seconds"], entry["active"]) == (2, 300 + 600, True)
    assert entry["first"] is None and found["health"] == "critical" and not found["findings"]
    later = report_json(history, "--since", stamp(2 * HOUR + 60), "--until", stamp(2 * HOUR + 600))
    assert [(entry["seconds"], entry["active"]) for entry in later["faults"]] == [(540, True)]


def test_what_was_not_recorded_is_neither_counted_nor_drawn():
    history = make_history(*(room("idu7", hours, lambda hour: 28) for hours in ((0, 2), (5, 12))),
                           [(hour * HOUR, "idu1", "room_temp", 22) for hour in (0, 2, 11, 12)])
    found = report_json(history)
    assert 9 * HOUR <= found["recorded_seconds"] <= 10 * HOUR
    assert by_unit(found["units"])["idu1"]["run_seconds"] is None
    assert found["health"] == "unknown"
    text = report(history)
    assert "not fully known" in text and "nothing is known of the rest" in prose(text)
    assert re.search(r"idu1 +unknown +unknown", text)
    lines = [attributes["d"] for tag, attributes in Page(report(history, "--format", "html")).tags
             if tag == "path" and attributes["d"] != "M0 5H24"]
    assert lines and all(line.count("M") == 2 for line in lines)


def test_faults_are_counted_beyond_one_page_of_events():
    flicker = (row for second in range(10, 2410, 4) for row in fault("idu7", second, second + 1))
    [entry] = report_json(make_history(room("idu7", (0, 1), lambda hour: 22), flicker))["faults"]
    assert (entry["times"], entry["seconds"]) == (600, 600)


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_text_fits_80_columns(locale):
    names = write_names(idu1="W" * 90, idu7="会议室" * 10)
    text = report(warm_day(), *names, "--technician", "技术员" * 30, "--notes",
                  "First line\n\n" + "x" * 200 + " \x1b[31m", env={**os.environ, "LC_ALL": locale})
    assert max(map(cells, text.splitlines())) <= 80
    assert "\x1b" not in text and "  First line\n\n  xxx" in text
    assert text.count("技") == 30 and "x" * 200 in "".join(text.split())


def test_html_keeps_the_users_text_as_text():
    report(warm_day(), *write_names(idu7=HOSTILE), "--technician", "</dd><script>a</script>",
           "--notes", "</p><b onclick=b>\nsecond", "-o", "visit.HTML")
    page = Page(Path("visit.HTML").read_text(encoding="utf-8"))
    assert "svg" in {tag for tag, _ in page.tags}
    for tag, attributes in page.tags:
        assert tag not in ("script", "img", "link")
        assert not any(key.startswith("on") or key in ("src", "href") for key in attributes)
    for text in HOSTILE, "</dd><script>a</script>", "</p><b onclick=b>\nsecond":
        assert text in page.text


def write_journal(*changes):
    now = time.time()
    with open("journal.jsonl", "w") as file:
        for serial, (unit, point, old, new, outcome, *rest) in enumerate(changes):
            when = time.gmtime(now - len(changes) + serial - 60)
            print(json.dumps({"format": 1, "id": str(serial), "user": "ann", "target": "./line",
                              "time": time.strftime("%Y-%m-%dT%H:%M:%SZ", when), "address": 1,
                              "unit": unit, "point": point, "old": old, "new": new, "detail": "",
                              "outcome": outcome, **dict(*rest)}), file=file)
    return "--journal", "journal.jsonl"


def test_done_is_the_net_effect_of_confirmed_changes(shop):
    journal = write_journal(
        ("idu1", "setpoint", 21, 23, "confirmed"), ("idu1", "setpoint", 23, 24, "confirmed"),
        ("idu1", "shield_temp", "off", "on", "confirmed"),
        ("idu1", "shield_temp", "on", "off", "confirmed"),
        ("idu2", "setpoint", 24, 20, "confirmed"), ("idu2", "setpoint", 20, 21, "confirmed"),
        ("idu2", "setpoint", 21, 24, "confirmed"),
        ("idu2", "power", "off", "on", "unknown"), ("idu2", "power", "on", "off", "confirmed"),
        ("idu3", "setpoint", 24, 19, "not-applied"), ("idu3", "power", "on", "off", "accepted"),
        ("idu3", "mode", "cool", "dry", "confirmed", {"priority": 8}),
        ("idu3", "mode", "dry", None, "confirmed", {"priority": 8}),
        ("idu7", "setpoint", 24, 18, "unknown"), ("idu7", "setpoint", 24, 22, "confirmed"),
        ("idu7", "power", "on", "off", "confirmed", {"address": 2}),
        ("idu7", "lock", "off", "on", "confirmed", {"target": "/dev/other"}),
        ("idu7", "mode", "cool", "dry", "confirmed", {"time": "2020-01-01T00:00:00Z"}))
    found = report_json("./line", "--names", "names.csv", *journal)
    assert [(change["name"], change["text"], change["remark"]) for change in found["done"]] == [
        ("Till", "Setpoint: from 21 °C to 24 °C", None),
        ("Store room", "Setpoint: from 24 °C to 22 °C", "It has since changed to 24 °C.")]
    assert [(change["unit"], change["outcome"]) for change in found["not_done"]] == [
        ("idu3", "not-applied"), ("idu3", "accepted")]
    assert not shop.writes() and found["journal_caveat"] is None


def test_an_old_change_on_the_same_port_may_be_another_sites(shop):
    last_week = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - 7 * 24 * HOUR))
    journal = write_journal(("idu1", "setpoint", 21, 24, "confirmed", {"time": last_week}))
    assert "another site" in report_json("./line", *journal)["journal_caveat"]


def test_a_line_without_a_history_and_its_dump(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    assert run("dump", "./line", "--format", "json", "-o", "site.json").returncode == 0
    for target in "./line", "site.json":
        text = prose(report(target, "--names", "names.csv", "--fahrenheit"))
        assert "Needs attention: 1 active fault" in text and "There is no history" in text
        assert "Store room (idu7): Outlet air sensor fault" in text and "82.2 °F" in text
    assert {unit["run_seconds"] for unit in report_json("site.json")["units"]} == {None}
    result = run("report", "site.json", "--until", "1h")
    assert result.returncode == 3 and "needs a history" in result.stderr


def test_a_chiller_is_not_called_a_vrf(sim):
    text = report(sim("chiller").target)
    assert "Chiller" in text and "VRF" not in text


@pytest.mark.parametrize("words, advice", [
    ("report site.db --since 1h --until 2h", "swap them"),
    ("report site.db --since 1h", "give --since a time before 2025-03-09 01:00:00"),
    ("report site.db --until 2025-01-01", "2025-03-09"),
    ("report site.db --format csv", "text, html or json"),
    ("report site.db -o visit.pdf", "print the .html"),
    ("check site.db --format html -o state", "is for `vrftop report`"),
    ("dump site.db --notes x", "are for `vrftop report`"),
])
def test_trouble_says_what_to_do(words, advice):
    make_history(room("idu7", (0, 1), lambda hour: 22))
    result = run(*words.split())
    assert result.returncode == 3 and advice in result.stderr
    assert not Path("visit.pdf").exists()


def test_the_console_saves_text_and_html(shop):
    write_journal(("idu1", "setpoint", 21, 24, "confirmed"))
    console = shop.open(size=(200, 24))
    console.send("R")
    [page] = wait_for(lambda: list(Path().glob("vrftop-report-*.html")))
    console.wait("service report as")
    for path in page, page.with_suffix(".txt"):
        text = re.sub("</?span[^>]*>", "", path.read_text(encoding="utf-8"))
        assert "Till (idu1): Setpoint: from 21 °C to 24 °C" in text


def test_a_systems_finding_holds_those_of_its_rooms():
    rooms = "idu1", "idu2", "idu3", "idu4"
    history = make_history(*(room(unit, (0, 12), lambda hour: 22 + min(hour, 7)) for unit in rooms),
                           [(0, unit, "system", 1) for unit in rooms])
    [finding] = report_json(history)["findings"]
    assert (finding["unit"], finding["rule"]) == ("sys1", "system_short")
    assert [member["unit"] for member in finding["folded"]] == list(rooms)
    assert report(history, "--format", "html").count("<figure>") == 3


def test_charts_that_are_left_out_are_counted():
    rooms = [room(f"idu{number}", (0, 5), lambda hour: 28) for number in range(1, 24)]
    page = report(make_history(*rooms), "--format", "html")
    assert page.count("<article") == 23 and page.count("<figure>") == 20
    assert "3 more charts are left out" in page


def test_the_rooms_that_a_systems_fault_stops_are_named(shop):
    shop.gateway.coil[SYSTEM_1_REFRIGERANT_LOSS] = 1
    found = report_json("./line", "--names", "names.csv")
    [affected] = [item for item in found["open"] if item["class"] == "affected"
                  and "Refrigerant loss" in item["details"][0]]
    assert "Till (idu1)" in affected["text"] and "idu7" not in affected["text"]
