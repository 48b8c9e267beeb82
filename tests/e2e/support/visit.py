"""Histories and journals for the tests of the service report."""

import json
from datetime import datetime, timedelta
from pathlib import Path

from support.program import run

MIDNIGHT = datetime(2025, 3, 9)
HOUR = 3600


def stamp(seconds):
    return f"{MIDNIGHT + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%SZ}"


def room(unit, hours, temperature, power="on"):
    """Rows of (seconds after midnight, unit, point, value) for a room that is set to cool to 22 °C.
    `temperature` is a function of the hour."""
    for point, value in (("power", power), ("mode", "cool"), ("setpoint", 22),
                         ("outlet_sensor_fault", "false")):
        yield hours[0] * HOUR, unit, point, value
    for seconds in range(hours[0] * HOUR, hours[1] * HOUR + 1, 600):
        yield seconds, unit, "room_temp", temperature(seconds / HOUR)


def fault(unit, begins, ends=None):
    yield begins, unit, "outlet_sensor_fault", "true"
    if ends:
        yield ends, unit, "outlet_sensor_fault", "false"


def make_history(*rows, path="site.db", map_name="gree-mini-2.0"):
    rows = sorted((row for part in rows for row in part), key=lambda row: row[0])
    Path("log.csv").write_text("time,unit,point,value\n" + "".join(
        f"{stamp(seconds)},{unit},{point},{value}\n" for seconds, unit, point, value in rows))
    result = run("import", "log.csv", "--map", map_name, "--history", path)
    assert result.returncode == 0, result.stderr
    return path


def warm_day():
    """From 00:00 to 12:00, idu1 holds its setpoint, and is off from 03:00 to 05:00. idu7 is 6 K too
    warm from 06:00 on, and has a fault from 01:00 to 01:10 and from 02:00 to 02:30."""
    return make_history(room("idu1", (0, 12), lambda hour: 22.5),
                        [(3 * HOUR, "idu1", "power", "off"), (5 * HOUR, "idu1", "power", "on")],
                        room("idu7", (0, 12), lambda hour: 28 if hour >= 6 else 22),
                        fault("idu7", HOUR, HOUR + 600), fault("idu7", 2 * HOUR, 2 * HOUR + 1800))


def write_names(**names):
    Path("names.csv").write_text("unit,name\n" + "".join(
        '{},"{}"\n'.format(unit, name.replace('"', '""')) for unit, name in names.items()),
        encoding="utf-8")
    return "--names", "names.csv"


def report(*args, **options):
    result = run("report", *args, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def report_json(*args):
    return json.loads(report(*args, "--format", "json"))
