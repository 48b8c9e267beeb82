/* Keeps a diagnosis up to date with a source: first from its recorded past, if it has one, and then
 * from its live snapshots. The thread that uses the source uses the feed. */
#ifndef DIAGNOSE_FEED_H
#define DIAGNOSE_FEED_H

#include "diagnose/diagnosis.h"

/* Findings are always worked out from at least this much of the past. */
#define FEED_PAST_SECONDS ((time_t)30 * 24 * 3600)

struct feed;

/* Usage is counted from `from` on, and findings are complete from then on. The source and the
 * settings are borrowed. The caller frees the feed with feed_free(). */
struct feed *feed_new(struct source *source, const struct finding_settings *settings, time_t from);
void feed_free(struct feed *feed);

enum feed_state {
    FEED_CURRENT,     /* the diagnosis has reached the snapshot's time */
    FEED_CATCHING_UP, /* it has not, so its findings are not the present ones; call again soon */
    FEED_NO_PAST,     /* the history cannot be read now, so only the snapshots have been judged */
    FEED_TOO_EARLY,   /* the snapshot is from before `from`, and nothing is known of its findings */
};

/* Brings the diagnosis closer to the time of a snapshot of the source. One call takes about a
 * twentieth of a second at most, so that a console stays quick. Call it with every snapshot. With
 * FEED_NO_PAST, `error` says why. */
enum feed_state feed_update(struct feed *feed, const struct site *snapshot, struct error *error);

/* How far the catching up has come, from 0 to 1. */
double feed_progress(const struct feed *feed);

/* Valid until the next update. */
const struct diagnosis *feed_diagnosis(const struct feed *feed);

#endif
