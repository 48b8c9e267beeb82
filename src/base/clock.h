/* Time. Intervals use a clock that never steps back, and is always above zero. Any thread. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

int64_t clock_us(void);
int64_t clock_ms(void);

/* "2026-12-20T14:02:11Z", and back from that or any other form of RFC 3339. */
void clock_format_utc(time_t when, char *out, size_t size);
bool clock_parse_utc(const char *text, time_t *when);

/* strftime in the local time zone. */
void clock_format_local(time_t when, const char *format, char *out, size_t size);

/* A duration in its largest unit: "8s", "12m", "3h", "2d". */
void clock_format_age(int64_t ms, char *out, size_t size);

#endif
