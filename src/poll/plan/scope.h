/* What a poller is asked to read. Plain data, which never changes while the poller runs. */
#ifndef POLL_PLAN_SCOPE_H
#define POLL_PLAN_SCOPE_H

#include <stdbool.h>

enum read_depth {
    DEPTH_UNITS,            /* which units there are, and their kinds */
    DEPTH_ALARMS,           /* every alarm, and the kinds of the units that have one */
    DEPTH_ALARMS_AND_KINDS, /* every alarm and every kind */
    DEPTH_EVERYTHING,
};

struct read_scope {
    enum read_depth depth;
    const char *const *only; /* the ids of the units to read, ending in NULL; NULL for all */
    bool repeat;             /* keep the values fresh; if false, read each cell once */
    int interval_ms;         /* nothing is read again sooner than this */
};

#endif
