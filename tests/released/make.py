"""Saves what the binary named by $VRFTOP writes: `make.py FOLDER`. See README.md."""

import contextlib
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from support import bacnet, sites
from support.program import run
from support.wire import Device, Wire

FORMATS = {"text": "txt", "json": "json", "csv": "csv", "prometheus": "prom"}
FOLDER = Path(sys.argv[1]).resolve()


def save(name, *args):
    result = run(*args)
    assert result.stdout, result.stderr
    (FOLDER / name).parent.mkdir(exist_ok=True)
    with open(FOLDER / name, "x", encoding="utf-8") as file:
        file.write(result.stdout)


def serve(devices, path="./line"):
    return contextlib.closing(Wire(devices, path=path))


def with_bits(device, *bits):
    device.coil.update(dict.fromkeys(bits, 1))
    return device


def mini(build=sites.mini_2_1):
    """idu7 has a broken outlet sensor, and fau23 a dirty filter."""
    return with_bits(build((1,), (7,), (23,)), 318 + 64 * 6, 11277 + 128 * 22)


def mva():
    """The fire input is on, and the system is being commissioned."""
    return with_bits(sites.mva((1,), (7,)), 9256, 8493)


def chiller():
    """Every part is fitted. A compressor has tripped, and a coil sensor is open."""
    device = sites.chiller((0,))
    device.input.update(dict.fromkeys(range(0x601, 0x609), 0xFFFF))
    device.input.update({0x600: 0x7F, 0x507: 500, 0x509: 480, 0x1736: 480, 0x728: 2, 0x738: -32702})
    return device


def fan_coils():
    """For site/fan-coils.cfg: fcu3 is jammed, fcu4 has a full tray, and the third is a heater."""
    return Device(
        functions=(1, 2, 3, 4, 15, 16), discrete={8: 1}, input={0: 250, 16: 0x50, 17: 4, 18: 2},
        coil=dict.fromkeys((0, 1, 2, 9, 10, 11, 16, 21), 1),
        holding={0: 77, 1: 3, 2: 0x5631, 3: 0x2E32, 4: 0x3FC0, 6: 0x280, 7: 0x61E, 8: 1, 9: 50,
                 10: 200, 11: 70, 100: 215, 101: 5, 102: 80, 103: 1, 107: 95, 120: 32767, 121: 7,
                 122: 220, 130: 2, 146: 2, 151: 40})


def dumps():
    pro = with_bits(sites.pro((1,), (7,)), 16804, 19277 + 64 * 22)
    pair = {1: with_bits(sites.mini_2_1((1,), (7,), ()), 8489),
            2: with_bits(sites.mini_2_1((1,), (2,), (), first=129), 8489, 318 + 64)}
    for name, devices in {"gree-mini-2.0": {1: mini(sites.mini_2_0)}, "gree-mini-2.1": {1: mini()},
                          "aermec-mva": {1: mva()}, "gree-pro": {1: pro},
                          "chiller-ly516a": {1: chiller()}, "pair": pair}.items():
        with serve(devices):
            args = "./line", "-a", ",".join(map(str, devices)), "--format", "json"
            save(f"dumps/{name}.json", "dump", *args)
            if name in ("gree-mini-2.1", "chiller-ly516a"):
                save(f"dumps/check-{name}.json", "check", *args)
            if name == "aermec-mva":
                save("dumps/one-unit.json", "dump", *args, "idu7")
    objects = bacnet.pro_objects(indoor=(7,), fresh_air=(23,), hydro=(9,))
    objects.update({("BI", 262149): 1, bacnet.of(23, "BI", 131127): 1})
    with contextlib.closing(bacnet.Device(objects)) as device:
        save("dumps/gree-pro-bacnet.json", "dump", device.target, "--format", "json")


def trouble():
    """A gateway that refuses an alarm and has lost a unit, one with no data, and a silent one."""
    old, empty = with_bits(sites.mini_2_1((1,), (7,), ()), 309 + 64 * 6, 318 + 64 * 6), Device()
    old.refuse = lambda request: 2 if request.table == "coil" and 8526 in request.cells else None
    empty.refuse = lambda request: 4
    with contextlib.closing(Wire({1: old, 2: empty}, "tcp")) as wire:
        args = wire.target, "-a", "1-3", "--format"
        save("dumps/trouble.json", "dump", *args, "json")
        for form, ending in FORMATS.items():
            save(f"trouble/check.{ending}", "check", *args, form)


def reports():
    lines = {"./line": (1, mini()), "./plant": (5, fan_coils())}
    tables = "coil", "discrete", "holding", "input"
    (FOLDER / "registers.json").write_text(json.dumps({
        path: {"address": address, "tables": {table: getattr(device, table) for table in tables}}
        for path, (address, device) in lines.items()}) + "\n")
    with serve({1: lines["./line"][1]}), serve({5: lines["./plant"][1]}, "./plant"):
        for command in "check", "dump":
            for form, ending in FORMATS.items():
                save(f"reports/{command}.{ending}", command, "-c", "vrftop.conf", "--format", form)


def trace():
    """A dump whose first request is refused, and whose second gets no reply."""
    device = mini()
    with serve({1: device}) as wire:
        device.refuse = lambda request: 2 if len(wire.requests) == 1 else None
        wire.deliver = lambda request, reply: len(wire.requests) == 2 or wire.send(reply)
        run("dump", "./line", "--trace", FOLDER / "trace.txt")


def journal():
    """A change with each outcome."""
    device = mini()

    def change(words):
        run("set", "./line", "--yes", "--wait", 1, "--journal", FOLDER / "site/journal.jsonl",
            *words.split())

    with serve({1: device}) as wire:
        change("idu7 setpoint=22")
        change("gw all_off=yes --confirm gw")
        device.refuse = lambda request: request.values and 3
        change("idu7 mode=heat shield_power=on")
        device.refuse = lambda request: None
        sent = len(wire.writes)
        wire.deliver = lambda request, reply: len(wire.writes) > sent or wire.send(reply)
        change("idu7 fan=high")


with tempfile.TemporaryDirectory() as home:
    shutil.copytree(FOLDER / "site", home, dirs_exist_ok=True)
    os.chdir(home)
    os.environ.update(HOME=home, XDG_CONFIG_HOME=home, XDG_STATE_HOME=home, LC_ALL="C.UTF-8",
                      TZ="UTC", SUDO_USER="technician")
    for step in reports, dumps, trouble, trace, journal:
        step()
