/* Turns values, units and alarms into text for the screen. Every view uses these functions, so that
 * a value that is unread, stale or invalid never looks good, with or without colour. Results are
 * returned by value. Main thread only. */
#ifndef UI_MODEL_DISPLAY_H
#define UI_MODEL_DISPLAY_H

#include "ui/model/unit_key.h"
#include "ui/term/span.h"

#define MARK_FAULT "!"
#define MARK_NOTICE "*"
#define MARK_FINDING "~"
#define MARK_UNCERTAIN "?"

/* The options that decide how values are shown. */
struct display {
    struct canvas canvas;
    bool fahrenheit;
};

/* A text for the screen, with its colour role and what is known about its value. */
struct display_text {
    char text[192];
    enum role role;
    bool absent;  /* no such value is available */
    bool known;   /* the text is a value, not the reason why there is none */
    bool stale;   /* the code that draws the text must add a mark or a word */
    bool numeric; /* the value is a number, and `number` holds it */
    double number;
};

/* Formats a value briefly, for a column. */
struct display_text display_brief(const struct display *display, const struct point *point,
                                  const struct value *value);

/* Formats a value in full, and adds "(stale, 3m)" if it is stale. */
struct display_text display_value(const struct display *display, const struct point *point,
                                  const struct value *value);

/* The text that is shown in place of a value for a write-only point. */
struct display_text display_command(void);

/* A number of the point, and its unit of measure, converted to Fahrenheit if the user has chosen
 * that. */
double display_number(const struct display *display, const struct point *point, double number);
const char *display_unit(const struct display *display, const struct point *point);

/* The title of the device's map, such as "Gree Mini V2.0 (a guess)". It is empty until the device
 * is identified. */
struct display_text display_map(const struct device *device);

/* The unit's id and name, such as "idu7 Room 204". */
struct display_text display_name(struct located_unit located);

/* The one-character mark of a unit or an alarm; a space if nothing is wrong. */
struct display_text display_unit_mark(struct located_unit located);
struct display_text display_alarm_mark(const struct alarm *alarm);

/* An alarm's text, such as "Outlet air sensor fault (likely dL)". It starts with "cleared: " if the
 * alarm is not active, or with "last seen: " if it is stale. */
struct display_text display_alarm(const struct site *site, const struct alarm *alarm);

/* The time of day, with the date if `when` is not on the site's own day. */
struct display_text display_time(const struct site *site, time_t when);

enum role display_severity(enum severity severity);

#endif
