/* The Prometheus text format. A value that is not known to be good gets no sample; it is never
 * exported as zero. */
#include "report/report.h"

#include <string.h>

/* The state for writing one metric. Prometheus requires all samples of a metric to follow its HELP
 * and TYPE lines as one group. */
struct metric_family {
    const struct report *report;
    const char *name, *help;
    bool header_written;
    bool labelled; /* the sample being written has a label */
    const struct device *device;
    const struct unit *unit;
    const struct missing_unit *missing; /* in place of `unit` */
};

static void put_label(struct metric_family *family, const char *name, const char *value)
{
    FILE *out = family->report->out;
    fprintf(out, "%c%s=\"", family->labelled ? ',' : '{', name);
    for (; *value; value++) {
        if (*value == '"' || *value == '\\')
            fputc('\\', out);
        fputc(*value, out);
    }
    fputc('"', out);
    family->labelled = true;
}

static void begin_sample(struct metric_family *family)
{
    const struct site *site = family->report->site;
    FILE *out = family->report->out;
    if (!family->header_written)
        fprintf(out, "# HELP %s %s\n# TYPE %s gauge\n", family->name, family->help, family->name);
    fputs(family->name, out);
    family->header_written = true;
    family->labelled = false;
    if (site->name[0])
        put_label(family, "site", site->name);
    if (family->device) {
        put_label(family, "target", site->lines[family->device->line].target);
        fprintf(out, ",address=\"%d\"", family->device->address);
    }
    if (family->unit || family->missing) {
        put_label(family, "unit", family->unit ? family->unit->id : family->missing->id);
        put_label(family, "name", family->unit ? family->unit->name : family->missing->who.text);
    }
}

static void end_sample(const struct metric_family *family, double value)
{
    fprintf(family->report->out, "%s %.12g\n", family->labelled ? "}" : "", value);
}

static void put_site_metric(const struct report *report, const char *name, const char *help,
                            double value)
{
    struct metric_family family = {.report = report, .name = name, .help = help};
    begin_sample(&family);
    end_sample(&family, value);
}

static void put_count(const struct report *report, const char *name, const char *help, long count)
{
    if (count != REPORT_UNKNOWN)
        put_site_metric(report, name, help, (double)count);
}

static void put_time(const struct report *report)
{
    put_site_metric(report, "vrftop_read_timestamp_seconds", "When the site was read.",
                    (double)report->site->time);
}

static void put_health(const struct report *report, enum health health)
{
    put_site_metric(report, "vrftop_health", "The verdict: 0 ok, 1 notices, 2 faults, 3 unknown.",
                    health);
}

static void put_verdict(const struct report *report)
{
    struct verdict verdict = report_verdict(report);
    struct report_counts counts = report_counts(&verdict);
    put_health(report, verdict.health);
    put_count(report, "vrftop_faults", "Active faults.", counts.faults);
    put_count(report, "vrftop_notices", "Active notices.", counts.notices);
    put_count(report, "vrftop_units",
              "Indoor units, fresh-air units, hydro boxes and chiller modules.", counts.units);
    put_count(report, "vrftop_unread", "Units and devices whose alarms are unread or stale.",
              counts.unread);
    put_count(report, "vrftop_unsupported", "Optional alarms that the devices lack.",
              counts.unsupported);
}

static void put_severity(struct metric_family *family)
{
    if (!family->unit->severity &&
        !unit_alarms_known(family->report->site, family->device, family->unit))
        return;
    begin_sample(family);
    end_sample(family, family->unit->severity);
}

static void put_alarm(struct metric_family *family, const struct alarm *alarm)
{
    char label[256];
    alarm_label(family->report->site, alarm, label, sizeof label);
    begin_sample(family);
    put_label(family, "point", alarm->point ? alarm->point->key : MISSING_KEY);
    put_label(family, "severity", severity_name(alarm->severity));
    put_label(family, "label", label);
    end_sample(family, 1);
}

static void put_alarms(struct metric_family *family)
{
    for (size_t i = 0; i < family->device->alarm_count; i++) {
        if (report_has_alarm(family->device, family->unit, &family->device->alarms[i]))
            put_alarm(family, &family->device->alarms[i]);
    }
}

static void put_missing_severity(struct metric_family *family, const struct alarm *alarm)
{
    begin_sample(family);
    end_sample(family, alarm->severity);
}

static void put_points(struct metric_family *family, bool numbers)
{
    const struct kind *kind = family->unit->kind;
    for (size_t i = 0; i < kind->point_count; i++) {
        const struct point *point = kind->points[i];
        struct value value;
        if (!report_has_point(family->report, family->device, family->unit, point, &value) ||
            value.quality != QUALITY_GOOD ||
            numbers !=
                (!value.choice && (codec_is_number(point) || point->encoding == ENCODING_FLAG)))
            continue;
        begin_sample(family);
        put_label(family, "point", point->key);
        if (!numbers)
            put_label(family, "value", value.choice ? value.choice->key : value.text);
        else if (point->unit[0])
            put_label(family, "measure", point->unit);
        end_sample(family, numbers ? value.number : 1);
    }
}

static void put_numbers(struct metric_family *family)
{
    put_points(family, true);
}

static void put_states(struct metric_family *family)
{
    put_points(family, false);
}

/* Writes one metric for every unit. `put_missing` is NULL if the metric has no samples for missing
 * units. */
static void put_unit_metric(const struct report *report, const char *name, const char *help,
                            void (*put)(struct metric_family *),
                            void (*put_missing)(struct metric_family *, const struct alarm *))
{
    struct metric_family family = {.report = report, .name = name, .help = help};
    for (size_t d = 0; d < report->site->device_count; d++) {
        family.device = &report->site->devices[d];
        for (size_t u = 0; u < family.device->unit_count; u++) {
            family.unit = &family.device->units[u];
            if (report_has_unit(report, family.device, family.unit))
                put(&family);
        }
        family.unit = NULL;
        for (size_t i = 0; put_missing && i < report->site->missing_count; i++) {
            family.missing = &report->site->missing[i];
            if (report_has_missing(report, family.device, family.missing))
                put_missing(&family, &family.missing->alarm);
        }
    }
}

static void put_findings(const struct report *report)
{
    const struct report_findings *findings = report->findings;
    const char *remark = findings->problem.text[0] ? findings->problem.text : findings->note;
    if (remark[0])
        fprintf(report->out, "# vrftop: %s\n", remark);
    put_count(report, "vrftop_findings", "Open findings, which are among the notices.",
              report_finding_count(report));
    struct metric_family family = {
        .report = report, .name = "vrftop_finding", .help = "An open finding."};
    for (size_t i = 0; i < findings->open.count; i++) {
        const struct finding *finding = &findings->open.list[i];
        const struct unit *unit;
        family.device = report_finding_device(report->site, finding, &unit);
        begin_sample(&family);
        put_label(&family, "unit",
                  finding->unit + (family.device ? strlen(family.device->prefix) : 0));
        put_label(&family, "name", finding->name);
        put_label(&family, "rule", finding->rule->name);
        put_label(&family, "label", finding->rule->title);
        end_sample(&family, 1);
    }
}

void report_failure_prometheus(FILE *out, const char *why)
{
    struct report report = {.site = &(struct site){.time = time(NULL)}, .out = out};
    fprintf(out, "# vrftop: %s\n", why);
    put_time(&report);
    put_health(&report, HEALTH_UNKNOWN);
}

void report_prometheus(const struct report *report)
{
    const struct site *site = report->site;
    put_time(report);
    if (!report->only)
        put_verdict(report);

    struct metric_family up = {
        .report = report, .name = "vrftop_up", .help = "Whether the device answers with data."};
    for (size_t d = 0; d < site->device_count; d++) {
        up.device = &site->devices[d];
        begin_sample(&up);
        end_sample(&up, up.device->state == DEVICE_OK);
    }
    put_unit_metric(report, "vrftop_unit_severity",
                    "The unit's worst alarm: 0 none, 1 notice, 2 fault.", put_severity,
                    put_missing_severity);
    put_unit_metric(report, "vrftop_alarm", "An active alarm.", put_alarms, put_alarm);
    if (report->findings)
        put_findings(report);
    if (report->check)
        return;
    put_unit_metric(report, "vrftop_value", "A point that is a number, or a flag as 0 or 1.",
                    put_numbers, NULL);
    put_unit_metric(report, "vrftop_state", "A point that is a word, which the label holds.",
                    put_states, NULL);
}
