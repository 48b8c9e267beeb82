"""The simulator, seen by a client that is not ours. Addresses and codes are the manuals'."""

import os
import re
import select
import socket
import subprocess
import time
from pathlib import Path

import pytest

from support.program import PATIENCE, ROOT, run, units_of, wait_for
from support.wire import with_crc

COIL, DISCRETE, INPUT, HOLDING = 0, 1, 3, 4  # mbpoll's numbers for the tables
ON, OFF = 0xAA, 0x55


def scenario(text, base="gateway"):
    Path("site.cfg").write_text(f'format = 1;\nextends = "{base}";\n{text}\n')
    return "site.cfg"


def mbpoll(site, table, address, count=1, device=1):
    line = ["-m", "rtu", "-b", "9600", "-P", "none", site.target]
    if site.target.startswith("tcp://"):
        line = ["-m", "tcp", "-p", site.target.rsplit(":", 1)[1], "127.0.0.1"]
    return subprocess.run(["mbpoll", "-0", "-1", "-o", "10", "-a", str(device), "-t", str(table),
                           "-r", str(address), "-c", str(count), *line],
                          capture_output=True, text=True, timeout=PATIENCE)


def read(site, table, address, count=1, device=1):
    result = mbpoll(site, table, address, count, device)
    assert result.returncode == 0, result.stderr
    values = [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", result.stdout, re.M)]
    return values[0] if count == 1 else values


def refusal(site, table, address, count=1):
    result = mbpoll(site, table, address, count)
    assert result.returncode != 0
    return result.stderr.strip().rsplit(": ", 1)[1]


def exchange(site, request, size):
    """Sends bytes as they are, and returns so many bytes of the reply."""
    if "://" in site.target:
        fd = socket.create_connection(("127.0.0.1", site.target.rsplit(":", 1)[1])).detach()
    else:
        fd = os.open(site.target, os.O_RDWR | os.O_NOCTTY)
    try:
        os.write(fd, request)
        reply = b""
        while len(reply) < size:
            assert select.select([fd], [], [], PATIENCE)[0], reply
            reply += os.read(fd, size - len(reply))
        return reply
    finally:
        os.close(fd)


def frame(text):
    return with_crc(bytes.fromhex(text))


def write_request(table, address, value):
    """By function 0F or 10, which mbpoll does not use for a single value."""
    if table == COIL:
        return frame(f"01 0F {address:04X} 0001 01 {value:02X}")
    return frame(f"01 10 {address:04X} 0001 02 {value:04X}")


def write(site, table, address, value):
    request = write_request(table, address, value)
    assert exchange(site, request, 8) == with_crc(request[:6])


def exception(site, request):
    reply = exchange(site, request, 5)
    assert reply == with_crc(bytes([request[0], request[1] | 0x80, reply[2]]))
    return reply[2]


@pytest.mark.parametrize("listen", ["pty", "tcp"])
def test_a_mini_keeps_its_units_where_the_manual_says(sim, listen):
    path = scenario("""units = (
        { id = "idu1"; set = { mode = "heat"; setpoint = 16; fan = "low"; room_temp = -2.5; }; },
        { id = "idu64"; set = { power = "off"; system = 16; outlet_sensor_fault = "yes"; }; },
        { id = "idu127"; set = { mode = "auto-heat"; setpoint = 30; outlet_temp = 35; }; },
        { id = "fau128"; set = { box1_co2 = 1234; filter_clean_due = "yes"; }; },
        { id = "sys16"; set = { outdoor_temp = 31.5; refrigerant_loss = "yes"; }; });""")
    site = sim(path, "--listen", listen)
    assert read(site, HOLDING, 101, 5) == [1, ON, 4, 160, 3]
    assert read(site, HOLDING, 116) == 0x10000 - 25
    assert read(site, HOLDING, 1677, 4) == [OFF, 1, 240, 1]
    assert read(site, HOLDING, 1693) == 16
    assert read(site, COIL, 4350, 2) == [1, 0]
    assert read(site, HOLDING, 3253, 2) == [6, 300]
    assert read(site, HOLDING, 3265) == 135
    assert read(site, HOLDING, 3294) == 9
    assert read(site, HOLDING, 13138) == 1234
    assert read(site, COIL, 27533) == 1
    assert read(site, HOLDING, 3457) == 315
    assert read(site, COIL, 9208, 2) == [0, 1]
    present = read(site, COIL, 88, 80) + read(site, COIL, 168, 80)
    assert [88 + i for i, bit in enumerate(present) if bit] == [103, 120, 183, 246, 247]
    assert read(site, HOLDING, 126, 25) == [0] * 25


def test_a_pro_keeps_its_units_where_the_manual_says(sim):
    site = sim(scenario("""units = (
        { id = "idu255"; set = { room_temp = 19.5; condensate_full = "yes"; }; },
        { id = "hydro128"; set = { hydro_config = "floor"; water_preset_time = "06:30"; }; });""",
                        "pro"))
    assert read(site, HOLDING, 92) == 9600
    assert read(site, HOLDING, 116 + 25 * 254) == 195
    assert read(site, COIL, 412 + 64 * 254) == 1
    assert read(site, HOLDING, 28006 + 25 * 127, 2) == [2, 0x061E]


def test_each_device_on_a_line_has_its_own_units(sim):
    site = sim(scenario("""addresses = [1, 2, 255]; delay = 0; units = (
        { address = 2; id = "gw"; set = { first_unit = 129; }; },
        { address = 1; id = "idu1"; },
        { address = 2; id = "idu130"; set = { setpoint = 18; }; });"""))
    assert read(site, COIL, 120, 2, device=1) == [1, 0]
    assert read(site, COIL, 120, 2, device=2) == [0, 1]
    assert read(site, HOLDING, 129, device=2) == 180
    # Nothing has address 3, so the first bytes to come are the reply from 255.
    requests = frame("03 03 0065 0001") + frame("FF 03 0065 0001")
    assert exchange(site, requests, 7) == frame("FF 03 02 0001")


@pytest.mark.parametrize("listen", ["pty", "rtu-tcp"])
def test_the_manuals_error_example_even_after_noise(sim, listen):
    site = sim(scenario("addresses = [10];"), "--listen", listen)
    for noise in b"", b"\x00\xff\x0a\x10\x00", b"\x0a\x03" * 200:
        reply = exchange(site, noise + bytes.fromhex("0A 03 00 00 00 80 45 11"), 5)
        assert reply == bytes.fromhex("0A 83 03 70 F3")


def test_a_gateway_refuses_with_exception_03(sim):
    site = sim(scenario('delay = 0; units = ({ id = "idu1"; });'))
    assert refusal(site, HOLDING, 20000) == "Illegal data value"
    assert refusal(site, COIL, 30000) == "Illegal data value"
    assert exception(site, frame("01 03 0065 0000")) == 3
    assert exception(site, write_request(HOLDING, 116, 200)) == 3  # the room temperature
    assert exception(site, write_request(HOLDING, 104, 310)) == 3
    assert exception(site, write_request(HOLDING, 103, 9)) == 3
    assert exception(site, frame("01 10 0068 0001 04 00C8 0002")) == 3
    # A good mode with a bad setpoint: neither is taken.
    assert exception(site, frame("01 10 0067 0002 04 0004 0000")) == 3
    assert read(site, HOLDING, 103, 2) == [1, 240]


def test_a_gateway_has_only_four_functions(sim):
    site = sim("gateway")
    assert refusal(site, INPUT, 0x500) == "Illegal function"
    assert refusal(site, DISCRETE, 0) == "Illegal function"
    for request in "01 05 0118 FF00", "01 06 0068 00C8", "01 11":
        assert exception(site, frame(request)) == 1


def test_reserved_addresses_can_be_refused(sim):
    site = sim(scenario("blocks = [];"))
    assert read(site, HOLDING, 102, 7) == [0] * 7
    assert refusal(site, HOLDING, 102, 8) == "Illegal data value"


def test_a_gateway_starts_silent_then_without_data(sim):
    started = time.monotonic()
    site = sim(scenario('events = ({ for = 1; device = "silent"; }, { device = "no-data"; });'))
    fd = os.open(site.target, os.O_RDWR | os.O_NOCTTY)
    wait_for(lambda: os.write(fd, frame("01 03 0065 0001")) and select.select([fd], [], [], 0.1)[0])
    assert time.monotonic() - started > 0.99
    assert os.read(fd, 5) == frame("01 83 04")
    os.close(fd)


def test_units_and_faults_come_and_go(sim):
    site = sim(scenario("""units = ({ id = "idu1-3"; }); events = (
        { id = "idu1"; for = 0.3; every = 0.7; absent = true; },
        { id = "idu2"; for = 0.3; every = 0.7; set = { general_error = "yes"; }; },
        { id = "idu3"; at = 0.2; set = { setpoint = 17; }; },
        { id = "idu3"; at = 0.1; set = { setpoint = 18; }; });"""))
    for table, address, *values in (COIL, 120, 0, 1), (HOLDING, 104, 0, 240), (COIL, 383, 1, 0):
        for value in values:
            wait_for(lambda: read(site, table, address) == value)
    assert read(site, HOLDING, 154) == 170


def test_a_temperature_drifts_within_its_reach(sim):
    site = sim(scenario("""units = (
        { id = "idu1"; set = { room_temp = 50; }; drift = { room_temp = 40; }; });"""))
    seen = set()
    wait_for(lambda: seen.add(read(site, HOLDING, 116)) or len(seen) > 3)
    assert all(100 <= value <= 900 for value in seen)


@pytest.mark.parametrize("address, written, shown", [
    (103, 4, 4), (103, 5, 5), (103, 6, 7), (103, 8, 9),  # heat, auto, floor, heat supply
    (105, 2, 3), (105, 3, 4), (105, 6, 7), (105, 7, 8),  # low, medium-low, high, turbo
])
def test_a_write_reads_back_in_the_read_code(sim, address, written, shown):
    site = sim(scenario('delay = 0; units = ({ id = "idu1"; });'))
    write(site, HOLDING, address, written)
    assert read(site, HOLDING, address) == shown


def test_the_fan_stops_while_the_unit_is_off(sim):
    site = sim(scenario('delay = 0; units = ({ id = "idu1"; });'))
    write(site, HOLDING, 102, OFF)
    write(site, HOLDING, 105, 6)
    assert read(site, HOLDING, 105) == 1
    write(site, HOLDING, 102, ON)
    assert read(site, HOLDING, 105) == 7


def test_a_setting_is_stored_at_once_and_its_status_follows_later(sim):
    site = sim(scenario('delay = 0.5; units = ({ id = "fau1"; });'))
    assert (read(site, HOLDING, 4256), read(site, HOLDING, 4223)) == (4, 5)
    sent = time.monotonic()
    write(site, HOLDING, 4256, 6)
    assert read(site, HOLDING, 4256) == 6
    wait_for(lambda: read(site, HOLDING, 4223) == 7)
    assert time.monotonic() - sent > 0.49


def test_a_unit_can_acknowledge_a_write_and_ignore_it(sim):
    site = sim(scenario('delay = 0; units = ({ id = "idu1 fau2"; ignores_writes = true; });'))
    write(site, HOLDING, 104, 180)
    write(site, COIL, 11418, 0)
    write(site, COIL, 281, 1)
    assert read(site, HOLDING, 102, 3) == [ON, 1, 240]
    assert (read(site, COIL, 11418), read(site, COIL, 11448)) == (0, 1)


def test_group_commands_reach_every_indoor_unit(sim):
    site = sim(scenario('delay = 0; units = ({ id = "idu1 idu128 fau2"; });'))
    for address, value in (3463, 6), (3464, 190), (3465, 2):
        write(site, HOLDING, address, value)
    assert read(site, HOLDING, 102, 4) == read(site, HOLDING, 3277, 4) == [ON, 7, 190, 3]
    write(site, COIL, 281, 1)
    assert read(site, HOLDING, 102) == read(site, HOLDING, 3277) == OFF
    assert read(site, COIL, 11448) == 1


def test_a_filter_reset_clears_the_reminder(sim):
    site = sim(scenario("""delay = 0;
        units = ({ id = "fau1"; set = { filter_clean_due = "yes"; }; });"""))
    assert read(site, COIL, 11277) == 1
    write(site, COIL, 11298, 1)
    assert (read(site, COIL, 11277), read(site, COIL, 11298)) == (0, 0)


def test_the_chiller(sim):
    site = sim(scenario("delay = 0;", "chiller"))
    assert read(site, INPUT, 0x50B) == 0b1111
    assert read(site, INPUT, 0x1736) == 0x10000 - 32700
    assert read(site, INPUT, 0x100, 3) == [0x4C59, 0x3531, 0x3641]  # "LY516A"
    assert refusal(site, INPUT, 0x400) == "Illegal data address"

    request = frame("01 06 2301 0055")
    assert exchange(site, request, 8) == request
    assert read(site, INPUT, 0x506) == 85
    assert exception(site, write_request(HOLDING, 0x2301, read(site, INPUT, 0x1906) + 1)) == 3
    assert exception(site, write_request(HOLDING, 0x2200, 1)) == 2

    write(site, COIL, 1, 1)
    assert (read(site, INPUT, 0x500) & 0b101, read(site, INPUT, 0x70A)) == (0b001, 0)
    write(site, COIL, 0, 1)
    assert (read(site, INPUT, 0x500) & 0b101, read(site, INPUT, 0x70A)) == (0b100, 1)


@pytest.mark.parametrize("listen", ["pty", "rtu-tcp"])
def test_a_paced_reply_is_never_faster_than_the_wire(sim, listen):
    site = sim("gateway", "--listen", listen, "-b", 9600, "--turnaround", 0.1)
    start = time.monotonic()
    reply = exchange(site, frame("01 03 0066 007D"), 255)
    assert time.monotonic() - start > (8 + 255) * 10 / 9600 + 0.1
    assert reply == with_crc(bytes([1, 3, 250]) + bytes(250))


@pytest.mark.parametrize("name, options, request_text, bits", [
    ("chiller", [], "01 04 0700 007D", 11),
    ("gateway", ["-P", "even", "-s", 2], "01 03 0066 007D", 12)])
def test_parity_and_stop_bits_slow_the_pace(sim, name, options, request_text, bits):
    site = sim(name, "-b", 4800, *options)
    start = time.monotonic()
    exchange(site, frame(request_text), 255)
    assert time.monotonic() - start > (8 + 255) * bits / 4800


@pytest.mark.parametrize("listen", ["pty", "rtu-tcp"])
def test_a_client_can_leave_in_the_middle_of_a_reply(sim, listen):
    site = sim("gateway", "--listen", listen, "-b", 9600)
    assert exchange(site, frame("01 03 0066 007D"), 3) == bytes([1, 3, 250])
    # As on a wire, a client that comes at once may still hear the rest.
    wait_for(lambda: exchange(site, frame("01 03 0065 0001"), 7) == frame("01 03 02 0001"))


@pytest.mark.parametrize("text, message", [
    ("unit = ();", "units"),
    ('map = "gree-maxi";', "gree-mini-2.1"),
    ("addresses = [1, 256];", "1 to 255"),
    ("functions = [3, 8];", "only functions"),
    ('blocks = ["holding:9-1"];', "write a block as"),
    ('units = ({ id = "idu120-129"; });', "no room for idu120-129; it has .*idu1 to idu128"),
    ('units = ({ id = "idu3-"; });', "names no units"),
    ('units = ({ id = "idu1 fau1"; });', "fau1 takes the place of idu1"),
    ('units = ({ id = "sys1.1"; });', "list the system that sys1.1 belongs to"),
    ('units = ({ id = "idu1"; address = 2; });', "no device has address 2"),
    ('units = ({ id = "idu1"; set = { setpont = 20; }; });', "did you mean setpoint"),
    ('units = ({ id = "idu1"; set = { setpoint = 99; }; });', "16 to 30"),
    ('units = ({ id = "idu1"; set = { fan = "auto"; }; });', "it takes stop"),
    ('units = ({ id = "idu1"; drift = { mode = 1; }; });', "cannot drift"),
    ('units = ({ id = "idu1"; set = { present = "no"; }; });', "taken for absent.*present"),
    ('units = ({ id = "fau1"; set = { category = "wall"; }; });', "another kind.*category"),
    ('units = ({ id = "idu1"; set = { category = "heat-recovery"; }; });', "another kind"),
    ('events = ({ id = "idu1"; absent = true; });', "list idu1 under units"),
    ('events = ({ for = 5; every = 5; device = "silent"; });', "longer than for"),
    ("events = ({ at = 5; });", "an event needs"),
    ('reactions = ({ id = "gw"; on = { all_on = "yes"; }; });', "a reaction has"),
    ('reactions = ({ id = "gw"; while = {}; count = "first_unit"; });', "count and target"),
    ('units = ({ id = "idu1"; }); '
     'reactions = ({ id = "gw"; while = {}; count = "mode"; target = "idu1"; });', "no number"),
    ('reactions = ({ id = "gw"; on = { first_unit = 1; }; set = {}; });', "cannot be written"),
])
def test_a_bad_scenario_is_refused_with_its_line(text, message):
    result = run("sim", scenario(text))
    assert (result.returncode, result.stdout) == (3, "")
    assert re.fullmatch(rf".*site\.cfg:3: .*{message}.*\n", result.stderr)


def test_a_scenario_cannot_extend_itself():
    result = run("sim", scenario("", "site.cfg"))
    assert result.returncode == 3 and "loop" in result.stderr


def test_paths_start_at_the_file_that_names_them(sim):
    Path("sites").mkdir()
    Path(scenario('units = ({ id = "idu2"; });')).rename("sites/base.cfg")
    Path(scenario('map = "aermec-mva";', "base.cfg")).rename("sites/top.cfg")
    site = sim("sites/top.cfg")
    assert read(site, HOLDING, 127) == ON
    assert refusal(site, HOLDING, 4221) == "Illegal data value"


def test_the_manual_pages_example_runs(sim):
    page = (ROOT / "man" / "vrftop-scenario.5").read_text()
    Path("shop.cfg").write_text(re.search(r"^\.Bd .*?\n(.*?)^\.Ed", page, re.M | re.S)[1])
    site = sim("shop.cfg")
    write(site, HOLDING, 102, OFF)
    wait_for(lambda: read(site, HOLDING, 152) == OFF)


@pytest.mark.parametrize("name, map_name, verdict", [
    ("office", "gree-mini-2.1", "2 faults, 1 notice, 24 units"),
    ("mini", "gree-mini-2.0", "2 faults, 1 notice, 24 units"),
    ("mva", "aermec-mva", "1 fault, 0 notices, 8 units"),
    ("pro", "gree-pro", "2 faults, 1 notice, 14 units"),
    ("chiller", "chiller-ly516a", "1 fault, 0 notices, 4 units"),
    ("tower", "gree-mini-2.1", "OK .*128 units"),
])
def test_each_shipped_site_is_identified(sim, name, map_name, verdict):
    site = sim(scenario("baud = 0;", name))
    assert re.search(verdict, run("check", site.target).stdout)
    result = run("dump", site.target, "--format", "json")
    assert re.search(rf'"map": *"{map_name}"', result.stdout)
    # Only what the site does not have may lack a value: air boxes, trackers, and the chiller's
    # compressors 3 and 4, tank and other parts.
    lacking = {key for unit in units_of(result).values() for key, point in unit["points"].items()
               if point["quality"] != "good"
               and (name, point.get("why")) != ("chiller", "not fitted")}
    assert {key for key in lacking
            if not re.match("box[2-5]|mppt|grid_total", key)} == set()
