/* The views, one file each, and the ways into those that need more than console_show(). */
#ifndef UI_VIEWS_VIEWS_H
#define UI_VIEWS_VIEWS_H

#include "ui/state.h"

extern const struct view overview_view;
extern const struct view details_view;
extern const struct view events_view;
extern const struct view line_view;
extern const struct view journal_view;
extern const struct view help_view;
extern const struct view editor_view;
extern const struct view review_view;
extern const struct view outcome_view;

void details_open(struct console *console, struct unit_key unit);

/* Opens the next of the units that stand for a whole device or are in no pane. */
void details_open_next_device(struct console *console);

/* A unit's details in any area: the view itself, or the overview's side pane. */
void details_write(const struct console *console, struct page page, struct located_unit located,
                   bool raw);

bool journal_view_load(struct console *console);

/* Opens a form for the units, unlocking first if need be. */
void editor_open(struct console *console, const struct unit_set *units);
void editor_open_one(struct console *console, struct unit_key unit);

/* Until a review has been on screen this long, its key for consent does nothing. */
#define REVIEW_ARMS_AFTER_MS 400

/* Empties console->review, with room for so many notes, for the caller to fill; review_open() then
 * judges and shows it. */
struct review *review_begin(struct console *console, size_t notes);
void review_free(struct review *review);
void review_open(struct console *console);
void review_open_undo(struct console *console);

/* Keeps console->sent up to date, whichever view is on top. */
void outcome_follow(struct console *console);

#endif
