/* The rows and columns of a pane, and the text for one column of one row. A row points into the
 * snapshot and the findings. Main thread only. */
#ifndef UI_MODEL_COLUMNS_H
#define UI_MODEL_COLUMNS_H

#include "ui/model/why.h"

enum column_content {
    CONTENT_FROM_MAP, /* the map's column with the same title, for the unit's kind */
    CONTENT_ID,
    CONTENT_NAME,
    CONTENT_UNITS_RUNNING,
    CONTENT_WHY,
    CONTENT_ALARM_TIME,
    CONTENT_ALARM_TEXT,
    CONTENT_ALARM_COUNT,
};

struct pane_column {
    const char *title;
    enum column_content content;
    int priority; /* a narrow pane drops the highest numbers first */
};

/* How many units there are, and how many of them are running. */
struct unit_counts {
    int units, running;
    int running_unknown; /* units whose running state is unknown or stale */
    bool approximate;    /* the counts may include wrong units, or miss some */
};

struct pane_row {
    struct located_unit located; /* its `unit` is NULL if the device or the unit is lost */
    const struct why *why;

    /* A row in the pane of alarms has one of these two. */
    const struct alarm *alarm;
    const struct finding *finding;

    struct unit_counts members; /* the units that belong to this row's unit */
};

/* Whether the row stands for a unit, and not for an alarm or a finding. */
bool pane_row_is_unit(const struct pane_row *row);

/* The one-character mark at the row's left; a space if nothing is wrong. */
struct display_text pane_row_mark(const struct pane_row *row);

void unit_counts_add(struct unit_counts *counts, struct located_unit located);

struct display_text columns_format(const struct display *display, const struct pane_row *row,
                                   const struct pane_column *column);

#endif
