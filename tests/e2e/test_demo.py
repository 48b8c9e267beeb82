"""The history with which `vrftop demo` opens."""

import signal
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from support.program import dump, run, wait_for
from support.screen import Console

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


def keep_history(keep, text):
    """Runs a demo until it has recorded a live fault, and returns the events in its file."""
    Path("site.cfg").write_text(f"""format = 1; {text}
        events = ({{ id = "idu1"; set = {{ link_fault = "yes"; }}; }});""")
    started = int(time.time())
    console = keep(Console("demo", "site.cfg", "--history", "kept.db"))
    console.until(lambda: any(event["time"] >= started and event["point"] == "link_fault"
                              for event in recorded_events("kept.db")))
    console.send("q")
    assert console.ended() == 0
    return recorded_events("kept.db")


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
