"""`vrftop import` and `vrftop history`, on logs that the tests write."""

import csv
import io
import json
import random
import resource
import sqlite3
import subprocess
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from support.program import BINARY, PATIENCE, run, wait_for

MINI = "gree-mini-2.1"
HEADINGS = "time,unit,point,value\n"
START = datetime(2026, 3, 2, tzinfo=timezone.utc)
HOUR = 3600
BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"


def at(seconds):
    return (START + timedelta(seconds=seconds)).strftime("%Y-%m-%dT%H:%M:%SZ")


def rows(*specs):
    """Each row is given as "SECONDS UNIT POINT [VALUE]"."""
    fields = [(spec + " ").split(" ", 3) for spec in specs]
    return [[at(int(time)), unit, point, value.strip()] for time, unit, point, value in fields]


def as_csv(table):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(table)
    return HEADINGS + text.getvalue()


def imported(content, *options, map_name=MINI, path="h.db", status=0, **more):
    if isinstance(content, list):
        content = as_csv(content)
    Path("log.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    result = run("import", "log.csv", "--map", map_name, "--history", path, *options, **more)
    assert result.returncode == status, result.stderr
    return result


def history(*args, path="h.db"):
    result = run("history", path, *args)
    assert result.returncode == 0, result.stderr
    return result.stdout


def exported(*args, points="all", path="h.db"):
    text = history(*args, "--points", points, "--format", "csv", path=path)
    assert text.startswith(HEADINGS)
    return list(csv.reader(io.StringIO(text)))[1:]


def events(*args):
    return json.loads(history(*args, "--format", "json"))["events"]


def story(*args):
    return [(event["time"], event["type"], event["point"]) for event in events(*args)]


def value_at(seconds, unit, point):
    dump = json.loads(run("dump", "h.db", "--at", at(seconds), "--format", "json").stdout)
    units = {each["id"]: each for each in dump["devices"][0]["units"]}
    return units[unit]["points"][point]["value"]


def random_log(seed):
    chance = random.Random(seed)
    values = {"setpoint": ["21", "22", ""], "room_temp": ["-2.5", "21.0", "21.1", ""],
              "outlet_sensor_fault": ["yes", "no"]}
    table, time = [], 0
    for _ in range(300):
        time += chance.choice([1, 1, 59, 600, 1800, 1800, HOUR - 1, HOUR, HOUR + 1, 3 * HOUR])
        for unit in "2/idu1", "2/idu7", "10/idu1":
            table += [[at(time), unit, point, chance.choice(choices)]
                      for point, choices in values.items() if chance.random() < 0.3]
    return table


def test_a_log_in_any_order_is_given_back():
    table = [row for row in random_log(1) if row[3]]
    imported(random.Random(2).sample(table, len(table)))
    assert exported() == table


@pytest.mark.parametrize("points", ["all", "room_temp"])
def test_an_export_survives_an_import(points):
    imported(random_log(3))
    first = exported(points=points)
    imported(first, path="again.db")
    assert len(first) > 200 and exported(points=points, path="again.db") == first


def test_a_value_holds_until_its_unit_has_had_no_row_for_an_hour():
    imported(rows("0 idu1 setpoint 22", "0 idu2 setpoint 23", "3600 idu1 room_temp 20",
                  "7200 idu1 room_temp 21", "10801 idu1 room_temp 22"))
    assert [value_at(time, "idu2", "setpoint") for time in (3599, 3601)] == [23, None]
    assert [value_at(time, "idu1", "setpoint") for time in (10799, 10801)] == [22, None]
    assert value_at(0, "idu1", "power") is None
    assert story("idu1") == [(at(10800), "gap", None)]
    assert run("dump", "h.db", "--at", at(10802)).returncode == 3


def test_rows_are_repeated_only_to_keep_a_value():
    imported(rows("0 idu1 setpoint 22", *(f"{t} idu1 room_temp 20" for t in range(0, 9000, 3000)),
                  "7300 idu1 setpoint"))
    assert exported(points="setpoint") == rows("0 idu1 setpoint 22", "3600 idu1 setpoint 22",
                                               "7200 idu1 setpoint 22", "7300 idu1 setpoint")
    assert exported("--since", at(10), "--until", at(4000), points="setpoint") == rows(
        "10 idu1 setpoint 22", "3610 idu1 setpoint 22")


def test_stale_values_are_exported_as_unknown():
    imported(rows("0 idu1 setpoint 22", "60 idu1 link_fault yes", "120 idu1 link_fault no"))
    assert exported(points="setpoint") == rows("0 idu1 setpoint 22", "60 idu1 setpoint",
                                               "120 idu1 setpoint 22")


def test_events_are_worded_as_live_ones_and_never_span_a_gap():
    Path("names.csv").write_text("unit,name\nidu7,Room 204\n")
    imported(rows("0 idu7 setpoint 22", "60 idu7 setpoint 24", "60 idu8 outlet_sensor_fault no",
                  "131 idu7 outlet_sensor_fault yes", "131 idu7 general_error yes",
                  "200 idu7 outlet_sensor_fault no", "200 idu7 general_error no",
                  "9000 idu7 setpoint 26"), "--names", "names.csv")
    changed, raised, cleared, gap = events()
    assert changed["text"] == "Setpoint: from 22 °C to 24 °C"
    assert raised == {"time": at(131), "unit": "idu7", "name": "Room 204", "type": "raised",
                      "point": "outlet_sensor_fault", "severity": "fault",
                      "text": "Outlet air sensor fault (likely dL)"}
    assert cleared == {**raised, "time": at(200), "type": "cleared"}
    assert gap["type"] == "gap" and events("IDU 8") == events("8") == [gap]

    Path("names.csv").write_text('unit,name\n7,"Shop, east"\n')
    table = list(csv.DictReader(io.StringIO(history("--names", "names.csv", "--format", "csv"))))
    assert table[1] == {**raised, "name": "Shop, east"}
    assert history().splitlines()[1] == (
        "2026-03-02 00:02:11 idu7 raised  Room 204: Outlet air sensor fault (likely dL)")


def test_events_come_in_pages_and_from_the_last_30_days():
    imported(rows(*(f"{n * HOUR // 2} idu1 setpoint {20 + n % 2}" for n in range(2500))))
    times = [at(n * HOUR // 2) for n in range(1, 2500)]
    assert [event["time"] for event in events("--since", "2026-01-01")] == times
    result = run("history", "h.db", "--format", "json")
    assert [event["time"] for event in json.loads(result.stdout)["events"]] == times[-30 * 48 - 1:]
    assert "30 days from 2026-03-24 01:30" in result.stderr and "--since" in result.stderr


def test_a_wrong_clock_is_not_advised_as_the_start():
    imported([["2001-01-01T00:00:00Z", "idu1", "setpoint", 20]] + rows("0 idu1 setpoint 21"))
    note = run("history", "h.db").stderr
    assert "--since" in note and "2001" not in note


def test_values_as_json_and_text():
    imported(rows("0 idu1 mode cool", "0 idu1 room_temp -2.5", "0 idu1 lock 1",
                  "0 idu1 link_fault 0", "9 idu1 mode"))
    values = json.loads(history("--points", "all", "--format", "json"))["values"]
    assert [each["value"] for each in values] == ["cool", -2.5, "on", False, None]
    assert history("--points", "room_temp") == "2026-03-02 00:00:00 idu1 room_temp -2.5 °C\n"


def test_what_the_history_never_had_is_an_error():
    imported(rows("0 idu17 room_temp 20", "0 sys1 outdoor_temp 5"))
    for args, hint in [(["idu71"], "did you mean idu17"),
                       (["--points", "room_tmp"], "did you mean room_temp"),
                       (["--since", "03/04/2026"], "YYYY-MM-DD"),
                       (["--since", "1h", "--until", "2h"], "later than")]:
        result = run("history", "h.db", *args)
        assert (result.returncode, result.stdout) == (3, "") and hint in result.stderr


def test_bad_rows_are_counted_and_named():
    good = rows("0 idu1 room_temp 21.46", "60 idu1 setpoint 22")
    bad = ["03/04/2026 10:00,idu1,room_temp,20", f'{at(1)},idu1,room_temp,"20',
           f"{at(2)},idu1,room_temp,21,5", f"{at(3)},idu1,room_temp,6575.1",
           f"{at(4)},idu999,room_temp,20", f"{at(5)},idu1,room_tmp,20", f"{at(6)},idu1,mode,1",
           f'{at(7)},fau2,box1_co2,"1,200"', f"{at(60)},idu1,setpoint,23", f"{at(8)},idu1,mode"]
    result = imported(HEADINGS + "\n".join(bad) + "\n" + as_csv(good), status=1)
    assert all(f"log.csv:{line}: " in result.stderr for line in range(2, 7))
    assert "10 rows skipped" in result.stderr and "Imported 2 rows" in result.stdout
    assert exported() == rows("0 idu1 room_temp 21.5", "60 idu1 setpoint 22")


@pytest.mark.parametrize("text", ["", HEADINGS, "a,b\n1,2\n", HEADINGS + "x,idu1,mode,cool\n"])
def test_nothing_taken_leaves_no_file(text):
    imported(text, status=3)
    assert [path.name for path in Path().iterdir()] == ["log.csv"]


def test_a_full_disk_leaves_no_file():
    imported(random_log(4), status=3,
             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)))
    assert [path.name for path in Path().iterdir()] == ["log.csv"]


@pytest.mark.parametrize("encoding, line_end", [
    ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")])
def test_a_long_file_from_a_spreadsheet(encoding, line_end):
    count = 5000
    lines = ["Trend log", "", "Value;Note;Point;Unit;Time"]
    lines += [f'{n % 90},5 °C;"Büro; süd, 1. Stock";Room_Temp;IDU 07;{at(n)}' for n in range(count)]
    imported(line_end.join(lines).encode(encoding))
    assert exported() == rows(*(f"{n} idu7 room_temp {n % 90}.5" for n in range(count)))


def test_stdin_and_a_column_of_quality():
    text = (f"time,unit,point,value,quality\n{at(0)},idu1,setpoint,22,good\n"
            f"{at(5)},idu1,setpoint,22,stale\n")
    assert run("import", "-", "--map", MINI, "--history", "h.db", input=text).returncode == 0
    assert exported() == rows("0 idu1 setpoint 22", "5 idu1 setpoint")


@pytest.mark.parametrize("heading, field", [
    ("Unit ID", "4"), ("Unit #", "4"), ("UTC", "yes"), ("Time (UTC)", at(99)), ("Value %", "5"),
    ("Point name", "setpoint"), ("Date", "2020-01-01")])
def test_the_exact_headings_win(heading, field):
    imported(f"{heading},{HEADINGS}{field},{at(0)},idu7,room_temp,22.5\n")
    assert exported() == rows("0 idu7 room_temp 22.5")


@pytest.mark.parametrize("before", ["", as_csv(rows("0 idu1 setpoint 21"))])
@pytest.mark.parametrize("headings", [
    "time,unit,point,value,value", "Time,Unit,Point,Value,Unit #",
    "Timestamp,Unit ID,Point,Value,Date/Time"])
def test_equally_good_headings_are_refused(before, headings):
    result = imported(f"{before}{headings}\n{at(9)},idu7,room_temp,22.5,4\n", status=3)
    assert "and 5 could both be" in result.stderr and not Path("h.db").exists()


def with_quality(*qualities):
    return "time,unit,point,value,quality\n" + "".join(
        f"{at(n)},idu1,setpoint,22,{quality}\n" for n, quality in enumerate(qualities))


def test_only_a_good_quality_gives_a_value():
    result = imported(with_quality("Good", "Bad_CommFailure", "", "offline", "{ok}", "?", "192", 0))
    assert [row[3] for row in exported()] == ["22", ""] * 4
    assert "4 values taken as unknown" in result.stderr
    assert "line 3 has 'Bad_CommFailure'" in result.stderr


def test_a_quality_that_leaves_no_value_is_an_error():
    assert "another heading" in imported(with_quality(41, 57), status=3).stderr
    assert not Path("h.db").exists()


def alarms():
    return [(time, kind) for time, kind, _ in story() if kind != "gap"]


def test_an_alarm_lasts_through_gaps_and_unknown_values():
    values = {0: "yes", 60: "", 120: "yes", 9000: "yes", 18000: "no", 18060: "yes", 18120: "",
              18180: "no"}
    imported([[at(time), "idu7", "outlet_sensor_fault", value] for time, value in values.items()])
    assert alarms() == [(at(0), "raised"), (at(18000), "cleared"), (at(18060), "raised"),
                        (at(18180), "cleared")]


def test_an_alarm_lasts_from_one_import_to_the_next():
    for n, value in enumerate(["yes", "yes", "no", "yes"]):
        imported(rows(f"{n * 9000} idu7 outlet_sensor_fault {value}"))
    assert alarms() == [(at(0), "raised"), (at(18000), "cleared"), (at(27000), "raised")]


def test_a_silent_unit_has_a_gap_of_its_own():
    imported(rows("0 idu7 setpoint 22", "5990 idu9 setpoint 22",
                  *(f"{time} idu8 setpoint 22" for time in (0, 3000, 6000, 20000))))
    own, general = events()
    assert [(each["time"], each["unit"], each["type"]) for each in (own, general)] == [
        (at(HOUR), "idu7", "gap"), (at(6000 + HOUR), None, "gap")]
    assert events("idu7") == [own, general] and events("idu8") == [general]


def test_only_alarms_have_a_severity():
    imported(rows("0 idu1 setpoint 21", "9 idu1 setpoint 22", "9000 idu1 outlet_sensor_fault yes"))
    assert [event["severity"] for event in events()] == [None, None, "fault"]
    table = csv.DictReader(io.StringIO(history("--format", "csv")))
    assert [row["severity"] for row in table] == ["", "", "fault"]


def test_a_point_without_values_is_only_noted():
    table = rows("0 idu1 room_temp 20.5")
    imported(table)
    for points, expected in ("room_temp,setpoint,mode", table), ("setpoint,mode", []):
        result = run("history", "h.db", "--points", points, "--format", "csv")
        assert (result.returncode, result.stdout) == (0, as_csv(expected))
        assert "no values of setpoint, mode" in result.stderr


def test_damaged_values_are_warned_of():
    imported(rows("0 idu1 setpoint 21", "60 idu1 setpoint 22", "9000 idu1 setpoint 23"))
    database = sqlite3.connect("h.db", isolation_level=None)
    database.execute("UPDATE blocks SET data = x'ffffff' WHERE rowid = 1")
    database.close()
    result = run("history", "h.db", "--points", "setpoint", "--format", "csv")
    assert (result.returncode, result.stdout) == (0, as_csv(rows("9000 idu1 setpoint 23")))
    assert "damaged" in result.stderr


def test_the_recorders_warning_is_passed_on(sim):
    site = sim("mini", "--listen", "tcp")
    Path("h.db").write_text("no database\n" * 100)
    with subprocess.Popen([BINARY, "record", site.target, "--history", "h.db"],
                          stdin=subprocess.DEVNULL) as recorder:
        try:
            wait_for(lambda: "h.db.damaged-" in run("history", site.target).stderr)
        finally:
            recorder.terminate()


def test_output_files():
    table = rows("0 idu1 setpoint 21")
    assert imported(table, "-t", "30", "-o", "out").stdout == ""
    assert Path("out").read_text().startswith("Imported 1 row")
    assert history("--points", "all", "--format", "csv", "-t", "30", "-o", "out") == ""
    assert run("history", "h.db", "idu2", "-o", "out").returncode == 3
    assert Path("out").read_text() == as_csv(table)
    imported(table, "-o", "./new.db", path="new.db", status=3)
    assert not Path("new.db").exists()


def test_an_import_that_waits_for_input_ends_at_the_deadline():
    with subprocess.Popen([BINARY, "import", "-", "--map", MINI, "--history", "h.db", "-t", "0.3",
                           "-o", "out"], stdin=subprocess.PIPE) as importer:
        assert importer.wait(PATIENCE) == 3
    assert not list(Path().iterdir())


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_hour_is_told_by_the_order_of_rows(monkeypatch, order):
    monkeypatch.setenv("TZ", BERLIN)
    local = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00", "03:30"]
    imported([[f"2026-10-25 {time}", "idu1", "setpoint", 20 + n]
              for n, time in enumerate(local)][::order])
    assert [(row[0][11:16], int(row[3])) for row in exported()] == [
        (time, 20 + n) for n, time in enumerate(
            ["23:00", "23:30", "00:00", "00:30", "01:00", "01:30", "02:00", "02:30"])]


def test_a_slot_passes_from_one_kind_to_another():
    table = rows("0 idu7 power on", "60 fau7 power off", "60 idu7 power")
    imported(table + rows("30 fau7 power on"), status=1)
    assert exported() == table


def test_a_period_is_added_unless_it_overlaps():
    first, later, earlier = (rows(f"{t} idu1 setpoint 21", f"{t + 60} idu1 setpoint 22")
                             for t in (5 * HOUR, 9 * HOUR, 0))
    for table in first, later, earlier:
        imported(table)
    assert [row for row in exported() if row[3]] == earlier + first + later
    assert rows("61 idu1 setpoint")[0] in exported()
    assert json.loads(run("dump", "h.db", "--format", "json").stdout)["time"] == later[-1][0]
    assert [time for time, kind, _ in story() if kind == "gap"] == [at(60), first[-1][0]]

    before = Path("h.db").read_bytes()
    assert "overlap" in imported(rows(f"{5 * HOUR + 30} idu2 setpoint 21"), status=3).stderr
    assert Path("h.db").read_bytes() == before


def test_another_file_is_not_overwritten():
    Path("h.db").write_text("my notes\n" * 100)
    imported(rows("0 idu1 setpoint 21"), status=3)
    assert Path("h.db").read_text() == "my notes\n" * 100


def test_values_stand_without_those_that_they_depend_on():
    table = rows("0 chiller cool_setpoint 7.5", "0 chiller heat_setpoint 45",
                 "0 chiller setpoint 7.5", "0 chiller water_temp 0.0", "0 chiller pump on",
                 "0 mod0 compressor1 off", "0 mod0 coil1_temp -3.0",
                 "9 chiller cool_setpoint -2.25")
    imported(table, map_name="chiller-ly516a")
    assert exported() == table
    assert value_at(9, "chiller", "cool_setpoint") == -2.25
    assert value_at(9, "chiller", "param2_decimals") is None


@pytest.mark.parametrize("scenario, map_name", [
    ("chiller", "chiller-ly516a"), ("office", MINI), ("bacnet", "gree-pro-bacnet")])
def test_every_value_of_a_dump_comes_back(sim, scenario, map_name):
    site = sim(scenario, "--listen", "bacnet" if scenario == "bacnet" else "tcp")
    dump = run("dump", site.target, "--format", "csv").stdout
    table = list(csv.DictReader(io.StringIO(dump)))
    imported(dump, map_name=map_name)
    assert len(table) > 100 and sorted(exported()) == sorted(
        [row["time"], row["unit"], row["point"], row["value"] if row["quality"] == "good" else ""]
        for row in table)


def test_a_recording_with_lost_contact_survives_an_import(sim):
    site = sim("mini", "--listen", "tcp")

    def setpoints():
        result = run("history", site.target, "idu1", "--points", "setpoint", "--format", "json")
        return [row["value"] for row in json.loads(result.stdout or "{}").get("values", [])]
    with subprocess.Popen([BINARY, "record", site.target, "--history", "h.db"],
                          stdin=subprocess.DEVNULL) as recorder:
        try:
            wait_for(lambda: any(setpoints()))
            second = int(time.time())  # a history keeps only the last value of each second
            wait_for(lambda: time.time() > second + 1.1)
            site.close()
            wait_for(lambda: setpoints()[-1:] == [None])
        finally:
            recorder.terminate()
        assert recorder.wait(PATIENCE) == 0
    first = exported()
    imported(first, path="again.db")
    assert exported(path="again.db") == first
    assert [row[3] for row in first if row[1:3] == ["idu1", "setpoint"]][-1] == ""


def test_a_spreadsheets_error_cell_ends_the_value_before_it():
    imported(rows("0 idu1 room_temp 24.0", "60 idu1 room_temp #N/A", "120 idu1 room_temp 25.0"))
    assert [row[3] for row in exported()] == ["24.0", "", "25.0"]
