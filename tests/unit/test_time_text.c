/* The forms of TIME. Expected moments are written in UTC, and read by the C library. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/clock.h"
#include "base/time_text.h"

#include <stdlib.h>
#include <string.h>

#define BERLIN "CET-1CEST,M3.5.0,M10.5.0/3"
#define HAVANA "CST5CDT,M3.2.0/0,M11.1.0/1"

static time_t utc(const char *text)
{
    time_t when;
    assert_true(clock_parse_utc(text, &when));
    return when;
}

static time_t present(const char *zone, const char *now)
{
    setenv("TZ", zone, 1);
    tzset();
    return utc(now);
}

static void means(time_t now, const char *text, const char *expected)
{
    struct error error;
    time_t when;
    if (!time_parse(text, now, &when, &error))
        fail_msg("%s", error.text);
    char found[32];
    clock_format_utc(when, found, sizeof found);
    assert_string_equal(found, expected);
}

static void refused(time_t now, const char *text, const char *reason)
{
    struct error error = {""};
    time_t when;
    if (time_parse(text, now, &when, &error) || !strstr(error.text, reason))
        fail_msg("'%s' gave '%s'", text, error.text);
}

static void test_forms(void **state)
{
    (void)state;
    time_t now = present(BERLIN, "2026-12-20T23:30:00Z");
    means(now, "2026-12-19T03:00:00Z", "2026-12-19T03:00:00Z");
    means(now, "2026-12-19 03:00:07.250-05:30", "2026-12-19T08:30:07Z");
    means(now, " 2026-12-19  03:00 ", "2026-12-19T02:00:00Z");
    means(now, "2026/7/9 12:05 AM", "2026-07-08T22:05:00Z");
    means(now, "2024-02-29", "2024-02-28T23:00:00Z");
    means(now, "00:30", "2026-12-20T23:30:00Z");
    means(now, "0:31", "2026-12-19T23:31:00Z");
    means(now, "Yesterday 03:00", "2026-12-20T02:00:00Z");
    means(now, "today", "2026-12-20T23:00:00Z");
    means(now, "now", "2026-12-20T23:30:00Z");
    means(now, "90m", "2026-12-20T22:00:00Z");
    means(now, "12h", "2026-12-20T11:30:00Z");
    means(now, "7d", "2026-12-13T23:30:00Z");
    means(now, "1h 30 min ago", "2026-12-20T22:00:00Z");
    means(now, "999999999w", "1970-01-01T00:00:00Z");
}

static void test_mistakes(void **state)
{
    (void)state;
    time_t now = present(BERLIN, "2026-12-20T23:30:00Z");
    refused(now, "03/04/2026", "YYYY-MM-DD");
    refused(now, "3.4.26 10:00", "ambiguous");
    refused(now, "2026-02-29", "calendar");
    refused(now, "2026-19-12", "calendar");
    refused(now, "1969-12-31", "range");
    refused(now, "2026-12-19 24:01", "time of day");
    refused(now, "2026-12-19 03:00 CET", "time of day");
    refused(now, "yesterday 3", "time of day");
    const char *const others[] = {"", "90", "1.5h", "3M", "3months", "-1h", "25:00", "3:60", "ago"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        refused(now, others[i], "is not a time");
}

static void test_summer_time(void **state)
{
    (void)state;
    time_t now = present(BERLIN, "2026-03-29T10:00:00Z");
    refused(now, "2026-03-29 02:30", "go forward");
    means(now, "2026-03-29 03:00", "2026-03-29T01:00:00Z");
    means(now, "02:30", "2026-03-28T01:30:00Z");
    means(now, "yesterday 12:00", "2026-03-28T11:00:00Z");

    refused(now, "2026-10-25 02:30", "2026-10-25T02:30:00+0200 or 2026-10-25T02:30:00+0100");
    means(now, "2026-10-25T02:30:00+0100", "2026-10-25T01:30:00Z");
    means(utc("2026-10-25T01:10:00Z"), "02:30", "2026-10-25T00:30:00Z");
    means(utc("2026-10-25T01:40:00Z"), "02:30", "2026-10-25T01:30:00Z");

    now = present(HAVANA, "2026-12-01T00:00:00Z");
    means(now, "2026-03-08", "2026-03-08T05:00:00Z");
    means(now, "2026-11-01", "2026-11-01T04:00:00Z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_forms),
        cmocka_unit_test(test_mistakes),
        cmocka_unit_test(test_summer_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
