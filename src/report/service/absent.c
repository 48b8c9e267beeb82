/* What the history knows of a device that lists no units, because it has not answered since the
 * polling began. Its units keep their names, labels and run hours in the report. */
#include "report/service/parts.h"

#include "base/clock.h"
#include "report/service/words.h"

#include <string.h>

/* The history is searched backwards, this much at a time. */
#define STEP_SECONDS ((time_t)6 * 3600)

struct absent_search {
    struct service_report *report;
    const struct device *device;
    size_t first;          /* where its units begin among the report's absent ones */
    const struct map *map; /* NULL until a moment is found at which the device has units */
};

static bool lists_units(const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        if (unit_listed(&device->units[u]) && device->units[u].type->counted)
            return true;
    }
    return false;
}

static bool is_identified(const struct unit *unit)
{
    return unit_listed(unit) && unit->kind_known;
}

/* A recording begins with only some of the units, so the fullest list is kept. */
static void take_units(struct absent_search *search, const struct site *site,
                       const struct device *device)
{
    struct service_report *report = search->report;
    size_t count = search->first;
    for (size_t u = 0; u < device->unit_count; u++)
        count += is_identified(&device->units[u]);
    if (count == search->first || count < report->absent_count)
        return;
    search->map = device->map;
    report->absent = memory_resize(report->absent, count, sizeof *report->absent);
    report->absent_count = search->first;
    for (size_t u = 0; u < device->unit_count; u++) {
        if (is_identified(&device->units[u]))
            report->absent[report->absent_count++] =
                subject_of_unit(&report->arena, site, &device->units[u]);
    }
}

static void take_moment(void *context, const struct site_moment *moment)
{
    struct absent_search *search = context;
    const struct site *site = moment->site;
    for (size_t d = 0; moment->renewed && d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        if (strcmp(device->prefix, search->device->prefix) == 0 && lists_units(device))
            take_units(search, site, device);
    }
}

static bool needs_no_point(const struct unit_type *type, const struct point *point)
{
    (void)type;
    (void)point;
    return false;
}

static void ignore_gap(void *context)
{
    (void)context;
}

const struct map *absent_gather(struct service_report *report,
                                const struct service_request *request, const struct device *device)
{
    if (!report->has_history || (device->state == DEVICE_OK && device->map) || lists_units(device))
        return NULL;
    struct absent_search search = {report, device, report->absent_count, NULL};
    struct past_listener listener = {needs_no_point, take_moment, ignore_gap, &search};
    struct error ignored; /* reading the findings fails too, and says why */
    time_t from =
        report->period.from > report->recorded.from ? report->period.from : report->recorded.from;
    for (time_t to = report->recorded.to; !search.map && to >= from; to -= STEP_SECONDS) {
        if ((request->due_ms && clock_ms() >= request->due_ms) ||
            !source_replay(request->source, (struct period){to - STEP_SECONDS + 1, to}, &listener,
                           &ignored))
            break;
    }
    return search.map;
}
