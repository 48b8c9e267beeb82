#include "cli/check_findings.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/one_shot.h"
#include "diagnose/feed.h"

#define NEEDS_HISTORY "rules over time need a history"

/* A history that is being recorded is never further behind than this. */
#define RECORDING_LAG_SECONDS 60

/* Says why the rules over time could not be applied, if no history leads up to the site's time. */
static void note_missing_history(const struct session *session, struct report_findings *out)
{
    struct source *source = session->source;
    struct period recorded;
    char end[32];
    if (!source_has_past(source)) {
        text_format(out->note, sizeof out->note, NEEDS_HISTORY ", and %s",
                    session->file_target ? "a saved dump holds one moment"
                                         : "none was found; `vrftop record` keeps one");
    } else if (source_recorded_period(source, &recorded, &out->problem) &&
               recorded.to < session->site.time - RECORDING_LAG_SECONDS) {
        clock_format_utc(recorded.to, end, sizeof end);
        text_format(out->note, sizeof out->note,
                    NEEDS_HISTORY ", and this one ends at %s; `vrftop record` continues it", end);
    }
}

void check_findings_collect(struct session *session, struct report_findings *out)
{
    const struct site *site = &session->site;
    struct feed *feed = feed_new(session->source, &session->findings, site->time);
    struct error error = session->history_problem;
    enum feed_state state;
    do
        state = feed_update(feed, site, &error);
    while (state == FEED_CATCHING_UP && !one_shot_is_due(session->options->one_shot));

    if (state != FEED_CATCHING_UP)
        diagnosis_findings(feed_diagnosis(feed), (struct period){site->time, site->time},
                           &out->open);
    while (out->open.count && !out->open.list[out->open.count - 1].open)
        out->open.count--;
    feed_free(feed);

    if (state == FEED_CATCHING_UP)
        error_set(&out->problem, "the deadline passed before the history was read");
    else if (session->history_problem.text[0])
        out->problem = session->history_problem;
    else if (state == FEED_NO_PAST && source_has_past(session->source))
        out->problem = error;
    else if (site_verdict(site).units) /* an owner that does not answer may have a history */
        note_missing_history(session, out);
    if (out->problem.text[0]) {
        error = out->problem;
        error_wrap(&error, "findings may be missing");
        text_clean(out->problem.text, sizeof out->problem.text, error.text);
    }
}
