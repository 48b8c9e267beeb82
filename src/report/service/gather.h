/* Gathers a service report (model.h) from a source: its snapshot, its past and its journal. The
 * thread that uses the source calls this. */
#ifndef REPORT_SERVICE_GATHER_H
#define REPORT_SERVICE_GATHER_H

#include "diagnose/feed.h"
#include "report/service/model.h"

#define SERVICE_DEFAULT_SECONDS ((time_t)30 * 24 * 3600)

struct service_request {
    struct source *source;
    const struct site *site; /* a snapshot of the source, which the period ends with */
    const struct finding_settings *settings; /* its `fahrenheit` applies to the whole report */
    const char *journal;                     /* this user's; NULL for none */
    const char *technician, *notes;          /* as they were typed; each may be NULL */

    const time_t *since; /* NULL for the last 30 days of the record */
    const time_t *until; /* NULL for the snapshot's time; later if nothing was recorded between */
    time_t changes_from; /* the journal's changes before this time are not this site's */

    /* A feed of the source that counts usage from `feed_from`; or NULL. If it covers 30 days, it is
     * used, and the period begins where it does. */
    struct feed *feed;
    time_t feed_from;

    const struct error *history_problem; /* why the source lacks a past; may be NULL or empty */
    bool charts;
    bool simulated;
    bool cut_short; /* the deadline passed before the site had been read */
    int64_t due_ms; /* the clock_ms() at which to stop reading the past; 0 for never */
};

/* What cannot be read does not make this fail: the report says that it is missing. The report
 * borrows the site's maps, and the caller frees it with service_free(). */
void service_gather(const struct service_request *request, struct service_report *out);
void service_free(struct service_report *report);

#endif
