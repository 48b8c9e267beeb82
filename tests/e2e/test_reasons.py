"""The reasons of fresh-air units, hydro boxes and a fire alarm, in the manuals' raw registers."""

from support import sites
from support.screen import Console
from support.wire import Wire


def open_console(keep, device, map_name):
    return keep(Console(keep(Wire({1: device}, "tcp")).target, "--map", map_name,
                        "--interval", 0.1, size=(200, 40)))


def test_a_fresh_air_unit_needs_its_system_only_in_a_mode_that_uses_a_coil(keep):
    capacity_limit, second_mode, second_lock = 6502, 9000 + 70, 19269 + 64
    device = sites.pro(systems=(1,), indoor=(), fresh=(1, 2), hydro=())
    device.holding.update({capacity_limit: 60, second_mode: 1})
    console = open_console(keep, device, "gree-pro")
    console.wait("fau2 .* sys1 limited", "fau1 ", without="fau1 .* limited")
    device.holding[second_mode] = 3
    device.coil[second_lock] = 1
    console.wait("fau2 .* locked", without="fau2 .* limited")


def test_a_hydro_box_tells_of_its_programme_its_lock_and_its_system(keep):
    first_programme, second_lock, emergency_stop = 28002, 37623 + 48, 376
    device = sites.pro(systems=(1,), indoor=(), fresh=(), hydro=(1, 2))
    device.holding[first_programme] = 3
    device.coil[second_lock] = 1
    console = open_console(keep, device, "gree-pro")
    console.wait("hydro1 .* timed", "hydro2 .* locked")
    device.coil[emergency_stop] = 1
    console.wait("hydro1 .* sys1 e-stop", "hydro2 .* sys1 e-stop")


def test_a_fire_alarm_stands_in_the_way_of_every_room(keep):
    fire_alarm = 9256
    device = sites.mva(systems=(1,), indoor=(1,))
    device.coil[fire_alarm] = 1
    console = open_console(keep, device, "aermec-mva")
    console.wait("idu1 .* fire alarm", "sys1 .* fire alarm")
    device.coil[fire_alarm] = 0
    console.wait("No faults", without="fire alarm")
