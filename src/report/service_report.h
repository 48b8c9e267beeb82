/* Writes the service report, which a technician saves from the console at the end of a visit. It
 * lists the verdict, alarms, units, events and the changes made. Any thread that owns the snapshot
 * may call this. */
#ifndef REPORT_SERVICE_REPORT_H
#define REPORT_SERVICE_REPORT_H

#include "edit/journal.h"

#include <stdio.h>

/* The report includes the journal's changes that were made on this site's lines at or after
 * `since`. For a moment of a history, it leaves out those after that moment. */
void service_report_write(FILE *out, const struct site *site, const struct journal *journal,
                          time_t since);

#endif
