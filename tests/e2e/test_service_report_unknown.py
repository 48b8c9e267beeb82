"""What the service report says when the present, or a part of the period, is not known."""

from pathlib import Path

from support.program import run
from support.sharing import record
from support.shop import OUTLET_SENSOR_FAULT, bit
from support.visit import HOUR, fault, make_history, report, report_json, room, stamp

DAY = 24 * HOUR


def test_a_dead_line_keeps_the_names_and_labels_of_its_history(keep, shop):
    shop.gateway.coil[bit(OUTLET_SENSOR_FAULT, 7)] = 1
    options = "--history", "h.db", "--journal", "journal.jsonl"
    recorder = record(keep, "./line", "--names", "names.csv", *options)
    assert run("dump", "./line").returncode == 0
    assert run("set", "./line", "idu1", "setpoint=21", "--yes").returncode == 0
    recorder.close()
    shop.wire.unplug()

    found = report_json("./line", *options)
    assert found["health"] == "unknown" and "present state is unknown" in found["verdict"]
    assert [(change["name"], change["text"]) for change in found["done"]] == [
        ("Till", "Setpoint: from 24 °C to 21 °C")]
    assert {unit["state"] for unit in found["units"] if unit["name"] == "Till"} == {"unknown"}
    assert [item["class"] for item in found["open"] if "Store room" in item["text"]] == ["unknown"]
    text = report("./line", *options)
    assert "Gree Mini" in text and "Readings" not in text


def test_a_finding_is_not_over_because_its_unit_fell_silent():
    history = make_history(room("idu1", (0, 12), lambda hour: 22),
                           room("idu2", (0, 6), lambda hour: 28),
                           room("idu3", (0, 6), lambda hour: 28 if hour < 5 else 22))
    found = report_json(history)
    assert {each["unit"]: each["open"] for each in found["findings"]} == {
        "idu2": None, "idu3": False}
    assert "1 earlier problem does not show now" in found["verdict"]
    assert [item["text"] for item in found["open"] if "setpoint" in item["text"]] == [
        "Indoor unit idu2: Misses its setpoint"]


def test_a_long_history_says_what_is_left_out_and_gives_the_year():
    history = make_history(room("idu7", (0, 1), lambda hour: 22), fault("idu7", 600, 1200),
                           [(400 * DAY, "idu7", "room_temp", 22)])
    assert any("goes back to 9 Mar 2025" in caveat for caveat in report_json(history)["caveats"])
    table = report(history, "--since", stamp(0)).split("Faults of the period")[1]
    assert "9 Mar 2025" in table.split("Run hours")[0]


def test_a_chart_leaves_out_the_readings_of_a_failed_sensor():
    history = make_history(
        room("idu7", (0, 12), lambda hour: 28), fault("idu7", 10 * HOUR),
        [(0, "idu7", "system", 1), (0, "idu7", "outlet_temp", 27),
         (10 * HOUR, "idu7", "outlet_temp", 5)],
        [(seconds, "sys1", "compressor", "true") for seconds in range(0, 12 * HOUR + 1, 600)])
    assert "Outlet air temperature, at 27.0 °C" in report(history)


def test_a_rule_that_lacked_values_is_not_taken_for_one_that_found_nothing():
    history = make_history(room("idu1", (0, 6), lambda hour: 22),
                           (row for row in room("idu7", (0, 6), lambda hour: 28)
                            if row[2] not in ("power", "mode")))
    found = report_json(history)
    assert not found["findings"] and "1 unit could not be checked" in found["verdict"]
    [caveat] = [each for each in found["caveats"] if "time at setpoint" in each]
    assert caveat.startswith("For 1 unit,") and caveat.endswith('"Power" and "Mode".')
    assert caveat in " ".join(report(history).split())
    check = run("check", "--findings", history).stdout
    assert "had only 6 h" in check and "for 1 unit (never recorded: Power, Mode)" in check


def test_a_muted_or_changed_rule_is_mentioned():
    history = make_history(room("idu7", (0, 6), lambda hour: 28))
    Path("site.conf").write_text("""format = 1;
        findings = { setpoint_missed = { kelvin = 9; hours = 3; }; };
        units = ( { id = "idu7"; mute = "setpoint_missed"; } );""")
    assert ('Checks were adjusted for this site: "Misses its setpoint" has changed limits and '
            '"Misses its setpoint" is switched off for Indoor unit idu7.'
            ) in report_json(history, "-c", "site.conf")["caveats"]


def test_without_a_history_the_period_is_that_of_the_technicians_work(shop):
    options = "./line", "--journal", "journal.jsonl"
    found = report_json(*options)
    assert found["from"] == found["to"] and "vrftop record" in found["caveats"][-1]

    assert run("set", *options, "idu1", "setpoint=21", "--yes").returncode == 0
    found = report_json(*options)
    assert found["from"] == found["done"][0]["time"] and found["done"][0]["name"] is None
    assert ", by " not in report(*options)
    assert ", by Ann Lee." in report(*options, "--technician", "Ann Lee")
