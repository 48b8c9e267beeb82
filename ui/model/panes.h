/* The overview's lists: which rows each pane has, their order, and which row is selected. Panes and
 * their columns come from the maps, and unit kinds that name the same pane share it. `struct panes`
 * owns its panes and rows. Main thread only. */
#ifndef UI_MODEL_PANES_H
#define UI_MODEL_PANES_H

#include "ui/model/filter.h"

#define PANE_COLUMNS_MAX 32
#define PANES_MAX 24
#define ALARM_PANE 0 /* it lists the alarms, and then the open findings */

struct pane {
    const char *title;
    const struct kind *kind; /* the first kind that named this pane; NULL for the alarm pane */
    bool secondary;          /* the pane's units are parts of other units */
    struct pane_column columns[PANE_COLUMNS_MAX];
    size_t column_count;

    struct pane_row *rows; /* the rows that pass the filter */
    int count;
    struct unit_counts all; /* counts every row, including those that the filter hides */

    int cursor, top;              /* the selected row, and the first visible row */
    struct unit_key selected;     /* when rows move, the cursor stays with this unit */
    const void *selected_subject; /* and with this point of an alarm, or rule of a finding */
    size_t sort;                  /* the sort column, counted from 1; 0 for the natural order */
    bool reverse;
};

/* Start from a zeroed struct. */
struct panes {
    struct pane *list[PANES_MAX];
    size_t count;
    size_t focus;
    bool user_selected; /* until this is set, the focus is on the alarms or on the longest list */
    struct pane_filter filter;
    bool search_changed; /* the next update moves the focus to a row that the search has found */
};

/* Rebuilds the rows, which point into `site` and `why`. Call this after each change of those, of
 * the filter or the sort order. */
void panes_update(struct panes *panes, const struct site *site, const struct why *why,
                  const struct display *display);
void panes_free(struct panes *panes);

/* The row under the cursor, or NULL if no pane has a row. */
const struct pane_row *panes_selected(const struct panes *panes);

/* Focuses a pane and moves its cursor, unless the pane has no rows. */
void panes_select(struct panes *panes, size_t index, int row);

/* The index of the next (`step` is 1) or previous (-1) pane that has rows. Returns the focused pane
 * if no other has rows. */
size_t panes_neighbour(const struct panes *panes, int step);

/* Selects and returns the unit after (`step` is 1) or before (-1) `from` in its pane. Returns
 * `from` if there is no such unit. */
struct unit_key panes_select_adjacent(struct panes *panes, struct unit_key from, int step);

/* The system that the row's unit is, or belongs to. Returns a zeroed key if there is none. */
struct unit_key panes_system_of(const struct pane_row *row);

#endif
