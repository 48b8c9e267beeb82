/* What the console needs from the overview, which stays open below every other view. Returned
 * pointers point into the overview's state. Main thread only. */
#ifndef UI_VIEWS_OVERVIEW_H
#define UI_VIEWS_OVERVIEW_H

#include "ui/model/panes.h"
#include "ui/views/view.h"

struct overview_state;

/* Rebuilds the rows, which point into the snapshot. Call this before each key and each redraw,
 * whichever view is on top. */
void overview_refresh(struct overview_state *overview, const struct view_context *context);

const struct panes *overview_panes(const struct overview_state *overview);
size_t overview_marked_count(const struct overview_state *overview);
void overview_clear_marks(struct overview_state *overview);

/* Lists only the rows that match `text`, or all rows if it is empty. */
void overview_set_search(struct overview_state *overview, const char *text);

/* Moves the cursor to the unit after (`step` is 1) or before (-1) `from`, or to `from` itself (0),
 * and returns that unit. Returns `from` if its pane has no such unit. */
struct unit_key overview_select_adjacent(struct overview_state *overview, struct unit_key from,
                                         int step);

#endif
