/* How values, units and alarms are put on screen. Every view goes through here, so that what is
 * unread, stale or invalid never looks good, with or without colour. */
#ifndef UI_MODEL_DISPLAY_H
#define UI_MODEL_DISPLAY_H

#include "ui/model/unit_key.h"
#include "ui/term/span.h"

#define MARK_FAULT "!"
#define MARK_NOTICE "*"
#define MARK_UNCERTAIN "?"

struct display {
    struct canvas canvas;
    bool fahrenheit;
};

struct display_text {
    char text[192];
    enum role role;
    bool absent;  /* there is no such value to be had */
    bool known;   /* the text is a value, not the reason for having none */
    bool stale;   /* whoever draws it must add a mark or a word */
    bool numeric; /* then `number` is set */
    double number;
};

/* Short, for a column. */
struct display_text display_brief(const struct display *display, const struct point *point,
                                  const struct value *value);

/* In full words, with "(stale, 3m)" where that is so. */
struct display_text display_value(const struct display *display, const struct point *point,
                                  const struct value *value);

/* What stands for the value of a point that cannot be read. */
struct display_text display_command(void);

/* A plain number of the point, in the scale that is on display. */
double display_number(const struct display *display, const struct point *point, double number);
const char *display_unit(const struct display *display, const struct point *point);

/* "Gree Mini V2.0 (a guess)"; empty while the device is not identified. */
struct display_text display_map(const struct device *device);

/* "idu7 Room 204". */
struct display_text display_name(struct located_unit located);

/* The one-letter mark of a unit or an alarm; a space when all is well. */
struct display_text display_unit_mark(struct located_unit located);
struct display_text display_alarm_mark(const struct alarm *alarm);

/* "Outlet air sensor fault (likely dL)", after "cleared: " or "last seen: " where that is so. */
struct display_text display_alarm(const struct site *site, const struct alarm *alarm);

/* The time of day, or the date if it was more than a day ago. */
struct display_text display_time(const struct site *site, time_t when);

enum role display_severity(enum severity severity);

#endif
