/* What the console needs from the outcome view. Main thread only. */
#ifndef UI_VIEWS_OUTCOME_H
#define UI_VIEWS_OUTCOME_H

#include "ui/views/view.h"

/* Counts the edit's changes by outcome: "Finished: 2 confirmed; 1 not applied." */
struct display_text outcome_view_summary(const struct edit *edit);

#endif
