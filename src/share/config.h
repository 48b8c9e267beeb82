/* What a process wants of lines that it may share with other vrftops. Plain data. */
#ifndef SHARE_CONFIG_H
#define SHARE_CONFIG_H

#include "history/record/recorder.h"
#include "poll/poller.h"

/* These numbers are sent over the socket. */
enum share_role {
    SHARE_CONSOLE,
    SHARE_RECORDER,
    SHARE_ONE_SHOT,
    SHARE_HISTORY_READER, /* only attaches, and needs no site */
};

/* Everything that it points to must outlive the source. */
struct share_config {
    enum share_role role;

    /* Its lines take the owner's serial settings, addresses and maps where they have none. */
    struct poll_config poll;
    bool address_assumed; /* there is one line, and the user has stated no address on it */
    struct arena *arena;  /* for the devices that then replace the assumed one */

    const char *journal;       /* the one to show, even if nothing may be written; or NULL */
    const char *read_only;     /* why `poll.journal` is NULL; may be NULL */
    const char *own_journal;   /* gets the records of our edits besides the owner's; or NULL */
    struct recorder *recorder; /* runs while this process owns the lines; or NULL */
    int64_t deadline_ms;       /* the clock_ms() at which a one-shot command must stop waiting */
};

/* How long a one-shot command waits for a port, or for another user's edit to end. */
#define SHARE_WAIT_MS 30000

/* When a wait that began at `began_ms` must end. */
static inline int64_t share_wait_until_ms(const struct share_config *config, int64_t began_ms)
{
    return config->deadline_ms < began_ms + SHARE_WAIT_MS ? config->deadline_ms
                                                          : began_ms + SHARE_WAIT_MS;
}

#endif
