#include "report/service/document.h"

#include "base/clock.h"
#include "base/text.h"
#include "report/service/tables.h"
#include "report/service/words.h"

#include <stdlib.h>
#include <string.h>

/* The sections further down have all that the list of what was found leaves out. */
#define MAX_FOUND 12
#define MAX_EPISODES 5
#define MAX_FOLDED 24
#define MAX_DEVICES 6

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
    return words_format(arena, "%s of the period (%s of %s)",
                        words_percent(arena, report->recorded_seconds, length),
                        words_duration(arena, report->recorded_seconds),
                        words_duration(arena, length));
}

static void write_facts(struct document *document)
{
    const struct service_report *report = document->report;
    struct arena *arena = &document->arena;
    char zone[40];
    clock_format_local(report->period.to, "%Z", zone, sizeof zone);
    const struct document_fact facts[] = {
        {"Period", words_format(arena, "%s to %s %s", words_full_time(arena, report->period.from),
                                words_full_time(arena, report->period.to), zone)},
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
        document->format->paragraph(document, report->has_history && report->judged
                                                  ? "No fault or finding, in what was recorded."
                                                  : "No fault, in what was read.");
}

static void write_change(struct document *document, const struct service_change *change, bool done)
{
    struct arena *arena = &document->arena;
    const char *when = words_format(arena, "%s%s%s. %s", words_full_time(arena, change->time),
                                    change->user[0] ? ", by " : "", change->user, change->remark);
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

static const char *describe_episodes(struct arena *arena, const struct finding *finding)
{
    char text[512] = "";
    size_t count = finding->episode_count,
           earlier = count > MAX_EPISODES ? count - MAX_EPISODES : 0;
    if (earlier)
        text_format(text, sizeof text, "%zu earlier", earlier);
    for (const struct episode *episode = finding->episodes + earlier;
         episode < finding->episodes + count; episode++) {
        text_join(text, sizeof text, "; ", words_time(arena, episode->from));
        if (episode->open)
            text_append(text, sizeof text, ", and it lasts");
        else
            text_append(text, sizeof text, " for %s",
                        words_duration(arena, episode->to - episode->from));
    }
    return words_sentence(arena, text);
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
    struct arena *arena = &document->arena;
    const struct document_fact facts[] = {
        {"Measured", words_sentence(arena, entry->text)},
        {"Units", describe_folded(arena, entry)},
        {"In all",
         words_format(arena, "%s in this period, in %zu episode%s.",
                      words_duration(arena, entry->finding->seconds), entry->finding->episode_count,
                      text_plural(entry->finding->episode_count))},
        {"When", describe_episodes(arena, entry->finding)},
        {"Likely cause", entry->cause},
        {"To check", entry->check},
    };
    document->format->finding(document,
                              &(struct document_finding){
                                  entry->finding->open ? "Open" : "Earlier",
                                  words_format(arena, "%s: %s", entry->subject.title, entry->title),
                                  facts, COUNT_OF(facts), entry});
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
        format->paragraph(document,
                          "Most findings need hours or days of history, and there is none.");
    else if (!report->judged)
        format->paragraph(document, "Not known, because the history was not read.");
    else if (!report->diagnosed.count)
        format->paragraph(document, "None, in what was recorded.");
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
    if (!report->has_history)
        document->format->paragraph(
            document, "With a history, which \"vrftop record\" keeps, the report also has charts, "
                      "earlier faults and each unit's run hours.");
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
