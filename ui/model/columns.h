/* What stands in one column of one row. */
#ifndef UI_MODEL_COLUMNS_H
#define UI_MODEL_COLUMNS_H

#include "ui/model/display.h"

enum column_content {
    CONTENT_FROM_MAP, /* the column with this title in the unit's kind */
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
    int priority;
};

/* A count of units. */
struct unit_counts {
    int units, running;
    int running_unknown; /* whose running state is not known and fresh */
    bool approximate;    /* some that are counted may not belong, or some that do may be missing */
};

struct pane_row {
    struct located_unit located; /* without a unit for a lost device */
    const struct alarm *alarm;   /* in the pane of alarms */
    struct unit_counts members;  /* the units that belong to this one */
};

void unit_counts_add(struct unit_counts *counts, struct located_unit located);

struct display_text columns_format(const struct display *display, const struct pane_row *row,
                                   const struct pane_column *column);

#endif
