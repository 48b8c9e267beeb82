/* Looks for new faults while the console shows the past, when snapshots do not have them. It owns
 * no memory. Main thread only. */
#ifndef UI_FAULT_WATCH_H
#define UI_FAULT_WATCH_H

#include "source/past.h"
#include "ui/retry.h"

struct fault_watch {
    size_t faults;                /* how many have been raised since the watch started */
    struct recorded_event latest; /* the last of them */
    bool failing;                 /* the history cannot be read, so a fault could go unseen */

    time_t since;
    size_t seen; /* faults of the second `since` that the user has seen already */
    bool has_read;
    struct recorded_event last_read;
    int64_t due_ms;
    struct retry retry;
};

/* Starts counting the faults that are newer than the snapshot, or than now if that is not live. */
void fault_watch_start(struct fault_watch *watch, const struct site *site);

/* Reads the new events, if it is time to. */
void fault_watch_update(struct fault_watch *watch, struct source *source);

#endif
