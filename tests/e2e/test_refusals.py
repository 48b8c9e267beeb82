"""Points that a device refuses for a while, and then serves."""

import pytest

from support import sites
from support.screen import Console
from support.wire import Wire


def refuse_outlet_faults(device, slots):
    coils = {318 + 64 * (slot - 1) for slot in slots}
    device.refuse = lambda request: 2 * (
        request.table == "coil" and not coils.isdisjoint(request.cells))


@pytest.mark.parametrize("refused", [(7,), range(1, 41)])
def test_a_refused_alarm_is_asked_for_again(keep, refused):
    device = sites.mini_2_1(indoor=range(1, 41), fresh=())
    refuse_outlet_faults(device, refused)
    console = keep(Console(keep(Wire({1: device}, "tcp")).target, "--interval", 0.1))
    console.wait("No faults", f"{len(refused)} alarms? unsupported", without="reading")
    device.coil[318 + 64 * 6] = 1
    device.refuse = lambda request: None
    console.wait("1 FAULT", "idu7 .*Outlet air sensor", without="unsupported|not read")


def test_a_refused_reading_is_asked_for_again(keep):
    device = sites.mini_2_1(systems=(1,), indoor=(1,), fresh=())
    device.refuse = lambda request: 2 * (request.table == "holding" and 3307 in request.cells)
    console = keep(Console(keep(Wire({1: device}, "tcp")).target, "--interval", 0.1))
    console.wait("No faults", "sys1", without="reading|31.2")
    device.refuse = lambda request: None
    console.wait(r"sys1 .*31\.2")


def test_refusals_are_forgotten_when_a_device_returns(keep):
    device = sites.mini_2_1()
    refuse_outlet_faults(device, [7])
    wire = keep(Wire({1: device}, "tcp"))
    console = keep(Console(wire.target, "--interval", 0.1))
    console.wait("1 alarm unsupported", without="reading")
    wire.unplug()
    console.wait("LINE DOWN")
    device.coil[318 + 64 * 6] = 1
    # Asking for the one bit alone, as is done now and then, still fails.
    device.refuse = lambda request: 2 * (request.count == 1 and request.first == 318 + 64 * 6)
    wire.plug()
    console.wait("1 FAULT", "idu7 .*Outlet air sensor")
