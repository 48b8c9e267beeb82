#include "report/service/parts.h"

#include "base/clock.h"
#include "report/service/words.h"

#include <stdlib.h>
#include <string.h>

static void take_notes(struct service_report *report, const char *notes)
{
    notes += strspn(notes, " \t\r\n");
    while (notes[strspn(notes, " \t\r\n")]) {
        size_t length = strcspn(notes, "\n");
        words_add(&report->notes, words_format(&report->arena, "%.*s", (int)length, notes));
        notes += length + (notes[length] != '\0');
    }
}

static void describe_site(struct service_report *report, const struct service_request *request)
{
    const struct site *site = request->site;
    struct arena *arena = &report->arena;
    report->site_name = words_copy(arena, site->name);
    report->technician = words_copy(arena, request->technician ? request->technician : "");
    take_notes(report, request->notes ? request->notes : "");
    report->time = site->time;
    report->live = site->features.live;
}

static void describe_devices(struct service_report *report, const struct service_request *request)
{
    const struct site *site = request->site;
    struct arena *arena = &report->arena;
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        const struct map *recorded = absent_gather(report, request, device);
        const struct map *map = device->map ? device->map : recorded;
        const char *title = map ? map->title : "An unidentified device";
        words_add(&report->devices,
                  site->features.imported
                      ? words_format(arena, "%s, from an imported log", title)
                      : words_format(arena, "%s, at %s #%d", title,
                                     site->lines[device->line].target, device->address));
    }
}

static void note_unreadable_history(struct service_report *report, const struct error *error)
{
    words_add(&report->caveats,
              words_format(&report->arena, "The history could not be read: %s.", error->text));
}

/* Sets the period, and gathers its devices and changes. Unless the user has chosen its start, the
 * period leaves out the time before anything was recorded or changed. Returns whether the request's
 * feed fits. */
static bool choose_period(struct service_report *report, const struct service_request *request)
{
    struct period recorded = {0, report->time};
    struct error error;
    if (source_has_past(request->source)) {
        report->has_history = source_recorded_period(request->source, &recorded, &error);
        if (!report->has_history)
            note_unreadable_history(report, &error);
    }
    if (request->history_problem && request->history_problem->text[0])
        note_unreadable_history(report, request->history_problem);
    time_t end = report->has_history && recorded.to < report->time ? recorded.to : report->time;
    report->recorded = (struct period){recorded.from, end};
    time_t earliest = request->since ? *request->since : end - SERVICE_DEFAULT_SECONDS;
    bool feed_fits = request->feed && !request->since && !source_has_sought(request->source) &&
                     request->feed_from <= report->time - SERVICE_DEFAULT_SECONDS;
    if (feed_fits)
        earliest = request->feed_from;

    bool begins_later = !request->since && report->has_history && recorded.from > earliest &&
                        recorded.from <= report->time;
    report->period.from = begins_later ? recorded.from : earliest;
    report->period.to = request->until ? *request->until : report->time;
    describe_devices(report, request);
    changes_gather(report, request, earliest);
    return feed_fits;
}

/* Returns whether the feed's diagnosis has reached the snapshot. */
static bool catch_up(struct service_report *report, const struct service_request *request,
                     struct feed *feed)
{
    struct error error = {""};
    enum feed_state state;
    do
        state = feed_update(feed, request->site, &error);
    while (state == FEED_CATCHING_UP && (!request->due_ms || clock_ms() < request->due_ms));

    if (state == FEED_CATCHING_UP)
        words_add(&report->caveats, "The deadline passed before the history had been read.");
    if (state == FEED_NO_PAST && report->has_history)
        note_unreadable_history(report, &error);
    return state == FEED_CURRENT || (state == FEED_NO_PAST && !report->has_history);
}

static void judge(struct service_report *report, const struct service_request *request,
                  struct feed *feed)
{
    report->judged = catch_up(report, request, feed);
    const struct diagnosis *diagnosis = report->judged ? feed_diagnosis(feed) : NULL;
    report->recorded_seconds = SERVICE_UNKNOWN_TIME;
    if (diagnosis) {
        time_t length = report->period.to - report->period.from;
        time_t seconds = diagnosis_seconds(diagnosis);
        report->recorded_seconds = seconds < length ? seconds : length;
        findings_gather(report, request, diagnosis);
        rules_gather(report, request, diagnosis);
    }
    units_gather(report, request, diagnosis);
}

static time_t earlier(time_t time, time_t other)
{
    return other != SERVICE_UNKNOWN_TIME && other < time ? other : time;
}

/* Without a history, the period begins with the first thing that is known of it. */
static void shorten_period(struct service_report *report)
{
    time_t from = report->time - (report->judged ? report->recorded_seconds : 0);
    if (report->done.count)
        from = earlier(from, report->done.list[0].time);
    if (report->not_done.count)
        from = earlier(from, report->not_done.list[0].time);
    for (size_t i = 0; i < report->fault_count; i++)
        from = earlier(from, report->faults[i].first);
    for (size_t i = 0; i < report->diagnosed.count; i++)
        from = earlier(from, report->diagnosed.list[i].episodes[0].from);
    if (from > report->period.from)
        report->period.from = from;
}

void service_gather(const struct service_request *request, struct service_report *out)
{
    *out = (struct service_report){0};
    describe_site(out, request);
    bool feed_fits = choose_period(out, request);
    faults_gather(out, request);
    struct feed *own =
        feed_fits ? NULL : feed_new(request->source, request->settings, out->period.from);
    judge(out, request, own ? own : request->feed);
    if (own)
        feed_free(own);
    if (!out->has_history && !request->since)
        shorten_period(out);
    if (request->charts && out->has_history)
        charts_gather(out, request);
    summary_gather(out, request);
    conclusion_gather(out, request);
}

static void free_items(struct service_items *items)
{
    for (size_t i = 0; i < items->count; i++)
        free(items->list[i].details.items);
    free(items->list);
}

void service_free(struct service_report *report)
{
    free_items(&report->found);
    free_items(&report->open);
    free(report->notes.items);
    free(report->devices.items);
    free(report->caveats.items);
    free(report->unjudged.items);
    free(report->done.list);
    free(report->not_done.list);
    free(report->faults);
    free(report->units);
    free(report->absent);
    findings_free(&report->diagnosed);
    arena_free(&report->arena);
    *report = (struct service_report){0};
}
