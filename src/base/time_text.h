/* Reads the times that people type and that logs hold. Local times are in the zone of the process.
 * Any thread may call these functions. */
#ifndef BASE_TIME_TEXT_H
#define BASE_TIME_TEXT_H

#include "base/error.h"

#include <time.h>

/* Reads "2026-12-19T03:00:00Z", "2026-12-19 03:00" (local), "2026-12-19" (the start of that day),
 * "03:00" (the last one up to `now`), "yesterday 03:00", "now", or an age such as "90m", "12h" or
 * "7d". The error says what to type instead. A date with a local time that the clocks skip or
 * repeat is refused. */
bool time_parse(const char *text, time_t now, time_t *out, struct error *error);

/* The moments that a text can mean. They differ only for a local time in the hour that is repeated
 * when summer time ends. */
struct time_meanings {
    time_t first, last;
};

/* Reads only the forms that start with a date, whose meaning does not depend on the present. */
bool time_parse_dated(const char *text, struct time_meanings *out, struct error *error);

#endif
