/* The CSV format. A dump has a row for each point. A check has a row for each alarm, and one for
 * each unit that has no alarm. Findings follow in the same columns. */
#include "report/report.h"

#include "base/clock.h"
#include "base/table.h"
#include "base/text.h"

static void put_device_columns(const struct report *report, const struct device *device)
{
    char time[32];
    clock_format_utc(report->site->time, time, sizeof time);
    fputs(time, report->out);
    table_put_text(report->out, device ? report->site->lines[device->line].target : "");
    fputc(',', report->out);
    if (device)
        fprintf(report->out, "%d", device->address);
}

/* `unit` is NULL in a row about the device itself. */
static void start_row(const struct report *report, const struct device *device,
                      const struct unit *unit)
{
    char id[SITE_ID_SIZE] = "";
    if (unit)
        unit_full_id(device, unit, id, sizeof id);
    put_device_columns(report, device);
    table_put_text(report->out, id);
    table_put_text(report->out, !unit ? "" : unit->kind_known ? unit->kind->id : "unknown");
    table_put_text(report->out, unit ? unit->name : "");
    table_put_text(report->out, unit ? unit_state_name(report->site, device, unit)
                                     : device_state_name(device->state));
}

static void put_point(const struct report *report, const struct device *device,
                      const struct unit *unit, const struct point *point, const struct value *value)
{
    FILE *out = report->out;
    char text[VALUE_TEXT_SIZE] = "", source[48];
    start_row(report, device, unit);
    table_put_text(out, point->key);
    table_put_text(out, point->label);
    if (value_known(value))
        codec_format(point, value, 0, text, sizeof text);
    if (value_known(value) && codec_is_number(point) && !value->choice)
        fprintf(out, ",%.*f", value->decimals, value->number);
    else
        table_put_text(out, text);
    table_put_text(out, point->unit);
    table_put_text(out, quality_name(value->quality));
    fputc(',', out);
    if (value->has_raw)
        fprintf(out, "%.10g", report_raw(point, value));
    point_format_address(unit->type, point, unit->slot, unit->parent_slot, source, sizeof source);
    table_put_text(out, source);
    fputc('\n', out);
}

static void put_alarms(const struct report *report, const struct device *device,
                       const struct unit *unit)
{
    bool no_alarms = true;
    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (!report_has_alarm(device, unit, alarm))
            continue;
        char label[256];
        alarm_label(report->site, alarm, label, sizeof label);
        start_row(report, device, unit);
        table_put_text(report->out, unit ? alarm->point->key : "");
        table_put_text(report->out, label);
        table_put_text(report->out, unit || device->state == DEVICE_NO_DATA
                                        ? severity_name(alarm->severity)
                                        : "unknown");
        table_put_text(report->out, unit && alarm->point->code ? alarm->point->code : "");
        table_put_text(report->out, alarm_hint(report->site, alarm));
        fputc('\n', report->out);
        no_alarms = false;
    }
    if (no_alarms && unit) {
        start_row(report, device, unit);
        fputs(",,,,,\n", report->out);
    }
}

static void put_missing(const struct report *report, const struct device *device,
                        const struct missing_unit *missing)
{
    char id[SITE_ID_SIZE], label[256];
    const char *severity = severity_name(missing->alarm.severity);
    alarm_unit_id(report->site, &missing->alarm, id, sizeof id);
    alarm_label(report->site, &missing->alarm, label, sizeof label);
    const char *columns[] = {id,       "unknown", missing->who.text, severity, MISSING_KEY, label,
                             severity, "",        missing->hint};
    put_device_columns(report, device);
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        table_put_text(report->out, columns[i]);
    fputc('\n', report->out);
}

static void put_finding(const struct report *report, const struct finding *finding)
{
    const struct unit *unit;
    const struct device *device = report_finding_device(report->site, finding, &unit);
    char label[512], hint[REPORT_HINT_SIZE];
    text_format(label, sizeof label, "%s: %s", finding->rule->title, finding->text);
    report_finding_hint(finding, hint, sizeof hint);
    const char *state = unit ? unit_state_name(report->site, device, unit) : "unknown";
    const char *columns[] = {finding->unit,
                             finding->kind->id,
                             finding->name,
                             state,
                             finding->rule->name,
                             label,
                             "finding",
                             "",
                             hint};
    put_device_columns(report, device);
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        table_put_text(report->out, columns[i]);
    fputc('\n', report->out);
}

static void put_unit(const struct report *report, const struct device *device,
                     const struct unit *unit)
{
    if (report->check)
        put_alarms(report, device, unit);
    for (size_t i = 0; !report->check && i < unit->kind->point_count; i++) {
        struct value value;
        if (report_has_point(report, device, unit, unit->kind->points[i], &value))
            put_point(report, device, unit, unit->kind->points[i], &value);
    }
}

void report_csv(const struct report *report)
{
    fprintf(report->out, "time,target,address,unit,kind,name,state,point,label,%s\n",
            report->check ? "severity,likely_code,hint" : "value,value_unit,quality,raw,source");
    for (size_t d = 0; d < report->site->device_count; d++) {
        const struct device *device = &report->site->devices[d];
        if (report->check)
            put_alarms(report, device, NULL);
        for (size_t i = 0; report->check && i < report->site->missing_count; i++) {
            if (report_has_missing(report, device, &report->site->missing[i]))
                put_missing(report, device, &report->site->missing[i]);
        }
        for (size_t u = 0; u < device->unit_count; u++) {
            if (report_has_unit(report, device, &device->units[u]))
                put_unit(report, device, &device->units[u]);
        }
    }
    for (size_t i = 0; report->findings && i < report->findings->open.count; i++)
        put_finding(report, &report->findings->open.list[i]);
}
