/* What the console needs from the review view. Main thread only. */
#ifndef UI_VIEWS_REVIEW_H
#define UI_VIEWS_REVIEW_H

#include "ui/views/view.h"

struct review_state;

/* Shows a proposal whose edit has been reviewed. The view takes ownership of it. */
void review_set_proposal(struct review_state *review, struct proposal proposal);

/* The message for a send key that was ignored because it came too early, or was not deliberate. */
struct view_request review_key_ignored(void);

#endif
