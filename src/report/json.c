/* The JSON format. It is written one unit at a time, with one point on each line, so that grep and
 * diff work well on it. */
#include "report/report.h"

#include "base/clock.h"
#include "base/number.h"

#include <jansson.h>
#include <stdlib.h>

/* This function and the next release the caller's reference to the JSON value. */
static void put_json(FILE *out, json_t *value, size_t flags)
{
    json_dumpf(value, out, flags | JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    json_decref(value);
}

/* Writes an object's members and then `next_key`. The caller writes that key's value and the
 * closing brace. */
static void put_open_object(FILE *out, json_t *object, const char *next_key)
{
    fputc('{', out);
    put_json(out, object, JSON_EMBED);
    fprintf(out, ", \"%s\": ", next_key);
}

static json_t *number_json(double number, bool whole)
{
    if (!isfinite(number))
        return json_null();
    return whole && fabs(number) < 1e15 ? json_integer((json_int_t)number) : json_real(number);
}

json_t *report_value_json(const struct point *point, const struct value *value)
{
    if (!value_known(value))
        return json_null();
    if (codec_is_number(point) && !value->choice)
        return number_json(value->number, value->decimals == 0);
    if (point->encoding == ENCODING_FLAG && !value->choice)
        return json_boolean(value->number != 0);
    return json_string(value->choice ? value->choice->key : value->text);
}

static json_t *point_json(const struct unit *unit, const struct point *point,
                          const struct value *value)
{
    char source[48];
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, source, sizeof source);
    double raw = report_raw(point, value);
    return json_pack("{so ss* so ss ss ss*}", "value", report_value_json(point, value), "unit",
                     point->unit[0] ? point->unit : NULL, "raw",
                     value->has_raw ? number_json(raw, raw == number_floor(raw)) : json_null(),
                     "source", source, "quality", quality_name(value->quality), "why", value->why);
}

static json_t *alarms_json(const struct site *site, const struct device *device,
                           const struct unit *unit)
{
    json_t *list = json_array();
    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (!report_has_alarm(device, unit, alarm) || (!unit && device->state != DEVICE_NO_DATA))
            continue;
        char label[256];
        const char *hint = alarm_hint(site, alarm);
        alarm_label(site, alarm, label, sizeof label);
        json_array_append_new(
            list, json_pack("{ss? ss ss ss* ss* so*}", "point", unit ? alarm->point->key : NULL,
                            "severity", severity_name(alarm->severity), "label", label,
                            "likely_code", unit ? alarm->point->code : NULL, "hint",
                            hint[0] ? hint : NULL, "stale", alarm->stale ? json_true() : NULL));
    }
    return list;
}

/* A device's own alarms are that it is lost and that expected units are missing. */
static json_t *device_alarms_json(const struct report *report, const struct device *device)
{
    const struct site *site = report->site;
    json_t *list = alarms_json(site, device, NULL);
    for (size_t i = 0; i < site->missing_count; i++) {
        const struct missing_unit *missing = &site->missing[i];
        char label[256];
        alarm_label(site, &missing->alarm, label, sizeof label);
        if (report_has_missing(report, device, missing))
            json_array_append_new(
                list, json_pack("{ss ss ss ss ss ss?}", "point", MISSING_KEY, "severity",
                                severity_name(missing->alarm.severity), "label", label, "hint",
                                missing->hint, "unit", missing->id, "name",
                                missing->who.text[0] ? missing->who.text : NULL));
    }
    return list;
}

static void put_unit(const struct report *report, const struct device *device,
                     const struct unit *unit)
{
    FILE *out = report->out;
    put_open_object(out,
                    json_pack("{ss ss ss? ss so}", "id", unit->id, "kind",
                              unit->kind_known ? unit->kind->id : "unknown", "name",
                              unit->name[0] ? unit->name : NULL, "state",
                              unit_state_name(report->site, device, unit), "alarms",
                              alarms_json(report->site, device, unit)),
                    "points");
    fputc('{', out);
    const char *separator = "";
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        struct value value;
        if (!report_has_point(report, device, unit, point, &value))
            continue;
        fprintf(out, "%s\n   \"%s\": ", separator, point->key);
        put_json(out, point_json(unit, point, &value), 0);
        separator = ",";
    }
    fputs("}}", out);
}

static void put_device(const struct report *report, const struct device *device)
{
    const struct site *site = report->site;
    FILE *out = report->out;
    put_open_object(out,
                    json_pack("{ss si ss* ss* ss? sb sb ss ss* sb so}", "target",
                              site->lines[device->line].target, "address", device->address,
                              "prefix", device->prefix[0] ? device->prefix : NULL, "paired_with",
                              device->paired ? site->devices[device->partner].prefix : NULL, "map",
                              device->map ? device->map->name : NULL, "map_guessed", device->guess,
                              "map_contradicted", device->contradicted, "state",
                              device_state_name(device->state), "problem",
                              device_lost(device) ? device->problem.text : NULL, "all_units_listed",
                              !report->only && device_units_known(site, device) &&
                                  !device_overflows(site, device, &(struct error){""}),
                              "alarms", device_alarms_json(report, device)),
                    "units");
    fputc('[', out);
    const char *separator = "";
    for (size_t u = 0; u < device->unit_count; u++) {
        if (!report_has_unit(report, device, &device->units[u]))
            continue;
        fprintf(out, "%s\n  ", separator);
        put_unit(report, device, &device->units[u]);
        separator = ",";
    }
    fputs("]}", out);
}

static json_t *count_json(long count)
{
    return count == REPORT_UNKNOWN ? json_null() : json_integer(count);
}

static json_t *named_absent_json(const struct site *site)
{
    size_t count;
    struct unit_id_text *ids = missing_named_units(site, &count);
    json_t *list = count ? json_array() : NULL;
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_string(ids[i].text));
    free(ids);
    return list;
}

json_t *report_time_json(time_t when)
{
    char text[32];
    clock_format_utc(when, text, sizeof text);
    return json_string(text);
}

json_t *report_finding_json(const struct finding *finding, bool of_period)
{
    const struct finding_rule *rule = finding->rule;
    json_t *episodes = json_array(), *folded = json_array();
    for (const struct episode *episode = finding->episodes;
         episode < finding->episodes + finding->episode_count; episode++) {
        if (of_period || episode->open)
            json_array_append_new(
                episodes, json_pack("{so so?}", "from", report_time_json(episode->from), "to",
                                    episode->open ? NULL : report_time_json(episode->to)));
    }
    for (size_t i = 0; i < finding->folded_count; i++) {
        if (of_period || finding->folded[i].open)
            json_array_append_new(folded, report_finding_json(&finding->folded[i], of_period));
    }
    return json_pack(
        "{ss ss? ss ss ss ss? ss? sb so* so so}", "unit", finding->unit, "name",
        finding->name[0] ? finding->name : NULL, "rule", rule->name, "title", rule->title, "text",
        finding->text, "cause", rule->cause, "check", rule->check, "open", finding->open, "seconds",
        of_period ? json_integer(finding->seconds) : NULL, "episodes", episodes, "folded", folded);
}

static void put_findings(const struct report *report)
{
    const struct findings *open = &report->findings->open;
    fputs(",\n \"findings\": [", report->out);
    for (size_t i = 0; i < open->count; i++) {
        fputs(i ? ",\n  " : "\n  ", report->out);
        put_json(report->out, report_finding_json(&open->list[i], false), 0);
    }
    fputc(']', report->out);
}

static const char *problem_of(const struct report *report)
{
    if (report->cut_short)
        return REPORT_CUT_SHORT;
    const char *problem = report->findings ? report->findings->problem.text : "";
    return problem[0] ? problem : NULL;
}

static json_t *verdict_json(const struct report *report)
{
    struct verdict verdict = report_verdict(report);
    struct report_counts counts = report_counts(&verdict);
    const struct report_findings *findings = report->findings;
    return json_pack(
        "{ss so so so so so so* ss* so* ss*}", "health", report_health_name(verdict.health),
        "faults", count_json(counts.faults), "notices", count_json(counts.notices), "units",
        count_json(counts.units), "unread", count_json(counts.unread), "unsupported",
        count_json(counts.unsupported), "named_absent", named_absent_json(report->site), "problem",
        problem_of(report), "findings", findings ? count_json(report_finding_count(report)) : NULL,
        "note", findings && findings->note[0] ? findings->note : NULL);
}

void report_json(const struct report *report)
{
    const struct site *site = report->site;
    put_open_object(report->out,
                    json_pack("{si so ss* so*}", "format", REPORT_FORMAT, "time",
                              report_time_json(site->time), "site",
                              site->name[0] ? site->name : NULL, "verdict",
                              report->only ? NULL : verdict_json(report)),
                    "devices");
    fputc('[', report->out);
    for (size_t d = 0; d < site->device_count; d++) {
        fputs(d ? ",\n " : "\n ", report->out);
        put_device(report, &site->devices[d]);
    }
    fputc(']', report->out);
    if (report->findings)
        put_findings(report);
    fputs("}\n", report->out);
}
