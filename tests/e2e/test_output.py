"""--output writes whole or not at all, and `check` fits in what a monitoring system keeps."""

import json
import os
import re
import resource
import signal
import stat
import subprocess
from pathlib import Path

import pytest

from support import mini
from support.editing import Plant
from support.program import BINARY, PATIENCE, PATIENT, run, wait_for
from support.sites import mini_2_1
from support.wire import Wire

HEALTHY = "vrftop_health 0\n"
MAP = ("maps", "chiller-ly516a")


@pytest.fixture
def out():
    """An earlier result, alone in its folder. Nothing else may be left there."""
    path = Path("published", "vrftop.prom")
    path.parent.mkdir()
    path.write_text(HEALTHY)
    yield path
    assert os.listdir(path.parent) == [path.name]


def test_the_file_gets_the_result_in_one_step_and_keeps_its_mode(line, out):
    out.chmod(0o640)
    target = line("tcp").target
    with out.open() as earlier_reader:
        result = run("check", target, "-o", out)
        assert earlier_reader.read() == HEALTHY
    assert (result.returncode, result.stdout) == (0, "")
    assert out.read_text() == run("check", target).stdout
    assert stat.S_IMODE(out.stat().st_mode) == 0o640


def test_a_new_file_follows_the_umask_and_a_link_stays_a_link():
    Path("folder").mkdir()
    Path("folder/link").symlink_to("new")
    run(*MAP, "-o", "folder/link", umask=0o022)
    assert Path("folder/link").is_symlink() and Path("folder/new").read_text() == run(*MAP).stdout
    assert stat.S_IMODE(Path("folder/new").stat().st_mode) == 0o644


def test_streams_are_written_and_not_replaced(keep):
    whole = run(*MAP).stdout
    assert run(*MAP, "-o", "/dev/stdout").stdout == run(*MAP, "-o", "-").stdout == whole
    os.mkfifo("pipe")
    reader = keep(open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), encoding="utf-8"))
    assert run(*MAP, "-o", "pipe").returncode == 0
    assert reader.read() == whole and Path("pipe").is_fifo()


def test_a_full_disk_leaves_the_earlier_file(line, out):
    result = run("dump", line("tcp").target, "--format", "prometheus", "-o", out,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert result.returncode == 3 and f"cannot write {out}" in result.stderr
    assert out.read_text() == HEALTHY


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_earlier_file(keep, out, number):
    wire = keep(Wire({}, "tcp"))
    with subprocess.Popen([BINARY, "dump", wire.target, "-o", out, *map(str, PATIENT)]) as process:
        wait_for(lambda: wire.requests)
        process.send_signal(number)
        process.wait(PATIENCE)
    assert out.read_text() == HEALTHY


@pytest.mark.parametrize("mistake", [("-c", "absent.conf"), ("--frobnicate",)])
@pytest.mark.parametrize("command, form, unknown", [
    ("check", "text", "VRF UNKNOWN - "), ("check", "json", '"health": "unknown"'),
    ("check", "csv", ",unknown,"), ("check", "prometheus", "\nvrftop_health 3\n"),
    ("dump", "prometheus", "\nvrftop_health 3\n")])
def test_a_failure_replaces_a_healthy_verdict(out, mistake, command, form, unknown):
    result = run(command, *mistake, "--format", form, "-o", out)
    assert result.returncode == 3 and mistake[-1] in result.stderr
    assert unknown in out.read_text() and mistake[-1] in out.read_text()


def test_a_dump_of_nothing_does_not_replace_a_saved_site(keep, out):
    target = keep(Wire({}, "tcp")).target
    assert run("dump", target, "--timeout", 0.01, "--format", "json", "-o", out).returncode == 3
    assert run("maps", "no-such-map", "-o", out).returncode == 3
    assert out.read_text() == HEALTHY


def test_an_input_a_history_or_a_port_is_never_written(line):
    wire = line()
    Path("site.conf").write_text("format = 1;")
    Path("site.db").write_bytes(b"SQLite format 3\0")
    for name, why in [("site.conf", "which this command uses"), ("site.db", "is a history"),
                      (wire.target, "it is a device"), (".", "it is a folder"),
                      ("no/such", "No such file")]:
        result = run("check", wire.target, "-c", "site.conf", "-o", name)
        assert result.returncode == 3 and re.match(f"VRF UNKNOWN - .*{why}", result.stdout)
    assert not wire.requests and Path("site.conf").read_text() == "format = 1;"


def test_set_writes_its_outcome(keep, out):
    assert Plant(keep, mini_2_1).set(f"idu1 setpoint=22 -o {out}").returncode == 0
    assert "idu1 setpoint: confirmed" in out.read_text()


def test_check_stays_under_8_kib_and_counts_the_rest(keep):
    gateway = mini_2_1(indoor=range(1, 129), fresh=())
    gateway.coil.update({mini.outlet_sensor_fault(slot): 1 for slot in range(1, 129)})
    Path("names.csv").write_text("".join(f"idu{n},{'会议室' * 8}\n" for n in range(1, 129)), "utf-8")
    args = "check", keep(Wire({1: gateway}, "tcp")).target, "--names", "names.csv"
    text = run(*args).stdout
    first, *shown, last = text.splitlines()
    assert 7000 < len(text.encode()) < 8192 and "| faults=128 " in first
    assert last.startswith(f"... and {128 - len(shown)} more alarms")
    units = json.loads(run(*args, "--format", "json").stdout)["devices"][0]["units"]
    assert sum(len(unit["alarms"]) for unit in units) == 128


@pytest.mark.parametrize("args, advice", [
    ("set idu7 power=off --yes --at 03:00", "--at is for the console"),
    ("set idu7 power=off -o result", "needs --yes or --dry-run"),
    ("history --at 03:00", "takes --since and --until"),
    ("history --format prometheus", "use text or json"),
    ("dump --since 1d", "is for `vrftop history`"),
    ("demo --points setpoint", "are for `vrftop history`"),
    ("-t 5", "--deadline is for"),
    ("record -t 5", "--deadline is for"),
    ("record -o site.db", "`record` takes --history"),
    ("record --dry-run", "--dry-run is for"),
    ("import log.csv --dry-run", "--dry-run is for"),
])
def test_an_option_that_would_be_ignored_is_refused(args, advice):
    result = run(*args.split())
    assert result.returncode == 3 and advice in result.stderr and not os.listdir()


def test_the_help_fits_in_80_columns():
    assert max(map(len, run("--help").stdout.splitlines())) <= 80
