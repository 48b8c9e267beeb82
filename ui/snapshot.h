/* Takes the console's snapshot, with all else that can change at a snapshot. Main thread only. */
#ifndef UI_SNAPSHOT_H
#define UI_SNAPSHOT_H

#include "ui/state.h"

/* If the lines have changed hands, or can no longer be written, this locks writing and closes any
 * form or review. The overview's rows are invalid afterwards, until they are refreshed. */
void snapshot_take(struct console *console);

#endif
