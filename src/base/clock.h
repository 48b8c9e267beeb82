/* Clocks, and times as text. Any thread may call these functions. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

/* The clock for measuring intervals. It never steps back and is always above zero. */
int64_t clock_us(void);
int64_t clock_ms(void);

/* Formats a time as "2026-12-20T14:02:11Z". The parser accepts any form of RFC 3339. */
void clock_format_utc(time_t when, char *out, size_t size);
bool clock_parse_utc(const char *text, time_t *when);

/* Calls strftime() in the local time zone. */
void clock_format_local(time_t when, const char *format, char *out, size_t size);

/* Formats a duration with a single unit: "8s", "12m", "3h", "2d". */
void clock_format_age(int64_t ms, char *out, size_t size);

#endif
