"""--deadline: a command ends in time, and never passes off what it lacks as healthy or as done."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

from support import mini
from support.editing import Plant, outcomes
from support.program import PATIENT, run
from support.sites import mini_2_1
from support.wire import Wire

DEADLINE = 2
SLACK = 1.5  # for starting a process on a busy machine
MAP = ("--map", "gree-mini-2.1")


def run_in_time(*args, **options):
    """Without its deadline, the command would wait a minute for each missing reply."""
    start = time.monotonic()
    result = run(*args, "-t", DEADLINE, *PATIENT, **options)
    assert time.monotonic() - start < DEADLINE + SLACK
    return result


def fall_silent_after(wire, is_last):
    def deliver(request, reply):
        if not any(map(is_last, wire.requests[:-1])):
            wire.send(reply)
    wire.deliver = deliver


def reads_coil(coil):
    return lambda request: request.table == "coil" and coil in request.cells


@pytest.fixture
def silent(keep):
    return keep(Wire({}, "tcp")).target


def test_check_of_a_silent_gateway_is_unknown(silent):
    result = run_in_time("check", silent)
    assert result.returncode == 3
    assert result.stdout.startswith("VRF UNKNOWN - the deadline passed")
    assert "| faults=U notices=U units=U" in result.stdout


@pytest.mark.parametrize("form, unknown", [
    ("json", '"health": "unknown"'), ("csv", ",unknown,"), ("prometheus", "\nvrftop_health 3\n")])
def test_every_format_says_unknown(silent, form, unknown):
    result = run_in_time("check", silent, "--format", form)
    assert result.returncode == 3 and unknown in result.stdout


@pytest.mark.parametrize("fault, status, word", [(1, 2, "CRITICAL"), (0, 3, "UNKNOWN")])
def test_check_gives_the_verdict_on_what_was_read(keep, fault, status, word):
    gateway = mini_2_1()
    gateway.coil[mini.outlet_sensor_fault(1)] = fault
    wire = keep(Wire({1: gateway}, "tcp"))
    fall_silent_after(wire, reads_coil(mini.outlet_sensor_fault(1)))
    result = run_in_time("check", wire.target, *MAP)
    first = result.stdout.splitlines()[0]
    assert result.returncode == status and first.startswith(f"VRF {word}")
    assert "the deadline passed" in first and "notices=U" in first
    assert ("idu1: Outlet air sensor fault" in result.stdout) == bool(fault)


def test_a_deadline_that_is_met_changes_nothing(line):
    target = line("tcp").target
    assert run("check", target, "-t", 3600).stdout == run("check", target).stdout


def test_dump_prints_what_was_read(line):
    wire = line("tcp")
    fall_silent_after(wire, lambda request: request.table == "holding" and request.count > 10)
    result = run_in_time("dump", wire.target, "--format", "json")
    assert result.returncode == 1 and "the deadline passed" in result.stderr
    assert json.loads(result.stdout)["devices"][0]["units"]
    mini.assert_nothing_wrong(result, wire.devices[1])


def test_dump_of_nothing_is_trouble(silent):
    result = run_in_time("dump", silent)
    assert (result.returncode, result.stdout) == (3, "") and "deadline" in result.stderr


def test_a_stuck_command_still_publishes_a_verdict():
    os.mkfifo("never-written.json")
    Path("out.prom").write_text("vrftop_health 0\n")
    result = run_in_time("check", "never-written.json", "--format", "prometheus", "-o", "out.prom")
    assert result.returncode == 3 and "the deadline passed" in result.stderr
    assert Path("out.prom").read_text().endswith("\nvrftop_health 3\n")


@pytest.mark.parametrize("command, status", [("check", 3), ("scan", 1)])
def test_a_name_server_that_never_answers(silent, command, status):
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-o", "stuck.so", "-"], check=True,
                   input=b"int pause(void); int getaddrinfo(void) { for (;;) pause(); }")
    environment = {**os.environ, "LD_PRELOAD": "./stuck.so",
                   "ASAN_OPTIONS": "verify_asan_link_order=0"}
    result = run_in_time(command, silent.replace("127.0.0.1", "localhost"), env=environment)
    assert result.returncode == status and "the deadline passed" in result.stdout + result.stderr


def test_set_sends_nothing_if_it_has_not_begun(keep):
    plant = Plant(keep, mini_2_1)
    fall_silent_after(plant.wire, reads_coil(mini.outlet_sensor_fault(1)))
    result = run_in_time("set", plant.wire.target, *MAP, "idu1", "setpoint=22", "--yes")
    assert (result.returncode, plant.sent, outcomes()) == (3, "", [])
    assert "the deadline passed, and nothing was sent" in result.stderr


def test_set_sends_nothing_while_it_waits_for_an_answer(keep):
    plant = Plant(keep, mini_2_1)
    dialogue = plant.start(f"idu1 setpoint=22 -t {DEADLINE}")
    assert (dialogue.ended(), plant.sent) == (3, "")
    assert "nothing was sent" in dialogue.output


@pytest.mark.parametrize("acknowledged", [True, False])
def test_set_reports_a_sent_change_as_unknown(keep, acknowledged):
    plant = Plant(keep, mini_2_1)
    plant.react("")
    if not acknowledged:
        plant.wire.deliver = lambda request, reply: request.values or plant.wire.send(reply)
    result = run_in_time("set", plant.wire.target, *MAP, "idu1", "setpoint=22", "--yes")
    assert (result.returncode, len(plant.wire.writes)) == (2, 1)
    assert "the deadline passed" in result.stdout and outcomes() == [("setpoint", "unknown")]


def test_scan_keeps_what_it_found(line):
    result = run_in_time("scan", line("tcp").target, "-a", "1,2", "-o", "found.txt")
    assert result.returncode == 0 and "the deadline passed before address 2" in result.stderr
    assert Path("found.txt").read_text().startswith("Address 1")
