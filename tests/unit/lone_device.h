/* A site of one device that answers, for tests that deliver its cells and move its clock. */
#ifndef TESTS_UNIT_LONE_DEVICE_H
#define TESTS_UNIT_LONE_DEVICE_H

#include "site/update.h"

/* The site owns the device; the map stays the caller's. */
static inline struct device *lone_device(struct site *site, const struct map *map, int64_t now_ms)
{
    struct device *device = memory_new(1, sizeof *device);
    *site = (struct site){.now_ms = now_ms, .devices = device, .device_count = 1};
    device_set_map(device, map);
    device_set_state(site, device, DEVICE_OK, "");
    return device;
}

#endif
