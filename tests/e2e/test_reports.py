"""CSV and Prometheus output, text from outside in every format, and saved dumps."""

import csv
import io
import json
import os
import re
import subprocess

import pytest

from support import sites
from support.program import BINARY, PATIENCE, run, units_of
from support.wire import Wire

HOSTILE = '=cmd|"/c" \\ \x1b[2J\x9b'
CLEANED = '=cmd|"/c" \\ ?[2J?'


@pytest.fixture
def gateway():
    device = sites.mini_2_1()
    device.coil[702] = 1  # the outlet sensor of unit 7
    device.holding.update({266: 0xFFCE, 116: 1381})  # -5.0 °C there, and out of range on unit 1
    return device


@pytest.fixture
def target(keep, gateway):
    return keep(Wire({1: gateway}, "tcp")).target


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def samples_of(result):
    lines = [line for line in result.stdout.splitlines() if not line.startswith("#")]
    return dict(re.sub(r'target="[^"]*",address="1",?', "", line).rsplit(" ", 1) for line in lines)


def test_dump_as_csv(target):
    result = run("dump", target, "--format=csv")
    rows = {(row["unit"], row["point"]): row for row in rows_of(result)}
    assert [rows["idu7", "room_temp"][key] for key in ("value", "value_unit", "raw", "source")] == [
        "-5.0", "°C", "65486", "holding:266"]
    assert [rows["idu1", "room_temp"][key] for key in ("value", "quality")] == ["", "invalid"]
    assert rows["idu7", "mode"]["value"] == "cool"


def test_check_as_csv(target):
    result = run("check", target, "--format", "csv")
    rows = {row["unit"]: row for row in rows_of(result)}
    assert result.returncode == 2
    assert [rows["idu7"][key] for key in ("point", "severity", "likely_code")] == [
        "outlet_sensor_fault", "fault", "dL"]
    assert (rows["fau23"]["state"], rows["fau23"]["point"]) == ("ok", "")


def test_prometheus_has_no_sample_for_what_is_not_good(target):
    samples = samples_of(run("dump", target, "--format", "prometheus"))
    assert (samples["vrftop_health"], samples["vrftop_faults"], samples["vrftop_up{}"]) == (
        "2", "1", "1")
    assert samples['vrftop_value{unit="idu7",name="",point="room_temp",measure="°C"}'] == "-5"
    assert samples['vrftop_state{unit="idu7",name="",point="mode",value="cool"}'] == "1"
    assert not [key for key in samples if '"idu1"' in key and '"room_temp"' in key]
    assert not [key for key in samples if key.startswith("vrftop_value") and "demand_limit" in key]


def test_a_dead_device_has_no_count_of_faults(keep):
    target = keep(Wire({}, "tcp")).target
    samples = samples_of(run("check", target, "--timeout", 0.05, "--format", "prometheus"))
    del samples["vrftop_read_timestamp_seconds"]
    assert samples == {"vrftop_health": "3", "vrftop_unread": "1", "vrftop_up{}": "0"}
    assert "faults=U" in run("check", target, "--timeout", 0.05).stdout
    assert json.loads(run("check", target, "--timeout", 0.05, "--format", "json").stdout)[
        "verdict"] == {"health": "unknown", "faults": None, "notices": None, "units": None,
                       "unread": 1, "unsupported": None}


def test_a_name_stays_text_in_every_format(target, tmp_path):
    with open(tmp_path / "names.csv", "w", encoding="utf-8") as file:
        csv.writer(file).writerows([["unit", "name"], [7, HOSTILE]])

    def report(command, form):
        result = run(command, target, "--names", "names.csv", "--format", form)
        assert not re.search("[\x1b\x9b]|u001b", result.stdout, re.I)
        return result

    assert report("check", "text").stdout.count("|") == 1
    assert CLEANED in report("dump", "text").stdout
    assert json.dumps(CLEANED) in report("dump", "json").stdout
    assert {row["name"] for row in rows_of(report("dump", "csv"))} == {"", "'" + CLEANED}
    assert f"name={json.dumps(CLEANED)}," in report("check", "prometheus").stdout


def test_a_devices_string_stays_text(keep):
    chiller = sites.chiller()
    chiller.input.update(enumerate(sites.words('@a"\x1b[31m'), 0x100))
    target = keep(Wire({1: chiller}, "tcp")).target
    rows = rows_of(run("dump", target, "mod0", "--format", "csv"))
    assert [row["value"] for row in rows if row["point"] == "version"] == ["'@a\"?[31m"]


def test_output_that_cannot_be_written_is_an_error(target):
    with open("/dev/full", "w") as full:
        result = subprocess.run([BINARY, "dump", target], stdout=full, stderr=subprocess.PIPE,
                                timeout=PATIENCE)
    assert result.returncode == 3 and b"cannot write the output" in result.stderr


def test_a_long_read_shows_progress_on_a_terminal_only(sim):
    target = sim("office", "-b", 9600).target
    master, slave = os.openpty()
    subprocess.run([BINARY, "dump", target], stdout=subprocess.DEVNULL, stderr=slave, check=True,
                   timeout=PATIENCE)
    os.write(slave, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(master, 4096)
    assert re.fullmatch(rb"(\rreading +\d+%)+\r +\rEND", shown)
    os.close(master)
    os.close(slave)
    assert run("dump", target).stderr == ""


def save(tmp_path, *args, command="dump"):
    text = run(command, *args, "--format", "json").stdout
    (tmp_path / "saved.json").write_text(text, encoding="utf-8")
    return text


@pytest.mark.parametrize("command", ["dump", "check"])
@pytest.mark.parametrize("scenario", ["office", "mva", "pro", "chiller", "bacnet"])
def test_a_saved_dump_opens_whole(sim, tmp_path, scenario, command):
    text = save(tmp_path, sim(scenario).target, command=command)
    assert run(command, "saved.json", "--format", "json").stdout == text


def test_check_on_a_saved_dump_gives_its_verdict_and_date(target, tmp_path):
    time = json.loads(save(tmp_path, target))["time"]
    live, saved = run("check", target), run("check", "saved.json")
    assert saved.returncode == 2
    assert saved.stdout == live.stdout.replace(" |", f"; saved {time} |")
    assert run("set", "./saved.json", "idu7", "power=off", "--yes").returncode == 1


def test_a_saved_dump_keeps_what_was_unread_or_stale(gateway, target, tmp_path):
    gateway.coil.update({702: 0, 309: 1})  # unit 1 has a link fault
    gateway.refuse = lambda request: 3 * (request.table == "coil" and 703 in request.cells)
    text = save(tmp_path, target)
    assert '"stale"' in text and '"unread"' in text and '"state": "unknown"' in text
    assert run("dump", "saved.json", "--format", "json").stdout == text


def test_a_saved_dump_of_single_units_of_a_second_gateway(keep, tmp_path):
    target = keep(Wire({1: sites.mini_2_1(first=129)}, "tcp")).target
    text = save(tmp_path, target, "idu135", "sys16.1")
    assert run("dump", "saved.json", "idu135", "sys16.1", "--format", "json").stdout == text


def test_a_dump_of_single_units_does_not_pass_for_a_healthy_site(target, tmp_path):
    save(tmp_path, target, "idu1")
    result = run("check", "saved.json")
    assert result.returncode == 3 and "faults=U" in result.stdout


def test_nor_does_one_that_units_were_cut_from(target, tmp_path):
    saved = json.loads(save(tmp_path, target))
    units = saved["devices"][0]["units"]
    units[:] = [unit for unit in units if unit["id"] != "idu7"]
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    assert run("check", "saved.json").returncode == 3


@pytest.mark.parametrize("time", [
    "2026-12-20T14:02:11.000Z", "2026-12-20 14:02:11+00:00", "2026-12-20T19:32:11.5+05:30",
    "2026-12-20T09:02:11-0500"])
def test_a_dump_as_other_programs_save_it(target, tmp_path, time):
    saved = json.loads(save(tmp_path, target), parse_int=float)
    (tmp_path / "other.json").write_text(
        json.dumps({**saved, "time": time}, indent=4, sort_keys=True), encoding="utf-16")
    assert run("dump", "other.json", "--format", "json").stdout == (
        tmp_path / "saved.json").read_text("utf-8").replace(saved["time"], "2026-12-20T14:02:11Z")


def test_another_map_gets_no_saved_value_from_another_address(target, tmp_path):
    save(tmp_path, target, "idu7")
    (tmp_path / "moved.cfg").write_text("""format = 1; extends = "gree-mini-2.1";
        units = { idu = { points = { room_temp = "holding:30000"; }; }; };""")
    points = units_of(run("dump", "saved.json", "--map", "./moved.cfg", "--format", "json"))[
        "idu7"]["points"]
    assert (points["room_temp"]["quality"], points["mode"]["value"]) == ("unread", "cool")


@pytest.mark.parametrize("spoil, cause", [
    (lambda text: text.replace('Z"', '"', 1), "write it as 2026-12-20T14:02:11Z"),
    (lambda text: text[:2000], "nor a whole JSON dump"),
    (lambda text: "[1, 2]", "not a saved dump"),
    (lambda text: text.replace('"format": 1', '"format": 2'), "upgrade vrftop"),
    (lambda text: text.replace("gree-mini-2.1", "mine"), "give that map's file with --map"),
    (lambda text: text.replace('"idu7"', '"idu700"'), "no place for the unit 'idu700'"),
])
def test_a_saved_dump_that_cannot_be_opened(target, tmp_path, spoil, cause):
    (tmp_path / "saved.json").write_text(spoil(save(tmp_path, target)), encoding="utf-8")
    result = run("check", "saved.json")
    assert result.returncode == 3 and cause in result.stdout
