/* Tests the age that a command accepts of the values of an owner. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lone_device.h"
#include "map/load/load.h"
#include "site/snapshot.h"
#include "site/store/subset.h"
#include "site/verdict.h"

static const char map_text[] =
    "format = 1; units = { box = { label = \"Box\"; counted = true; points = {"
    "  broken = { at = \"coil:0\"; label = \"Broken\"; alarm = \"fault\"; }; }; }; };";

static void old_alarms_are_not_ok_whatever_the_owner_says(void **state)
{
    (void)state;
    struct error error = {""};
    struct map *map = map_parse("test", map_text, &error);
    assert_string_equal(error.text, "");
    struct store *store = lone_device(map, 1000);
    const struct site *site = store_site(store);
    struct address coil = map->types->cells->place.base;
    store_put_cells(store, site->devices,
                    &(struct cell_run){coil, 1, CELL_READ, &(uint32_t){0}, 1000});
    store_refresh(store, site->devices);
    size_t device = 0;
    struct subset *subset = subset_new(site, &device, true);
    subset_set_owner(subset, &(struct subset_owner){.max_age_ms = 60000, .why_old = {"old"}});

    struct site snapshot = {0};
    advance_clock(store, 59000);
    subset_snapshot(subset, site, &snapshot);
    assert_int_equal(site_verdict(&snapshot).health, HEALTH_OK);
    assert_string_equal(snapshot.devices->problem.text, "");
    advance_clock(store, 2000);
    subset_snapshot(subset, site, &snapshot);
    assert_int_equal(site_verdict(&snapshot).health, HEALTH_UNKNOWN);
    assert_string_equal(snapshot.devices->problem.text, "old");
    site_free(&snapshot);
    subset_free(subset);
    store_free(store);
    map_free(map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(old_alarms_are_not_ok_whatever_the_owner_says)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
