/* Reads what the views show besides the snapshot: the journal, recorded events and charts. A query
 * can be slow, so each is made only when its result is missing or old. Main thread only. */
#ifndef UI_FETCH_H
#define UI_FETCH_H

#include "ui/state.h"

/* Prepares a view that the user is about to open. If that fails, shows why and returns false. */
bool fetch_for_opening(struct console *console, enum view_id id);

/* Reads again what an edit has changed. Call this when one has ended. */
void fetch_after_edit(struct console *console);

/* Reads the events near the cursor, if the events view is on top. Call this after each key. */
void fetch_event_pages(struct console *console);

/* Also looks for new events from time to time. Call this before the view on top is updated. */
void fetch_events(struct console *console);

/* Reads the chart that the view on top shows, if any. Call this after that view is updated. */
void fetch_chart(struct console *console);

#endif
