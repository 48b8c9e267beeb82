"""Who may attach to a line, and what an owner or a client makes of a bad peer."""

import grp
import json
import os
import pwd
import shutil
import socket
import stat
import struct
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.program import BINARY, PATIENCE, run, wait_for
from support.sharing import Background, is_held, record, socket_name

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")

NOBODY, PORT_GROUP = 65534, 54321
GREETING, REFUSAL = 0, 1


def message(kind, body):
    return struct.pack("<IB", len(body), kind) + body


def as_nobody(action, groups=()):
    """Runs `action` in a child process of another user, and returns the bytes that it gives."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            os.setgroups(groups)
            os.setgid(NOBODY)
            os.setuid(NOBODY)
            os.write(writer, action())
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as result:
        os.waitpid(child, 0)
        return result.read()


def first_message_to_nobody(target, groups=()):
    name = socket_name(target)

    def receive():
        client = socket.socket(socket.AF_UNIX)
        client.connect(name)
        return client.recv(5, socket.MSG_WAITALL)
    return as_nobody(receive, groups)[4]


@pytest.fixture
def public_binary():
    """A copy that other users can run."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield shutil.copy(BINARY, folder)


@needs_root
def test_the_socket_grants_what_the_port_does(keep, line):
    wire = line()
    os.chown(wire.target, 0, PORT_GROUP)
    record(keep, wire.target)
    for mode, groups, expected in [(0o660, [], REFUSAL), (0o660, [PORT_GROUP], GREETING),
                                   (0o640, [PORT_GROUP], REFUSAL), (0o606, [], GREETING),
                                   (0o606, [PORT_GROUP], REFUSAL)]:
        os.chmod(wire.target, mode)
        assert first_message_to_nobody(wire.target, groups) == expected, (oct(mode), groups)


@needs_root
def test_a_port_that_is_away_keeps_its_permissions(keep, line):
    with tempfile.TemporaryDirectory() as folder:  # its path is short enough for a socket's name
        wire = line(path=f"{folder}/line")
        os.chmod(wire.target, 0o600)
        record(keep, wire.target)
        wire.unplug()
        assert first_message_to_nobody(wire.target, [grp.getgrnam("dialout").gr_gid]) == REFUSAL


@needs_root
def test_a_client_that_loses_its_permission_is_dropped(keep, line, public_binary):
    wire = line()
    wire.deliver = lambda request, reply: None
    os.chmod(wire.target, 0o606)
    recorder = record(keep, wire.target, "--timeout", 60)
    threads = Path(f"/proc/{recorder.process.pid}/task")
    wait_for(lambda: wire.requests)
    before = set(threads.iterdir())
    with subprocess.Popen([public_binary, "check", wire.target, "--deadline", str(PATIENCE)],
                          cwd="/", env={}, user=NOBODY, group=NOBODY, extra_groups=[],
                          stdout=subprocess.PIPE, text=True) as check:
        wait_for(lambda: set(threads.iterdir()) - before)
        os.chmod(wire.target, 0o600)
        assert "no permission" in check.communicate()[0]


@needs_root
def test_the_ports_acl_counts(keep, tmp_path):
    port = str(tmp_path / "port")  # a pseudo-terminal cannot have an ACL

    def set_acl(tag, number, mask):
        entries = sorted([(1, 6, 0), (4, 0, 0), (tag, 6, number), (16, mask, 0), (32, 0, 0)])
        os.setxattr(port, "system.posix_acl_access",
                    struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *e) for e in entries))
    named_user, named_group = 2, 8
    try:
        os.mknod(port, stat.S_IFCHR | 0o600, os.stat(os.devnull).st_rdev)
        set_acl(named_user, NOBODY, 6)
    except OSError as error:
        pytest.skip(f"cannot make a device with an ACL here: {error}")
    record(keep, port)
    for acl, groups, expected in [((named_user, NOBODY, 6), [], GREETING),
                                  ((named_user, NOBODY, 4), [], REFUSAL),
                                  ((named_group, PORT_GROUP, 6), [PORT_GROUP], GREETING),
                                  ((named_group, PORT_GROUP, 6), [0], REFUSAL)]:
        set_acl(*acl)
        assert first_message_to_nobody(port, groups) == expected, (acl, groups)


@needs_root
def test_a_network_target_is_served_to_the_services_group(keep, line):
    wire = line("tcp")
    record(keep, wire.target)
    assert first_message_to_nobody(wire.target) == REFUSAL
    assert first_message_to_nobody(wire.target, [grp.getgrnam("dialout").gr_gid]) == GREETING


@needs_root
def test_the_journal_has_the_clients_user(keep, shop, public_binary):
    port = os.path.realpath("line")
    os.chown(port, 0, PORT_GROUP)
    os.chmod(port, 0o660)
    record(keep, port, "--journal", "journal.jsonl")

    def set_as(groups):
        return subprocess.run([public_binary, "set", port, "idu7", "setpoint=21", "--yes"], cwd="/",
                              env={**os.environ, "HOME": "/nonexistent", "SUDO_USER": "mallory",
                                   "XDG_CONFIG_HOME": "/nonexistent"},
                              user=NOBODY, group=NOBODY, extra_groups=groups, capture_output=True,
                              text=True, timeout=PATIENCE)
    outsider = set_as([])
    assert outsider.returncode == 3 and "no permission" in outsider.stderr and not shop.writes()
    member = set_as([PORT_GROUP])
    assert member.returncode == 0, member.stderr
    assert {json.loads(line)["user"] for line in Path("journal.jsonl").read_text().splitlines()
            } == {pwd.getpwuid(NOBODY).pw_name}


@needs_root
def test_a_holder_who_could_not_open_the_port_is_ignored(keep, line):
    wire = line()
    os.chmod(wire.target, 0o600)
    for kind in "line", "turn":
        holder = keep(socket.socket(socket.AF_UNIX))
        holder.bind(socket_name(wire.target, kind))
        as_nobody(lambda: holder.listen() or b"")  # a socket has the user who began to listen
        assert is_held(wire.target, kind)
    assert run("check", wire.target).returncode == 0


@pytest.mark.parametrize("sent, words", [
    (message(GREETING, b"\x63"), "another version of vrftop (protocol 99"),
    (message(GREETING, b"\x01\xff"), "has sent a damaged message"),
    (message(REFUSAL, b"\x04\x1b[2J"), "refuses this connection: ?[2J")])
def test_an_owner_that_cannot_be_used_is_described(keep, line, sent, words):
    wire = line()
    owner = keep(socket.socket(socket.AF_UNIX))
    owner.bind(socket_name(wire.target))
    owner.listen()
    owner.settimeout(PATIENCE)
    check = keep(Background("check", wire.target))
    keep(owner.accept()[0]).sendall(sent)
    assert check.ended() == 3 and words in check.output and not wire.requests


def test_a_client_that_sends_nonsense_is_dropped(keep, line):
    wire = line()
    record(keep, wire.target)
    client = keep(socket.socket(socket.AF_UNIX))
    client.settimeout(PATIENCE)
    client.connect(socket_name(wire.target))
    client.sendall(b"\xff" * 5)
    wait_for(lambda: not client.recv(4096))
    assert run("check", wire.target).returncode == 0
