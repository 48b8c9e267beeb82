/* When an entry of a scenario's past applies: the keys `from`, `until`, `for`, `every`, `during`
 * and `outside` of vrftop-scenario(5). Times of day are local. Any thread may call these
 * functions. */
#ifndef SIM_TIMETABLE_H
#define SIM_TIMETABLE_H

#include "base/conf.h"

#include <time.h>

#define TIMETABLE_KEYS "from", "until", "for", "every", "during", "outside"
#define TIMETABLE_DAY (24 * 3600)

/* The same hours on some days of each week. */
struct weekly_hours {
    unsigned days; /* a bit for each day on which the hours begin; Sunday is bit 0 */
    int begin;     /* in seconds after midnight */
    int length;    /* in seconds; the hours may run on into the next day */
};

/* A timetable as it is written. Its strings belong to the scenario. */
struct timetable {
    const char *from, *until;  /* each may be NULL */
    int for_ms, every_ms;      /* each may be 0 */
    struct weekly_hours hours; /* with no days if there are none */
    bool outside;              /* it applies outside the hours */
};

/* Reads the keys of an entry into a zeroed timetable. */
bool timetable_read(const struct conf *entry, struct timetable *out, struct error *error);

/* Reads a time of day such as "15:00" as seconds after midnight. If the setting is absent, succeeds
 * and leaves *out unchanged. */
bool timetable_read_clock(const struct conf *entry, const char *name, int *out,
                          struct error *error);

/* A timetable whose times have been worked out for one start of the scenario. */
struct dated_timetable {
    const struct timetable *timetable;
    int64_t from, until; /* `until` is not included */
    int64_t origin;      /* a time at which a repetition begins */
};

/* `join` is the time, before `start`, at which weekly hours cease to apply. */
struct dated_timetable timetable_date(const struct timetable *timetable, time_t start, time_t join);

/* A time, and what the calendar and the clock show then. */
struct local_moment {
    time_t time;
    int weekday; /* 0 for Sunday */
    int second;  /* after midnight */
};

struct local_moment timetable_moment(time_t time);

bool timetable_applies(const struct dated_timetable *dated, const struct local_moment *moment);

#endif
