/* What the console needs from the view of what has changed. Main thread only. */
#ifndef UI_VIEWS_DIFF_H
#define UI_VIEWS_DIFF_H

#include "diff/diff.h"

/* The view's state. The console supplies `other`, and the view compares the snapshot with it. The
 * earlier of the two is the old side. */
struct diff_view_state {
    struct site other;
    char other_name[96]; /* "before.json", "the present"; may be empty */
    struct diff diff;
    int cursor, top; /* indexes of entries */
    int visible;     /* how many entries fit on the screen, from `top` on */
};

#endif
