/* The source for lines that several vrftops may want at once. Whoever has a line open, a console or
 * a recorder, is its owner and serves it (serve/). Any other vrftop attaches to the owner
 * (attach/). A source changes from one to the other by itself: when the owner ends, and when a
 * console hands its lines over to a recorder. One-shot commands serve nobody, and take turns on a
 * port (turn.h).
 *
 * The source makes these changes within source_snapshot() and source_first_read_done(), so one of
 * them must be called when its descriptor is readable. One thread uses the source. */
#ifndef SHARE_SHARE_H
#define SHARE_SHARE_H

#include "share/turn.h"

/* Returns NULL with an error for a second recorder, and for SHARE_HISTORY_READER if it cannot
 * attach. Any other obstacle is shown as the problem of the site's devices. The caller ends the
 * source with source_close(). */
struct source *share_open(const struct share_config *config, struct error *error);

/* For a command that uses its line without a source, with the role SHARE_ONE_SHOT. Waits for its
 * turn, which the caller releases. Fails if the line has an owner, and says how to stop it. */
bool share_reserve(struct share_config *config, struct turn *turn, struct error *error);

#endif
