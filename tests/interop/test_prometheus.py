"""Prometheus's own checker on our output."""

import subprocess

import pytest

from support.program import PATIENCE, run


@pytest.mark.parametrize("command", ["check", "dump"])
@pytest.mark.parametrize("scenario", ["office", "pro", "chiller"])
def test_promtool_finds_nothing(sim, tmp_path, command, scenario):
    (tmp_path / "site.conf").write_text(r"""format = 1; name = "A \"site\" \\ {x}";
        units = ( { id = "7"; name = "会议室 \"}, 1\n# \\"; } );""", encoding="utf-8")
    text = run(command, sim(scenario).target, "-c", "site.conf", "--format", "prometheus").stdout
    assert "vrftop_alarm{" in text
    result = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True,
                            encoding="utf-8", timeout=PATIENCE)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")
