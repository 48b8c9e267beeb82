#include "report/service/document.h"

#include "base/clock.h"
#include "base/text.h"
#include "report/service/tables.h"
#include "report/service/words.h"

#include <stdlib.h>
#include <string.h>

/* The sections further down have all that the list of what was found leaves out. */
#define MAX_FOUND 12
#define MAX_EPISODES 4
#define FINDING_FACTS 5 /* before its episodes */
#define MAX_FOLDED 24
#define MAX_DEVICES 6
#define FINDINGS_NEED_SECONDS ((time_t)2 * 3600)

static const char *mark_of(enum concern concern)
{
    static const char *const marks[] = {[CONCERN_NONE] = "",
                                        [CONCERN_FINDING] = "Finding",
                                        [CONCERN_HINDRANCE] = "Affected",
                                        [CONCERN_NOTICE] = "Notice",
                                        [CONCERN_UNKNOWN] = "Unknown",
                                        [CONCERN_FAULT] = "Fault"};
    return marks[concern];
}

static const char *describe_record(struct arena *arena, const struct service_report *report)
{
    time_t length = report->period.to - report->period.from;
    if (!report->has_history && report->recorded_seconds >= SERVICE_MIN_USAGE_SECONDS)
        return words_format(arena, "No history is kept; the site was watched for %s",
                            words_duration(arena, report->recorded_seconds));
    if (!report->has_history)
        return "No history; only one reading of the site";
    if (!report->judged)
        return "Not known";
    if (report->recorded_seconds >= length)
        return words_format(arena, "100%% of the period (%s)", words_duration(arena, length));
    return words_format(arena, "%s of the period (%s of %s)",
                        words_percent(arena, report->recorded_seconds, length),
                        words_duration(arena, report->recorded_seconds),
                        words_duration(arena, length));
}

static const char *describe_period(struct arena *arena, struct period period)
{
    const char *from = words_full_time(arena, period.from), *to = words_full_time(arena, period.to);
    char zone[40];
    clock_format_local(period.to, "%Z", zone, sizeof zone);
    return strcmp(from, to) == 0 ? words_format(arena, "%s %s only", to, zone)
                                 : words_format(arena, "%s to %s %s", from, to, zone);
}

static void write_facts(struct document *document)
{
    const struct service_report *report = document->report;
    struct arena *arena = &document->arena;
    const struct document_fact facts[] = {
        {"Period", describe_period(arena, report->period)},
        {"Recorded", describe_record(arena, report)},
        {"Equipment", words_join(arena, &report->devices, MAX_DEVICES)},
        {"Technician", report->technician},
    };
    document->format->facts(document, facts, COUNT_OF(facts));
}

static void write_items(struct document *document, const struct service_items *items, size_t most)
{
    for (size_t i = 0; i < items->count && i < most; i++) {
        const struct service_item *item = &items->list[i];
        document->format->item(document,
                               &(struct document_item){mark_of(item->concern), item->concern,
                                                       item->title, item->details, item->is_over});
    }
}

static void write_found(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->heading(document, "Found");
    write_items(document, &report->found, MAX_FOUND);
    if (report->found.count > MAX_FOUND)
        document->format->paragraph(
            document,
            words_format(&document->arena, "And %zu more, under Findings and Faults of the period.",
                         report->found.count - MAX_FOUND));
    if (!report->found.count)
        document->format->paragraph(document,
                                    report->has_history && report->judged && !report->unjudged_count
                                        ? "No fault or finding, in what was recorded."
                                        : "No fault, in what was read.");
}

static void write_change(struct document *document, const struct service_change *change, bool done)
{
    struct arena *arena = &document->arena;
    const char *when = words_format(arena, "%s%s%s. %s", words_full_time(arena, change->time),
                                    change->by[0] ? ", by " : "", change->by, change->remark);
    document->format->item(
        document,
        &(struct document_item){done ? "Changed" : "Tried",
                                done ? CONCERN_NONE : CONCERN_UNKNOWN,
                                words_format(arena, "%s: %s", change->subject.title, change->text),
                                {&when, 1},
                                false});
}

static void write_done(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->heading(document, "Done");
    for (size_t i = 0; i < report->done.count; i++)
        write_change(document, &report->done.list[i], true);
    if (report->journal_caveat[0])
        document->format->paragraph(document, report->journal_caveat);
    else if (!report->done.count)
        document->format->paragraph(document, "The journal has no lasting change of a setting.");
    if (report->not_done.count)
        document->format->heading(document, "Tried, but not confirmed");
    for (size_t i = 0; i < report->not_done.count; i++)
        write_change(document, &report->not_done.list[i], false);
}

static void write_open(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->heading(document, "Still open");
    write_items(document, &report->open, SIZE_MAX);
    if (!report->open.count)
        document->format->paragraph(document,
                                    report->concern ? "Not known." : "Nothing that was measured.");
}

static const char *describe_episode(struct document *document, const struct episode *episode)
{
    struct arena *arena = &document->arena;
    const char *length = words_duration(arena, episode->to - episode->from);
    return words_format(arena, episode->open ? "%s, for %s so far" : "%s, for %s",
                        words_time_in_report(arena, document->report, episode->from), length);
}

static const char *describe_folded(struct arena *arena, const struct service_finding *entry)
{
    struct text_list units = {0};
    for (size_t i = 0; i < entry->finding->folded_count; i++) {
        const char *title = entry->folded[i].subject.title;
        if (!units.count || strcmp(units.items[units.count - 1], title) != 0)
            words_add(&units, title);
    }
    const char *text = words_join(arena, &units, MAX_FOLDED);
    free(units.items);
    return text;
}

static void write_finding(struct document *document, const struct service_finding *entry)
{
    const struct finding *finding = entry->finding;
    struct arena *arena = &document->arena;
    struct document_fact facts[FINDING_FACTS + MAX_EPISODES] = {
        {"Measured", words_sentence(arena, entry->text)},
        {"Units", describe_folded(arena, entry)},
        {"Likely cause", entry->cause},
        {"To check", entry->check},
        {"Episodes", words_format(arena, "%zu, for %s of this period%s", finding->episode_count,
                                  words_duration(arena, finding->seconds),
                                  finding->episode_count > MAX_EPISODES ? "; the latest:" : ":")},
    };
    size_t count = FINDING_FACTS;
    for (size_t i = finding->episode_count; i-- > 0 && count < COUNT_OF(facts);)
        facts[count++] =
            (struct document_fact){"", describe_episode(document, &finding->episodes[i])};
    const char *title = words_format(arena, "%s: %s", entry->subject.title, entry->title);
    document->format->finding(
        document,
        &(struct document_finding){finding->open ? "Open" : "Earlier", title, facts, count, entry});
}

static void write_findings(struct document *document)
{
    const struct service_report *report = document->report;
    const struct document_format *format = document->format;
    format->heading(document, "Findings");
    if (report->diagnosed.count)
        format->paragraph(
            document, "Findings are hints from measurements, and not faults that a unit reports. "
                      "Their rules have not been checked on real faults of such equipment.");
    if (!report->has_history)
        format->paragraph(document, "Most findings show only in a history, and none is kept.");
    else if (!report->judged)
        format->paragraph(document, "Not known, because the history was not read.");
    else if (report->recorded_seconds < FINDINGS_NEED_SECONDS)
        format->paragraph(document,
                          "Most findings need some hours of history, and the period has less.");
    else if (!report->diagnosed.count)
        format->paragraph(document, report->unjudged_count ? "None, in what could be checked."
                                                           : "None, in what was recorded.");
    for (size_t i = 0; i < report->unjudged.count; i++)
        format->paragraph(document, report->unjudged.items[i]);
    for (size_t i = 0; i < report->diagnosed.count; i++)
        write_finding(document, &report->findings[i]);
    if (report->charts_left_out)
        format->paragraph(
            document,
            words_format(&document->arena, "%zu more chart%s left out; the console shows them.",
                         report->charts_left_out, report->charts_left_out == 1 ? " is" : "s are"));
}

static void write_limits(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->heading(document, "About this report");
    for (size_t i = 0; i < report->caveats.count; i++)
        document->format->paragraph(document, report->caveats.items[i]);
    document->format->paragraph(document, "Made by vrftop " VRFTOP_VERSION " from what the units "
                                          "report. Of the work done, it knows only the settings "
                                          "that were changed with it.");
}

void document_write(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->verdict(document);
    write_facts(document);
    write_found(document);
    write_done(document);
    write_open(document);
    if (report->notes.count) {
        document->format->heading(document, "Technician's notes");
        document->format->lines(document, &report->notes);
    }
    write_findings(document);
    tables_write_faults(document);
    tables_write_usage(document);
    tables_write_readings(document);
    write_limits(document);
}
