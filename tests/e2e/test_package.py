"""The service and the Debian package's scripts. Nothing is installed on this machine."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support.program import BINARY, PATIENCE, ROOT


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"there is no {program}")


def install(*variables):
    subprocess.run(["make", "-s", "-C", ROOT, "-o", "all", "install", *variables,
                    f"BUILD={os.path.dirname(BINARY)}"],
                   env={"PATH": os.environ["PATH"]}, check=True, timeout=PATIENCE)


def calls_of(script, *args, programs=("systemd-sysusers", "systemctl", "deb-systemd-invoke")):
    """What a script would run on a machine with systemd. It finds only stand-ins on its PATH."""
    Path("bin").mkdir(exist_ok=True)
    for name in programs:
        Path("bin", name).write_text(f'#!/bin/sh\necho {name} "$@"\n')
        Path("bin", name).chmod(0o755)
    text = (ROOT / "src" / "pkg" / f"deb-{script}.sh").read_text()
    return subprocess.check_output(
        ["/bin/sh", "-c", text.replace("/run/systemd/system", "."), script, *args],
        env={"PATH": "bin"}, encoding="utf-8", timeout=PATIENCE).splitlines()


def test_installing_starts_nothing_and_an_upgrade_restarts_only_a_running_recorder():
    first = ["systemd-sysusers vrftop.conf", "systemctl daemon-reload"]
    assert calls_of("postinst", "configure", "") == first
    assert calls_of("prerm", "upgrade", "2") == calls_of("postrm", "upgrade", "2") == []
    assert calls_of("postinst", "configure", "1") == [
        *first, "deb-systemd-invoke try-restart vrftop.service"]


def test_removal_stops_the_recorder_and_keeps_its_history():
    assert calls_of("prerm", "remove") == ["deb-systemd-invoke stop vrftop.service"]
    for action in "remove", "purge":
        assert "/var/lib" not in " ".join(calls_of("postrm", action, programs=["rm", "systemctl"]))


@needs("systemd-analyze")
def test_systemd_accepts_the_unit(tmp_path):
    install(f"PREFIX={tmp_path}")
    unit = tmp_path / "lib/systemd/system/vrftop.service"
    assert f"ExecStart={tmp_path}/bin/vrftop record" in unit.read_text()
    result = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True,
                            encoding="utf-8", timeout=PATIENCE)
    assert result.returncode == 0 and "vrftop" not in result.stderr, result.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25", unit],
                   check=True, capture_output=True, timeout=PATIENCE)
