/* Checks that any text is either rejected with a message, or gives a map with which a device can be
 * read, edited and diagnosed. */
#include "diagnose/diagnosis.h"
#include "diagnose/reasons.h"
#include "edit/edit.h"
#include "fuzz.h"
#include "map/load/load.h"
#include "site/snapshot.h"
#include "site/verdict.h"
#include "tests/unit/lone_device.h"

#define MAX_CELLS 20000 /* a larger site only slows the fuzzer down */

static void fill_unit(struct store *store, const struct device *device, const struct unit *unit,
                      uint32_t *seed)
{
    for (size_t i = 0; i < unit->cell_count; i++) {
        const struct cell_place *cell = &unit->type->cells[i];
        if (unit->cells[i].state == CELL_READ || (!unit->present && !cell->presence))
            continue;
        *seed = *seed * 1664525 + 1013904223;
        uint32_t raw = *seed >> (*seed & 256 ? 31 : 24);
        store_put_cells(
            store, device,
            &(struct cell_run){place_address(cell->place, unit->slot, unit->parent_slot), 1,
                               CELL_READ, &raw, 1});
    }
}

/* A unit takes cells only once it is present, and a nested unit is present only after its
 * parent. */
static void fill_cells(struct store *store, const struct device *device, uint32_t seed)
{
    do {
        for (size_t u = 0; u < device->unit_count; u++)
            fill_unit(store, device, &device->units[u], &seed);
    } while (store_refresh(store, device));
    store_sample_trends(store, device);
    site_verdict(store_site(store));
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

static void diagnose(const struct site *site)
{
    struct finding_settings settings = {0};
    struct diagnosis *diagnosis = diagnosis_new(&settings, 0);
    struct period period = {site->time, site->time + 600};
    struct findings findings = {0};
    struct reasons reasons;
    diagnosis_judge(diagnosis,
                    &(struct site_moment){.site = site, .until = period.to, .renewed = true});
    diagnosis_findings(diagnosis, period, &findings);
    findings_free(&findings);
    diagnosis_free(diagnosis);
    for (size_t u = 0; u < site->devices->unit_count; u += 1 + u / 2)
        reasons_of_unit(site, site->devices, &site->devices->units[u], false, &reasons);
}

static void use_map(const struct map *map, uint32_t seed)
{
    size_t cells = 0;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
        cells += type->point_count * (size_t)type_slots(type) * (size_t)type_parent_slots(type);
    if (cells > MAX_CELLS)
        return;
    struct store *store = lone_device(map, 1);
    struct site copy = {0};
    fill_cells(store, store_site(store)->devices, seed);
    site_copy(&copy, store_site(store));
    for (size_t u = 0; u < copy.devices->unit_count; u += 1 + u / 2)
        edit_unit(&copy, u);
    diagnose(&copy);
    site_free(&copy);
    store_free(store);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    char *text = fuzz_text(data, size);
    struct map *map = text ? map_parse("fuzz", text, &error) : NULL;
    fuzz_check(map || !text, &error);
    if (map)
        use_map(map, (uint32_t)size);
    map_free(map);
    free(text);
    return 0;
}
