/* The text format: `check` in the form of a monitoring plugin's output, and `dump` as a table. */
#include "report/report.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* Nagios keeps 8 KiB of a plugin's output. This leaves room for the line that counts the rest. */
#define CHECK_MAX_BYTES (8192 - 192)
#define LINE_SIZE 2048

/* In a monitoring plugin's output, a '|' on any line starts the performance data, so this replaces
 * each one with '/'. */
static void replace_bars(char *line)
{
    for (char *bar = line; (bar = strchr(bar, '|'));)
        *bar = '/';
}

void report_failure_text(FILE *out, const char *why)
{
    char line[LINE_SIZE];
    text_copy(line, sizeof line, why);
    replace_bars(line);
    fprintf(out, "VRF UNKNOWN - %s\n", line);
}

/* In performance data, "U" stands for an unknown value. */
static void append_count(char *out, size_t size, const char *name, long count)
{
    if (count != REPORT_UNKNOWN)
        text_append(out, size, " %s=%ld", name, count);
    else
        text_append(out, size, " %s=U", name);
}

/* Returns the number of bytes written. */
static size_t put_verdict(const struct report *report)
{
    struct verdict verdict = report_verdict(report);
    struct report_counts counts = report_counts(&verdict);
    char line[LINE_SIZE];
    report_first_line(report, line, sizeof line);
    replace_bars(line);
    text_append(line, sizeof line, " |");
    append_count(line, sizeof line, "faults", counts.faults);
    append_count(line, sizeof line, "notices", counts.notices);
    append_count(line, sizeof line, "units", counts.units);
    append_count(line, sizeof line, "unread", counts.unread);
    if (report->findings)
        append_count(line, sizeof line, "findings", report_finding_count(report));
    fprintf(report->out, "%s\n", line);
    return strlen(line) + 1;
}

/* Adds the line to *bytes, and returns false if it is left out for lack of room. */
static bool put_if_room(FILE *out, char *line, size_t *bytes)
{
    replace_bars(line);
    *bytes += strlen(line) + 1;
    if (*bytes <= CHECK_MAX_BYTES)
        fprintf(out, "%s\n", line);
    return *bytes <= CHECK_MAX_BYTES;
}

static void put_findings(const struct report *report, size_t bytes)
{
    const struct findings *open = &report->findings->open;
    size_t left_out = 0;
    for (size_t i = 0; i < open->count; i++) {
        const struct finding *finding = &open->list[i];
        char line[LINE_SIZE], hint[REPORT_HINT_SIZE];
        report_finding_hint(finding, hint, sizeof hint);
        text_format(line, sizeof line, "FINDING %s%s%s: %s (%s): %s%s%s", finding->unit,
                    finding->name[0] ? " " : "", finding->name, finding->rule->title,
                    finding->rule->name, finding->text, hint[0] ? " - " : "", hint);
        left_out += !put_if_room(report->out, line, &bytes);
    }
    if (left_out)
        fprintf(report->out, "... and %zu more finding%s left out; --format csv lists them all\n",
                left_out, text_plural(left_out));
    if (report->findings->note[0])
        fprintf(report->out, "NOTE %s\n", report->findings->note);
}

/* The alarms come with the worst first, so it is the least urgent that are left out. */
static void put_check(const struct report *report)
{
    const struct site *site = report->site;
    size_t bytes = put_verdict(report), left_out = 0, count;
    bytes += report->findings ? sizeof report->findings->note : 0;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count; i++) {
        bool in_first_line = alarm_is_device_lost(alarms[i]) && site->device_count == 1 &&
                             site->devices->state != DEVICE_NO_DATA;
        if (!alarms[i]->active || in_first_line)
            continue;
        char line[LINE_SIZE];
        report_alarm_line(site, alarms[i], line, sizeof line);
        left_out += !put_if_room(report->out, line, &bytes);
    }
    if (left_out)
        fprintf(report->out, "... and %zu more alarm%s left out; --format csv lists them all\n",
                left_out, text_plural(left_out));
    free(alarms);
    if (report->findings)
        put_findings(report, bytes);
}

/* Pads by characters. printf() pads by bytes, and a degree sign takes two bytes. */
static void put_padded(FILE *out, const char *text, int width)
{
    for (const char *at = text; *at; width--)
        text_next_char(&at);
    fprintf(out, "%s%*s", text, width > 1 ? width : 1, "");
}

static void put_point(const struct report *report, const char *id, const struct unit *unit,
                      const struct point *point, const struct value *value)
{
    char text[128], source[64];
    codec_format(point, value, FORMAT_UNIT, text, sizeof text);
    if (value->quality == QUALITY_STALE || (value->quality == QUALITY_INVALID && value->why))
        text_append(text, sizeof text, " (%s)", quality_name(value->quality));
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, source, sizeof source);
    if (value->has_raw)
        text_append(source, sizeof source, "=%.10g", report_raw(point, value));
    put_padded(report->out, id, 8);
    put_padded(report->out, point->key, 27);
    put_padded(report->out, text, 21);
    put_padded(report->out, source, 21);
    fprintf(report->out, "%s\n", point->label);
}

static void put_unit(const struct report *report, const struct device *device,
                     const struct unit *unit)
{
    const struct site *site = report->site;
    char id[SITE_ID_SIZE], line[1024];
    unit_full_id(device, unit, id, sizeof id);
    fprintf(report->out, "\n# %s%s%s (%s): %s\n", id, unit->name[0] ? " " : "", unit->name,
            unit->kind_known ? unit->kind->label : "kind unknown",
            unit_state_name(site, device, unit));
    for (size_t i = 0; i < device->alarm_count; i++) {
        if (!report_has_alarm(device, unit, &device->alarms[i]))
            continue;
        report_alarm_line(site, &device->alarms[i], line, sizeof line);
        fprintf(report->out, "# %s\n", line);
    }
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        struct value value;
        if (report_has_point(report, device, unit, unit->kind->points[i], &value))
            put_point(report, id, unit, unit->kind->points[i], &value);
    }
}

static void put_dump(const struct report *report)
{
    const struct site *site = report->site;
    char time[32], line[1024];
    clock_format_utc(site->time, time, sizeof time);
    fprintf(report->out, "# %s%s%s\n", site->name, site->name[0] ? ", " : "", time);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        report_device_line(site, device, line, sizeof line);
        fprintf(report->out, "%s# %s\n", d ? "\n" : "", line);
        for (size_t i = 0; i < site->missing_count; i++) {
            report_alarm_line(site, &site->missing[i].alarm, line, sizeof line);
            if (report_has_missing(report, device, &site->missing[i]))
                fprintf(report->out, "# %s\n", line);
        }
        for (size_t u = 0; u < device->unit_count; u++) {
            if (report_has_unit(report, device, &device->units[u]))
                put_unit(report, device, &device->units[u]);
        }
    }
}

void report_text(const struct report *report)
{
    if (report->check)
        put_check(report);
    else
        put_dump(report);
}
