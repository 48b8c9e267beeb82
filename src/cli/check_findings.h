/* Works out the findings that `vrftop check --findings` lists. Main thread only. */
#ifndef CLI_CHECK_FINDINGS_H
#define CLI_CHECK_FINDINGS_H

#include "cli/session.h"
#include "report/report.h"

/* Judges the site of session_read_with_past(), and returns at --deadline. `out` starts zeroed, and
 * the caller frees out->open with findings_free(). */
void check_findings_collect(struct session *session, struct report_findings *out);

#endif
