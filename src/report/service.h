/* The report that a technician leaves behind: verdict, alarms, units, events and changes made. */
#ifndef REPORT_SERVICE_H
#define REPORT_SERVICE_H

#include "edit/journal.h"

#include <stdio.h>

/* Of the journal it takes the changes to this site's lines from `since` on. */
void service_report(FILE *out, const struct site *site, const struct journal *journal,
                    time_t since);

#endif
