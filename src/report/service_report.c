#include "report/service_report.h"

#include "base/clock.h"
#include "base/text.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>

static void put_time(FILE *out, time_t when)
{
    char time[40];
    clock_format_local(when, "%Y-%m-%d %H:%M:%S", time, sizeof time);
    fprintf(out, "  %s  ", time);
}

static bool is_recorded_moment(const struct site *site)
{
    return !site->features.live && site->features.events;
}

static void put_alarms(FILE *out, const struct site *site)
{
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    fprintf(out, "\nAlarms\n%s", count ? "" : "  none seen\n");
    for (size_t i = 0; i < count; i++) {
        char line[1024];
        report_alarm_line(site, alarms[i], line, sizeof line);
        put_time(out, alarms[i]->since);
        fputs(line, out);
        if (alarms[i]->count > 1)
            fprintf(out, " (%u times)", alarms[i]->count);
        fputc('\n', out);
    }
    free(alarms);
}

/* Formats the value of one of the console's columns as plain text. */
static void describe_column(const struct site *site, const struct device *device,
                            const struct unit *unit, const struct column *column, char *out,
                            size_t size)
{
    enum quality quality = QUALITY_GOOD;
    text_copy(out, size, "");
    for (size_t i = 0; i < column->count; i++) {
        struct value value = unit_value(site, device, unit, column->points[i]);
        if (column->style == COLUMN_FLAGS) {
            if (codec_is_on(&value))
                text_join(out, size, "+", column->tags[i]);
            if (value.quality == QUALITY_UNREAD ||
                (!value_absent(&value) && quality == QUALITY_GOOD))
                quality = value.quality;
        } else if (i == 0 || value_known(&value)) {
            codec_format(column->points[i], &value, FORMAT_UNIT | FORMAT_LABEL, out, size);
            quality = value.quality == QUALITY_STALE ? QUALITY_STALE : QUALITY_GOOD;
            if (value_known(&value))
                break;
        }
    }
    if (quality != QUALITY_GOOD)
        text_append(out, size, "%s(%s)", out[0] ? " " : "", quality_name(quality));
}

static void put_unit(FILE *out, const struct site *site, const struct device *device,
                     const struct unit *unit)
{
    char id[SITE_ID_SIZE], text[256];
    const char *separator = ":";
    unit_full_id(device, unit, id, sizeof id);
    fprintf(out, "  %-9s %-7s %s", id, unit_state_name(site, device, unit),
            unit->name[0] ? unit->name : unit->kind->label);
    for (size_t c = 0; c < unit->kind->column_count; c++) {
        describe_column(site, device, unit, &unit->kind->columns[c], text, sizeof text);
        if (!text[0])
            continue;
        fprintf(out, "%s %s %s", separator, unit->kind->columns[c].title, text);
        separator = ",";
    }
    fputc('\n', out);
}

static void put_events(FILE *out, const struct site *site)
{
    fprintf(out, "\nEvents\n%s", site->event_count ? "" : "  none\n");
    if (is_recorded_moment(site) && site->event_count == SITE_EVENTS)
        fputs("  (only the newest events are listed)\n", out);
    for (size_t i = 0; i < site->event_count; i++) {
        const struct event *event = &site->events[i];
        put_time(out, event->time);
        fprintf(out, "%-9s %-8s %s", event->unit, event_type_name(event->type), event->text);
        if (event->count > 1)
            fprintf(out, " (%u times)", event->count);
        fputc('\n', out);
    }
}

static bool is_on_site(const struct site *site, const struct journal_entry *entry)
{
    for (size_t i = 0; i < site->line_count; i++) {
        if (strcmp(site->lines[i].target, entry->target) == 0)
            return true;
    }
    return false;
}

static void put_changes(FILE *out, const struct site *site, const struct journal *journal,
                        time_t since)
{
    bool any = false;
    fprintf(out, "\nChanges made%s\n",
            is_recorded_moment(site) ? ", as far as the journal here has them" : "");
    bool cut = journal->has_older && (!journal->count || journal->entries[0].time >= since);
    fputs(cut ? "  (only the newest changes are listed)\n" : "", out);
    for (size_t i = 0; i < journal->count; i++) {
        const struct journal_entry *entry = &journal->entries[i];
        if (entry->time < since || (!site->features.live && entry->time > site->time) ||
            !is_on_site(site, entry))
            continue;
        char new[128];
        journal_format_new_value(entry, new, sizeof new);
        put_time(out, entry->time);
        fprintf(out, "%s (#%d) %s: %s -> %s, %s, by %s%s%s\n", entry->unit, entry->address,
                entry->point, entry->old[0] ? entry->old : "?", new, entry->outcome, entry->user,
                entry->detail[0] ? "; " : "", entry->detail);
        any = true;
    }
    fputs(any || cut ? "" : "  none\n", out);
}

void service_report_write(FILE *out, const struct site *site, const struct journal *journal,
                          time_t since)
{
    char line[2048];
    clock_format_local(site->time, "%Y-%m-%d %H:%M:%S %Z", line, sizeof line);
    fprintf(out, "Service report%s%s\n%s, vrftop %s\n\n", site->name[0] ? ": " : "", site->name,
            line, VRFTOP_VERSION);
    if (is_recorded_moment(site)) {
        clock_format_local(since, "%Y-%m-%d %H:%M:%S", line, sizeof line);
        fprintf(out,
                "This is the site as it was at that time, from its history.\nEvents and changes "
                "are listed from %s on.\n\n",
                line);
    }
    report_verdict_line(site, line, sizeof line);
    fprintf(out, "%s\n", line);
    for (size_t d = 0; d < site->device_count; d++) {
        report_device_line(site, &site->devices[d], line, sizeof line);
        fprintf(out, "  %s\n", line);
    }
    put_alarms(out, site);

    fputs("\nUnits\n", out);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        for (size_t u = 0; u < device->unit_count; u++) {
            if (unit_listed(&device->units[u]))
                put_unit(out, site, device, &device->units[u]);
        }
    }
    put_events(out, site);
    put_changes(out, site, journal, since);
}
