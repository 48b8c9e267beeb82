"""vrftop against a device made with @bacnet-js/client."""

import json
import subprocess
from pathlib import Path

import pytest

from support.bacnet import TYPES, of, pro_objects
from support.program import PATIENCE, PATIENT, dump, run

# In the order of the standard: in alarm, fault, overridden, out of service.
FLAGS = {of(1, "AI", 131072): 1, of(1, "AV", 131072): 2, of(1, "BV", 131072): 4,
         of(1, "MV", 131072): 8}


@pytest.fixture(params=["multiple", "single"])
def peer(request, tmp_path):
    objects = pro_objects(indoor=(1, 128, 255), fresh_air=(2,))
    objects[of(255, "BI", 131078)] = 1
    del objects[of(128, "AI", 131104)]
    path = tmp_path / "objects.json"
    path.write_text(json.dumps([[TYPES[kind], n, value, FLAGS.get((kind, n), 0)]
                                for (kind, n), value in objects.items()]))
    script = Path(__file__).with_name("bacnet_device.js")
    with subprocess.Popen(["node", script, path, request.param], encoding="utf-8",
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.target = f"bacnet://127.0.0.1:{int(process.stdout.readline())}"
        yield process


def test_values_and_faults_are_read(peer):
    units = dump(peer.target)
    values = {key: point["value"] for key, point in units["idu128"]["points"].items()}
    assert values.items() >= {"room_temp": 32.8, "power": "on", "mode": "cool"}.items()
    assert units["idu128"]["points"]["humidity"]["quality"] == "unsupported"
    assert units["fau2"]["points"]["control_mode"]["value"] == "manual"
    assert [alarm["point"] for alarm in units["idu255"]["alarms"]] == ["condensate_full"]
    assert run("check", peer.target).returncode == 2


def test_status_flags_are_read(peer):
    points = dump(peer.target)["idu1"]["points"]
    assert [points[key]["quality"] for key in ("room_temp", "setpoint", "power", "mode")] == [
        "good", "invalid", "good", "invalid"]


def test_writes_arrive_and_are_confirmed(peer, tmp_path):
    result = run("set", peer.target, "--yes", "--priority", 8, "--journal", tmp_path / "journal",
                 "idu128", "mode=heat", "setpoint=21", "power=off", *PATIENT)
    assert result.returncode == 0, result.stdout + result.stderr
    writes = [json.loads(line) for line in peer.communicate(timeout=PATIENCE)[0].splitlines()]
    assert writes == [[19, 163584, 85, "UNSIGNED_INTEGER", 5, 8], [2, 163584, 85, "REAL", 21, 8],
                      [5, 163584, 85, "ENUMERATED", 0, 8]]
