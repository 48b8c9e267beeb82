"""Whatever goes wrong during an edit, a write goes out at most once and the journal is true."""

import getpass
import os
import re
import signal
from pathlib import Path

import pytest

from support.editing import Dialogue, Plant, journal, journal_path, outcomes
from support.program import PATIENCE, wait_for
from support.sites import mini_2_1, pro
from support.wire import Wire, with_crc


@pytest.fixture
def plant(keep):
    return Plant(keep, mini_2_1)


def instead_of_acknowledging(plant, action):
    def deliver(request, reply):
        if request.values is None:
            plant.wire.send(reply)
        else:
            action()
    plant.wire.deliver = deliver


def test_the_record_is_on_disk_before_the_write(plant, monkeypatch):
    for name in "SUDO_USER", "LOGNAME", "USER":
        monkeypatch.delenv(name, raising=False)
    at_the_write = []
    plant.device.on_write = lambda request: (at_the_write.extend(journal()), plant.put("w254=220"))
    assert plant.set("idu7 setpoint=22").returncode == 0
    before, after = journal()
    assert at_the_write == [before] and before["outcome"] == "unknown"
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", after.pop("time"))
    assert after == {"format": 1, "id": before["id"], "user": getpass.getuser(),
                     "target": plant.wire.target, "address": 1, "unit": "idu7", "point": "setpoint",
                     "old": 24, "new": 22, "outcome": "confirmed", "detail": ""}


def test_it_is_only_appended_to(plant):
    plant.set("idu1 mode=heat")
    earlier = journal_path().read_bytes()
    plant.set("idu1 mode=cool")
    assert journal_path().read_bytes().startswith(earlier)
    assert [(record["old"], record["new"]) for record in journal()[1::2]] == [
        ("cool", "heat"), ("heat", "cool")]
    assert len(outcomes()) == 2


@pytest.mark.parametrize("path", ["plain/journal.jsonl", "folder", "/dev/full", "/dev/null"])
def test_without_a_journal_nothing_is_sent(plant, path):
    Path("plain").touch()
    os.mkdir("folder")
    result = plant.set(f"idu1 setpoint=22 --journal {path}")
    assert (result.returncode, plant.sent) == (1, "")
    assert f"cannot write the journal {path}" in result.stderr


def test_a_journal_that_fails_afterwards_is_reported(plant):
    def spoil(request):
        plant.device.store(request)
        journal_path().unlink()
        journal_path().mkdir()
    plant.device.on_write = spoil
    assert "confirmed; cannot write the journal" in plant.set("idu1 setpoint=22").stdout


def test_a_torn_line_spoils_no_other(plant):
    torn = '{"format": 1, "time": "2026-'
    journal_path().parent.mkdir(parents=True)
    journal_path().write_text(torn)
    plant.set("idu1 setpoint=22")
    first, rest = journal_path().read_text().split("\n", 1)
    journal_path().write_text(rest)
    assert (first, outcomes()) == (torn, [("setpoint", "confirmed")])


@pytest.mark.parametrize("edit, write, status, outcome, exit_status", [
    ("setpoint=22", "w104=220", "w104=220", "confirmed", 0),
    ("setpoint=22", "w104=220", "", "not-applied", 2),
    ("fan=auto", "w105=1", "", "unknown", 2),
])
@pytest.mark.parametrize("kind", ["tcp", "rtu-tcp"])
def test_after_a_lost_acknowledgement_the_status_decides(keep, kind, edit, write, status, outcome,
                                                         exit_status):
    plant = Plant(keep, mini_2_1, kind=kind)
    plant.react(status)
    instead_of_acknowledging(plant, lambda: None)
    result = plant.set(f"idu1 {edit}")
    assert (result.returncode, plant.sent) == (exit_status, write)
    assert outcomes()[0][1] == outcome and "no acknowledgement" in result.stdout


@pytest.mark.parametrize("code", [2, 3, 4, 6])
def test_an_exception_stops_the_rest(plant, code):
    plant.device.refuse = lambda request: request.values and code
    result = plant.set("idu1 mode=heat setpoint=22")
    assert (result.returncode, plant.sent) == (2, "w103=4")
    assert outcomes() == [("mode", "not-applied"), ("setpoint", "not-sent")]


def test_a_device_that_is_still_working_may_have_taken_the_write(plant):
    plant.device.refuse = lambda request: request.values and (plant.device.store(request) or 5)
    assert plant.set("idu1 setpoint=22").returncode == 0
    assert (plant.sent, outcomes()) == ("w104=220", [("setpoint", "confirmed")])


@pytest.mark.parametrize("kind", ["tcp", "rtu-tcp"])
def test_a_server_that_takes_one_request_on_each_connection(keep, kind):
    plant = Plant(keep, mini_2_1, kind=kind)
    served = set()

    def deliver(request, reply):
        """Its hanging up is seen only once the next request has gone, as on a slow network."""
        if plant.wire.connections in served:
            plant.wire.hang_up()
        else:
            served.add(plant.wire.connections)
            plant.wire.send(reply)
    plant.wire.deliver = deliver
    result = plant.set(f"idu1 setpoint=22 lock=on --timeout {PATIENCE}")
    assert (result.returncode, plant.sent) == (0, "w104=220 b292=1"), result.stdout


def test_nothing_follows_a_write_that_lost_its_connection(plant):
    instead_of_acknowledging(plant, plant.wire.hang_up)
    result = plant.set("idu1 mode=heat setpoint=22 --wait 60")
    assert (result.returncode, plant.sent) == (2, "w103=4")
    assert outcomes() == [("mode", "confirmed"), ("setpoint", "not-sent")]


@pytest.mark.parametrize("edit", ["idu1 setpoint=22", "gw all_off=yes --confirm gw"])
@pytest.mark.parametrize("how", ["unplugged", "without its units"])
def test_a_device_that_is_lost_at_the_prompt(plant, edit, how):
    dialogue = plant.start(edit)
    dialogue.wait("[y/N]")
    if how == "unplugged":
        plant.wire.unplug()
    else:
        plant.device.refuse = lambda request: 4
    dialogue.type("y\n")
    assert (dialogue.ended(), plant.sent, journal()) == (3, "", [])


def test_a_port_that_is_swapped_at_the_prompt(keep, tmp_path):
    wire = keep(Wire({1: mini_2_1()}, path=tmp_path / "ttyUSB0"))
    dialogue = keep(Dialogue("set", wire.target, "idu1", "setpoint=22"))
    dialogue.wait("[y/N]")
    wire.unplug()
    wire.devices[1] = pro()
    wire.plug()
    dialogue.type("y\n")
    assert (dialogue.ended(), wire.writes, journal()) == (3, [], [])


def test_another_master_that_starts_at_the_prompt(keep):
    plant = Plant(keep, mini_2_1, kind="pty")
    dialogue = plant.start("idu1 setpoint=22")
    dialogue.wait("[y/N]")
    plant.wire.send(with_crc(bytes([7, 3, 0, 99, 0, 2])))
    dialogue.type("y\n")
    assert (dialogue.ended(), plant.sent, journal()) == (3, "", [])
    assert "another master" in dialogue.output


def test_a_link_that_is_cut_for_good(plant):
    plant.react("")

    def deliver(request, reply):
        if plant.wire.writes and not request.values:
            plant.wire.hang_up()
        else:
            plant.wire.send(reply)
    plant.wire.deliver = deliver
    result = plant.set("idu1 setpoint=22")
    assert (result.returncode, plant.sent, outcomes()) == (2, "w104=220", [("setpoint", "unknown")])


@pytest.mark.parametrize("then, outcome", [("w104=220", "confirmed"),
                                           ("w104=220 w101=129", "unknown")])
def test_the_watch_outlasts_a_restart_of_the_gateway(plant, then, outcome):
    """With other project numbers, it is another unit that shows the value."""
    refused = []

    def restart(request):
        if plant.wire.writes and not request.values and len(refused) < 4:
            refused.append(plant.put(then))
            return 4
    plant.device.refuse = restart
    plant.set(f"idu1 setpoint=22 --wait {60 if outcome == 'confirmed' else 5}")
    assert (plant.sent, outcomes(), len(refused)) == ("w104=220", [("setpoint", outcome)], 4)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_killed_while_watching(plant, how):
    plant.react("")
    dialogue = plant.start("idu1 setpoint=22 --yes --wait 60")
    wait_for(lambda: plant.wire.writes and plant.wire.requests[-1].values is None)
    dialogue.process.send_signal(how)
    assert dialogue.ended() != 0
    assert (plant.sent, outcomes()) == ("w104=220", [("setpoint", "unknown")])


def test_killed_between_two_writes(plant):
    instead_of_acknowledging(plant, lambda: None)
    dialogue = plant.start("idu1 mode=heat setpoint=22 --yes --timeout 60")
    wait_for(lambda: plant.wire.writes)
    dialogue.process.kill()
    dialogue.ended()
    assert (plant.sent, outcomes()) == ("w103=4", [("mode", "unknown"), ("setpoint", "unknown")])
