#include "ui/model/chart_data.h"

#define HOUR 3600
#define DAY (24 * HOUR)

const struct zoom zooms[ZOOM_COUNT] = {
    {HOUR, "1 hour"},    {6 * HOUR, "6 hours"}, {DAY, "1 day"},
    {3 * DAY, "3 days"}, {7 * DAY, "7 days"},   {30 * DAY, "30 days"},
};

bool chart_data_uses_trend(const struct chart_data *data, const struct site *site)
{
    return data->zoom == 0 && site->features.trends;
}

struct period chart_data_period(const struct chart_data *data, const struct site *site)
{
    return (struct period){site->time - zooms[data->zoom].seconds + 1, site->time};
}

size_t chart_marks_column(const struct chart_marks *marks, time_t time)
{
    int64_t length = marks->period.to - marks->period.from + 1;
    return (size_t)((int64_t)(time - marks->period.from) * (int64_t)marks->count / length);
}

void chart_marks_add(struct chart_marks *marks, time_t time, enum chart_mark mark)
{
    if (time < marks->period.from || time > marks->period.to)
        return;
    size_t column = chart_marks_column(marks, time);
    if (mark > marks->columns[column].mark) {
        marks->columns[column].mark = mark;
        marks->columns[column].time = time;
    }
}

static enum chart_mark mark_of(const struct event *event)
{
    switch (event->type) {
    case EVENT_RAISED:
    case EVENT_LOST:
        return event->severity == SEVERITY_FAULT ? CHART_MARK_FAULT : CHART_MARK_NOTICE;
    case EVENT_CLEARED:
    case EVENT_BACK:
        return CHART_MARK_CLEARED;
    case EVENT_CHANGED:
        return CHART_MARK_EDIT;
    default:
        return CHART_MARK_NONE;
    }
}

void chart_marks_add_event(struct chart_marks *marks, const struct event *event)
{
    chart_marks_add(marks, event->time, mark_of(event));
}
