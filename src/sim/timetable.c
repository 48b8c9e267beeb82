#include "sim/timetable.h"

#include "base/text.h"
#include "base/time_text.h"
#include "sim/scenario.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define WEEK_DAYS 7
#define ALL_DAYS ((1U << WEEK_DAYS) - 1)
#define TEXT_SIZE 80

/* Reads a day's name, whole or as its first three letters. Returns -1 if there is none. */
static int take_weekday(const char **at)
{
    static const char *const names[WEEK_DAYS] = {"sunday",   "monday", "tuesday", "wednesday",
                                                 "thursday", "friday", "saturday"};
    size_t length = 0;
    while (isalpha((unsigned char)(*at)[length]))
        length++;
    for (int day = 0; day < WEEK_DAYS; day++) {
        if ((length == 3 || length == strlen(names[day])) &&
            strncasecmp(*at, names[day], length) == 0) {
            *at += length + strspn(*at + length, " ");
            return day;
        }
    }
    return -1;
}

static bool take_mark(const char **at, char mark)
{
    if (**at != mark)
        return false;
    *at += 1 + strspn(*at + 1, " ");
    return true;
}

/* Reads "mon-fri" or "mon,wed,sat-sun". */
static bool take_days(const char **at, unsigned *days)
{
    do {
        int day = take_weekday(at), last = take_mark(at, '-') ? take_weekday(at) : day;
        if (day < 0 || last < 0)
            return false;
        for (*days |= 1U << last; day != last; day = (day + 1) % WEEK_DAYS)
            *days |= 1U << day;
    } while (take_mark(at, ','));
    return true;
}

/* A time of day on the first day of the epoch, in UTC, is its number of seconds after midnight. */
static bool parse_clock(const char *text, size_t length, int *seconds)
{
    char dated[TEXT_SIZE];
    struct time_meanings times;
    struct error ignored;
    text_format(dated, sizeof dated, "1970-01-01 %.*s Z", (int)length, text);
    if (!time_parse_dated(dated, &times, &ignored))
        return false;
    *seconds = (int)times.first;
    return true;
}

static bool parse_hours(const char *text, struct weekly_hours *out)
{
    if (isdigit((unsigned char)*text))
        out->days = ALL_DAYS;
    else if (!take_days(&text, &out->days))
        return false;
    out->length = TIMETABLE_DAY;
    if (!*text)
        return true;
    const char *dash = strchr(text, '-');
    int end;
    if (!dash || !parse_clock(text, (size_t)(dash - text), &out->begin) ||
        !parse_clock(dash + 1, strlen(dash + 1), &end))
        return false;
    out->length = end - out->begin + (end > out->begin ? 0 : TIMETABLE_DAY);
    return true;
}

static bool read_hours(const struct conf *entry, struct timetable *out, struct error *error)
{
    out->outside = conf_child(entry, "outside") != NULL;
    if (out->outside && conf_child(entry, "during"))
        return conf_fail(entry, error, "give during or outside, and not both");
    const char *name = out->outside ? "outside" : "during", *text = NULL;
    if (!conf_string(entry, name, &text, error))
        return false;
    return !text || parse_hours(text, &out->hours) ||
           conf_fail(conf_child(entry, name), error,
                     "write %s as \"mon-fri 08:00-18:30\", \"sat,sun\" or \"22:00-06:00\"", name);
}

/* An age counts from `start`. A time of day is the last one up to `latest`. */
static bool parse_moment(const char *text, time_t start, time_t latest, time_t *out)
{
    struct error ignored;
    int seconds, weekday = take_weekday(&text);
    if (!parse_clock(text, strlen(text), &seconds))
        return weekday < 0 && !strpbrk(text, ":-/.") && isdigit((unsigned char)*text) &&
               time_parse(text, start, out, &ignored);
    for (int tries = 0; tries <= 2 * WEEK_DAYS; tries++, latest = *out - 1) {
        if (!time_parse(text, latest, out, &ignored))
            return false;
        if (weekday < 0 || timetable_moment(*out).weekday == weekday)
            return true;
    }
    return false;
}

static bool read_moment(const struct conf *entry, const char *name, const char **out,
                        struct error *error)
{
    const time_t any_start = 1000000000;
    time_t time;
    if (!conf_string(entry, name, out, error))
        return false;
    return !*out || parse_moment(*out, any_start, any_start, &time) ||
           conf_fail(conf_child(entry, name), error,
                     "write %s as \"03:02\", \"thu 14:20\", or an age: \"90m\", \"5h\", \"2d3h\"",
                     name);
}

bool timetable_read(const struct conf *entry, struct timetable *out, struct error *error)
{
    if (!read_moment(entry, "from", &out->from, error) ||
        !read_moment(entry, "until", &out->until, error) || !read_hours(entry, out, error) ||
        !conf_seconds(entry, "for", 60, SCENARIO_MAX_SECONDS, &out->for_ms, error) ||
        !conf_seconds(entry, "every", 60, SCENARIO_MAX_SECONDS, &out->every_ms, error))
        return false;
    if (out->every_ms && (!out->for_ms || out->every_ms <= out->for_ms))
        return conf_fail(entry, error, "every needs for, and must be longer than it");
    if (out->for_ms && !out->every_ms && (!out->from || out->until))
        return conf_fail(entry, error, "for needs every, or else from without until");
    return true;
}

bool timetable_read_clock(const struct conf *entry, const char *name, int *out, struct error *error)
{
    const char *text = NULL;
    if (!conf_string(entry, name, &text, error))
        return false;
    return !text || parse_clock(text, strlen(text), out) ||
           conf_fail(conf_child(entry, name), error, "write %s as \"15:00\"", name);
}

struct dated_timetable timetable_date(const struct timetable *timetable, time_t start, time_t join)
{
    struct dated_timetable dated = {timetable, INT64_MIN, start, start};
    time_t time, latest = join, once = timetable->every_ms ? 0 : timetable->for_ms / 1000;
    if (timetable->until && parse_moment(timetable->until, start, latest, &time)) {
        dated.until = time;
        latest = time - 1;
    }
    if (timetable->from && parse_moment(timetable->from, start, latest - once, &time)) {
        dated.from = dated.origin = time;
        if (once)
            dated.until = dated.from + once;
    }
    if (timetable->hours.days && dated.until > join)
        dated.until = join;
    return dated;
}

struct local_moment timetable_moment(time_t time)
{
    struct tm parts = {0};
    localtime_r(&time, &parts);
    return (struct local_moment){time, parts.tm_wday,
                                 (parts.tm_hour * 60 + parts.tm_min) * 60 + parts.tm_sec};
}

static bool within_hours(const struct weekly_hours *hours, const struct local_moment *moment)
{
    int since = moment->second - hours->begin, day = moment->weekday;
    if (since < 0) {
        since += TIMETABLE_DAY;
        day = (day + WEEK_DAYS - 1) % WEEK_DAYS;
    }
    return since < hours->length && hours->days >> day & 1;
}

bool timetable_applies(const struct dated_timetable *dated, const struct local_moment *moment)
{
    const struct timetable *timetable = dated->timetable;
    if (moment->time < dated->from || moment->time >= dated->until)
        return false;
    if (timetable->every_ms) {
        int64_t phase_ms = (moment->time - dated->origin) * 1000 % timetable->every_ms;
        if (phase_ms + (phase_ms < 0 ? timetable->every_ms : 0) >= timetable->for_ms)
            return false;
    }
    return !timetable->hours.days || within_hours(&timetable->hours, moment) != timetable->outside;
}
