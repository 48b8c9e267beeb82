/* A site that is written out and read back is the same site. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "map/load/load.h"
#include "random_site.h"
#include "report/report.h"
#include "saved/dump.h"
#include "site/snapshot.h"
#include "site/store/pack.h"
#include "site/trend.h"

#include <stdlib.h>
#include <string.h>

#define SEEDS 150
#define UPDATES 120 /* between round trips */

struct fixture {
    struct map *map;
    struct names names;
    struct map_finder maps;
    struct error error;
};

static const struct map *find_map(void *context, const char *name, struct error *error)
{
    const struct map *map = context;
    if (strcmp(name, map->name) == 0)
        return map;
    error_set(error, "no such map");
    return NULL;
}

static int set_up(void **state)
{
    struct fixture *f = *state = memory_new(1, sizeof *f);
    f->map = map_parse("test", random_site_map, &f->error);
    assert_string_equal(f->error.text, "");
    random_site_names(&f->names);
    f->maps = (struct map_finder){find_map, f->map};
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    names_free(&f->names);
    map_free(f->map);
    free(f);
    return 0;
}

/* The comparisons name each field themselves, so that they do not rely on the packer's tables. */
#define SAME(field) assert_true(a->field == b->field)
#define SAME_TEXT(field) assert_string_equal(a->field, b->field)

static void assert_same_event(const struct event *a, const struct event *b)
{
    SAME(time), SAME(type), SAME(severity), SAME(count), SAME_TEXT(unit), SAME_TEXT(point),
        SAME_TEXT(text);
}

static void assert_same_alarm(const struct alarm *a, const struct alarm *b)
{
    SAME(device), SAME(unit), SAME(point), SAME(choice), SAME(severity), SAME(active), SAME(stale);
    SAME(duplicate), SAME(announced), SAME(hidden), SAME(missing), SAME(count), SAME(since);
}

static void assert_same_unit(const struct unit *a, const struct unit *b)
{
    SAME(type), SAME(parent), SAME(slot), SAME(parent_slot), SAME(presence), SAME(present),
        SAME(number);
    SAME_TEXT(id), SAME_TEXT(name), SAME(kind), SAME(kind_known), SAME(kind_stated);
    SAME(heat_recovery), SAME(duplicate), SAME(severity), SAME(alarm_awaits_kind);
    SAME(arrival_pending), SAME(presence_lost), SAME(read_twice), SAME(presence_reread);
    SAME(cell_count), SAME(deferred_count);
    assert_memory_equal(a->cells, b->cells, a->cell_count * sizeof *a->cells);
    assert_true(!a->unknown_bits == !b->unknown_bits && !a->trend == !b->trend);
    if (a->unknown_bits && b->unknown_bits)
        assert_memory_equal(a->unknown_bits, b->unknown_bits, a->cell_count * sizeof(uint16_t));
    if (a->trend && b->trend)
        assert_memory_equal(a->trend, b->trend, trend_size(a->trend->series_count));
    for (size_t i = 0; i < a->deferred_count; i++)
        assert_same_event(&a->deferred[i], &b->deferred[i]);
}

static void assert_same_device(const struct device *a, const struct device *b)
{
    SAME(line), SAME(address), SAME_TEXT(prefix), SAME(map), SAME(guess), SAME(contradicted);
    SAME(state), SAME_TEXT(problem.text), SAME(answered_ms), SAME(stale_after_ms);
    SAME(command_to_all_ms), SAME(first_read_done), SAME(progress), SAME(pairing), SAME(paired);
    SAME(partner), SAME(differing_since_ms), SAME(unit_count), SAME(alarm_count);
    for (size_t i = 0; i < a->unit_count; i++)
        assert_same_unit(&a->units[i], &b->units[i]);
    for (size_t i = 0; i < a->alarm_count; i++)
        assert_same_alarm(&a->alarms[i], &b->alarms[i]);
}

static void assert_same_traffic(const struct traffic *a, const struct traffic *b)
{
    SAME(requests), SAME(replies), SAME(timeouts), SAME(damaged), SAME(exceptions), SAME(strays);
    SAME(latency_ms), SAME(load), SAME_TEXT(settings), SAME_TEXT(hint), SAME(frame_count);
    for (size_t i = 0; i < TRAFFIC_FRAMES; i++) {
        SAME(frames[i].time), SAME(frames[i].sent), SAME(frames[i].bad), SAME(frames[i].size);
        SAME_TEXT(frames[i].words);
        assert_memory_equal(a->frames[i].bytes, b->frames[i].bytes, TRAFFIC_FRAME_BYTES);
    }
}

static void assert_same_missing(const struct missing_unit *a, const struct missing_unit *b)
{
    SAME_TEXT(who.id.device), SAME_TEXT(who.id.kind), SAME(who.id.number), SAME(who.id.inner);
    SAME(who.line), SAME(who.address), SAME_TEXT(who.text), SAME_TEXT(id), SAME_TEXT(hint);
    SAME(undecided);
    assert_same_alarm(&a->alarm, &b->alarm);
}

static void assert_same_site(const struct site *a, const struct site *b)
{
    SAME_TEXT(name), SAME(now_ms), SAME(time), SAME(names), SAME(features.live);
    SAME(features.events), SAME(features.trends), SAME(features.traffic), SAME(features.imported),
        SAME_TEXT(features.saved_as);
    SAME(line_count), SAME(device_count), SAME(event_count), SAME(missing_count);
    for (size_t i = 0; i < a->line_count; i++) {
        SAME_TEXT(lines[i].target), SAME(lines[i].priority);
        assert_same_traffic(&a->lines[i].traffic, &b->lines[i].traffic);
    }
    for (size_t i = 0; i < a->device_count; i++)
        assert_same_device(&a->devices[i], &b->devices[i]);
    for (size_t i = 0; i < a->event_count; i++)
        assert_same_event(&a->events[i], &b->events[i]);
    for (size_t i = 0; i < a->missing_count; i++)
        assert_same_missing(&a->missing[i], &b->missing[i]);
}

static void pack(const struct site *site, struct byte_writer *out)
{
    struct packed_parts parts = {0};
    site_pack(site, &parts, out);
    free(parts.checksums);
}

/* Returns NULL if the bytes are refused. */
static struct store *unpack(struct fixture *f, const uint8_t *data, size_t size)
{
    struct store *store = store_new("", &(struct site_features){0}, &f->names);
    if (site_unpack(store, data, size, &f->maps, &f->error))
        return store;
    store_free(store);
    return NULL;
}

static struct store *round_trip(struct fixture *f, const struct site *site)
{
    struct byte_writer packed = {0};
    pack(site, &packed);
    struct store *store = unpack(f, packed.data, packed.size);
    assert_string_equal(f->error.text, "");
    free(packed.data);
    return store;
}

static void update(struct fixture *f, struct store *store, uint64_t *seed)
{
    for (int i = 0; i < UPDATES; i++)
        random_update(store, f->map, seed);
}

static struct store *random_site(struct fixture *f, uint64_t seed)
{
    struct store *store = random_site_new(&seed, &f->names);
    update(f, store, &seed);
    return store;
}

/* The caller frees the text. */
static char *json_of(const struct site *site)
{
    char *text;
    size_t size;
    struct report report = {.site = site, .out = open_memstream(&text, &size)};
    report_json(&report);
    fclose(report.out);
    return text;
}

/* The second comparison finds any state that affects later updates and was not packed. */
static void test_a_site_comes_back_the_same_and_goes_on_the_same(void **state)
{
    struct fixture *f = *state;
    for (uint64_t first = 0; first < SEEDS; first++) {
        uint64_t seed = first;
        struct store *original = random_site_new(&seed, &f->names);
        for (int round = 0; round < 4; round++) {
            struct store *copy = round_trip(f, store_site(original));
            assert_same_site(store_site(original), store_site(copy));
            uint64_t same_seed = seed;
            update(f, original, &seed);
            update(f, copy, &same_seed);
            assert_same_site(store_site(original), store_site(copy));
            store_free(copy);
        }
        store_free(original);
    }
}

static void test_the_changes_alone_keep_a_copy_the_same(void **state)
{
    struct fixture *f = *state;
    for (uint64_t first = 0; first < 20; first++) {
        uint64_t seed = first;
        struct store *original = random_site_new(&seed, &f->names);
        struct store *copy = store_new("", &(struct site_features){0}, &f->names);
        struct packed_parts parts = {0};
        struct byte_writer changes = {0}, whole = {0};
        for (int i = 0; i < UPDATES; i++) {
            random_update(original, f->map, &seed);
            changes.size = 0;
            site_pack(store_site(original), &parts, &changes);
            assert_true(site_unpack(copy, changes.data, changes.size, &f->maps, &f->error));
            assert_same_site(store_site(original), store_site(copy));
        }
        changes.size = 0;
        site_pack(store_site(original), &parts, &changes);
        pack(store_site(original), &whole);
        assert_true(changes.size < whole.size / 3);
        free(changes.data), free(whole.data), free(parts.checksums);
        store_free(original), store_free(copy);
    }
}

static void test_a_snapshot_comes_back_with_the_same_report(void **state)
{
    struct fixture *f = *state;
    struct site snapshot = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct store *original = random_site(f, seed);
        site_copy(&snapshot, store_site(original));
        struct store *copy = round_trip(f, &snapshot);
        char *expected = json_of(store_site(original)), *got = json_of(store_site(copy));
        assert_string_equal(expected, got);
        free(expected), free(got), store_free(original), store_free(copy);
    }
    site_free(&snapshot);
}

/* Only a site from a file has words that are known in part. */
static void test_a_saved_dump_keeps_its_unknown_bits(void **state)
{
    struct fixture *f = *state;
    struct store *original = dump_parse(
        "test",
        "{\"format\": 1, \"time\": \"2026-12-20T14:02:11Z\", \"devices\": [{\"map\": \"test\","
        " \"state\": \"ok\", \"units\": [{\"id\": \"idu2\", \"kind\": \"idu\", \"points\":"
        " {\"dust\": {\"raw\": 1}}}]}]}",
        &(struct dump_options){.map = f->map, .names = &f->names}, &f->error);
    struct store *copy = round_trip(f, store_site(original));
    const struct site *site = store_site(copy);
    assert_same_site(store_site(original), site);
    struct unit_ref ref;
    assert_true(site_find_unit(site, "idu2", &ref.device, &ref.unit, &f->error));
    const struct unit *unit = &site->devices->units[ref.unit];
    assert_int_equal(unit_value(site, site->devices, unit, kind_point(unit->kind, "dust")).number,
                     1);
    assert_int_equal(unit_value(site, site->devices, unit, kind_point(unit->kind, "jam")).quality,
                     QUALITY_UNREAD);
    store_free(original), store_free(copy);
}

static void test_bytes_that_are_cut_short_or_too_long_are_refused(void **state)
{
    struct fixture *f = *state;
    struct store *store = random_site(f, 1);
    struct byte_writer packed = {0};
    pack(store_site(store), &packed);
    size_t whole = packed.size;
    bytes_put(&packed, "", 1);
    for (size_t size = 0; size <= packed.size; size++) {
        struct store *copy = unpack(f, packed.data, size);
        assert_int_equal(copy != NULL, size == whole);
        store_free(copy);
    }
    assert_non_null(strstr(f->error.text, "damaged"));
    free(packed.data), store_free(store);
}

static void test_damaged_bytes_are_refused_or_give_a_usable_site(void **state)
{
    struct fixture *f = *state;
    size_t accepted = 0, refused = 0;
    for (uint64_t first = 0; first < 20; first++) {
        struct store *store = random_site(f, first);
        struct byte_writer packed = {0};
        pack(store_site(store), &packed);
        uint64_t seed = first;
        for (int trial = 0; trial < 100; trial++) {
            uint8_t *byte = &packed.data[random_below(&seed, (uint32_t)packed.size)], was = *byte;
            *byte ^= (uint8_t)(1U << random_below(&seed, 8));
            struct store *copy = unpack(f, packed.data, packed.size);
            if (copy)
                free(json_of(store_site(copy)));
            for (int i = 0; copy && i < 5; i++)
                random_update(copy, f->map, &seed);
            accepted += copy != NULL;
            refused += copy == NULL;
            store_free(copy);
            *byte = was;
        }
        free(packed.data), store_free(store);
    }
    assert_true(accepted > 0 && refused > 0);
}

static void test_a_newer_format_or_a_changed_map_is_refused(void **state)
{
    struct fixture *f = *state;
    struct store *store = random_site(f, 2);
    struct byte_writer packed = {0};
    pack(store_site(store), &packed);

    char text[sizeof random_site_map];
    memcpy(text, random_site_map, sizeof text);
    strstr(text, "coil:8")[strlen("coil:")] = '9';
    struct map *moved = map_parse("test", text, &f->error);
    f->maps.context = moved;
    assert_null(unpack(f, packed.data, packed.size));
    assert_non_null(strstr(f->error.text, "another version of the map"));

    packed.data[0] = PACK_FORMAT + 1;
    assert_null(unpack(f, packed.data, packed.size));
    assert_non_null(strstr(f->error.text, "upgrade vrftop"));
    map_free(moved), free(packed.data), store_free(store);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(test_a_site_comes_back_the_same_and_goes_on_the_same),
        TEST(test_the_changes_alone_keep_a_copy_the_same),
        TEST(test_a_snapshot_comes_back_with_the_same_report),
        TEST(test_a_saved_dump_keeps_its_unknown_bits),
        TEST(test_bytes_that_are_cut_short_or_too_long_are_refused),
        TEST(test_damaged_bytes_are_refused_or_give_a_usable_site),
        TEST(test_a_newer_format_or_a_changed_map_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
