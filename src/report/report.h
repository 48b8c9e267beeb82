/* Writes a snapshot of a site as text, JSON, CSV or Prometheus samples. Other programs parse these
 * formats, so fields may be added but never changed or removed.
 *
 * The functions only read the site, and write to the caller's stream or buffer. Any thread that
 * owns the snapshot may call them. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "diagnose/findings.h"
#include "site/missing.h"
#include "site/reading.h"
#include "site/verdict.h"

#include <stdio.h>

#define REPORT_FORMAT 1
#define REPORT_HINT_SIZE 768
#define REPORT_CUT_SHORT "the deadline passed before everything was read"

/* What `check --findings` adds. Both texts are one clean line, or empty. */
struct report_findings {
    struct findings open; /* each counts as a notice */
    struct error problem; /* why the history was not judged; the health is then unknown */
    char note[320];       /* what history or values the rules lack; the health stands */
};

struct report {
    const struct site *site;
    FILE *out;
    bool check;                             /* report only the verdict and the points read for it */
    const struct unit **only;               /* the units to report, ending in NULL; NULL for all */
    bool cut_short;                         /* the deadline passed before the site had been read */
    const struct report_findings *findings; /* NULL unless they were asked for */
};

void report_text(const struct report *report);
void report_json(const struct report *report);
void report_csv(const struct report *report);
void report_prometheus(const struct report *report);

/* These report that the health is unknown because no site could be read. `why` is one clean line.
 * report_failure_csv_row() writes only the row, to follow a `check` that was cut short. */
void report_failure_text(FILE *out, const char *why);
void report_failure_json(FILE *out, const char *why);
void report_failure_csv(FILE *out, const char *why);
void report_failure_csv_row(FILE *out, const char *why);
void report_failure_prometheus(FILE *out, const char *why);

/* The site's verdict. If the report was cut short, or its findings have a problem, a fault is
 * still critical, and any other health is unknown. */
struct verdict report_verdict(const struct report *report);

/* Formats the first line of `vrftop check`, without its performance data. */
void report_verdict_line(const struct site *site, char *out, size_t size);

/* The same for a report, which may have been cut short. */
void report_first_line(const struct report *report, char *out, size_t size);

/* Formats one line for an alarm: severity, unit, name, label and hint. */
void report_alarm_line(const struct site *site, const struct alarm *alarm, char *out, size_t size);

/* Formats a line such as "/dev/ttyUSB0 #1: Gree Mini V2.0 (gree-mini-2.0, a guess)", followed by
 * the device's problem if it has one. */
void report_device_line(const struct site *site, const struct device *device, char *out,
                        size_t size);

/* "ok", "warning", "critical", "unknown". */
const char *report_health_name(enum health health);

/* The verdict's counts. A count is REPORT_UNKNOWN if too little was read to give a true number. */
#define REPORT_UNKNOWN (-1)
struct report_counts {
    long faults, notices, units, unread, unsupported;
};
struct report_counts report_counts(const struct verdict *verdict);

/* The number of open findings. If there are none, it is unknown unless a history was judged. */
long report_finding_count(const struct report *report);

/* Formats what to do about a finding: its likely cause, and what to check. */
void report_finding_hint(const struct finding *finding, char *out, size_t size);

/* Returns the device of a finding's unit, or NULL. *unit is NULL if the site lacks the unit. */
const struct device *report_finding_device(const struct site *site, const struct finding *finding,
                                           const struct unit **unit);

bool report_has_unit(const struct report *report, const struct device *device,
                     const struct unit *unit);

/* Whether the report includes the point. Sets *value in either case. */
bool report_has_point(const struct report *report, const struct device *device,
                      const struct unit *unit, const struct point *point, struct value *value);

bool report_has_missing(const struct report *report, const struct device *device,
                        const struct missing_unit *missing);

/* Whether a report lists this alarm under the unit. For the device's own alarms, `unit` is NULL. */
bool report_has_alarm(const struct device *device, const struct unit *unit,
                      const struct alarm *alarm);

/* These spell things as all the JSON formats do, and the caller releases the result. A value that
 * is not known is null. Unless a finding is `of_period`, it has only what lasts. */
struct json_t *report_value_json(const struct point *point, const struct value *value);
struct json_t *report_time_json(time_t when);
struct json_t *report_finding_json(const struct finding *finding, bool of_period);

/* Returns the raw value as a number: the float of a BACnet analog object, and otherwise the raw
 * bits as an integer. */
double report_raw(const struct point *point, const struct value *value);

#endif
