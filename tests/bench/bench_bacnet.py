"""`check` of 255 units over BACnet/IP, against reading each object alone."""

import contextlib
import time

from harness import Figure
from support.bacnet import READ_MULTIPLE, UNKNOWN_PROPERTY, Device, of, pro_objects
from support.program import run

DEVICES = {
    "APDU of 1476 bytes": {},
    "APDU size not told": {"tells": ()},
    "no object has status flags": {"usual_flags": UNKNOWN_PROPERTY},
    "requests for flags are refused": {"script": lambda request, answer: [
        request.error(UNKNOWN_PROPERTY) if request.flags_of else answer]},
}


def check(**options):
    """Returns the requests of one `check`, and its seconds. The fault is the very last object."""
    objects = pro_objects(indoor=range(1, 255), fresh_air=(255,), systems=range(1, 17))
    objects[of(255, "BI", 131131)] = 1
    with contextlib.closing(Device(objects, **options)) as device:
        start = time.monotonic()
        result = run("check", device.target)
        assert result.returncode == 2 and "255 units" in result.stdout, result.stdout
        return len(device.requests), time.monotonic() - start


def measure():
    alone, seconds = check(script=lambda request, answer: [
        request.reject(9) if request.service == READ_MULTIPLE else answer])
    yield Figure("each object alone", alone, "requests", note=f"{seconds:.2f} s")
    for name, options in DEVICES.items():
        requests, seconds = check(**options)
        yield Figure(name, requests / alone, "x alone", 0.1,
                     f"{requests} requests, {seconds:.2f} s")
