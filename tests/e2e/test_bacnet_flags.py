"""Status flags: a flagged object has no value, and a device without flags works without them."""

import pytest

from support.bacnet import (FAULT, IN_ALARM, OUT_OF_SERVICE, OVERRIDDEN, READ_MULTIPLE,
                            UNKNOWN_PROPERTY, Device, of, pro_objects)
from support.program import BRISK, PATIENT, dump, run, wait_for
from support.screen import Console

ROOM, ALARM = of(2, "AI", 131072), of(2, "BI", 131078)
POINTS = {"room_temp": ROOM, "setpoint": of(2, "AV", 131072), "power": of(2, "BV", 131072),
          "mode": of(2, "MV", 131072), "door_card": of(2, "MI", 131073)}


@pytest.fixture
def device(keep):
    def make(**options):
        objects = pro_objects(indoor=(1, 2, 3))
        objects.update({of(n, "MI", 131073): 3 for n in (2, 3)})  # the door card is in
        return keep(Device(objects, **options))
    return make


def refusing(refusal, when=lambda request: request.flags_of):
    """A script that answers some requests with `refusal(request)`, or not at all if it is None."""
    def script(request, answer):
        if not when(request):
            return [answer]
        return [refusal(request)] if refusal else []
    return script


def only_read_property(script=lambda request, answer: [answer]):
    return lambda request, answer: (
        [request.reject(9)] if request.service == READ_MULTIPLE else script(request, answer))


def joint(request):
    return request.service == READ_MULTIPLE and request.flags_of


def qualities(units, unit="idu2"):
    return {key: units[unit]["points"][key]["quality"] for key in POINTS}


def assert_only_the_room_is_invalid(units):
    assert qualities(units) == {**dict.fromkeys(POINTS, "good"), "room_temp": "invalid"}
    assert set(qualities(units, "idu3").values()) == {"good"}
    assert units["idu2"]["state"] == "ok"


REFUSALS = [
    pytest.param(lambda request: request.error(UNKNOWN_PROPERTY), id="unknown property"),
    pytest.param(lambda request: request.error((5, 29)), id="service denied"),
    pytest.param(lambda request: request.reject(9), id="unrecognized service"),
    pytest.param(lambda request: request.reject(7), id="too many arguments"),
    pytest.param(lambda request: request.abort(0), id="abort"),
    pytest.param(lambda request: request.abort(9), id="out of resources"),
]


@pytest.mark.parametrize("options", [
    pytest.param({}, id="plain"),
    pytest.param({"max_apdu": 50}, id="smallest APDU"),
    pytest.param({"max_apdu": 128, "tells": ()}, id="small APDU, not told"),
    pytest.param({"script": only_read_property()}, id="only ReadProperty"),
    pytest.param({"script": refusing(lambda request: request.reject(4), joint)},
                 id="flags only by ReadProperty"),
    pytest.param({"usual_flags": UNKNOWN_PROPERTY}, id="no other object has flags"),
])
def test_a_flagged_object_is_not_good(device, options):
    gateway = device(**options)
    gateway.flags = dict(zip(POINTS.values(), [FAULT, OUT_OF_SERVICE, FAULT | IN_ALARM] * 2))
    gateway.flags[ALARM] = OUT_OF_SERVICE
    gateway.flags[of(3, "AI", 131072)] = IN_ALARM | OVERRIDDEN
    units = dump(gateway.target, *PATIENT)
    assert set(qualities(units).values()) == {"invalid"}
    assert units["idu2"]["points"]["room_temp"]["value"] is None
    assert set(qualities(units, "idu3").values()) == {"good"}
    assert [units[name]["state"] for name in ("idu2", "idu3")] == ["unknown", "ok"]


@pytest.mark.parametrize("value, flags, status", [
    (0, OUT_OF_SERVICE, 3), (0, FAULT, 3), (1, FAULT | IN_ALARM, 2), (1, OUT_OF_SERVICE, 3),
    (1, IN_ALARM, 2), (0, OVERRIDDEN, 0)])
def test_a_flagged_alarm_is_never_ok(device, value, flags, status):
    gateway = device()
    gateway.objects[ALARM], gateway.flags[ALARM] = value, flags
    assert run("check", gateway.target).returncode == status


def test_a_flagged_binary_status_is_not_shown_as_on(device):
    gateway, compressor = device(), of(1, "BI", 262179)
    gateway.objects[compressor], gateway.flags[compressor] = 1, FAULT | IN_ALARM
    assert dump(gateway.target)["sys1"]["points"]["compressor"]["quality"] == "invalid"


def test_the_trace_names_a_flagged_object(device):
    gateway = device()
    gateway.flags[ROOM] = FAULT
    dump(gateway.target, "--trace", "trace")
    assert "1 flagged (AI:131328 fault)" in open("trace").read()


@pytest.mark.parametrize("refusal", [*REFUSALS, pytest.param(None, id="silence")])
def test_a_device_may_refuse_every_request_for_flags(device, refusal):
    gateway = device(script=refusing(refusal))
    units = dump(gateway.target, *(PATIENT if refusal else BRISK))
    assert set(qualities(units).values()) == {"good"} and units["idu2"]["state"] == "ok"
    assert sum(bool(request.flags_of) for request in gateway.requests) <= (50 if refusal else 7)
    assert max(len(request.names) for request in gateway.requests) == 91


@pytest.mark.parametrize("options", [
    pytest.param({"usual_flags": UNKNOWN_PROPERTY}, id="unknown property"),
    pytest.param({"usual_flags": (2, 27)}, id="denied"),
    pytest.param({"usual_flags": None}, id="left out"),
    pytest.param({"usual_flags": UNKNOWN_PROPERTY, "script": only_read_property()},
                 id="only ReadProperty"),
])
def test_a_device_without_flags_is_ok(device, options):
    gateway = device(**options)
    assert run("check", gateway.target, *PATIENT).returncode == 0
    alone = [request for request in gateway.requests if request.flags_of and not joint(request)]
    assert len(alone) <= 20


def test_the_console_stops_asking_a_device_without_flags(device, keep):
    gateway = device(usual_flags=UNKNOWN_PROPERTY)
    keep(Console(gateway.target, "--interval", 0.1))
    wait_for(lambda: any(len(request.names) == 91 for request in gateway.requests[:]))
    wait_for(lambda: not any(request.flags_of for request in gateway.requests[-10:]))


@pytest.mark.parametrize("refusal", [REFUSALS[0], REFUSALS[4], pytest.param(None, id="silence")])
def test_only_analog_objects_may_have_flags(device, refusal):
    gateway = device(script=refusing(
        refusal, lambda request: any(kind[0] != "A" for kind, _ in request.flags_of)))
    gateway.flags[ROOM] = FAULT
    assert_only_the_room_is_invalid(dump(gateway.target, *(PATIENT if refusal else BRISK)))


def test_one_object_without_flags_may_fail_a_whole_request(device):
    gateway = device(script=refusing(lambda request: request.error(UNKNOWN_PROPERTY),
                                     lambda request: of(3, "AI", 131072) in request.flags_of))
    gateway.flags[ROOM] = FAULT
    assert_only_the_room_is_invalid(dump(gateway.target))


@pytest.mark.parametrize("first", [lambda request: request.flags_of,
                                   lambda request: ROOM in request.flags_of],
                         ids=["at the start", "later"])
@pytest.mark.parametrize("refusal", [REFUSALS[0], REFUSALS[2], pytest.param(None, id="silence")])
@pytest.mark.parametrize("usual_flags", [0, UNKNOWN_PROPERTY], ids=["all have", "one has"])
def test_one_mishap_does_not_switch_flags_off(device, usual_flags, refusal, first):
    gateway = device(usual_flags=usual_flags, script=refusing(
        refusal, lambda request: request is next(filter(first, gateway.requests), None)))
    gateway.flags[ROOM] = FAULT
    assert_only_the_room_is_invalid(dump(gateway.target, *BRISK))
    assert joint(gateway.requests[-1]) or joint(gateway.requests[-2])


@pytest.mark.parametrize("flags", [(0, 25), (2, 27), None, b"\x21\x00"],
                         ids=["problem", "denied", "left out", "another type"])
def test_flags_that_cannot_be_read_leave_no_value(device, flags):
    gateway = device()
    gateway.flags[ROOM] = flags
    assert_only_the_room_is_invalid(dump(gateway.target))


@pytest.mark.parametrize("refusal", [lambda request: request.abort(0), None],
                         ids=["refused", "lost"])
def test_a_failed_second_request_leaves_no_value(device, refusal):
    gateway = device(script=only_read_property(
        refusing(refusal, lambda request: ALARM in request.flags_of)))
    assert run("check", gateway.target, *BRISK).returncode == 3


def test_the_console_follows_the_flags(device, keep):
    gateway = device()
    console = keep(Console(gateway.target, "--interval", 0.1))
    console.wait("line ok", r"\b20\.2\b")
    gateway.flags[ALARM] = OUT_OF_SERVICE
    console.wait("1 not read")
    gateway.objects[ALARM], gateway.flags[ALARM] = 1, 0
    console.wait("1 FAULT")


@pytest.mark.parametrize("refusal", [REFUSALS[0], REFUSALS[-1]])
def test_flags_that_are_refused_at_first_are_asked_for_again(device, keep, tmp_path, refusal):
    (tmp_path / "room.cfg").write_text("""format = 1; units = { room = {
        label = "Room"; pane = "Rooms"; columns = ({ title = "TEMP"; show = "temp"; });
        points = { temp = { at = "AI:131328"; label = "Temperature"; scale = 0.1; }; }; }; };""")
    gateway = device(script=refusing(refusal))
    gateway.objects[ROOM] = 315
    gateway.flags = {ROOM: FAULT}
    console = keep(Console(gateway.target, "--map", "./room.cfg"))
    console.wait(r"31\.5", without="reading")
    gateway.script = lambda request, answer: [answer]
    console.wait("line ok", without=r"31\.5")
