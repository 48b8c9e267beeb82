"""What a program states, and what an owner knows, holds when a line is shared."""

import fcntl
import os
from pathlib import Path

from support import mini, shop as shops, sites
from support.program import run, wait_for
from support.screen import DOWN, ENTER, Console
from support.sharing import record
from support.shop import SETPOINT, select, word
from support.wire import Wire, with_crc

FAU7_FAULT, IDU7_EXISTS, IDU1_IS_MASTER = 11997, 126, 315


def site_file(name, unit):
    Path(name).write_text(f"format = 1; units = ({{ {unit} }});")
    return "--config", name


def own_map(folder, settings=""):
    Path(folder).mkdir()
    Path(folder, "my.cfg").write_text(f'format = 1; extends = "gree-mini-2.0"; {settings}')
    return "--map", f"{folder}/my.cfg"


def test_a_stated_kind_is_never_dropped(keep):
    stated = site_file("own.conf", 'id = "7"; kind = "fau";')
    for kind, status, words in ("pty", 3, "idu7 for the kind fau"), ("tcp", 2, "FAULT fau7"):
        wire = keep(Wire({1: sites.mini_2_1()}, kind))
        wire.devices[1].coil[FAU7_FAULT] = 1
        record(keep, wire.target)
        result = run("check", wire.target, *stated)
        assert result.returncode == status and words in result.stdout


def test_a_clients_own_rules_refuse_a_write(keep, shop):
    shop.gateway.coil[IDU1_IS_MASTER] = 1
    stated = site_file("owner.conf", 'id = "sys1"; heat_recovery = true;')
    record(keep, "./line", *stated)
    edit = ("set", "./line", "idu3", "mode=heat", "--yes", "--wait", 0)
    result = run(*edit)
    assert result.returncode == 1 and "master" in result.stderr and not shop.writes()
    run(*edit, *stated)
    assert len(shop.writes()) == 1


def test_maps_are_compared_by_their_settings(keep, shop):
    record(keep, "./line", *own_map("owner"))
    assert run("check", "./line").returncode == 0
    assert run("check", "./line", *own_map("same", "# a comment")).returncode == 0
    rule = 'units={idu={rules={cap={on="setpoint"; refuse="setpoint < 22"; say="no";};};};};'
    result = run("set", "./line", "idu3", "setpoint=18", "--yes", *own_map("strict", rule))
    assert "another version of the map my" in result.stderr and not shop.writes()


def test_a_mark_stays_on_its_device_after_a_handover(keep):
    wire = keep(Wire({1: shops.gateway(), 2: shops.gateway()}))
    console = keep(Console(wire.target, "--interval", 0.1, size=(100, 24)))
    console.wait("line ok", "idu7", without="reading|not read")
    select(console, "idu7")
    console.send(" ")
    console.wait("1 marked")
    record(keep, wire.target, "-a", "2,1")
    console.wait("attached to the recorder", "line ok", "idu7", without="reading|not read")
    console.unlock()
    console.send("e")
    console.wait("Edit")
    console.send(DOWN * 2, "21", ENTER)
    console.wait("24 °C → 21 °C")
    console.confirm()
    wait_for(lambda: wire.writes)
    assert [(write.address, write.first) for write in wire.writes] == [(1, word(SETPOINT, 7))]


def test_a_console_keeps_its_line_from_a_recorder_that_states_otherwise(keep, line):
    wire = line()
    console = keep(Console(wire.target, "--map", "gree-mini-2.0"))
    console.wait("line ok")
    recorder = record(keep, wire.target, "--map", "gree-pro")
    wait_for(lambda: "states a map for address 1" in recorder.output, lambda: recorder.output)
    assert run("check", wire.target, "--map", "gree-mini-2.0").returncode == 0


def test_a_direct_connection_beside_a_read_only_owner_is_read_only(keep):
    wire = keep(Wire({1: shops.gateway(), 2: shops.gateway()}, "tcp"))
    record(keep, wire.target, "--read-only")
    edit = ("setpoint=20", "--yes", "--wait", 0)
    for words in ("idu7", *edit, "--trace", os.devnull), ("2/idu7", *edit, "-a", "1,2"):
        result = run("set", wire.target, *words)
        assert result.returncode == 1 and "--read-only is given" in result.stderr
    assert not wire.writes
    run("set", wire.target, "idu7", *edit, "-a", 2)
    assert [write.address for write in wire.writes] == [2]


def test_a_unit_that_has_left_is_a_fault_until_it_is_back(keep, shop):
    record(keep, "./line")
    assert run("check", "./line").returncode == 0
    shop.gateway.coil[IDU7_EXISTS] = 0
    wait_for(lambda: "FAULT idu7" in run("check", "./line").stdout)
    shop.gateway.coil[IDU7_EXISTS] = 1
    wait_for(lambda: run("check", "./line").returncode == 0)


def test_options_that_are_the_owners_are_said_to_be(keep, line):
    wire = line()
    record(keep, wire.target)
    assert "at 9600 8N1, not 19200 8N1" in run("check", wire.target, "-b", 19200).stderr
    assert not run("check", wire.target, "-b", 9600).stderr

    def is_advised():
        wire.send(with_crc(bytes([5, 3, 0, 1, 0, 2])))
        return "an option for the recorder" in run("check", wire.target).stdout
    wait_for(is_advised)


def test_the_owners_first_read_is_complete(keep, sim):
    site = sim("chiller", "--listen", "tcp")
    record(keep, site.target, interval=30)
    result = run("dump", site.target)
    assert result.returncode == 0, result.stdout


def test_an_owner_whose_line_is_stuck_is_not_ok(keep):
    wire = keep(Wire({1: mini.gateway()}))
    os.mkfifo("trace")
    unread = keep(open(os.open("trace", os.O_RDONLY | os.O_NONBLOCK), "rb"))
    fcntl.fcntl(unread, fcntl.F_SETPIPE_SZ, 16384)
    owner = keep(Console(wire.target, "--trace", "trace", "--interval", 0.01, "--timeout", 0.2))
    try:
        owner.wait("line ok")
        console = keep(Console(wire.target))
        console.wait("attached to", "line ok")
        console.wait("NO ANSWER", without="line ok")
    finally:
        owner.process.kill()
        owner.ended()
