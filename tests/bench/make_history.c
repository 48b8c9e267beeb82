/* make_history SCENARIO DAYS FILE [SIZE_LIMIT_MB]
 *
 * Records DAYS of a scenario's first device into a new FILE, up to the present, with every
 * measurement moving one step up or down each minute. Then it times a console's reads of that file.
 * It prints one "name number" a line. Without SIZE_LIMIT_MB the size has no limit. */
#include "base/clock.h"
#include "base/number.h"
#include "base/text.h"
#include "demo/fast_recording.h"
#include "history/read/timeline.h"
#include "sim/compile_script.h"
#include "site/snapshot.h"

#include "../unit/random.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MINUTE = 60,
    DAY_MINUTES = 24 * 60,
    DAY = DAY_MINUTES * MINUTE,
    FLUSH_MINUTES = 4,
    CHART_COLUMNS = 200,
    TRIES = 9,
};

/* A measurement, which walks at random within its range. */
struct walker {
    struct image_view view;
    const struct point *point;
    double number, step;
    struct range range;
};

struct walkers {
    struct walker *list;
    size_t count;
    uint64_t seed;
};

static void fail(const struct error *error)
{
    fprintf(stderr, "make_history: %s\n", error->text);
    exit(EXIT_FAILURE);
}

/* The number after `field` in one of the kernel's files about this process. */
static int64_t process_figure(const char *path, const char *field)
{
    char line[256];
    int64_t figure = -1;
    FILE *file = fopen(path, "re");
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, field, strlen(field)) == 0)
            figure = strtoll(line + strlen(field), NULL, 10);
    if (file)
        fclose(file);
    return figure;
}

static void print_figure(const char *name, int64_t figure)
{
    printf("%s %" PRId64 "\n", name, figure);
}

/* The number of a unit's system is no measurement. */
static bool names_another_unit(const struct unit_type *type, const struct point *point)
{
    bool names = false;
    for (size_t i = 0; i < type->relation_count; i++)
        names |= point == type->relations[i].number || point == type->relations[i].same;
    return names;
}

/* A measurement that the scenario gives no value starts in the middle of its range. */
static void add_walker(struct walkers *walkers, struct image_view view, const struct point *point)
{
    if (!point->readable || !codec_is_number(point) || point->writable || point->severity ||
        point->constant || point->internal || view.slot->type->cells[point->cell].for_discovery ||
        names_another_unit(view.slot->type, point))
        return;

    struct value value = image_get(view, point);
    struct limits limits = image_limits(view, point, AS_READ);
    double step = point->encoding == ENCODING_FIXED ? limits.scale / 256 : limits.scale;
    double middle = number_round((limits.range.min + limits.range.max) / 2);
    walkers->list = memory_extend(walkers->list, walkers->count, sizeof *walkers->list);
    walkers->list[walkers->count++] = (struct walker){
        view, point, value_known(&value) ? value.number : middle, step, limits.range};
}

static struct walkers find_walkers(const struct image_layout *layout, uint32_t *image)
{
    struct walkers walkers = {.seed = 1};
    for (const struct sim_slot *slot = layout->slots; slot < layout->slots + layout->slot_count;
         slot++)
        for (size_t i = 0; slot->kind && i < slot->kind->point_count; i++)
            add_walker(&walkers, (struct image_view){layout, slot, image}, slot->kind->points[i]);
    return walkers;
}

static void walk(struct walkers *walkers)
{
    for (struct walker *w = walkers->list; w < walkers->list + walkers->count; w++) {
        double step = random_below(&walkers->seed, 2) ? w->step : -w->step;
        bool fits = w->number + step >= w->range.min && w->number + step <= w->range.max;
        w->number += fits ? step : -step;
        image_put(w->view, w->point, &(struct value){.quality = QUALITY_GOOD, .number = w->number});
    }
}

static void record(const struct device_script *script, struct history_writer *writer, int64_t days)
{
    size_t cell_count = script->layout.cell_count;
    uint32_t *image = memory_new(cell_count, sizeof *image);
    memcpy(image, script->initial_image, cell_count * sizeof *image);
    struct walkers walkers = find_walkers(&script->layout, image);
    struct simulated_site site = {.scripts = &script, .device_count = 1, .target = "simulated"};
    struct fast_recording *recording = fast_recording_new(&site, writer);

    struct error error;
    time_t first = time(NULL) - (time_t)days * DAY;
    int64_t minutes = days * DAY_MINUTES;
    for (int64_t minute = 1; minute <= minutes; minute++) {
        walk(&walkers);
        bool event = fast_recording_step(recording, first + (time_t)minute * MINUTE,
                                         &(struct sim_picture){SIM_DEVICE_OK, image});
        if ((event || minute % FLUSH_MINUTES == 0) && !history_writer_flush(writer, &error))
            fail(&error);
        if (minute == DAY_MINUTES)
            print_figure("first_day_kib", process_figure("/proc/self/status", "VmRSS:"));
    }
    print_figure("last_day_kib", process_figure("/proc/self/status", "VmRSS:"));
    print_figure("samples", (int64_t)walkers.count * minutes);
    fast_recording_free(recording);
    free(walkers.list);
    free(image);
}

static int compare_times(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static void print_median(const char *name, int64_t times[TRIES])
{
    qsort(times, TRIES, sizeof *times, compare_times);
    print_figure(name, times[TRIES / 2]);
}

/* Each step goes to another part of the record and another time of day, and each chart is of
 * another unit, so that no try gains from an earlier one. */
static void time_reading(struct source *source)
{
    struct error error;
    struct period all;
    struct site site = {0};
    int64_t steps[TRIES], charts[TRIES];
    if (!source_recorded_period(source, &all, &error))
        fail(&error);
    for (int i = 0; i < TRIES; i++) {
        int64_t began = clock_us();
        if (!source_seek(source, all.to - (all.to - all.from) / 11 * (i + 1), SEEK_EXACT, &error))
            fail(&error);
        source_snapshot(source, &site);
        steps[i] = clock_us() - began;
    }
    const struct unit *unit = site.devices->units + site.devices->unit_count;
    for (int i = 0; i < TRIES; i++) {
        do
            unit = (unit > site.devices->units ? unit : unit + site.devices->unit_count) - 1;
        while (!unit->present || !unit->kind->trend_count);
        struct chart_columns chart = {.unit = unit->id,
                                      .period = {all.to - (time_t)30 * DAY, all.to},
                                      .count = CHART_COLUMNS};
        int64_t began = clock_us();
        if (!source_chart(source, &chart, &error))
            fail(&error);
        charts[i] = clock_us() - began;
    }
    print_median("step_us", steps);
    print_median("chart_us", charts);
    site_free(&site);
}

static void read_back(const char *path)
{
    struct error error;
    struct catalog catalog = {0};
    struct history *history =
        history_open_file(path, &(struct history_options){.catalog = &catalog}, &error);
    struct source *source = history ? timeline_open_recorded(history, NULL, &error) : NULL;
    if (!source)
        fail(&error);
    time_reading(source);
    source_close(source);
    history_close(history);
    catalog_free(&catalog);
}

int main(int argc, char **argv)
{
    struct error error = {"usage: make_history SCENARIO DAYS NEW_FILE [SIZE_LIMIT_MB]"};
    struct stat file;
    int64_t days, limit_mb = 0;
    if (argc < 4 || argc > 5 || !text_to_integer(argv[2], 1, 3660, &days) ||
        (argc == 5 && !text_to_integer(argv[4], 0, 1000000, &limit_mb)) ||
        stat(argv[3], &file) == 0)
        fail(&error);
    struct arena arena = {0};
    struct scenario *scenario = scenario_load(argv[1], &error);
    const struct device_script *script =
        scenario ? compile_script(scenario, scenario->addresses[0], &arena, &error) : NULL;
    struct history_writer *writer =
        script ? history_writer_open(argv[3], limit_mb << 20, &error) : NULL;
    if (!writer)
        fail(&error);
    record(script, writer, days);
    history_writer_close(writer);

    /* The first counts whole pages that reach a disk, but nothing on a file system in memory. */
    int64_t to_disk = process_figure("/proc/self/io", "write_bytes:");
    int64_t by_calls = process_figure("/proc/self/io", "wchar:");
    print_figure("written_bytes", to_disk > by_calls ? to_disk : by_calls);
    print_figure("file_bytes", stat(argv[3], &file) == 0 ? file.st_size : -1);
    read_back(argv[3]);
    arena_free(&arena);
    scenario_free(scenario);
    return 0;
}
