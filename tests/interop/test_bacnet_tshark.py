"""tshark decodes what the client and the simulator send. The capture is made from --trace."""

import contextlib
import struct
import subprocess

import pytest

from support.program import PATIENT, Simulator, run

RAW_IP = 101


def write_capture(path, datagrams):
    with open(path, "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, RAW_IP))
        for data in datagrams:
            udp = struct.pack(">HHHH", 47808, 47808, 8 + len(data), 0) + data
            ip = struct.pack(">BBHIBBH", 0x45, 0, 20 + len(udp), 0, 64, 17, 0)
            packet = ip + bytes([127, 0, 0, 1] * 2) + udp
            file.write(struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet)


def tshark(path, condition, *fields):
    options = [word for field in fields or ["frame.number"] for word in ("-e", field)]
    result = subprocess.run(["tshark", "-n", "-r", path, "-Y", condition, "-T", "fields", *options],
                            check=True, capture_output=True, encoding="utf-8")
    return [tuple(line.split("\t")) for line in result.stdout.splitlines()]


FLAWED = "_ws.malformed or _ws.expert.severity >= warning or not bacapp"


@pytest.fixture(scope="module")
def datagrams(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trace")
    traces = [folder / "dump", folder / "set"]
    with contextlib.closing(Simulator("bacnet")) as sim:
        assert run("dump", sim.target, "--trace", traces[0], *PATIENT).returncode == 0
        assert run("set", sim.target, "--trace", traces[1], "--journal", folder / "journal",
                   "--yes", "--priority", 8, "idu1", "setpoint=27", "sleep=2",
                   "lock=off", *PATIENT).returncode == 0
    return [bytes.fromhex(line.split("|")[-1])
            for trace in traces for line in trace.read_text().splitlines()]


def test_no_frame_is_malformed(datagrams, tmp_path):
    # The last one is cut short, to show that tshark would tell.
    longest = max(datagrams, key=len)
    write_capture(tmp_path / "pcap", [*datagrams, longest[:-3]])
    assert tshark(tmp_path / "pcap", FLAWED) == [(str(len(datagrams) + 1),)]


def test_frames_mean_what_they_should(datagrams, tmp_path):
    path = tmp_path / "pcap"
    write_capture(path, datagrams)
    kinds = tshark(path, "bvlc.function == 0x0a", "bacapp.type", "bacapp.confirmed_service",
                   "bacapp.unconfirmed_service")
    assert len(kinds) == len(datagrams)
    assert set(kinds) >= {("1", "", "8"), ("1", "", "0"), ("0", "12", ""), ("3", "12", ""),
                          ("0", "14", ""), ("3", "14", ""), ("0", "15", ""), ("2", "15", "")}
    writes = tshark(path, "bacapp.type == 0 and bacapp.confirmed_service == 15",
                    "bacapp.objectType", "bacapp.instance_number", "bacapp.property_identifier")
    assert sorted(writes) == [("19", "131077", "85"), ("2", "131072", "85"), ("5", "131078", "85")]


def test_values_are_read_with_their_status_flags(datagrams, tmp_path):
    path = tmp_path / "pcap"
    write_capture(path, datagrams)
    reads = tshark(path, "bacapp.confirmed_service == 14", "bacapp.instance_number",
                   "bacapp.property_identifier")
    assert reads
    for objects, properties in reads:
        assert properties.split(",") == ["85", "111"] * len(objects.split(","))
