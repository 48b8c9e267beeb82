#include "ui/views/time_axis.h"

#define HOUR 3600
#define DAY 86400
#define LABEL_SPACING 9 /* a tick, "20 Dec" and two columns of the axis */

/* Returns the span of the columns. */
static struct screen_span draw_rule(struct screen_span span)
{
    span_repeat(&span, ROLE_DIM, GLYPH_CORNER, 1);
    struct screen_span columns = span;
    span_repeat(&span, ROLE_DIM, GLYPH_RULE, span_room(&span));
    return columns;
}

void time_axis_draw_ages(struct screen_span span, int minutes)
{
    struct screen_span columns = draw_rule(span);
    int width = span_room(&columns);
    int parts = width >= 36 ? 3 : 1;
    for (int i = 0; i < parts; i++) {
        struct screen_span label = span_part(&columns, width * i / parts, width);
        span_printf(&label, ROLE_DIM, " -%d min ", minutes - minutes * i / parts);
    }
    span_print_right(&columns, ROLE_DIM, " now");
}

/* The shortest round time between labels at which they do not touch. */
static int choose_interval(int64_t length, int width)
{
    static const int intervals[] = {300,      600,      900,      1800,      HOUR,
                                    2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY,
                                    2 * DAY,  4 * DAY,  7 * DAY,  14 * DAY,  28 * DAY};
    size_t i = 0;
    while (i + 1 < COUNT_OF(intervals) && (int64_t)intervals[i] * width < LABEL_SPACING * length)
        i++;
    return intervals[i];
}

/* Seconds on a scale on which every local midnight is a multiple of a day. */
static int64_t local_seconds(time_t when)
{
    struct tm parts;
    return (int64_t)when + (localtime_r(&when, &parts) ? parts.tm_gmtoff : 0);
}

void time_axis_draw_clock(struct screen_span span, struct period period)
{
    struct screen_span columns = draw_rule(span);
    int width = span_room(&columns);
    int64_t length = period.to - period.from + 1;
    int interval = choose_interval(length, width);
    int64_t previous = local_seconds(period.from - 1) / interval;
    int first_free = 0;
    for (int x = 0; x < width; x++) {
        time_t last = period.from + (time_t)(((x + 1) * length - 1) / width);
        int64_t local = local_seconds(last);
        bool crossed = local / interval > previous;
        previous = local / interval;
        if (!crossed || x < first_free)
            continue;

        /* The label is formatted as UTC, because `local` has the zone's offset in it already. */
        time_t round = (time_t)(local - local % interval);
        struct tm parts;
        char text[16];
        if (!gmtime_r(&round, &parts) ||
            !strftime(text, sizeof text, round % DAY ? "%H:%M" : "%d %b", &parts))
            continue;
        struct screen_span label = span_part(&columns, x, width);
        span_repeat(&label, ROLE_DIM, GLYPH_TIME_TICK, 1);
        if (canvas_width(span.canvas, text) <= span_room(&label))
            span_print(&label, ROLE_DIM, text);
        first_free = label.x - columns.x + 1;
    }
}
