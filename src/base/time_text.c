#include "base/time_text.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    TEXT_SIZE = 80
};

/* A wall time is what a calendar and a clock show, counted in seconds as if they showed UTC. */

static bool take_word(const char **at, const char *word)
{
    size_t length = strlen(word);
    if (strncasecmp(*at, word, length) != 0)
        return false;
    *at += length;
    return true;
}

static bool take_digits(const char **at, size_t least, size_t most, int *number)
{
    size_t count = 0;
    for (*number = 0; count < most && isdigit((unsigned char)(*at)[count]); count++)
        *number = *number * 10 + ((*at)[count] - '0');
    *at += count;
    return count >= least;
}

/* Reads a date that starts with its year, and does not check that there is such a day. */
static bool take_date(const char **at, int *year, int *month, int *day)
{
    if (!take_digits(at, 4, 4, year) || !**at || !strchr("-/.", **at))
        return false;
    const char separator[] = {*(*at)++, '\0'};
    return take_digits(at, 1, 2, month) && take_word(at, separator) && take_digits(at, 1, 2, day);
}

/* Reads "3:00", "03:00:00.250" or "3:00 PM" as whole seconds since midnight. */
static bool take_clock(const char **at, int *seconds)
{
    int hour, minute, second = 0;
    if (!take_digits(at, 1, 2, &hour) || !take_word(at, ":") || !take_digits(at, 2, 2, &minute))
        return false;
    if (take_word(at, ":")) {
        if (!take_digits(at, 2, 2, &second))
            return false;
        if (take_word(at, ".") || take_word(at, ","))
            *at += strspn(*at, "0123456789");
    }
    take_word(at, " ");
    bool afternoon = take_word(at, "pm");
    if (afternoon || take_word(at, "am")) {
        if (hour < 1 || hour > 12)
            return false;
        hour = hour % 12 + (afternoon ? 12 : 0);
        take_word(at, " ");
    }
    *seconds = hour * HOUR + minute * MINUTE + second;
    return minute < 60 && second < 60 && *seconds <= DAY;
}

/* Reads "Z", "UTC", "+01", "+0100" or "+01:00" as seconds east of UTC. */
static bool take_zone(const char **at, int *offset)
{
    *offset = 0;
    if (take_word(at, "Z") || take_word(at, "UTC") || take_word(at, "GMT"))
        return true;
    bool west = take_word(at, "-");
    int hours, minutes = 0;
    if ((!west && !take_word(at, "+")) || !take_digits(at, 2, 2, &hours))
        return false;
    if ((take_word(at, ":") || **at) && !take_digits(at, 2, 2, &minutes))
        return false;
    *offset = (west ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
    return hours < 24 && minutes < 60;
}

static bool day_to_wall(int year, int month, int day, int64_t *wall)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (month < 1 || month > 12 || day < 1 || day > lengths[month - 1] + (leap && month == 2))
        return false;
    int past = year - 1;
    int64_t days = (year - 1970) * 365 + past / 4 - past / 100 + past / 400 - 477 + day - 1;
    for (int m = 1; m < month; m++)
        days += lengths[m - 1] + (leap && m == 2);
    *wall = days * DAY;
    return true;
}

static long offset_at(int64_t time)
{
    time_t when = (time_t)time;
    struct tm parts;
    return localtime_r(&when, &parts) ? parts.tm_gmtoff : 0;
}

/* Returns false if the clocks skip the wall time. mktime() is not used, because it guesses in the
 * skipped and the repeated hour, and examines the zone's file at every call. */
static bool wall_to_times(int64_t wall, struct time_meanings *out)
{
    long before = offset_at(wall - DAY), after = offset_at(wall + DAY);
    bool before_fits = offset_at(wall - before) == before;
    bool after_fits = offset_at(wall - after) == after;
    out->first = (time_t)(wall - (before_fits ? before : after));
    out->last = (time_t)(wall - (after_fits ? after : before));
    return before_fits || after_fits;
}

/* Where the clocks skip midnight, the day starts at the moment of the change. */
static struct time_meanings start_of_day(int64_t midnight)
{
    struct time_meanings times;
    time_t start = wall_to_times(midnight, &times) ? times.first : times.last;
    return (struct time_meanings){start, start};
}

static bool refuse_form(const char *text, const char *forms, struct error *error)
{
    const char *at = text;
    int number;
    if (take_digits(&at, 1, 2, &number) && *at && strchr("-/.", *at++) &&
        take_digits(&at, 1, 2, &number) && (*at ? strchr("-/.", *at) : strchr(text, '/')))
        return error_set(error, "the date in '%s' is ambiguous; write it as YYYY-MM-DD, %s", text,
                         "such as 2026-12-19");
    return error_set(error, "'%s' is not a time; write it as %s", text, forms);
}

/* Reads what follows a day: nothing, or a time of day with or without a zone. */
static bool parse_within_day(const char *text, const char *at, int64_t midnight,
                             struct time_meanings *out, struct error *error)
{
    if (!*at) {
        *out = start_of_day(midnight);
        return true;
    }
    int seconds = 0, offset = 0;
    bool valid = (take_word(&at, " ") || take_word(&at, "T")) && take_clock(&at, &seconds);
    bool local = !*at;
    if (!valid || (!local && !take_zone(&at, &offset)) || *at)
        return error_set(error, "'%s' has no valid time of day; write it as 03:00 or 15:30:45",
                         text);
    if (!local)
        out->first = out->last = (time_t)(midnight + seconds - offset);
    else if (!wall_to_times(midnight + seconds, out))
        return error_set(error, "there is no '%s' in this time zone: the clocks go forward then",
                         text);
    return true;
}

static bool parse_dated(const char *text, const char *forms, struct time_meanings *out,
                        struct error *error)
{
    const char *at = text;
    int year, month, day;
    int64_t midnight;
    if (!take_date(&at, &year, &month, &day))
        return refuse_form(text, forms, error);
    if (!day_to_wall(year, month, day, &midnight))
        return error_set(error, "'%s' is not in the calendar; the order is year, month, day", text);
    if (year < 1970 || (sizeof(time_t) < sizeof(int64_t) && year > 2037))
        return error_set(error, "the year of '%s' is out of range", text);
    return parse_within_day(text, at, midnight, out, error);
}

bool time_parse_dated(const char *text, struct time_meanings *out, struct error *error)
{
    char clean[TEXT_SIZE];
    text_clean(clean, sizeof clean, text);
    return parse_dated(clean, "2026-12-19T03:00:00Z or 2026-12-19 03:00", out, error);
}

/* Reads an age such as "90m", "1h30m" or "2 days ago". */
static bool parse_age(const char *at, int64_t *age)
{
    static const struct {
        const char *names[5];
        int seconds;
    } units[] = {
        {{"seconds", "second", "sec", "s"}, 1}, {{"minutes", "minute", "min", "m"}, MINUTE},
        {{"hours", "hour", "h"}, HOUR},         {{"days", "day", "d"}, DAY},
        {{"weeks", "week", "w"}, 7 * DAY},
    };
    /* A capital M is months to some programs and minutes to others. */
    if (strchr(at, 'M'))
        return false;
    *age = 0;
    do {
        int count, unit = 0;
        if (!take_digits(&at, 1, 9, &count))
            return false;
        take_word(&at, " ");
        for (size_t i = 0; i < COUNT_OF(units); i++) {
            for (const char *const *name = units[i].names; *name && !unit; name++)
                unit = take_word(&at, *name) ? units[i].seconds : 0;
        }
        if (!unit)
            return false;
        *age += (int64_t)count * unit;
        take_word(&at, " ");
    } while (*at && strcasecmp(at, "ago") != 0);
    return true;
}

/* The last moment up to `now` at which the clock showed `seconds`. */
static time_t last_time_of_day(int64_t midnight, int seconds, time_t now)
{
    for (;; midnight -= DAY) {
        struct time_meanings times;
        if (wall_to_times(midnight + seconds, &times) && times.first <= now)
            return times.last <= now ? times.last : times.first;
    }
}

static bool refuse_repeated(const char *text, struct time_meanings times, struct error *error)
{
    char first[TEXT_SIZE], last[TEXT_SIZE];
    clock_format_local(times.first, "%Y-%m-%dT%H:%M:%S%z", first, sizeof first);
    clock_format_local(times.last, "%Y-%m-%dT%H:%M:%S%z", last, sizeof last);
    return error_set(error, "'%s' comes twice, because the clocks go back; write %s or %s", text,
                     first, last);
}

bool time_parse(const char *text, time_t now, time_t *out, struct error *error)
{
    char clean[TEXT_SIZE];
    text_clean(clean, sizeof clean, text);
    int64_t age = 0, wall = (int64_t)now + offset_at(now), today = wall - wall % DAY;
    if (strcasecmp(clean, "now") == 0 || parse_age(clean, &age)) {
        *out = age < now ? (time_t)(now - age) : 0;
        return true;
    }
    const char *at = clean;
    int seconds;
    if (take_clock(&at, &seconds) && !*at) {
        *out = last_time_of_day(today, seconds, now);
        return true;
    }

    const char *forms = "2026-12-19 03:00, 03:00, yesterday 03:00, or an age: 90m, 12h, 7d";
    struct time_meanings times = {0};
    at = clean;
    bool yesterday = take_word(&at, "yesterday");
    if (yesterday || take_word(&at, "today")
            ? !parse_within_day(clean, at, yesterday ? today - DAY : today, &times, error)
            : !parse_dated(clean, forms, &times, error))
        return false;
    if (times.first != times.last)
        return refuse_repeated(clean, times, error);
    *out = times.first;
    return true;
}
