/* Writes a service report (model.h). Text and HTML say the same, for people. The JSON is for
 * programs, so its fields may be added to but never changed or removed. The functions only read the
 * report, and the caller checks the stream for errors. */
#ifndef REPORT_SERVICE_WRITE_H
#define REPORT_SERVICE_WRITE_H

#include "report/service/model.h"

#include <stdio.h>

/* No line is wider than 80 cells of a terminal. */
void service_write_text(FILE *out, const struct service_report *report);

/* One file, which has no script and refers to no other. */
void service_write_html(FILE *out, const struct service_report *report);

void service_write_json(FILE *out, const struct service_report *report);

#endif
