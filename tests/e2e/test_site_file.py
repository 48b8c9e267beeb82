"""The site file and the names file, as people and their programs save them."""

import json
import re

import pytest

from support import sites
from support.program import ROOT, dump, run, units_of
from support.wire import Wire

NAMES = {"idu1": "Café, north", "idu7": "Room 204", "fau23": "Lobby"}
CSV = 'unit,name\nidu1,"Café, north"\nidu7,Room 204\nfau23,Lobby\n'


@pytest.fixture
def wire(keep):
    return keep(Wire({1: sites.mini_2_1(), 2: sites.chiller()}, "tcp"))


@pytest.fixture
def site_file(tmp_path):
    path = tmp_path / "config" / "vrftop" / "vrftop.conf"
    path.parent.mkdir(parents=True)
    return path


def names_in(units):
    return {key: unit["name"] for key, unit in units.items() if unit["name"]}


def test_with_the_example_a_bare_command_is_enough(wire, site_file):
    example = (ROOT / "man" / "vrftop.conf.example").read_text()
    site_file.write_text(example.replace("/dev/ttyUSB0", wire.target))
    result = run("dump", "--format", "json")
    assert json.loads(result.stdout)["site"] == "Harbour Office"
    assert names_in(units_of(result)) == {"idu7": "Room 204", "fau23": "Lobby"}
    assert re.findall(r"^# (\S+) .*\(", run("dump", "plant/mod15", "1/idu7").stdout, re.M) == [
        wire.target, "1/idu7", wire.target, "plant/mod15"]


def test_a_named_target_keeps_its_own_names_and_gets_no_others(keep, wire, site_file):
    other = keep(Wire({1: sites.mini_2_1()}, "tcp"))
    site_file.write_text(f"""format = 1; units = ( {{ id = "7"; name = "Room 204"; }} );
                             lines = ( {{ target = "{wire.target}"; }} );""")
    assert names_in(dump(wire.target)) == {"idu7": "Room 204"}
    asked = len(wire.requests)
    assert names_in(dump(other.target)) == {}
    assert len(wire.requests) == asked


def test_devices_with_one_address_are_told_apart_by_line(keep, wire, site_file):
    other = keep(Wire({1: sites.mini_2_1()}, "tcp"))
    other.devices[1].coil[702] = 1
    site_file.write_text(f"""format = 1;
        lines = ( {{ target = "{wire.target}"; }}, {{ target = "{other.target}"; }} );""")
    assert "\nFAULT 2.1/idu7: " in run("check").stdout
    assert "say 1.1/idu7 or 2.1/idu7" in run("dump", "idu7").stderr


def test_a_map_file_does_not_stand_in_for_the_map_of_its_name(wire, site_file):
    (site_file.parent / "chiller-ly516a.cfg").write_text('format = 1; extends = "gree-mini-2.1";')
    site_file.write_text(f"""format = 1; lines = ( {{ target = "{wire.target}"; devices = (
        {{ address = 1; map = "./chiller-ly516a.cfg"; }}, {{ address = 2; }} ); }} );""")
    result = run("dump", "--format", "json")
    assert {"idu7", "mod15"} <= {*units_of(result, 0), *units_of(result, 1)}


def test_the_names_file_is_found_beside_the_site_file(wire, site_file):
    (site_file.parent / "rooms.csv").write_text(CSV, encoding="utf-8")
    site_file.write_text("""format = 1; names = "rooms.csv";
                            units = ( { id = "idu7"; name = "Office"; } );""")
    assert names_in(dump(wire.target)) == {**NAMES, "idu7": "Office"}


SITE = 'format = 1;\nunits = ( { id = "idu1"; name = "Café"; } );\n'


@pytest.mark.parametrize("data", [
    SITE.encode("utf-8-sig"), SITE.encode("utf-16"), SITE.encode("utf-16-be"),
    SITE.encode("cp1252"), SITE.replace("\n", "\r\n").encode(), SITE.replace("\n", "\r").encode(),
    SITE.replace(" = ", "\u00a0=\u00a0").encode(), SITE.replace('"Café"', "“Café”").encode(),
    SITE.replace("} )", "}, )").encode(), (SITE + "# no newline").encode(),
    SITE.replace("format = 1", "FORMAT = 01").replace('id = "idu1', 'Id = "IDU 1').encode(),
])
def test_a_site_file_as_editors_save_it(wire, site_file, data):
    site_file.write_bytes(data)
    assert names_in(dump(wire.target)) == {"idu1": "Café"}


@pytest.mark.parametrize("text, cause", [
    ("readonly = true;", "unknown key 'readonly'; did you mean 'read_only'"),
    ('target = "x";', "'target' belongs in a line"),
    ('lines = ( { target = "x"; address = 2; } );', "'address' belongs in a device"),
    ('read_only = "yes";', "must be true or false"),
    ('history = "";', "'history' must name a file"),
    ("history_size = 0;", "'history_size' must be from 1"),
    ('/* old\nread_only = true;', "never closed"),
    ('" read_only = true;', "a quote is missing"),
    ("read_only = true; READ_ONLY = false;", "set twice"),
    ('lines = ( { target = "x"; devices = ( { address = 4294967297; } ); } );', "too large"),
    ('lines = ( { target = "x"; devices = ( { address = 256; } ); } );', "from 1 to 255"),
    ('lines = ( { target = "x"; devices = ( { }, { address = 1; } ); } );', "has this address"),
    ('lines = ( { target = "x"; devices = ( { map = "gree"; } ); } );',
     "not among the maps .*gree-mini-2.1, gree-pro, gree-pro-bacnet.; for a file"),
    ('lines = ( { target = "x"; }, { target = "x"; } );', "listed twice"),
    ('lines = ( { target = "x"; baud = 9601; } );', "9600"),
    ('lines = ( { target = "x"; stop_bits = 1.5; } );', "a whole number"),
    ('lines = ( { baud = 9600; } );', "'target' is missing"),
    ('units = ( { id = "iud7"; name = "A"; } );', "no map has units called 'iud'"),
    ('units = ( { id = "idu7"; kind = "ahu"; } );', "no map has units called 'ahu'"),
])
def test_a_mistake_is_named_and_nothing_is_sent(wire, site_file, text, cause):
    site_file.write_text(f"format = 1;\n{text}\n")
    result = run("dump", wire.target)
    assert result.returncode == 3 and not wire.requests
    assert re.fullmatch(rf"vrftop: \S*vrftop\.conf:2: .*{cause}.*\n", result.stderr)


@pytest.mark.parametrize("data", [
    CSV.encode(), CSV.encode("utf-8-sig"), CSV.encode("utf-16"), CSV.encode("cp1252"),
    CSV.replace("\n", "\r\n").encode(), CSV.rstrip().encode(),
    "sep=;\nUnit;Name\nIDU 1;Café, north\nIdu 07;Room 204\n23;Lobby\n".encode(),
    "Name\tUnit\nCafé, north\t1\nRoom 204\t7.0\nLobby\t23\n".encode("utf-16"),
    'Rooms,,,\n,,,\nNo.,Floor,Room name,Unit\n1,0,"Café, north",idu1\n\n'
    '2,2, Room\u00a0204 ,idu7\n3,0,Lobby,idu23\n4,1,,idu9\n,,Checked in May,\n'.encode(),
    "Gerät;Raum\n1;Café, north\n7;Room 204\n23;Lobby\n".encode("cp1252"),
    CSV.partition("\n")[2].encode(),
    "No.;IDU No.;Name\n1;1;Café, north\n2;7;Room 204\n3;23;Lobby\n".encode(),
    "Floor;ID;Name\n0;idu1;Café, north\n2;idu7;Room 204\n0;fau23;Lobby\n".encode(),
])
def test_names_as_spreadsheets_save_them(wire, tmp_path, data):
    (tmp_path / "rooms.csv").write_bytes(data)
    assert names_in(dump(wire.target, "--names", "rooms.csv")) == NAMES


def test_another_encoding_must_be_named(wire, tmp_path):
    (tmp_path / "rooms.csv").write_bytes("unit,name\n7,会议室\n".encode("gbk"))
    assert "--names-encoding GBK" in run("dump", wire.target, "--names", "rooms.csv").stderr
    units = dump(wire.target, "--names", "rooms.csv", "--names-encoding", "gbk")
    assert names_in(units) == {"idu7": "会议室"}


@pytest.mark.parametrize("data, cause", [
    (b"a,b,c\n1,2,3\n", "cannot tell which columns"),
    (b"No.,Address,Name\n1,7,A\n2,23,B\n", "cannot tell which columns"),
    (b"", "cannot tell which columns"),
    (b"unit,name\n", "no row with both"),
    (b"unit,name\n1,A\n7 and 8,B\n", ":3: '7 and 8' is not a unit"),
    (b"unit,name\n7,A\n1,B\n7,C\n", ':4: this unit is "C" here and "A" on line 2'),
    (b'unit,name\n1,A\n7,"B\n8,C\n', ":3: a quote"),
    (b'unit,name\n7,"B\n8,"C"\n', ":2: a name runs over several rows"),
    ("unit,name\n1,Café\n7,Foyer".encode() + b"\xe9\n", ":3: this is not UTF-8"),
    (b"PK\3\4\24\0\6\0" + bytes(range(1, 200)), "not a text file"),
    pytest.param(b"unit,name\n" + b"7,A\n" * 20001, "limit of 20000 rows", id="rows"),
    pytest.param(b"x" * (5 << 20), "limit of 4096 KiB", id="bytes"),
])
def test_a_names_file_that_cannot_be_used(wire, tmp_path, data, cause):
    (tmp_path / "rooms.csv").write_bytes(data)
    result = run("dump", wire.target, "--names", "rooms.csv")
    assert result.returncode == 3 and not wire.requests
    assert result.stderr.startswith("vrftop: rooms.csv") and cause in result.stderr


@pytest.mark.parametrize("option", ["--names", "--config", "--map"])
@pytest.mark.parametrize("path, cause", [("/dev/zero", "limit"), ("/", "directory"),
                                         ("./absent", "No such file")])
def test_what_is_no_file_of_ours(wire, option, path, cause):
    result = run("dump", wire.target, option, path)
    assert result.returncode == 3 and cause in result.stderr
