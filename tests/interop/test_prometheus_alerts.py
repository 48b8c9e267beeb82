"""The shipped alert rules, evaluated by promtool on samples that vrftop really printed."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from support import sites
from support.program import PATIENCE, ROOT, run
from support.wire import Wire

RULES = ROOT / "src" / "pkg" / "prometheus-alerts.yml"
HOST = 'job="node",instance="box"'


def promtool(*args):
    result = subprocess.run(["promtool", *args], capture_output=True, encoding="utf-8",
                            timeout=PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr


def publish(*args, site='format = 1; name = "Harbour";'):
    Path("site.conf").write_text(site)
    run("check", *args, "-c", "site.conf", "--format", "prometheus", "-o", "vrftop.prom")
    return Path("vrftop.prom").read_text()


def series(text, start=0, minutes=90, renewed=True):
    """The samples as scraped each minute. Unless `renewed`, the file is written only once."""
    for name, labels, value in re.findall(r"^(\w+)(?:\{(.*)\})? (\S+)$", text, re.M):
        step = 0
        if name == "vrftop_read_timestamp_seconds":
            value, step = 60 * start, 60 * renewed
        yield {"series": f"{name}{{{HOST},{labels}}}",
               "values": "_ " * start + f"{value}+{step}x{minutes} stale"}


def expect(inputs, firing, at="80m", summaries=()):
    """`firing` names all the alerts that fire at that time."""
    names = {"expr": 'group by (alertname) (ALERTS{alertstate="firing"})', "eval_time": at,
             "exp_samples": [{"labels": f'{{alertname="{name}"}}', "value": 1} for name in firing]}
    Path("test.yml").write_text(json.dumps({"rule_files": [str(RULES)], "tests": [
        {"interval": "1m", "input_series": list(inputs), "promql_expr_test": [names],
         "alert_rule_test": list(summaries)}]}))
    promtool("test", "rules", "test.yml")


@pytest.fixture
def healthy(keep):
    wire = keep(Wire({1: sites.mini_2_1()}, "tcp"))
    text = publish(wire.target)
    assert 'vrftop_health{site="Harbour"} 0' in text
    return text


def test_the_rules_use_only_metrics_that_we_print(sim):
    promtool("check", "rules", "--lint-fatal", RULES)
    printed = set(re.findall(r"^vrftop_\w+", publish(sim("office").target), re.M))
    assert set(re.findall(r"vrftop_\w+", RULES.read_text())) <= printed


def test_a_healthy_site_is_quiet(healthy):
    expect(series(healthy), [])


def test_a_fault_fires_at_once_and_a_notice_after_an_hour(sim):
    text = publish(sim("office").target)
    expect(series(text), ["VrftopFault"], at="1m")
    expect(series(text), ["VrftopFault", "VrftopNotice"])


def test_a_fault_names_the_site_the_unit_and_the_trouble():
    labels = {"site": "Harbour", "unit": "idu7", "name": "Room 204", "label": "Sensor fault"}
    pairs = ",".join(f'{key}="{value}"' for key, value in labels.items())
    expect(series(f'vrftop_alarm{{{pairs},severity="fault"}} 1'), ["VrftopFault"], "1m", [{
        "eval_time": "1m", "alertname": "VrftopFault", "exp_alerts": [{
            "exp_labels": {**labels, "severity": "critical", "job": "node", "instance": "box"},
            "exp_annotations": {"summary": "Harbour: idu7 Room 204: Sensor fault"}}]}])


def test_a_gateway_without_its_units(keep):
    wire = keep(Wire({1: sites.mini_2_1()}, "tcp"))
    wire.devices[1].refuse = lambda request: 4
    expect(series(publish(wire.target, "--map", "gree-mini-2.1")),
           ["VrftopSiteFault", "VrftopDeviceDown", "VrftopHealthUnknown"])


def test_a_silent_device(keep):
    text = publish(keep(Wire({}, "tcp")).target, "--timeout", 0.05)
    expect(series(text), [], at="5m")
    expect(series(text), ["VrftopDeviceDown", "VrftopHealthUnknown"])


def test_a_healthy_file_that_is_not_renewed(healthy):
    expect(series(healthy, renewed=False), [], at="14m")
    expect(series(healthy, renewed=False), ["VrftopStale"], at="16m")


def test_a_site_that_disappears_while_another_goes_on(healthy):
    other = healthy.replace("Harbour", "Hill")
    expect([*series(healthy, minutes=10), *series(other)], ["VrftopSiteAbsent"])


def test_a_site_without_a_name_that_disappears(healthy):
    unnamed = re.sub(r'site="Harbour",?', "", healthy)
    expect(series(unnamed, minutes=10), ["VrftopSiteAbsent", "VrftopAbsent"])


def test_a_mistake_in_the_site_file_fires_until_it_is_mended(healthy):
    broken = publish(site="format = ;")
    subprocess.run(["promtool", "check", "metrics"], input=broken, encoding="utf-8", check=True)
    inputs = [*series(broken, minutes=20), *series(healthy, start=21)]
    expect(inputs, ["VrftopHealthUnknown"], at="15m")
    expect(inputs, [])
