"""Saves histories that the binary named by $VRFTOP makes: `make_histories.py FOLDER`.

See README.md.
"""

import contextlib
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from support import shop
from support.program import run, wait_for
from support.sharing import record
from support.wire import Wire

FOLDER = Path(sys.argv[1]).resolve()
POINTS = "power,mode,setpoint,room_temp,outdoor_temp,outlet_sensor_fault"
APART = 2  # seconds, so that each step has a time of its own


def output(*args):
    result = run(*args)
    assert result.stdout, result.stderr
    return result.stdout


@contextlib.contextmanager
def recording():
    with contextlib.ExitStack() as stack:
        recorder = record(lambda it: stack.enter_context(contextlib.closing(it)), "./line",
                          "--names", "names.csv", "--history", "recorded.db")
        output("dump", "./line")
        time.sleep(APART)
        yield recorder


def change(recorder, table, cell, value, logged):
    table[cell] = value
    wait_for(lambda: logged in recorder.output, lambda: recorder.output)
    time.sleep(APART)


def record_shop():
    """idu7's fault comes and goes. After a gap, it is warmer and its setpoint is lowered."""
    gateway, fault = shop.gateway(), shop.bit(shop.OUTLET_SENSOR_FAULT, 7)
    Path("names.csv").write_text(shop.NAMES, encoding="utf-8")
    with contextlib.closing(Wire({1: gateway}, path="./line")):
        with recording() as recorder:
            change(recorder, gateway.coil, fault, 1, "raised idu7")
            change(recorder, gateway.coil, fault, 0, "cleared idu7")
        time.sleep(2 * APART)
        gateway.holding[shop.word(shop.ROOM, 7)] = 285
        with recording() as recorder:
            change(recorder, gateway.holding, shop.word(shop.SETPOINT, 7), 210, "changed idu7")


def save(name):
    path = f"{name}.db"
    shutil.copyfile(path, FOLDER / path)
    for ending, args in {"events.json": ("history", path, "--format", "json"),
                         "values.csv": ("history", path, "--points", POINTS, "--format", "csv"),
                         "dump.json": ("dump", path, "--format", "json")}.items():
        with open(FOLDER / f"{name}-{ending}", "x", encoding="utf-8") as file:
            file.write(output(*args))


assert not list(FOLDER.glob("*.db"))
with tempfile.TemporaryDirectory() as home:
    os.chdir(home)
    os.environ.update(HOME=home, XDG_CONFIG_HOME=home, XDG_STATE_HOME=home, LC_ALL="C.UTF-8",
                      TZ="UTC")
    record_shop()
    shutil.copy(FOLDER / "log.csv", home)
    result = run("import", "log.csv", "--map", "gree-mini-2.1", "--history", "imported.db")
    assert result.returncode == 0, result.stderr
    save("recorded")
    save("imported")
