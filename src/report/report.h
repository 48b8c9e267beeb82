/* A snapshot of a site as text, JSON, CSV or Prometheus samples. These formats are public: add to
 * them, but change nothing. The functions only read the site, and write to the stream given. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "site/missing.h"
#include "site/reading.h"
#include "site/verdict.h"

#include <stdio.h>

#define REPORT_FORMAT 1

struct report {
    const struct site *site;
    FILE *out;
    bool check;               /* the verdict and what was read for it, not every point */
    const struct unit **only; /* the units to keep to, ending in NULL; NULL for all */
};

void report_text(const struct report *report);
void report_json(const struct report *report);
void report_csv(const struct report *report);
void report_prometheus(const struct report *report);

/* The first line of `check`, without its performance data. */
void report_verdict_line(const struct site *site, char *out, size_t size);

/* One line for an alarm: severity, unit, name, words and hint. */
void report_alarm_line(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* "/dev/ttyUSB0 #1: Gree Mini V2.0 (gree-mini-2.0, a guess)", with its problem if it has one. */
void report_device_line(const struct site *site, const struct device *device, char *out,
                        size_t size);

/* "ok", "warning", "critical", "unknown". */
const char *report_health_name(enum health health);

/* The verdict's counts, or REPORT_UNKNOWN where a number would claim more than was read. */
#define REPORT_UNKNOWN (-1)
struct report_counts {
    long faults, notices, units, unread, unsupported;
};
struct report_counts report_counts(const struct verdict *verdict);

bool report_has_unit(const struct report *report, const struct device *device,
                     const struct unit *unit);

/* Whether the report has the point, and then its value. */
bool report_has_point(const struct report *report, const struct device *device,
                      const struct unit *unit, const struct point *point, struct value *value);

bool report_has_missing(const struct report *report, const struct device *device,
                        const struct missing_unit *missing);

/* Whether a report shows this alarm under the unit; `unit` is NULL for the device's own. */
bool report_has_alarm(const struct device *device, const struct unit *unit,
                      const struct alarm *alarm);

/* The raw value as a number: an analog object's own, and otherwise that of its bits. */
double report_raw(const struct point *point, const struct value *value);

#endif
