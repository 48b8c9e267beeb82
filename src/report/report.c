/* The code that all formats share: what a report includes, and the one-line descriptions. */
#include "report/report.h"

#include "base/clock.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NAMED_ABSENT 10 /* in the verdict line; the rest are counted */
#define FAULT_TEXT_SIZE 160

const char *report_health_name(enum health health)
{
    static const char *const names[] = {"ok", "warning", "critical", "unknown"};
    return names[health];
}

/* The store lists a new alarm only once it has tried to read the unit's kind. This returns a fault
 * that has been read and still waits for that, or NULL. */
static const struct point *find_waiting_fault(const struct site *site, const struct device *device,
                                              const struct unit *unit)
{
    for (size_t i = 0; unit_listed(unit) && unit->alarm_awaits_kind && i < unit->type->point_count;
         i++) {
        const struct point *point = &unit->type->points[i];
        struct value value = unit_unchecked_value(site, device, unit, point);
        if (point->severity == SEVERITY_FAULT && codec_is_alarm(point, &value))
            return point;
    }
    return NULL;
}

/* Counts the units that have such a fault, and describes the first in `out`. */
static size_t count_waiting_faults(const struct site *site, char *out, size_t size)
{
    size_t count = 0;
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        for (size_t u = 0; u < device->unit_count; u++) {
            const struct point *fault = find_waiting_fault(site, device, &device->units[u]);
            if (fault && !count++)
                text_format(out, size, "%s%s: %s", device->prefix, device->units[u].id,
                            fault->label);
        }
    }
    return count;
}

struct verdict report_verdict(const struct report *report)
{
    struct verdict verdict = site_verdict(report->site);
    char first[FAULT_TEXT_SIZE];
    const struct report_findings *findings = report->findings;
    verdict.notices += findings ? findings->open.count : 0;
    if (verdict.health == HEALTH_OK && verdict.notices)
        verdict.health = HEALTH_WARNING;
    if (report->cut_short)
        verdict.faults += count_waiting_faults(report->site, first, sizeof first);
    if (report->cut_short || (findings && findings->problem.text[0])) {
        verdict.health = verdict.faults ? HEALTH_CRITICAL : HEALTH_UNKNOWN;
        verdict.cut_short = true;
    }
    return verdict;
}

struct report_counts report_counts(const struct verdict *verdict)
{
    long zero_or_unknown =
        verdict->health == HEALTH_UNKNOWN || verdict->devices_unread || verdict->cut_short
            ? REPORT_UNKNOWN
            : 0;
    return (struct report_counts){
        .faults = verdict->faults ? (long)verdict->faults : zero_or_unknown,
        .notices = verdict->notices ? (long)verdict->notices : zero_or_unknown,
        .units = verdict->devices_unread ? REPORT_UNKNOWN : (long)verdict->units,
        .unread = (long)(verdict->unread + verdict->devices_unread),
        .unsupported = verdict->unsupported ? (long)verdict->unsupported : zero_or_unknown,
    };
}

long report_finding_count(const struct report *report)
{
    const struct report_findings *findings = report->findings;
    struct verdict verdict = report_verdict(report);
    bool complete = !findings->note[0] && !verdict.cut_short && !verdict.devices_unread;
    return findings->open.count || complete ? (long)findings->open.count : REPORT_UNKNOWN;
}

void report_finding_hint(const struct finding *finding, char *out, size_t size)
{
    const struct finding_rule *rule = finding->rule;
    text_format(out, size, "%s%s", rule->cause[0] ? "Likely cause: " : "", rule->cause);
    if (rule->check[0])
        text_join(out, size, " ", rule->check);
}

const struct device *report_finding_device(const struct site *site, const struct finding *finding,
                                           const struct unit **unit)
{
    const char *slash = strchr(finding->unit, '/'), *id = slash ? slash + 1 : finding->unit;
    size_t length = (size_t)(id - finding->unit);
    *unit = NULL;
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (strlen(device->prefix) != length || strncmp(device->prefix, finding->unit, length) != 0)
            continue;
        for (size_t u = 0; u < device->unit_count; u++) {
            if (device->units[u].present && strcmp(device->units[u].id, id) == 0)
                *unit = &device->units[u];
        }
        return device;
    }
    return NULL;
}

bool report_has_alarm(const struct device *device, const struct unit *unit,
                      const struct alarm *alarm)
{
    return alarm->active && alarm_listed(alarm) &&
           (alarm->point ? &device->units[alarm->unit] == unit : !unit);
}

bool report_has_missing(const struct report *report, const struct device *device,
                        const struct missing_unit *missing)
{
    return !report->only && missing->alarm.active &&
           &report->site->devices[missing->alarm.device] == device;
}

bool report_has_unit(const struct report *report, const struct device *device,
                     const struct unit *unit)
{
    for (const struct unit **only = report->only; only && *only; only++) {
        if (*only == unit)
            return true;
    }
    if (report->only || !unit->present)
        return false;
    if (unit_listed(unit))
        return true;
    /* A unit that is already listed under the other gateway of a pair is reported here too only if
     * it has, or may have, an alarm that the other gateway does not report. */
    bool own_alarm = false;
    for (size_t i = 0; i < device->alarm_count; i++)
        own_alarm |= report_has_alarm(device, unit, &device->alarms[i]);
    return own_alarm || !unit_alarms_known(report->site, device, unit);
}

bool report_has_point(const struct report *report, const struct device *device,
                      const struct unit *unit, const struct point *point, struct value *value)
{
    *value = unit_value(report->site, device, unit, point);
    return point->readable &&
           (!report->check || point->severity || value->quality != QUALITY_UNREAD);
}

double report_raw(const struct point *point, const struct value *value)
{
    if (space_info(point->write_place.base.space)->form == CELL_FLOAT)
        return cell_to_float(value->raw);
    return value->raw;
}

static void append_caveats(const struct site *site, const struct verdict *verdict, char *out,
                           size_t size)
{
    if (site->device_count == 1 && device_lost(site->devices))
        text_join(out, size, "; ", site->devices->problem.text);
    else if (verdict->devices_unread)
        text_append(out, size, "; %zu of %zu device%s not fully read", verdict->devices_unread,
                    site->device_count, text_plural(site->device_count));
    else if (verdict->unread)
        text_append(out, size, "; the alarms of %zu unit%s are unread or stale", verdict->unread,
                    text_plural(verdict->unread));
    else if (!verdict->units)
        text_append(out, size, "; the device lists no units");

    if (verdict->unsupported) {
        char id[SITE_ID_SIZE];
        unit_full_id(verdict->first_unsupported.device, verdict->first_unsupported.unit, id,
                     sizeof id);
        text_append(out, size, "; %zu unsupported alarm%s not checked (%s %s%s)",
                    verdict->unsupported, text_plural(verdict->unsupported), id,
                    verdict->first_unsupported.point->key, verdict->unsupported > 1 ? ", ..." : "");
    }
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        struct error why;
        if (device->state == DEVICE_OK && device->problem.text[0])
            text_join(out, size, "; ", device->problem.text);
        if (device_overflows(site, device, &why))
            text_join(out, size, "; ", why.text);
        if (device->contradicted)
            text_append(out, size,
                        "; warning: device %d does not answer as %s does, so values may be wrong",
                        device->address, device->map->name);
    }
}

static void append_deadline(const struct site *site, char *out, size_t size)
{
    char first[FAULT_TEXT_SIZE];
    size_t waiting = count_waiting_faults(site, first, sizeof first);
    text_join(out, size, "; ", REPORT_CUT_SHORT);
    if (waiting)
        text_append(out, size, "; %zu unit%s of unread kind with a fault (%s%s)", waiting,
                    text_plural(waiting), first, waiting > 1 ? ", ..." : "");
}

static void append_named_absent(const struct site *site, char *out, size_t size)
{
    size_t count;
    struct unit_id_text *ids = missing_named_units(site, &count);
    for (size_t i = 0; i < count && i < MAX_NAMED_ABSENT; i++)
        text_append(out, size, "%s%s", i ? ", " : "; named but absent: ", ids[i].text);
    if (count > MAX_NAMED_ABSENT)
        text_append(out, size, " and %zu more", count - MAX_NAMED_ABSENT);
    free(ids);
}

static void append_findings(const struct report_findings *findings, size_t notices, char *out,
                            size_t size)
{
    size_t count = findings->open.count;
    if (count)
        text_append(out, size, "; %zu of %zu notice%s %s", count, notices, text_plural(notices),
                    count == 1 ? "is a finding" : "are findings");
    if (findings->problem.text[0])
        text_join(out, size, "; ", findings->problem.text);
}

void report_first_line(const struct report *report, char *out, size_t size)
{
    const struct site *site = report->site;
    struct verdict verdict = report_verdict(report);
    char text[1024] = "", health[16];
    text_copy(health, sizeof health, report_health_name(verdict.health));
    for (char *at = health; *at; at++)
        *at = (char)toupper(*at);

    /* If nothing was read, the counts are left out, because "0 faults" would look healthy. */
    if (verdict.units || verdict.faults ||
        (!report->cut_short && (site->device_count > 1 || !device_lost(site->devices))))
        text_format(text, sizeof text, "%zu fault%s%s, %zu notice%s, %zu unit%s", verdict.faults,
                    text_plural(verdict.faults), verdict.health == HEALTH_UNKNOWN ? " seen" : "",
                    verdict.notices, text_plural(verdict.notices), verdict.units,
                    text_plural(verdict.units));
    if (report->cut_short)
        append_deadline(site, text, sizeof text);
    append_caveats(site, &verdict, text, sizeof text);
    if (report->findings)
        append_findings(report->findings, verdict.notices, text, sizeof text);
    append_named_absent(site, text, sizeof text);
    text_format(out, size, "VRF %s - %s", health, text);
    if (!site->features.live) {
        char time[32];
        clock_format_utc(site->time, time, sizeof time);
        text_append(out, size, "; saved %s", time);
    }
}

void report_verdict_line(const struct site *site, char *out, size_t size)
{
    report_first_line(&(struct report){.site = site}, out, size);
}

void report_alarm_line(const struct site *site, const struct alarm *alarm, char *out, size_t size)
{
    const char *name = alarm_unit_name(site, alarm);
    const char *hint = alarm_hint(site, alarm);
    const char *severity = alarm->severity == SEVERITY_FAULT ? "FAULT" : "NOTICE";
    char id[SITE_ID_SIZE], text[256];
    alarm_unit_id(site, alarm, id, sizeof id);
    alarm_label_with_code(site, alarm, text, sizeof text);
    if (!alarm->active)
        severity = "CLEARED";
    else if (alarm_is_device_lost(alarm) && site->devices[alarm->device].state != DEVICE_NO_DATA)
        severity = "UNKNOWN";
    text_format(out, size, "%s %s%s%s: %s%s%s%s", severity, id, name[0] ? " " : "", name, text,
                alarm->stale ? " (stale)" : "", hint[0] ? " - " : "", hint);
}

void report_device_line(const struct site *site, const struct device *device, char *out,
                        size_t size)
{
    text_format(out, size, "%s #%d: ", site->lines[device->line].target, device->address);
    if (device->map)
        text_append(out, size, "%s (%s%s)", device->map->title, device->map->name,
                    device->guess ? ", a guess" : "");
    else
        text_append(out, size, "not identified");
    if (device->contradicted)
        text_append(
            out, size,
            "; warning: the device does not answer as this map says, so values may be wrong");
    if (device_lost(device))
        text_append(out, size, "; %s", device->problem.text);
}
