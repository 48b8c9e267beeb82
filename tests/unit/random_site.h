/* Sites with random histories, made only through the store's functions. The same seed always gives
 * the same site and the same updates. */
#ifndef TESTS_UNIT_RANDOM_SITE_H
#define TESTS_UNIT_RANDOM_SITE_H

#include "base/text.h"
#include "lone_device.h"
#include "random.h"

/* Two gateways of this map can be a pair. It has nested units, two kinds in one slot, bit fields,
 * an alarm with named values, a link fault and a trend. It is small, so that random cells reach
 * all. */
static const char random_site_map[] =
    "format = 1; units = {"
    " gw = { label = \"Gateway\"; points = {"
    "   first = { at = \"holding:0\"; label = \"First\"; };"
    "   fire = { at = \"coil:0\"; label = \"Fire\"; alarm = \"fault\"; }; }; };"
    " sys = { label = \"System\"; count = 1; shared = true; present = \"here\";"
    "   stride = { coil = 1; holding = 1; }; points = {"
    "   here = { at = \"coil:1\"; label = \"Here\"; };"
    "   cut = { at = \"coil:2\"; label = \"Cut\"; alarm = \"fault\"; link_fault = true; };"
    "   air = { at = \"holding:1\"; label = \"Air\"; pair_tolerance = 0; }; }; };"
    " mod = { label = \"Module\"; within = \"sys\"; count = 2; present = \"here\";"
    "   stride = { coil = [1, 2]; }; points = { here = { at = \"coil:3\"; label = \"Here\"; }; }; "
    "};"
    " idu = { label = \"Indoor\"; count = 3; counted = true; first_from = \"gw.first\";"
    "   present = \"here\"; trend = \"room\"; stride = { coil = 1; holding = 4; }; points = {"
    "   here = { at = \"coil:5\"; label = \"Here\"; common = true; };"
    "   model = { at = \"holding:2\"; label = \"Model\"; common = true; };"
    "   room = { at = \"holding:3\"; label = \"Room\"; access = \"rw\"; };"
    "   jam = { at = \"holding:4.0\"; label = \"Jam\"; alarm = \"fault\"; };"
    "   dust = { at = \"holding:4.1\"; label = \"Dust\"; alarm = \"notice\"; };"
    "   fan = { at = \"holding:5\"; label = \"Fan\"; alarm = \"fault\"; alarm_on = [\"a\", \"b\"];"
    "     values = [\"fine\", \"a\", \"b\"]; }; }; };"
    " fau = { label = \"Fresh air\"; shares = \"idu\"; when = \"model == 2\";"
    "   stride = { coil = 1; }; points = { stuck = { at = \"coil:8\"; label = \"Stuck\"; alarm = "
    "\"fault\"; }; }; }; };";

#define RANDOM_SITE_CELLS 14

/* The store borrows the names. */
static inline void random_site_names(struct names *names)
{
    static const char *const ids[] = {"idu1", "2/idu5", "fau3", "sys1"};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        struct name entry = {.expected = i < 2, .heat_recovery = i == 3, .address = i == 0};
        unit_id_parse(ids[i], &entry.id);
        text_copy(entry.kind, sizeof entry.kind, i == 2 ? "fau" : "");
        names_add(names, entry, i == 1 ? "Büro 5" : "Room");
    }
}

static inline struct store *random_site_new(uint64_t *seed, const struct names *names)
{
    struct site_features features = {random_below(seed, 4), random_below(seed, 2),
                                     random_below(seed, 2), random_below(seed, 2),
                                     random_below(seed, 2), "test"};
    struct store *store = store_new("Tower", &features, names);
    /* Some sites start just before the ticks of their cells wrap. */
    int64_t wrap_ms = (int64_t)CELL_TICK_MS << CELL_TICK_BITS;
    store_set_clock(store, random_below(seed, 2) ? 1000 : wrap_ms - 100000, 0);
    store_add_line(store, "/dev/ttyUSB0", 0);
    store_add_line(store, "bacnet://host", 8);
    store_add_device(store, 0, 1, "1/");
    store_add_device(store, 0, 2, "2/");
    store_add_device(store, 1, 1, "east/");
    if (!random_below(seed, 4))
        store_set_partner(store, store_site(store)->devices, "east/");
    return store;
}

/* Most coils are set and most words are small, so that units are present and pairs agree. */
static inline void random_read(struct store *store, const struct device *device, uint64_t *seed)
{
    uint32_t raw[RANDOM_SITE_CELLS],
        first = random_below(seed, 2) * random_below(seed, RANDOM_SITE_CELLS);
    enum space space = random_below(seed, 2) ? SPACE_COIL : SPACE_HOLDING;
    size_t count = 1 + random_below(seed, RANDOM_SITE_CELLS - first);
    for (uint32_t i = 0; i < count; i++) {
        bool usual = random_below(seed, 8);
        if (space == SPACE_COIL)
            raw[i] = usual == (first + i != 2);
        else if (first + i <= 1 && usual)
            raw[i] = first + i == 0 ? 3 * (uint32_t)device->address - 2 : 20;
        else
            raw[i] = usual ? random_below(seed, 4) : random_below(seed, 2) ? 300 : CELL_NO_VALUE;
    }
    enum cell_state state =
        random_below(seed, 5) ? CELL_READ : random_below(seed, CELL_MISSING + 1);
    store_put_cells(
        store, device,
        &(struct cell_run){{space, first}, count, state, raw, store_site(store)->now_ms});
    if (state != CELL_UNREAD)
        store_note_answer(store, device);
    store_refresh(store, device);
}

static inline void random_traffic(struct store *store, size_t line, uint64_t *seed)
{
    struct traffic traffic = {.settings = "9600 8N1", .hint = "Check the wiring"};
    uint64_t *counters[] = {&traffic.requests,   &traffic.replies,    &traffic.timeouts,
                            &traffic.damaged,    &traffic.exceptions, &traffic.strays,
                            &traffic.frame_count};
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        *counters[i] = random_below(seed, 2 * TRAFFIC_FRAMES);
    traffic.latency_ms = random_below(seed, 1000) / 7.0;
    traffic.load = random_below(seed, 100) / 100.0;
    for (size_t i = 0; i < TRAFFIC_FRAMES && i < traffic.frame_count; i++) {
        uint32_t bits = random_below(seed, UINT16_MAX);
        traffic.frames[i] = (struct traffic_frame){
            bits, bits & 1, bits & 2, (uint16_t)bits, {1, 0, (uint8_t)bits}, "#1 read"};
    }
    store_set_traffic(store, line, &traffic);
}

/* An update other than a read, to a device that has a map. */
static inline void random_event(struct store *store, const struct device *device, uint64_t *seed)
{
    const struct unit *unit = &device->units[random_below(seed, (uint32_t)device->unit_count)];
    size_t cell = random_below(seed, (uint32_t)unit->cell_count);
    uint32_t choice = random_below(seed, 24), number = random_below(seed, 100);
    if (choice == 0)
        store_withdraw(store, device);
    else if (choice == 1)
        store_note_command_to_all(store, device);
    else if (choice < 4)
        store_set_state(store, device, number % (DEVICE_UNKNOWN + 1), "No reply");
    else if (choice < 6)
        store_acknowledge(store);
    else if (choice < 8)
        store_mark_written(store, unit, cell, true);
    else if (choice < 10)
        store_presume_refused(store, unit, cell);
    else if (choice < 12)
        store_forget_cell(store, unit, cell);
    else if (choice < 14)
        store_set_progress(store, device, number / 100.0, number % 2);
    else if (choice < 16)
        store_set_stale_after(store, device, 10000 * (int64_t)number);
    else if (choice < 18)
        random_traffic(store, device->line, seed);
    else
        store_sample_trends(store, device);
    store_refresh(store, device);
}

static inline void random_update(struct store *store, const struct map *map, uint64_t *seed)
{
    const struct site *site = store_site(store);
    const struct device *device = &site->devices[random_below(seed, (uint32_t)site->device_count)];
    advance_clock(store, random_below(seed, 5000));
    if (!device->map)
        store_set_map(store, device,
                      (struct map_choice){map, random_below(seed, 2), !random_below(seed, 4)});
    else if (random_below(seed, 4))
        random_read(store, device, seed);
    else
        random_event(store, device, seed);
}

#endif
