"""Commands and consoles on a line that another vrftop has."""

import json
import re
import signal
import threading
from pathlib import Path

import pytest

from support import mini
from support.editing import Dialogue
from support.program import run, units_of, wait_for
from support.screen import DOWN, ENTER, Console
from support.sharing import Background, is_held, record, stop
from support.shop import OUTLET_SENSOR_FAULT, SETPOINT, bit, select, word
from support.wire import Wire


def without_times(result):
    return re.sub(r"\d{4}-\d\d-\d\dT[\d:]+Z", "", result.stdout), result.returncode


def records(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines() if line]


@pytest.fixture
def two(keep):
    """Two gateways on one port. The second has a fault."""
    wire = keep(Wire({1: mini.gateway((1, 2)), 2: mini.gateway((1, 3))}))
    wire.devices[2].coil[mini.outlet_sensor_fault(3)] = 1
    return wire


def test_commands_print_what_a_direct_read_gives(keep, two):
    commands = [("check", "-a", "1,2"), ("check", "-a", 2), ("check",),
                ("dump", "-a", "2,1", "--format", "csv"), ("dump", "-a", 2, "idu3")]
    direct = [without_times(run(command, two.target, *rest)) for command, *rest in commands]
    assert [status for _, status in direct] == [2, 2, 0, 0, 0]
    record(keep, two.target, "-a", "1,2")
    assert [without_times(run(command, two.target, *rest))
            for command, *rest in commands] == direct


def test_a_check_sends_nothing_and_leaves_out_what_has_cleared(shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    owner = shop.open()
    assert "Store room" in run("check", "./line").stdout  # the owner's name for the unit
    Path("own.csv").write_text("idu7,Cellar\n")
    assert "Cellar" in run("check", "./line", "--names", "own.csv").stdout

    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 0
    owner.wait("cleared")
    result = run("check", "./line", "--format", "json", "--trace", "trace.txt")
    assert result.returncode == 0 and not units_of(result)["idu7"]["alarms"]
    assert "has the frames" in result.stderr and not Path("trace.txt").read_text()


def test_a_client_expects_its_own_units(keep, two):
    record(keep, two.target, "-a", "1,2")
    Path("site.conf").write_text(f'''format = 1; lines = ({{ target = "{two.target}";
        devices = ({{ address = 1; units = ({{ id = "idu3"; expected = true; }}); }}); }});''')
    result = run("check", "--config", "site.conf")
    assert result.returncode == 2 and re.search(r"\bidu3\b.*[Mm]issing", result.stdout)


def test_other_addresses_or_another_map_are_said(keep, two):
    record(keep, two.target, "-a", 2)
    result = run("check", two.target)
    assert result.returncode == 3
    assert re.search(r"the recorder \(pid \d+\), which polls address 2, not 1", result.stdout)
    result = run("check", two.target, "-a", 2, "--map", "gree-pro")
    assert result.returncode == 3 and "not gree-pro" in result.stdout


def test_on_a_network_target_other_addresses_are_read_directly(keep):
    wire = keep(Wire({1: mini.gateway((1,)), 2: mini.gateway((2,))}, "tcp"))
    record(keep, wire.target)
    assert run("check", wire.target).returncode == 0 and wire.connections == 1
    result = run("dump", wire.target, "-a", 2, "--format", "json")
    assert "idu2" in units_of(result) and "connecting directly" in result.stderr
    assert run("check", wire.target, "--trace", "trace.txt").returncode == 0
    assert Path("trace.txt").read_text()


def test_a_console_edits_through_the_owner_and_takes_over(shop):
    owner = shop.open()
    console = shop.open("--journal", "own.jsonl")
    console.wait("attached to .*'s console")
    owner.wait("1 console attached")
    select(console, "idu7")
    console.unlock()
    console.send("e")
    console.wait("Edit idu7")
    console.send(DOWN * 2, "21", ENTER)
    console.wait("24 °C → 21 °C")
    console.confirm()
    console.wait("Finished: 1 confirmed")
    assert shop.writes() == [("holding", word(SETPOINT, 7), [210])]
    assert records("own.jsonl") == records("journal.jsonl")

    owner.process.kill()
    owner.ended()
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 1)] = 1
    console.wait("1 FAULT", without="attached to")
    assert run("check", "./line").returncode == 2
    assert len(shop.writes()) == 1


def test_one_console_takes_over_with_the_owners_addresses(keep, shop, two):
    recorder = record(keep, two.target, "-a", "1,2")
    Path("line").unlink()
    Path("line").symlink_to(two.target)
    consoles = [shop.start(), shop.start()]
    for console in consoles:
        console.wait("attached to the recorder", "2/idu3")
    recorder.close()
    wait_for(lambda: sorted("1 console attached" in each.text() for each in consoles)
             == [False, True], lambda: consoles[0].text() + consoles[1].text())

    record(keep, two.target, "-a", "1,2")
    for console in consoles:
        console.wait("attached to the recorder", "2/idu3")


def test_a_hung_owner_is_never_ok(shop):
    owner = shop.open()
    console = shop.open()
    console.wait("attached to")
    stop(owner.process)
    try:
        result = run("check", "./line")
        assert result.returncode == 3 and result.stdout.startswith("VRF UNKNOWN")
        assert f"(pid {owner.process.pid}), which does not answer" in result.stdout
        console.wait("NO ANSWER", without="line ok|No faults")
    finally:
        owner.process.send_signal(signal.SIGCONT)
    console.wait("line ok", without="NO ANSWER")


def test_a_read_only_owner_refuses_writes(keep, shop):
    record(keep, "./line", "--read-only")
    result = run("set", "./line", "idu7", "setpoint=21", "--yes")
    assert result.returncode == 1 and "the recorder" in result.stderr
    assert "--read-only is given" in result.stderr and not shop.writes()


def test_an_edit_is_finished_after_its_client_has_left(keep, shop):
    record(keep, "./line", "--journal", "owner.jsonl")
    first = keep(Background("set", "./line", "idu7", "setpoint=21", "--yes"))
    wait_for(shop.writes, lambda: first.output)
    first.process.kill()
    assert run("set", "./line", "idu1", "setpoint=22", "--yes").returncode == 0
    assert [(each["unit"], each["outcome"]) for each in records("owner.jsonl")] == [
        ("idu7", "unknown"), ("idu7", "confirmed"), ("idu1", "unknown"), ("idu1", "confirmed")]


def test_an_edit_whose_owner_ends_is_unknown_and_not_sent_again(keep, shop):
    shop.gateway.on_write = lambda request: None
    recorder = record(keep, "./line")
    client = keep(Background("set", "./line", "idu7", "setpoint=21", "--yes"))
    wait_for(shop.writes, lambda: client.output)
    recorder.process.kill()
    assert client.ended() == 2 and "idu7 setpoint: unknown; the recorder has ended" in client.output
    assert len(shop.writes()) == 1


def test_a_command_whose_owner_ends_reads_directly(keep, line):
    wire = line()
    wire.deliver = lambda request, reply: None
    recorder = record(keep, wire.target, "--timeout", 60)
    threads = Path(f"/proc/{recorder.process.pid}/task")
    wait_for(lambda: wire.requests)
    before = set(threads.iterdir())
    check = keep(Background("check", wire.target))
    wait_for(lambda: set(threads.iterdir()) - before)
    wire.deliver = lambda request, reply: wire.send(reply)
    recorder.close()
    assert check.ended() == 0, check.output


def test_commands_and_a_console_wait_their_turn(keep, shop):
    go_on = threading.Event()
    shop.wire.deliver = lambda request, reply: go_on.wait() and shop.wire.send(reply)
    try:
        first = keep(Background("check", "./line", "--timeout", 60))
        wait_for(lambda: is_held("./line", "turn"))
        second = keep(Background("dump", "./line"))
        console = shop.start()
        console.wait("waiting")
        late = run("check", "./line", "--deadline", 2)
        assert late.returncode == 3 and f"(pid {first.process.pid})" in late.stdout
    finally:
        go_on.set()
    assert (first.ended(), second.ended()) == (0, 0), first.output + second.output
    console.wait("line ok", "idu7")


def test_a_second_recorder_and_scan_say_who_has_the_line(keep, line):
    wire = line()
    recorder = record(keep, wire.target)
    for command, advice in ("record", "only one recorder"), ("scan", "systemctl stop vrftop"):
        result = run(command, wire.target, *["--history", "other.db"] * (command == "record"))
        assert result.returncode == 3 and advice in result.stderr
        assert f"the recorder (pid {recorder.process.pid})" in result.stderr


def test_the_owner_is_found_while_its_adapter_is_away_and_after(keep, shop):
    record(keep, "./line")
    shop.wire.unplug()
    wait_for(lambda: "no such port" in run("check", "./line").stdout)
    keep(Wire({}))  # so that the adapter cannot get its old name again
    shop.wire.plug()
    real = str(Path("line").resolve())
    wait_for(lambda: is_held(real))
    wait_for(lambda: run("check", real).returncode == 0)


def test_a_hazard_is_confirmed_with_the_clients_own_id(keep, two):
    record(keep, two.target, "-a", "1,2")
    edit = ("set", two.target, "-a", 2, "sys1", "emergency_stop=on", "--yes", "--wait", 0)
    assert "hazardous" in run(*edit).stderr
    assert "another unit" in run(*edit, "--confirm", "1/sys1").stderr
    assert not two.writes
    run(*edit, "--confirm", "sys1")
    assert [(write.address, write.first, write.values) for write in two.writes] == [(2, 248, [1])]


def test_an_owner_that_wakes_does_not_send_what_its_client_gave_up(keep, shop):
    recorder = record(keep, "./line")
    dialogue = keep(Dialogue("set", "./line", "idu7", "setpoint=21"))
    dialogue.wait("Send this?")
    stop(recorder.process)
    dialogue.type("y\n")
    assert dialogue.ended() != 0 and "does not answer" in dialogue.output
    recorder.process.send_signal(signal.SIGCONT)
    seen = len(shop.wire.requests)
    wait_for(lambda: len(shop.wire.requests) > seen + 20)
    assert not shop.writes()


def test_a_check_does_not_wait_for_the_rest_of_the_first_read(keep, shop):
    capacity = word(123, 7)
    shop.wire.deliver = lambda request, reply: (
        None if request.table == "holding" and capacity in request.cells else shop.wire.send(reply))
    record(keep, "./line", "--timeout", 60)
    assert run("check", "./line").returncode == 0


def test_a_console_keeps_a_line_of_which_the_recorder_polls_only_part(keep, two):
    console = keep(Console(two.target, "-a", "1,2"))
    console.wait("2/idu3")
    recorder = record(keep, two.target)
    wait_for(lambda: "polls devices that this recorder does not" in recorder.output)
    assert run("check", two.target, "-a", 2).returncode == 2
    console.process.terminate()
    wait_for(lambda: "the recorder" in run("scan", two.target, "-a", 1).stderr)


def test_a_site_whose_lines_have_different_owners(keep, line, two):
    wires = [two, line(), line()]
    Path("site.conf").write_text(f'''format = 1; lines = (
        {{ target = "{two.target}"; devices = ({{ address = 1; }}, {{ address = 2; }}); }},
        {{ target = "{wires[1].target}"; devices = ({{ address = 1; id = "east"; units = (
           {{ id = "idu2"; name = "Hall"; }}, {{ id = "idu99"; expected = true; }}); }}); }},
        {{ target = "{wires[2].target}"; }});''')
    commands = [("check",), ("dump", "east/idu2", "2/idu3", "3.1/idu1")]

    def outputs():
        return [without_times(run(*command, "--config", "site.conf")) for command in commands]
    direct = outputs()
    assert "east/idu99" in direct[0][0] and "east/idu2 Hall" in direct[1][0]
    owners = [record(keep, two.target, "-a", "1,2"), record(keep, wires[1].target)]
    assert outputs() == direct

    result = run("set", "--config", "site.conf", "east/idu2", "setpoint=21", "--yes")
    assert result.returncode == 3
    for wire, owner in zip(wires, owners):
        assert f"{wire.target} is in use by the recorder (pid {owner.process.pid})" in result.stderr


def test_a_clients_priority_is_honoured(keep, sim):
    site = sim("bacnet")
    record(keep, site.target, "--journal", "owner.jsonl")
    result = run("set", site.target, "idu1", "setpoint=19", "--yes", "--wait", 0, "--priority", 8,
                 "--journal", "own.jsonl")
    assert "writes at priority 16, not 8" in result.stderr
    assert {each["priority"] for each in records("own.jsonl")} == {8}
    assert not Path("owner.jsonl").exists()
