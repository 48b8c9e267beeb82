/* What the charts of one unit show from a history: the means of their columns, and marks for what
 * happened. The console fills it in, and the views only read it. It owns no memory. Main thread
 * only. */
#ifndef UI_MODEL_CHART_DATA_H
#define UI_MODEL_CHART_DATA_H

#include "source/past.h"

/* The time that a chart spans. Zoom 0 is the shortest, an hour. */
struct zoom {
    int seconds;
    const char *name; /* "6 hours"; at most 7 columns, to fit beside the time axis */
};

#define ZOOM_COUNT 6
extern const struct zoom zooms[ZOOM_COUNT];

/* A column shows the mark that is listed last here. */
enum chart_mark {
    CHART_MARK_NONE,
    CHART_MARK_CLEARED,
    CHART_MARK_NOTICE,
    CHART_MARK_EDIT,
    CHART_MARK_FAULT,
    CHART_MARK_COUNT,
};

/* The columns divide the period equally. */
struct chart_marks {
    struct period period;
    size_t count;
    struct {
        enum chart_mark mark;
        time_t time;
    } columns[CHART_MAX_COLUMNS];
};

/* An error is empty if its data is valid. */
struct chart_data {
    size_t zoom;
    struct chart_columns means; /* not used if chart_data_uses_trend() */
    struct error means_error;
    struct chart_marks marks;
    struct error marks_error;
};

/* An hour is drawn from the snapshot's trends, which are finer and newer than the history. */
bool chart_data_uses_trend(const struct chart_data *data, const struct site *site);

/* The period that a chart of the site spans. It ends at the site's time. */
struct period chart_data_period(const struct chart_data *data, const struct site *site);

/* The column that a time of the period falls in. */
size_t chart_marks_column(const struct chart_marks *marks, time_t time);

/* These ignore a time outside the period. */
void chart_marks_add(struct chart_marks *marks, time_t time, enum chart_mark mark);
void chart_marks_add_event(struct chart_marks *marks, const struct event *event);

#endif
