/* The verdict in plain words, and the limits of what the report can say. */
#include "report/service/parts.h"

#include "base/text.h"
#include "report/report.h"
#include "report/service/words.h"

#include <stdlib.h>
#include <string.h>

#define MAX_NAMED_ABSENT 10

/* Below this share of the period, the verdict itself says how little was recorded. */
#define WELL_RECORDED 0.9

static void add_device_caveats(struct service_report *report, const struct site *site,
                               const struct device *device)
{
    struct arena *arena = &report->arena;
    struct error why;
    if (device->map && device->contradicted)
        words_add(&report->caveats,
                  words_format(arena,
                               "Device %d does not answer as a %s does, so values may be wrong.",
                               device->address, device->map->title));
    else if (device->map && device->guess)
        words_add(
            &report->caveats,
            words_format(arena,
                         "That device %d is a %s is a guess. If it is another variant, faults "
                         "may be missed.",
                         device->address, device->map->title));
    if (device_overflows(site, device, &why))
        words_add(&report->caveats, words_sentence(arena, why.text));
    if (device->state == DEVICE_OK && device->problem.text[0])
        words_add(&report->caveats, words_sentence(arena, device->problem.text));
}

static void add_caveats(struct service_report *report, const struct site *site,
                        const struct verdict *verdict)
{
    struct arena *arena = &report->arena;
    if (verdict->cut_short)
        words_add(&report->caveats, words_sentence(arena, REPORT_CUT_SHORT));
    for (size_t d = 0; d < site->device_count; d++)
        add_device_caveats(report, site, &site->devices[d]);
    if (verdict->unsupported)
        words_add(&report->caveats,
                  words_format(arena, "The device does not offer %zu optional fault signal%s.",
                               verdict->unsupported, text_plural(verdict->unsupported)));

    struct text_list absent = {0};
    size_t count;
    struct unit_id_text *ids = missing_named_units(site, &count);
    for (size_t i = 0; i < count; i++)
        words_add(&absent, ids[i].text);
    if (count)
        words_add(&report->caveats, words_format(arena, "Named, but not listed by any device: %s.",
                                                 words_join(arena, &absent, MAX_NAMED_ABSENT)));
    free(absent.items);
    free(ids);
}

static size_t count_items(const struct service_items *items, enum concern concern)
{
    size_t count = 0;
    for (size_t i = 0; i < items->count; i++)
        count += items->list[i].concern == concern;
    return count;
}

static void append_count(char *out, size_t size, size_t count, const char *one, const char *several)
{
    if (count)
        text_append(out, size, " %zu %s.", count, count == 1 ? one : several);
}

static void describe_state(const struct service_report *report, const struct verdict *verdict,
                           char *out, size_t size)
{
    bool all_read = !verdict->unread && !verdict->devices_unread && !verdict->cut_short;
    if (!verdict->faults && verdict->health != HEALTH_UNKNOWN)
        text_append(out, size,
                    verdict->units == 1 ? "The unit was read, and reports no fault."
                                        : "All units were read, and none reports a fault.");
    append_count(out, size, verdict->notices, "notice is active", "notices are active");
    append_count(out, size, count_items(&report->open, CONCERN_FINDING), "finding is still open",
                 "findings are still open");
    if (report->absent_count)
        text_append(out, size,
                    " %s cannot be read, so its present state is unknown. What is said of it comes "
                    "from the history.",
                    verdict->units ? "A part of the site" : "The site");
    else if (!all_read)
        text_append(out, size, " Not everything %s, so there may be faults that do not show here.",
                    report->live ? "could be read" : "is on record");
    else if (verdict->health == HEALTH_UNKNOWN)
        text_append(out, size,
                    verdict->units ? " The readings may be wrong." : " The device lists no units.");
}

/* Recording goes on while a device is silent, so that time counts as recorded. */
static void describe_silence(struct service_report *report, char *out, size_t size)
{
    time_t longest = 0, length = report->period.to - report->period.from;
    for (size_t i = 0; i < report->fault_count; i++) {
        const struct service_fault *fault = &report->faults[i];
        if (strcmp(fault->text, SERVICE_CONTACT_LOST) == 0 && fault->seconds > longest)
            longest = fault->seconds;
    }
    if ((double)longest > (1 - WELL_RECORDED) * (double)length)
        text_append(out, size,
                    " A device was silent for %s of the period, and nothing is known of its units "
                    "in that time.",
                    words_percent(&report->arena, longest, length));
}

static void describe_period(struct service_report *report, char *out, size_t size)
{
    size_t cleared = 0, ended = 0;
    for (size_t i = 0; i < report->fault_count; i++)
        cleared += report->faults[i].state == FAULT_CLEARED;
    for (size_t i = 0; i < report->diagnosed.count; i++)
        ended += !report->diagnosed.list[i].open && !report->findings[i].may_last;
    append_count(out, size, cleared + ended, "earlier problem does not show now",
                 "earlier problems do not show now");

    append_count(out, size, report->unjudged_count,
                 "unit could not be checked against its setpoint",
                 "units could not be checked against their setpoints");

    time_t length = report->period.to - report->period.from;
    if (!report->has_history)
        text_append(out, size, " There is no history, so nothing is known of earlier days.");
    else if (!report->judged)
        text_append(out, size, " The history was not read, so findings are not known.");
    else if ((double)report->recorded_seconds < WELL_RECORDED * (double)length)
        text_append(out, size, " Of the period, %s was recorded; nothing is known of the rest.",
                    words_percent(&report->arena, report->recorded_seconds, length));
}

static enum concern choose_concern(const struct service_report *report)
{
    enum concern worst = report->health == HEALTH_CRITICAL  ? CONCERN_FAULT
                         : report->health == HEALTH_UNKNOWN ? CONCERN_UNKNOWN
                                                            : CONCERN_NONE;
    for (size_t i = 0; i < report->open.count; i++) {
        if (report->open.list[i].concern > worst)
            worst = report->open.list[i].concern;
    }
    return !worst && report->has_history && !report->judged ? CONCERN_UNKNOWN : worst;
}

void conclusion_gather(struct service_report *report, const struct service_request *request)
{
    struct arena *arena = &report->arena;
    struct verdict verdict =
        report_verdict(&(struct report){.site = request->site, .cut_short = request->cut_short});
    report->health = verdict.health;
    report->concern = choose_concern(report);
    if (verdict.faults)
        report->headline = words_format(arena, "Needs attention: %zu active fault%s",
                                        verdict.faults, text_plural(verdict.faults));
    else if (report->concern == CONCERN_UNKNOWN)
        report->headline = "The condition is not fully known";
    else if (report->concern)
        report->headline = "No fault is active, but something needs a look";
    else
        report->headline = "No fault is active";

    char text[1024] = "";
    describe_state(report, &verdict, text, sizeof text);
    describe_period(report, text, sizeof text);
    describe_silence(report, text, sizeof text);
    if (!report->live)
        text_append(text, sizeof text, " This is the site as it was on %s.",
                    words_full_time(arena, report->time));
    report->verdict = words_format(
        arena, "%s %s", request->simulated ? "This is a demo: the site is simulated." : "", text);
    add_caveats(report, request->site, &verdict);
    if (!report->has_history)
        words_add(&report->caveats,
                  "With a history, which \"vrftop record\" keeps, the report also has charts, "
                  "earlier faults and each unit's run hours.");
    if (!request->since && report->has_history && report->recorded.from < report->period.from)
        words_add(&report->caveats,
                  words_format(arena,
                               "The history goes back to %s. What came before the period is "
                               "left out; \"vrftop report --since\" includes it.",
                               words_full_time(arena, report->recorded.from)));
}
