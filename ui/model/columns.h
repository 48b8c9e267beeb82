/* The rows and columns of a pane, and the text for one column of one row. A row points into the
 * snapshot. Main thread only. */
#ifndef UI_MODEL_COLUMNS_H
#define UI_MODEL_COLUMNS_H

#include "ui/model/display.h"

enum column_content {
    CONTENT_FROM_MAP, /* the map's column with the same title, for the unit's kind */
    CONTENT_ID,
    CONTENT_NAME,
    CONTENT_UNITS_RUNNING,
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
    struct located_unit located; /* its `unit` is NULL for the alarm of a lost device */
    const struct alarm *alarm;   /* NULL except in the pane of alarms */
    struct unit_counts members;  /* the units that belong to this row's unit */
};

void unit_counts_add(struct unit_counts *counts, struct located_unit located);

struct display_text columns_format(const struct display *display, const struct pane_row *row,
                                   const struct pane_column *column);

#endif
