/* What stands in one column of one row. */
#ifndef UI_MODEL_CELLS_H
#define UI_MODEL_CELLS_H

#include "ui/model/display.h"

enum source {
    SOURCE_MAP, /* the column with this title in the unit's kind */
    SOURCE_ID,
    SOURCE_NAME,
    SOURCE_RUNNING,
    SOURCE_TIME,
    SOURCE_ALARM,
    SOURCE_COUNT,
};

struct pane_column {
    const char *title;
    enum source source;
    int priority;
};

/* A count of units. */
struct tally {
    int units, running;
    int unsure; /* whose running state is not known and fresh */
    bool rough; /* some that are counted may not belong, or some that do may be missing */
};

struct row {
    struct subject subject;    /* without a unit for a lost device */
    const struct alarm *alarm; /* in the pane of alarms */
    struct tally members;      /* the units that belong to this one */
};

void tally_add(struct tally *tally, struct subject subject);

struct shown cell_of(const struct display *display, const struct row *row,
                     const struct pane_column *column);

#endif
