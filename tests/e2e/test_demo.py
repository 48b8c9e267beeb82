"""The history with which `vrftop demo` opens."""

import signal
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from support.program import dump, run, wait_for
from support.screen import Console
from support.trend_log import findings, periods

HOUR = 3600
DAY = 24 * HOUR


def recorded_events(path):
    """Empty until the file has been made."""
    with suppress(sqlite3.OperationalError):
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
            database.row_factory = sqlite3.Row
            return database.execute("SELECT * FROM events ORDER BY time, id").fetchall()
    return []


def room_at(moment):
    at = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(moment))
    return dump("kept.db", "idu8", "--at", at)["idu8"]["points"]["room_temp"]["value"]


def keep_history(keep, text, *options, unit="idu1", fault="link_fault"):
    """Runs a demo until it has recorded a live fault, and returns the events in its file."""
    Path("site.cfg").write_text(f"""format = 1; {text}
        events = ({{ id = "{unit}"; set = {{ {fault} = "yes"; }}; }});""")
    started = int(time.time())
    console = keep(Console("demo", "site.cfg", "--history", "kept.db", *options))
    console.until(lambda: any(event["time"] >= started and event["point"] == fault
                              for event in recorded_events("kept.db")))
    console.send("q")
    assert console.ended() == 0
    return recorded_events("kept.db")


def start_at(monkeypatch, hour):
    """Chooses the time zone in which it is that hour now."""
    now = time.gmtime()
    monkeypatch.setenv("TZ", f"ZONE{now.tm_hour - hour:+}")


def story(found):
    """For each finding, whether it lasts."""
    return {key: finding["episodes"][-1]["to"] is None for key, finding in found.items()}


def test_the_office_had_a_week_and_a_fault_last_night(keep):
    now = time.time()
    events = keep_history(keep, 'extends = "office";')
    assert now - events[0]["time"] > 4 * DAY
    assert "gap" not in {event["type"] for event in events}

    raised, cleared = (event for event in events if event["unit"] == "idu8")
    assert (raised["type"], raised["name"], cleared["type"]) == ("raised", "Server", "cleared")
    assert raised["time"] % DAY == 3 * HOUR + 120 and now - raised["time"] < 26 * HOUR
    assert room_at(raised["time"]) < 22 and room_at(cleared["time"]) > 28

    [standing] = (event for event in events if event["point"] == "refrigerant_loss")
    assert standing["time"] == pytest.approx(now - 5 * HOUR, abs=180)

    found = findings(path="kept.db")
    assert story(found) == {"idu7 setpoint_missed": True, "idu13 recurring_fault": True}
    assert len(found["idu7 setpoint_missed"]["episodes"]) >= 4


@pytest.mark.parametrize("scenario, hour", [("office", 8), ("mini", 3)])
def test_the_office_tells_its_story_outside_working_hours(keep, monkeypatch, scenario, hour):
    start_at(monkeypatch, hour)
    keep_history(keep, f'extends = "{scenario}";', "--since", "9h", fault="general_error")
    assert story(findings(path="kept.db")) == {"idu7 setpoint_missed": True}


def test_the_hotel_has_only_the_finding_of_its_story(keep):
    keep_history(keep, 'extends = "pro";', "--since", "6h", fault="general_error")
    assert story(findings(path="kept.db")) == {"idu203 no_compressor": True}


def test_a_recording_and_its_exported_values_have_the_same_findings(keep):
    keep_history(keep, 'extends = "office";', "--since", "6h")
    exported = run("history", "kept.db", "--points", "all", "--format", "csv").stdout
    result = run("import", "-", "--map", "gree-mini-2.1", "--history", "copy.db", input=exported)
    assert result.returncode == 0, result.stderr
    recorded = periods(findings(path="kept.db"))
    assert "idu7 setpoint_missed" in recorded and periods(findings(path="copy.db")) == recorded


def test_the_chiller_is_short_cycling_even_at_night(keep, monkeypatch):
    start_at(monkeypatch, 3)
    events = keep_history(keep, 'extends = "chiller";', "--since", "1d", unit="mod0",
                          fault="compressor1_high_pressure")
    # The chiller's general fault is read first, and then folds into its module's.
    assert "general_error" not in {event["point"] for event in events}
    assert story(findings(path="kept.db")) == {"mod3 short_cycling": True}


def test_a_system_counts_its_units_that_are_on(keep):
    keep_history(keep, """
        extends = "gateway"; past_days = 1; units = ({ id = "sys1 idu1-3"; });
        reactions = ({ id = "idu*"; while = { power = "on"; }; target = "sys1";
                       count = "units_on"; });
        past_events = ({ until = "5h"; id = "idu2-3"; set = { power = "off"; }; });""")
    assert [dump("kept.db", "sys1", *at)["sys1"]["points"]["units_on"]["value"]
            for at in (("--at", "6h"), ("--at", "4h"))] == [1, 3]


def test_lost_units_and_devices_are_recorded_under_their_live_ids(keep):
    events = keep_history(keep, """
        extends = "gateway"; addresses = [1, 2]; past_days = 1;
        units = ({ id = "sys1 idu1"; }, { address = 2; id = "idu2"; });
        past_events = ({ address = 2; from = "5h"; for = 600; id = "idu2"; absent = true; },
                       { address = 1; from = "3h"; for = 600; device = "silent"; });""")
    assert [(event["unit"], event["type"]) for event in events[:4]] == [
        ("2/idu2", "lost"), ("2/idu2", "back"), ("1/gw", "lost"), ("1/gw", "back")]
    assert {event["unit"] for event in events[4:]} <= {"1/idu1", "2/idu1"}


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_demo_does_not_wait_for_its_past_and_leaves_no_file(keep, tmp_path, ending):
    """A year of the tower would take minutes."""
    console = keep(Console("demo", "tower", "--since", "365d", env={"TMPDIR": str(tmp_path)}))
    console.wait("DEMO", "Tower")
    console.process.send_signal(ending)
    wait_for(lambda: console.process.poll() is not None)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_the_demo_never_writes_to_an_existing_history():
    Path("real.db").write_bytes(b"")
    result = run("demo", "--history", "real.db")
    assert result.returncode == 3 and "real.db exists" in result.stderr
    assert Path("real.db").read_bytes() == b""


@pytest.mark.parametrize("since, advice", [("400d", "within the last 366"), ("soon", "not a time")])
def test_a_bad_beginning_is_refused(since, advice):
    result = run("demo", "--since", since)
    assert result.returncode == 3 and advice in result.stderr
