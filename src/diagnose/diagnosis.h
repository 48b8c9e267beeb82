/* Applies the maps' rules over time to a site that it is shown at successive moments. It does not
 * know where the moments come from, so a live site, a history and an import give the same findings.
 * feed.h supplies the moments of a source. One thread at a time uses a diagnosis. */
#ifndef DIAGNOSE_DIAGNOSIS_H
#define DIAGNOSE_DIAGNOSIS_H

#include "diagnose/findings.h"
#include "diagnose/settings.h"
#include "source/past.h"

struct diagnosis;

/* Usage is counted from `usage_from` on. The settings and the sites' maps must outlive the result,
 * which the caller frees with diagnosis_free(). */
struct diagnosis *diagnosis_new(const struct finding_settings *settings, time_t usage_from);
void diagnosis_free(struct diagnosis *diagnosis);

/* Judges a moment, which must not be earlier than the last. Unless diagnosis_gap() was called, the
 * last moment's values are taken to have held until this one. */
void diagnosis_judge(struct diagnosis *diagnosis, const struct site_moment *moment);

/* Whether a moment must have the values of this point. */
bool diagnosis_needs(const struct unit_type *type, const struct point *point);

/* Says that nothing is known from the end of the last moment until the next. */
void diagnosis_gap(struct diagnosis *diagnosis);

/* Replaces `out` with the findings that have an episode in the period, as they stood at its end.
 * For those of one moment, give a period that begins and ends there. */
void diagnosis_findings(const struct diagnosis *diagnosis, struct period period,
                        struct findings *out);

/* Every time here leaves out the gaps, and the times at which a needed value was not good. */
struct unit_usage {
    time_t known_seconds; /* for which it is known whether the unit ran; 0 if it never was */
    time_t run_seconds;
    unsigned starts;
    time_t target_seconds;    /* for which it should have been at its setpoint */
    time_t on_target_seconds; /* and was, as kind->usage->target says in words */
};

/* Gives the usage of the unit with this full id. Returns false if it was never seen. */
bool diagnosis_usage(const struct diagnosis *diagnosis, const char *unit, struct unit_usage *out);

/* How much time has been judged from `usage_from` on, without the gaps. */
time_t diagnosis_seconds(const struct diagnosis *diagnosis);

#endif
