"""Small trend logs, and what `vrftop report` finds in them.

A unit's script is a list of moments such as "0:00 power=on room_temp=22; 1:30 room_temp=25". Times
are hours and minutes from the start of the log. A point with no value becomes unknown. After the
word `silent` the unit has no rows until its next moment; otherwise it has one in every hour.
"""

import json
from datetime import datetime, timedelta, timezone
from pathlib import Path

from support.program import run

MINI = "gree-mini-2.1"
START = datetime(2026, 3, 2, tzinfo=timezone.utc)


def minutes(clock):
    hours, rest = clock.split(":")
    return 60 * int(hours) + int(rest)


def clock(minute):
    return f"{minute // 60}:{minute % 60:02}"


def stamp(minute):
    return (START + timedelta(minutes=minute)).strftime("%Y-%m-%dT%H:%M:%SZ")


def clock_of(text):
    if text is None:
        return "now"
    since = datetime.strptime(text, "%Y-%m-%dT%H:%M:%S%z") - START
    return clock(round(since.total_seconds() / 60))


def pulses(point, *times, on="on", off="off", length=2):
    """The script of a point that goes on at each of the times, which are in minutes."""
    return "; ".join([f"0:00 {point}={off}"] + [
        f"{clock(time)} {point}={on}; {clock(time + length)} {point}={off}" for time in times])


def unit_rows(unit, script, end):
    moments = {}
    for moment in script.split(";"):
        time, *words = moment.split()
        moments.setdefault(minutes(time), []).extend(words)
    values, silent = {}, False
    for time in sorted({*moments, *range(min(moments), end, 60), end}):
        words = moments.get(time, [])
        changes = dict(word.split("=") for word in words if word != "silent")
        values.update(changes)
        if silent and words:
            changes = values
        if words or not silent:
            for point, value in changes.items() or list(values.items())[:1]:
                yield f"{stamp(time)},{unit},{point},{value}\n"
        silent = "silent" in words if words else silent


def record(scripts, end="12:00", map_name=MINI):
    """Imports the units' scripts as log.db."""
    rows = [row for unit, script in scripts.items()
            for row in unit_rows(unit, script, minutes(end))]
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(rows))
    result = run("import", "log.csv", "--map", map_name, "--history", "log.db")
    assert result.returncode == 0, result.stderr


def report(*options, path="log.db"):
    result = run("report", path, "--format", "json", *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def findings(*options, path="log.db"):
    """The report's findings by "UNIT RULE"."""
    listed = report(*options, path=path)["findings"]
    found = {f"{finding['unit']} {finding['rule']}": finding for finding in listed}
    assert len(found) == len(listed), "a unit and rule have one entry"
    return found


def periods(found):
    """The episodes of each finding, as "1:00-3:30 8:00-now"."""
    return {key: " ".join(f"{clock_of(episode['from'])}-{clock_of(episode['to'])}"
                          for episode in finding["episodes"]) for key, finding in found.items()}


def check(cases, **options):
    """Each case is a unit, its script, and then "RULE EPISODES" for each finding that it must have.
    There must be no others. Returns the findings."""
    record({unit: script for unit, script, *_ in cases if script}, **options)
    found = findings()
    expected = {f"{unit} {rule}": episodes for unit, _, *wanted in cases
                for rule, episodes in (each.split(" ", 1) for each in wanted)}
    differences = {key: {"expected": expected.get(key), "found": periods(found).get(key)}
                   for key in {*expected, *found} if expected.get(key) != periods(found).get(key)}
    assert not differences, json.dumps(differences, indent=1, sort_keys=True)
    return found
