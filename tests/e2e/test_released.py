"""What a release wrote or read still opens, and all that it printed is still printed.

The files are in tests/released. Today's output may hold more than they do, and may word its
hints otherwise.
"""

import csv
import io
import json
import os
import re
import shutil
import termios
from pathlib import Path

import pytest

from support.program import PATIENT, ROOT, dump, run
from support.released import WORDING, assert_kept
from support.screen import Console
from support.wire import Device, Wire

RELEASED = ROOT / "tests" / "released" / "f772c7f"
DUMPS = ("gree-mini-2.0", "gree-mini-2.1", "aermec-mva", "gree-pro", "gree-pro-bacnet",
         "chiller-ly516a", "pair", "trouble", "one-unit", "check-gree-mini-2.1",
         "check-chiller-ly516a")
ENDINGS = {"text": "txt", "json": "json", "csv": "csv", "prometheus": "prom"}

TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"
WIDE = (160, 70)


def released(name):
    return (RELEASED / name).read_text(encoding="utf-8")


def timeless(text):
    text = re.sub(TIME + "Z", "TIME", text)
    return re.sub(r"^(vrftop_read_timestamp_seconds.*) \d{10}$", r"\1 0", text, flags=re.M)


def assert_json_kept(old, new):
    assert_kept(json.loads(old), json.loads(new))


def assert_csv_kept(old, new):
    """New columns may only follow the old ones."""
    (heading, *old_rows), (new_heading, *new_rows) = (
        list(csv.reader(io.StringIO(text))) for text in (old, new))
    assert new_heading[:len(heading)] == heading
    assert {len(row) for row in new_rows} == {len(new_heading)}

    def cells(rows):
        return {tuple(bool(cell) if column in WORDING else cell
                      for column, cell in zip(heading, row)) for row in rows}
    assert not cells(old_rows) - cells(new_rows)


def assert_prometheus_kept(old, new):
    """A series that gains a label is another series, so the labels must be the same."""
    def facts(text):
        for line in text.splitlines():
            if line.startswith("#"):
                yield " ".join(line.split()[:3]) if line.startswith("# HELP") else line
            else:
                name, labels, value = re.fullmatch(r"(\w+)(\{.*\}|) (\S+)", line).groups()
                yield name, frozenset(re.findall(r'(\w+)="((?:\\.|[^"\\])*)"', labels)), value
    assert not set(facts(old)) - set(facts(new))


def assert_text_kept(old, new):
    """The verdict may gain clauses and performance data, and columns may change their width."""
    old, new = old.splitlines(), new.splitlines()
    if old[0].startswith("VRF "):
        (words, data), (new_words, new_data) = old.pop(0).split(" | "), new.pop(0).split(" | ")
        assert re.fullmatch(re.escape(words) + "(; .+)?", new_words)
        assert not set(data.split()) - set(new_data.split())

    def shapes(lines):
        hint = r"^((?:# )?(?:FAULT|NOTICE|UNKNOWN) .*? - ).+"
        return {" ".join(re.sub(hint, r"\1HINT", line).split()) for line in lines}
    assert not shapes(old) - shapes(new)


def assert_report_kept(name, form, result):
    compare = {"text": assert_text_kept, "json": assert_json_kept, "csv": assert_csv_kept,
               "prometheus": assert_prometheus_kept}[form]
    assert result.stdout, result.stderr
    compare(timeless(released(f"{name}.{ENDINGS[form]}")), timeless(result.stdout))


def look_of(console, text):
    y, line = next((y, line) for y, line in enumerate(console.lines()) if text in line)
    return console.emulator.buffer[y][line.index(text)]


@pytest.fixture
def site(keep, tmp_path):
    """The released site in the current folder. Returns the wires to its devices, by target."""
    shutil.copytree(RELEASED / "site", tmp_path, dirs_exist_ok=True)
    wires = {}
    for path, held in json.loads(released("registers.json")).items():
        device = Device(functions=(1, 2, 3, 4, 15, 16), **{
            table: {int(address): value for address, value in cells.items()}
            for table, cells in held["tables"].items()})
        wires[path] = keep(Wire({held["address"]: device}, path=tmp_path / path))
    return wires


def install_map():
    folder = Path(os.environ["XDG_CONFIG_HOME"]) / "vrftop" / "maps"
    folder.mkdir(parents=True)
    for path in (RELEASED / "site").glob("fan-coils*.cfg"):
        shutil.copy(path, folder)


@pytest.mark.parametrize("name", DUMPS)
def test_a_dump_opens_with_every_value_and_the_same_verdict(name):
    path = RELEASED / "dumps" / f"{name}.json"
    old = json.loads(path.read_text(encoding="utf-8"))
    result = run("dump", path, "--format", "json")
    assert result.stdout, result.stderr
    assert_kept(old, json.loads(result.stdout))

    result = run("check", path, "--format", "json")
    assert result.returncode == (2 if "verdict" in old else 3)
    assert_kept(old.get("verdict", {}), json.loads(result.stdout)["verdict"])


@pytest.mark.parametrize("name", DUMPS)
def test_the_console_shows_a_dump_with_its_alarms(keep, name):
    path = RELEASED / "dumps" / f"{name}.json"
    old = json.loads(path.read_text(encoding="utf-8"))
    alarms = [rf"{re.escape(unit['id'])} .*{re.escape(alarm['label'])}" for device in old["devices"]
              for unit in device["units"] for alarm in unit["alarms"]]
    verdict = rf"\b{old['verdict']['faults']} FAULT" if "verdict" in old else "idu7"
    keep(Console(path, size=WIDE)).wait(f"SAVED {old['time'][:10]}", verdict, *alarms)


@pytest.mark.parametrize("form", ENDINGS)
@pytest.mark.parametrize("command, status", [("check", 2), ("dump", 0)])
def test_the_site_gives_the_same_reports(site, command, status, form):
    """They also show that the site file, the names and the map mean what they did."""
    result = run(command, "-c", "vrftop.conf", "--format", form, *PATIENT)
    assert_report_kept(f"reports/{command}", form, result)
    assert result.returncode == status


@pytest.mark.parametrize("form", ENDINGS)
@pytest.mark.parametrize("command", ["check", "dump"])
def test_the_saved_site_gives_the_same_reports(command, form):
    install_map()
    result = run(command, RELEASED / "reports" / f"{command}.json", "--format", form)
    assert_report_kept(f"reports/{command}", form, result)


@pytest.mark.parametrize("form", ENDINGS)
def test_trouble_is_reported_as_it_was(form):
    result = run("check", RELEASED / "dumps" / "trouble.json", "--format", form)
    assert_report_kept("trouble/check", form, result)


def test_the_site_file_sets_up_the_console_and_the_line(site, keep):
    console = keep(Console("-c", "vrftop.conf", *PATIENT, size=WIDE))
    console.wait("Corner Shop", "2 FAULTS", r"sys1 +Roof", r'idu7 +Store; "back" .*77\.5°F',
                 "Fan coils", r"UNIT .*AIR +FLAGS", r"fcu3 +会议室 +70\.7°F +boss", "2 fan coils")
    assert re.search(rb"\x1b\[\?(\d+;)*1000(;\d+)*h", console.output)  # the mouse
    modes = termios.tcgetattr(site["./plant"]._slave)
    assert modes[5] == termios.B19200 and modes[2] & termios.CSTOPB
    console.send("J")
    console.wait("Journal", "By technician")


def test_the_site_file_forbids_writes(site):
    result = run("set", "-c", "vrftop.conf", "idu7", "setpoint=22", "--yes", *PATIENT)
    assert result.returncode == 1 and re.search("read.only", result.stdout + result.stderr)
    assert not site["./line"].writes


def test_the_theme_colours_the_console(site, keep):
    console = keep(Console("-c", "vrftop.conf", *PATIENT, size=WIDE))
    console.wait("2 FAULTS", "2 notices", "─ Systems", "UNIT", "q quit")
    looks = {text: look_of(console, text)
             for text in ("vrftop", "2 FAULTS", "2 notices", "Faults", "Systems", "UNIT", "quit")}
    assert {text: (look.fg, look.bg, look.bold, look.underscore, look.reverse)
            for text, look in looks.items()} == {
        "vrftop": ("ffffff", "005faf", False, False, False),
        "2 FAULTS": ("red", "black", False, False, True),
        "2 notices": ("magenta", "black", False, False, False),
        "Faults": ("green", "black", False, True, False),
        "Systems": ("cyan", "black", True, False, False),
        "UNIT": ("default", "blue", False, False, False),
        "quit": ("brown", "black", False, False, False)}


def test_the_map_is_recognised_and_governs_writes(site):
    install_map()
    wire = site["./plant"]

    def change(words):
        return run("set", "./plant", "-a", 5, "--yes", *PATIENT, *words.split())

    assert dump("./plant", "-a", 5, *PATIENT)["hub"]["points"]["version"]["value"] == "V1.2"
    result = change("fcu3 power=on")
    assert result.returncode == 1 and "its fan is jammed" in result.stdout + result.stderr
    for words in "fcu4 setpoint=29", "fcu4 setpoint=20.2", "hub water=21", "hub all_off=yes":
        assert change(words).returncode == 1, words
    assert not wire.writes
    result = change("fcu4 setpoint=20.5 mode=heat")
    assert result.returncode == 0, result.stdout + result.stderr
    assert [(write.first, write.values) for write in wire.writes] == [(121, [5]), (122, [205])]


def test_the_journal_shows_whole_and_grows_by_the_same_records(site, keep):
    before = released("site/journal.jsonl")
    old = [json.loads(line) for line in before.splitlines()]
    result = run("set", "./line", "idu7", "setpoint=22", "--yes", "--journal", "journal.jsonl",
                 *PATIENT)
    assert result.returncode == 0, result.stderr
    after = Path("journal.jsonl").read_text(encoding="utf-8")
    assert after.startswith(before)
    new = [json.loads(line) for line in after[len(before):].splitlines()]
    for record, today in (old[0], new[0]), (old[1], new[-1]):  # the same change, begun and ended
        assert_kept(record, today, free=(*WORDING, "time", "id", "user"))
        assert re.fullmatch(TIME + "Z", today["time"]) and today["id"] == new[0]["id"]

    console = keep(Console("./line", "--journal", "journal.jsonl", *PATIENT, size=WIDE))
    console.wait("q quit")
    console.send("J")
    changes = {record["id"]: record for record in old}.values()
    assert len({change["outcome"] for change in changes}) == 5
    console.wait(r"By technician on \./line #1", *(
        re.escape(change["time"][:-1].replace("T", " ")) + rf" +{change['outcome']} +"
        rf"{change['unit']} {change['point']}: {change['old'] or 'unknown'} → {change['new']}\s+"
        + re.escape(change["detail"]) for change in changes), without="damaged")


def test_a_trace_has_the_same_form(site):
    wire = site["./line"]
    wire.devices[1].refuse = lambda request: 2 if len(wire.requests) == 1 else None
    wire.deliver = lambda request, reply: len(wire.requests) == 2 or wire.send(reply)
    run("dump", "./line", "--trace", "trace.txt")

    def frames(text):
        form = TIME + r"\.\d{3}Z \./line ([<>!]) (#1 [^|]+) \|((?: [0-9A-F]{2})*)"
        found = [re.fullmatch(form, line) for line in text.splitlines()]
        assert all(found), text
        return [match.groups() for match in found]

    def shapes(frames):
        return {(mark, re.sub(r"\d+", "N", words), bool(data)) for mark, words, data in frames}

    old, new = frames(released("trace.txt")), frames(Path("trace.txt").read_text(encoding="utf-8"))
    assert not shapes(old) - shapes(new)
    assert [bytes.fromhex(data) for mark, _, data in new if mark == ">"] == [
        request.frame for request in wire.requests]
    words_for = {data: words for mark, words, data in old if mark == ">"}
    same = [(words, words_for[data]) for mark, words, data in new if data in words_for]
    assert same and all(words == before for words, before in same)


def test_the_scenario_runs_as_it_did(sim):
    target = sim(RELEASED / "scenario.cfg").target
    assert target.startswith("rtu-tcp://")

    def values(address=3):
        return {name: {key: point["value"] for key, point in unit["points"].items()}
                for name, unit in dump(target, "-a", address, *PATIENT).items()}

    def change(*words):
        return run("set", target, "-a", 3, "--yes", *PATIENT, *words).returncode

    units = values()
    assert set(units) == {"gw", "sys1", "idu1", "idu2", "idu3"}
    assert set(values(4)) == {*units, "idu4", "idu9"}
    assert_kept({"sys1": {"outdoor_temp": 31.2}, "idu2": {"outlet_sensor_fault": True},
                 "idu1": {"mode": "heat", "setpoint": 21, "room_temp": 19.5,
                          "outlet_sensor_fault": False}}, units)
    assert 39.5 <= units["idu2"]["room_temp"] <= 40.5
    result = run("check", target, "-a", 5, "--format", "json", *PATIENT)
    assert json.loads(result.stdout)["devices"][0]["state"] == "no-data"

    assert change("idu3", "setpoint=25", "--wait", 1) == 2
    assert change("idu1", "setpoint=23", "power=off") == 0
    units = values()
    assert_kept({"idu1": {"room_temp": 15}, "idu2": {"setpoint": 23, "sleep": "on"},
                 "idu3": {"setpoint": 21}}, units)


def test_the_scenario_names_its_demo(keep):
    keep(Console("demo", RELEASED / "scenario.cfg", size=WIDE)).wait("Two Floors", "idu1 +Till")
