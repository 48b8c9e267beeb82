/* What the console needs from the editor view. Main thread only. */
#ifndef UI_VIEWS_EDITOR_H
#define UI_VIEWS_EDITOR_H

#include "ui/views/view.h"

struct editor_state;

/* Starts an empty form for the units. Returns false if they have no setting in common, and the view
 * must then not be opened. The form keeps the context's `site` and `display` pointers. */
bool editor_set_units(struct editor_state *editor, const struct view_context *context,
                      const struct unit_set *units);

#endif
