/* Checks that any text is either rejected with a message, or gives a map with which a device can be
 * read and edited. */
#include "edit/edit.h"
#include "fuzz.h"
#include "map/load/load.h"
#include "site/trend.h"
#include "site/update.h"
#include "site/verdict.h"

#define MAX_CELLS 20000 /* a larger site only slows the fuzzer down */

static void fill_cells(struct site *site, struct device *device, uint32_t seed)
{
    for (struct unit *unit = device->units; unit < device->units + device->unit_count; unit++) {
        for (size_t i = 0; i < unit->cell_count; i++) {
            seed = seed * 1664525 + 1013904223;
            unit->cells[i] =
                (struct cell){.raw = seed >> (seed & 256 ? 31 : 24), .state = CELL_READ};
        }
    }
    device_refresh(site, device);
    trend_sample(site, device);
    site_verdict(site);
}

static void edit_unit(const struct site *site, size_t index)
{
    const struct unit *unit = &site->devices->units[index];
    struct edit edit = {0};
    for (size_t i = 0; unit->present && i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        struct value value = unit_value(site, site->devices, unit, point), setting;
        if (point->writable && codec_setting_for(point, &value, &setting))
            edit_add(&edit, site, 0, index, point, &setting);
    }
    edit_review(&edit, site);
    edit_free(&edit);
}

static void read_and_edit(const struct map *map, uint32_t seed)
{
    size_t cells = 0;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
        cells += type->point_count * (size_t)type_slots(type) * (size_t)type_parent_slots(type);
    if (cells > MAX_CELLS)
        return;
    struct site site = {.devices = memory_new(1, sizeof *site.devices), .device_count = 1},
                copy = {0};
    site.devices->state = DEVICE_OK;
    device_set_map(site.devices, map);
    fill_cells(&site, site.devices, seed);
    site_copy(&copy, &site);
    for (size_t u = 0; u < site.devices->unit_count; u += 1 + u / 2)
        edit_unit(&copy, u);
    site_free(&copy);
    site_free(&site);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    char *text = fuzz_text(data, size);
    struct map *map = text ? map_parse("fuzz", text, &error) : NULL;
    fuzz_check(map || !text, &error);
    if (map)
        read_and_edit(map, (uint32_t)size);
    map_free(map);
    free(text);
    return 0;
}
