/* Moves the whole console to an earlier moment of the history, and back to the present. Every move
 * takes a new snapshot, and says so if it did not arrive where it was meant to. Main thread only.
 */
#ifndef UI_TRAVEL_H
#define UI_TRAVEL_H

#include "ui/state.h"

/* Call this after the first snapshot, because the source may be in the past already. */
void travel_start(struct console *console);

/* The seconds by which an action steps through time; 0 if it is no step. */
int travel_step_of(const struct console *console, enum action action);

/* Steps only add up, so that a key that is held down costs few queries. travel_finish_steps() makes
 * the move; call it before any other key is handled, and before a redraw. */
void travel_step(struct console *console, int seconds);
void travel_finish_steps(struct console *console);

void travel_ask_for_time(struct console *console);

/* Returns false, and shows why, if the text is no time up to now. */
bool travel_to_typed_time(struct console *console, const char *text);

void travel_return(struct console *console);

/* Goes to the moment of the event, and opens its unit with a chart of the hour before. */
void travel_to_event(struct console *console, const struct event *event);

/* Makes the charts span a longer (`step` is 1) or a shorter (-1) time. */
void travel_zoom(struct console *console, int step);

#endif
