/* The report that stands in for a verdict when there is no site to report. */
#include "report/report.h"

#include "base/clock.h"

#include <csv.h>
#include <jansson.h>
#include <string.h>

void report_failure_json(FILE *out, const char *why)
{
    char now[32];
    clock_format_utc(time(NULL), now, sizeof now);
    json_t *report =
        json_pack("{si ss s{ss sn sn sn sn sn ss} s[]}", "format", REPORT_FORMAT, "time", now,
                  "verdict", "health", report_health_name(HEALTH_UNKNOWN), "faults", "notices",
                  "units", "unread", "unsupported", "problem", why, "devices");
    json_dumpf(report, out, 0);
    fputc('\n', out);
    json_decref(report);
}

void report_failure_csv_row(FILE *out, const char *why)
{
    char now[32];
    clock_format_utc(time(NULL), now, sizeof now);
    fprintf(out, "%s,,,,,,unknown,,", now);
    csv_fwrite(out, why, strlen(why));
    fputs(",unknown,,\n", out);
}

void report_failure_csv(FILE *out, const char *why)
{
    struct site empty = {0};
    report_csv(&(struct report){.site = &empty, .out = out, .check = true});
    report_failure_csv_row(out, why);
}
