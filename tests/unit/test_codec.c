/* Tests the codec with the examples in the manuals, with values that users type, and with round
 * trips over every point of the shipped maps. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "map/codec.h"
#include "map/load/catalog.h"
#include "random.h"

#include <stdlib.h>
#include <string.h>

#define SEED 20261220
#define ROUNDS 200

static int load_maps(void **state)
{
    struct error error;
    struct catalog *catalog = *state = memory_new(1, sizeof *catalog);
    bool loaded = catalog_load_outlines(catalog, &error);
    for (size_t i = 0; loaded && i < catalog->outline_count; i++)
        loaded = catalog_get(catalog, catalog->outlines[i]->name, &error);
    return loaded ? 0 : -1;
}

static int free_maps(void **state)
{
    catalog_free(*state);
    free(*state);
    return 0;
}

static const struct point *find_point(void **state, const char *map, const char *kind,
                                      const char *key)
{
    struct error error;
    const struct point *point = kind_point(map_kind(catalog_get(*state, map, &error), kind), key);
    assert_non_null(point);
    return point;
}

static void test_readings_from_the_manuals(void **state)
{
    static const struct {
        const char *map, *kind, *key;
        uint32_t cells[2];
        const char *text;
    } cases[] = {
        {"gree-mini-2.1", "module", "grid_current", {10 << 8 | 204}, "10.8 A"},
        {"gree-mini-2.1", "module", "grid_power", {32768 - 150}, "-1500 W"},
        {"gree-mini-2.1", "idu", "room_temp", {0xFFCE}, "-5.0 °C"},
        {"gree-mini-2.1", "idu", "room_temp", {1381}, "out of range"},
        {"gree-mini-2.1", "idu", "outlet_temp", {70}, "-30 °C"},
        {"gree-mini-2.1", "idu", "outlet_temp", {0}, "no value"},
        {"gree-mini-2.1", "idu", "setpoint", {80}, "8 °C"},
        {"gree-mini-2.1", "idu", "setpoint", {100}, "out of range"},
        {"gree-mini-2.1", "idu", "setpoint", {245}, "24.5 °C"},
        {"gree-mini-2.1", "idu", "mode", {6}, "auto-heat"},
        {"gree-mini-2.1", "idu", "mode", {14}, "unknown code"},
        {"gree-mini-2.1", "fau", "boxes_online", {0x05}, "1,3"},
        {"gree-mini-2.1", "fau", "boxes_online", {0x20}, "out of range"},
        {"gree-pro", "sys", "grid_total", {0x3FAC, 0x28F5}, "1.345 kWh"},
        {"gree-pro", "sys", "grid_total", {0x7FC0, 0x0000}, "no value"},
        {"gree-pro", "hydro", "sterilise_time", {6 << 8 | 30}, "06:30"},
        {"gree-pro", "hydro", "sterilise_time", {24 << 8}, "out of range"},
        {"chiller-ly516a", "chiller", "outdoor_temp", {65536 - 32702}, "sensor open"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct point *point = find_point(state, cases[i].map, cases[i].kind, cases[i].key);
        struct limits limits = codec_limits(point, AS_READ);
        struct value value = codec_decode(point, &limits, AS_READ, cases[i].cells, 0);
        char text[64];
        codec_format(point, &value, FORMAT_UNIT, text, sizeof text);
        assert_string_equal(text, cases[i].text);
    }
}

static void test_typed_values(void **state)
{
    enum {
        REFUSED = -1
    };
    static const struct {
        const char *kind, *key, *typed;
        int raw;
    } cases[] = {
        {"idu", "setpoint", "22", 220},
        {"idu", "setpoint", " 22,0 ", 220},
        {"idu", "setpoint", "22c", 220},
        {"idu", "setpoint", "22 °C", 220},
        {"idu", "setpoint", "72F", 220},
        {"idu", "setpoint", "71F", REFUSED},
        {"idu", "setpoint", "22.5", REFUSED},
        {"idu", "setpoint", "8", REFUSED},
        {"idu", "setpoint", "31", REFUSED},
        {"idu", "setpoint", "2e1", REFUSED},
        {"idu", "setpoint", "0x16", REFUSED},
        {"idu", "setpoint", "nan", REFUSED},
        {"idu", "setpoint", "22%", REFUSED},
        {"idu", "setpoint", "", REFUSED},
        {"idu", "mode", "Fast Heat", 7},
        {"idu", "mode", "auto-cool", REFUSED},
        {"idu", "mode", "1", REFUSED},
        {"idu", "power", "ON", 0xAA},
        {"sys", "demand_limit", "0", 0},
        {"sys", "demand_limit", "39", REFUSED},
        {"hydro", "sterilise_time", "6:05", 0x0605},
        {"hydro", "sterilise_time", "6:5", REFUSED},
        {"hydro", "sterilise_time", "23:60", REFUSED},
        {"fau", "boxes_enabled", "1, 5", 0x11},
        {"fau", "boxes_enabled", "none", 0},
        {"fau", "boxes_enabled", "6", REFUSED},
        {"fau", "boxes_enabled", "1,", REFUSED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct point *point = find_point(state, "gree-pro", cases[i].kind, cases[i].key);
        struct limits limits = codec_limits(point, AS_WRITTEN);
        struct value value;
        struct error error;
        uint32_t raw = 0;
        bool parsed = codec_parse(point, &limits, AS_WRITTEN, cases[i].typed, &value, &error);
        if (parsed)
            codec_encode(point, &limits, AS_WRITTEN, &value, &raw, 0);
        if ((parsed ? (int)raw : REFUSED) != cases[i].raw)
            fail_msg("%s=%s gave %d", point->key, cases[i].typed, parsed ? (int)raw : REFUSED);
    }
}

/* Fills the cells mostly with small numbers, because most valid codes are small. */
static void random_cells(uint64_t *seed, const struct point *point, uint32_t *cells)
{
    static const uint32_t limits[] = {2, 16, 400, 65536};
    enum cell_form form = space_info(point->write_place.base.space)->form;
    for (size_t i = 0; i < point->cell_count; i++) {
        cells[i] = random_below(seed, form == CELL_BIT ? 2 : limits[random_below(seed, 4)]);
        if (point->encoding == ENCODING_TEXT)
            cells[i] = ('A' + random_below(seed, 26)) << 8 | ('0' + random_below(seed, 10));
    }
    if (form == CELL_FLOAT)
        cells[0] = cell_from_float((float)cells[0]);
}

/* Converts cells to a value and then to text, and converts that text back to a value and cells.
 * Returns false if the cells held no valid value, in which case nothing was checked. */
static bool round_trip(const struct point *point, enum direction direction, const uint32_t *cells)
{
    struct limits limits = codec_limits(point, direction);
    struct value value = codec_decode(point, &limits, direction, cells, 0), parsed;
    if (value.quality != QUALITY_GOOD)
        return false;
    char text[VALUE_TEXT_SIZE];
    struct error error;
    limits.step = 0;
    codec_format(point, &value, 0, text, sizeof text);
    if (!codec_parse(point, &limits, direction, text, &parsed, &error))
        fail_msg("%s", error.text);
    assert_true(codec_same(&value, &parsed));

    uint32_t again[MAP_POINT_CELLS] = {0};
    memcpy(again, cells, point->cell_count * sizeof *cells);
    again[0] ^= point->bit < 0 ? 1 : 1u << point->bit;
    codec_encode(point, &limits, direction, &parsed, again, 0);
    struct value back = codec_decode(point, &limits, direction, again, 0);
    /* The cells may differ for fixed-point and float values, which are rounded for display, and for
     * a choice that covers a range of codes. */
    bool exact = point->encoding != ENCODING_FIXED && point->encoding != ENCODING_FLOAT &&
                 (!value.choice || value.choice->read_last == value.choice->read);
    if (exact ? memcmp(again, cells, point->cell_count * sizeof *cells) != 0
              : !codec_same(&back, &value))
        fail_msg("%s: %#x came back as %#x by way of '%s'", point->key, cells[0], again[0], text);
    return true;
}

static void test_round_trips(void **state)
{
    const struct catalog *catalog = *state;
    uint64_t seed = SEED;
    size_t checked = 0;
    for (size_t m = 0; m < catalog->map_count; m++) {
        const struct map *map = catalog->maps[m];
        for (const struct unit_type *type = map->types; type < map->types + map->type_count;
             type++) {
            for (size_t n = 0; n < type->point_count * ROUNDS; n++) {
                const struct point *point = &type->points[n / ROUNDS];
                uint32_t cells[MAP_POINT_CELLS] = {0};
                random_cells(&seed, point, cells);
                checked += point->readable && round_trip(point, AS_READ, cells);
                checked += point->writable && round_trip(point, AS_WRITTEN, cells);
            }
        }
    }
    assert_true(checked > 100000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_readings_from_the_manuals),
        cmocka_unit_test(test_typed_values),
        cmocka_unit_test(test_round_trips),
    };
    return cmocka_run_group_tests(tests, load_maps, free_maps);
}
