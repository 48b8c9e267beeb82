/* Takes an edit through its steps: unlock, form, review, confirmation of hazards, submission and
 * outcome. This is the only code in the console that submits an edit. Main thread only. */
#ifndef UI_EDITING_H
#define UI_EDITING_H

#include "ui/state.h"

/* Opens the form for the units. If writing is locked, asks the user to unlock it first. */
void editing_open_form(struct console *console, const struct unit_set *units);

/* Opens a review of the reverse of the last edit. If writing is locked, asks the user to unlock it
 * first. */
void editing_undo(struct console *console);

/* Continues with the form or the undo that was waiting for the user to unlock writing. */
void editing_continue_after_unlock(struct console *console);

/* Takes ownership of `proposal`. */
void editing_open_review(struct console *console, struct proposal proposal);

/* Submits a reviewed edit to which the user has agreed. If the edit has hazardous changes, the user
 * must first type the id of each unit concerned, and `edit` must stay valid until then. */
void editing_submit(struct console *console, const struct edit *edit);

/* Continues the submission after the user has typed a unit's id at the hazard prompt. */
void editing_continue_after_hazard(struct console *console, const char *typed_id);

/* Fetches the outcomes of the edit under way. Call this before each redraw, whichever view is on
 * top. */
void editing_update(struct console *console);

#endif
