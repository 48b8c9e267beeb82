"""Devices that refuse, fall silent or share a line: `check` is not OK about what it missed."""

import json
import re

import pytest

from support import mini
from support.program import BRISK, PATIENT, run, units_of, wait_for
from support.trouble import (assert_finds_the_fault, assert_reads_everything, dump, on_requests,
                             touches)


def is_reserved(table, address):
    if table == "holding" and 102 <= address < 3302:
        return 102 + (address - 102) % 25 in (*range(109, 115), 120, 121, 122, 126)
    return table == "coil" and (104 <= address < 120 or 264 <= address < 280)


def test_a_device_that_refuses_reserved_addresses(line):
    wire = line()
    refused = []

    def refuse(request):
        if any(is_reserved(request.table, cell) for cell in request.cells):
            refused.append(request)
            return 3
    wire.devices[1].refuse = refuse
    assert_reads_everything(wire, "-b", 115200)
    # The manual's words for a unit lie in three runs; the rest is bits, systems and learning.
    assert len(wire.requests) <= 3 * len(mini.SLOTS) + 120
    assert 0 < len(refused) <= 40
    assert_finds_the_fault(wire, "-b", 115200)


def test_a_device_that_refuses_long_reads(line):
    wire = line()
    most = {"coil": 256, "holding": 32}
    wire.devices[1].refuse = lambda request: 3 * (request.count > most[request.table])
    assert_reads_everything(wire, "-b", 115200)
    assert len(wire.requests) <= 100
    assert_finds_the_fault(wire, "-b", 115200)


def test_a_unit_whose_general_error_bit_is_refused_is_not_healthy(line):
    wire = line()
    wire.devices[1].refuse = lambda request: 3 * touches(request, "coil", 319 + 64 * 63)
    assert run("check", wire.target, "-b", 115200).returncode == 3


def test_a_gateway_that_has_lost_its_units(line):
    wire = line()
    wire.devices[1].refuse = lambda request: 4
    result = run("check", wire.target)
    assert result.returncode == 2
    assert "CAN" in result.stdout + result.stderr
    assert "#1 exception 04, no data (to read holding " in result.stdout


def test_a_gateway_that_is_silent_at_first(line):
    wire = line()
    on_requests(wire, [1, 2], lambda reply: None)
    assert_reads_everything(wire)


@pytest.mark.parametrize("lost", [2, 5])
def test_replies_lost_during_the_probes_rule_no_map_out(line, lost):
    wire = line()
    on_requests(wire, range(2, 2 + lost), lambda reply: None)
    assert_reads_everything(wire)


def test_a_gateway_that_dies_half_way(line):
    wire = line()
    assert run("check", wire.target, *PATIENT).returncode == 0
    needed = len(wire.requests)
    on_requests(wire, range(2 * needed, 1000), lambda reply: None)
    assert run("check", wire.target, *BRISK).returncode == 3
    assert len(wire.requests) <= 2 * needed + 10


def test_a_dead_device_costs_the_others_little(line):
    wire = line()
    result = dump(wire, "-a", "1,2")
    assert result.returncode == 1
    assert [device["state"] for device in json.loads(result.stdout)["devices"]] == ["ok", "silent"]
    assert units_of(result)["idu128"]["points"]["room_temp"]["value"] == mini.room_temp(128)
    wait_for(lambda: sum(request.address == 2 for request in wire.requests) == 3)
    assert run("check", wire.target, "-a", "1,2").returncode == 3


def test_two_gateways_of_one_site_list_each_system_once(line):
    wire = line()
    wire.devices[2] = mini.gateway([1, 2], first=129)
    for device in wire.devices.values():
        device.coil[8489] = 1  # refrigerant loss in system 1
    result = run("check", wire.target, "-a", "1,2")
    assert result.returncode == 2
    assert re.match(rf"VRF CRITICAL - 1 fault, .*\b{len(mini.SLOTS) + 2} units", result.stdout)
    result = dump(wire, "-a", "1,2")
    mini.assert_nothing_wrong(result, wire.devices[2], 1)
    assert units_of(result, 1)["idu130"]["points"]["room_temp"]["value"] == mini.room_temp(130)


def test_lines_of_a_site_file_make_one_site(line, tmp_path):
    good, dead = line("tcp"), line()
    dead.devices.clear()
    (tmp_path / "site.conf").write_text(
        f'format = 1; lines = ({{ target = "{good.target}"; }},'
        f' {{ target = "{dead.target}"; timeout = 0.1; }});')
    result = run("check", "-c", "site.conf")
    assert result.returncode == 3
    assert f" {len(mini.SLOTS)} units; 1 of 2 devices not fully read" in result.stdout
    assert "units=U " in result.stdout  # the dead line may have more
    dead.devices[1] = mini.gateway([1, 2])
    result = run("check", "-c", "site.conf", "--timeout", 5)
    assert result.returncode == 0
    assert f"units={len(mini.SLOTS) + 2} " in result.stdout
