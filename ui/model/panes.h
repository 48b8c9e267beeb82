/* The overview's lists: which rows each pane has, in what order, and which one is selected.
 * Panes and their columns come from the maps; kinds that name the same pane share it. */
#ifndef UI_MODEL_PANES_H
#define UI_MODEL_PANES_H

#include "ui/model/columns.h"

#define PANE_COLUMNS_MAX 32
#define PANES_MAX 24
#define ALARM_PANE 0

struct pane {
    const char *title;
    const struct kind *kind; /* the first that it was made for; NULL for the alarms */
    bool secondary;          /* its units are parts of others */
    struct pane_column columns[PANE_COLUMNS_MAX];
    size_t column_count;

    struct pane_row *rows; /* those that pass the filter */
    int count;
    struct unit_counts all; /* whatever the filter */

    int cursor, top;
    struct unit_key selected; /* with `selected_alarm`, what the cursor follows when rows move */
    const struct point *selected_alarm;
    size_t sort; /* the column, counted from 1; 0 for the natural order */
    bool reverse;
};

struct pane_filter {
    char text[64];
    bool faults_only;
    struct unit_key system;
};

/* Start from a zeroed struct. */
struct panes {
    struct pane *list[PANES_MAX];
    size_t count;
    size_t focus;
    bool
        user_selected; /* until the user chooses, the focus is on the alarms, or the longest list */
    struct pane_filter filter;
};

/* Call after each snapshot, and each change of filter or order: rows point into `site`. */
void panes_update(struct panes *panes, const struct site *site, const struct display *display);
void panes_free(struct panes *panes);

/* NULL when no pane has a row. */
const struct pane_row *panes_selected(const struct panes *panes);
void panes_select(struct panes *panes, size_t index, int row);

/* The nearest pane with rows, going by `step` (1 or -1) from the focus; else the focus itself. */
size_t panes_neighbour(const struct panes *panes, int step);

/* The unit beside this one in its pane, or else the same one. */
struct unit_key panes_select_adjacent(struct panes *panes, struct unit_key from, int step);

/* The system that a row's unit is, or belongs to; a zeroed handle for none. */
struct unit_key panes_system_of(const struct pane_row *row);

bool pane_filter_is_active(const struct pane_filter *filter);

#endif
