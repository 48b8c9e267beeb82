#include "cli/check_findings.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/one_shot.h"
#include "diagnose/feed.h"
#include "diagnose/wording.h"
#include "report/unjudged.h"

#define NEEDS_HISTORY "rules over time need a history"

/* A history that is being recorded is never further behind than this. */
#define RECORDING_LAG_SECONDS 60

/* Most rules can have spoken once ENOUGH_DAYS of the last RECENT_DAYS have been judged. */
#define ENOUGH_DAYS 2
#define RECENT_DAYS 7
#define DAY_SECONDS ((time_t)24 * 3600)

static void note_short_history(const struct diagnosis *diagnosis, struct report_findings *out)
{
    time_t seconds = diagnosis_seconds(diagnosis);
    char length[32];
    if (seconds >= ENOUGH_DAYS * DAY_SECONDS)
        return;
    if (seconds < 60)
        text_format(length, sizeof length, "%ld s", (long)seconds);
    else
        wording_duration(seconds, length, sizeof length);
    text_format(out->note, sizeof out->note,
                "rules over time need up to %d days of history, and had only %s", ENOUGH_DAYS,
                length);
}

static void note_unread_values(const struct site *site, const struct diagnosis *diagnosis,
                               struct report_findings *out)
{
    struct unjudged unjudged;
    char labels[sizeof out->note] = "", note[sizeof out->note];
    unjudged_find(site, diagnosis, &unjudged);
    if (!unjudged.unit_count)
        return;
    for (size_t i = 0; i < unjudged.for_setpoint.count; i++)
        text_join(labels, sizeof labels, ", ", unjudged.for_setpoint.list[i]);
    text_format(note, sizeof note,
                "%s%sthe setpoint could not be judged for %zu unit%s (never recorded: %s)",
                out->note, out->note[0] ? "; " : "", unjudged.unit_count,
                text_plural(unjudged.unit_count), labels);
    text_clean(out->note, sizeof out->note, note);
}

/* Says why the rules over time could not be applied, or not in full. */
static void note_limits(const struct session *session, const struct diagnosis *diagnosis,
                        struct report_findings *out)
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
    } else {
        note_short_history(diagnosis, out);
        note_unread_values(&session->site, diagnosis, out);
    }
}

void check_findings_collect(struct session *session, struct report_findings *out)
{
    const struct site *site = &session->site;
    struct feed *feed =
        feed_new(session->source, &session->findings, site->time - RECENT_DAYS * DAY_SECONDS);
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

    if (state == FEED_CATCHING_UP)
        error_set(&out->problem, "the deadline passed before the history was read");
    else if (session->history_problem.text[0])
        out->problem = session->history_problem;
    else if (state == FEED_NO_PAST && source_has_past(session->source))
        out->problem = error;
    else if (site_verdict(site).units) /* an owner that does not answer may have a history */
        note_limits(session, feed_diagnosis(feed), out);
    feed_free(feed);
    if (out->problem.text[0]) {
        error = out->problem;
        error_wrap(&error, "findings may be missing");
        text_clean(out->problem.text, sizeof out->problem.text, error.text);
    }
}
