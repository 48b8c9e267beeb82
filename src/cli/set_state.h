/* The state that the steps of `vrftop set` share. cmd_set.c owns the state and runs the steps. Main
 * thread only. */
#ifndef CLI_SET_STATE_H
#define CLI_SET_STATE_H

#include "cli/session.h"

/* A step returns one of these, or EXIT_TROUBLE. A step that fails has already printed why. */
enum {
    EXIT_DONE,
    EXIT_REFUSED,
    EXIT_UNCONFIRMED,
    SET_REVIEW_AGAIN = -1, /* not an exit code: the site changed after the review */
};

/* One run of `vrftop set`, which changes one unit. */
struct set_state {
    const struct options *options;
    struct session session;
    size_t device, unit; /* the indexes of the unit in the session's site */
    struct edit edit;
    unsigned review; /* the number of the review that was printed last */
    struct error error;
};

#endif
