#include "ui/model/display.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/verdict.h"

#include <string.h>

#define COLUMN_LABEL_MAX 10 /* in a column, a choice with a longer label shows its key */
#define HALF_YEAR_SECONDS (183 * 24 * 3600)

enum role display_severity(enum severity severity)
{
    if (severity == SEVERITY_NONE)
        return ROLE_TEXT;
    return severity == SEVERITY_FAULT ? ROLE_FAULT : ROLE_NOTICE;
}

static struct display_text format_value(const struct display *display, const struct point *point,
                                        const struct value *value, unsigned flags)
{
    struct display_text result = {.known = value_known(value),
                                  .stale = value->quality == QUALITY_STALE};
    flags |= FORMAT_UNIT | (display->fahrenheit ? FORMAT_FAHRENHEIT : 0);
    codec_format(point, value, flags, result.text, sizeof result.text);
    result.numeric = result.known && codec_is_number(point) && !value->choice;
    result.number = value->number;
    if (result.stale)
        result.role = ROLE_STALE;
    else if (codec_is_alarm(point, value))
        result.role = display_severity(point->severity);
    else if (!result.known)
        result.role = ROLE_DIM;
    result.absent = result.role == ROLE_DIM && value->quality != QUALITY_UNREAD;
    return result;
}

struct display_text display_brief(const struct display *display, const struct point *point,
                                  const struct value *value)
{
    bool short_label = value->choice && strlen(value->choice->label) <= COLUMN_LABEL_MAX;
    struct display_text result =
        format_value(display, point, value, short_label ? FORMAT_LABEL : 0);
    char *space = strchr(result.text, ' ');
    if (result.absent)
        text_copy(result.text, sizeof result.text, "-");
    else if (value->quality == QUALITY_UNREAD)
        text_copy(result.text, sizeof result.text, canvas_glyph(&display->canvas, GLYPH_UNREAD));
    else if (result.numeric && space && (codec_is_temperature(point) || space[1] == '%'))
        memmove(space, space + 1, strlen(space));
    return result;
}

struct display_text display_value(const struct display *display, const struct point *point,
                                  const struct value *value)
{
    struct display_text result = format_value(display, point, value, FORMAT_LABEL);
    if (result.stale && !value->age_ms) {
        text_append(result.text, sizeof result.text, " (stale)"); /* a saved value has no age */
    } else if (result.stale) {
        char age[16];
        clock_format_age(value->age_ms, age, sizeof age);
        text_append(result.text, sizeof result.text, " (stale, %s)", age);
    }
    return result;
}

struct display_text display_command(void)
{
    return (struct display_text){.text = "(a command)", .role = ROLE_DIM};
}

static bool needs_fahrenheit(const struct display *display, const struct point *point)
{
    return display->fahrenheit && codec_is_temperature(point);
}

double display_number(const struct display *display, const struct point *point, double number)
{
    return needs_fahrenheit(display, point) ? codec_to_fahrenheit(number) : number;
}

const char *display_unit(const struct display *display, const struct point *point)
{
    return needs_fahrenheit(display, point) ? "°F" : point->unit;
}

struct display_text display_map(const struct device *device)
{
    struct display_text result = {0};
    if (device->map)
        text_format(result.text, sizeof result.text, "%s%s", device->map->title,
                    device->guess ? " (a guess)" : "");
    return result;
}

struct display_text display_name(struct located_unit located)
{
    struct display_text result = {0};
    unit_full_id(located.device, located.unit, result.text, sizeof result.text);
    if (located.unit->name[0])
        text_join(result.text, sizeof result.text, " ", located.unit->name);
    return result;
}

static struct display_text mark(enum severity severity, bool uncertain)
{
    if (severity == SEVERITY_FAULT)
        return (struct display_text){.text = MARK_FAULT, .role = ROLE_FAULT};
    if (uncertain)
        return (struct display_text){.text = MARK_UNCERTAIN, .role = ROLE_STALE};
    if (severity == SEVERITY_NOTICE)
        return (struct display_text){.text = MARK_NOTICE, .role = ROLE_NOTICE};
    return (struct display_text){.text = " "};
}

struct display_text display_unit_mark(struct located_unit located)
{
    return mark(located.unit->severity,
                !unit_alarms_known(located.site, located.device, located.unit));
}

struct display_text display_alarm_mark(const struct alarm *alarm)
{
    return mark(alarm->active ? alarm->severity : SEVERITY_NONE, false);
}

struct display_text display_alarm(const struct site *site, const struct alarm *alarm)
{
    struct display_text result = {.role = display_severity(alarm->severity), .known = true};
    if (!alarm->active || alarm->stale) {
        result.role = alarm->active ? result.role : ROLE_DIM;
        text_copy(result.text, sizeof result.text, alarm->active ? "last seen: " : "cleared: ");
    }
    size_t used = strlen(result.text);
    alarm_label_with_code(site, alarm, result.text + used, sizeof result.text - used);
    return result;
}

struct display_text display_time(const struct site *site, time_t when)
{
    struct display_text result = {.known = true, .numeric = true, .number = (double)when};
    char day[16], today[16];
    clock_format_local(when, "%Y-%m-%d", day, sizeof day);
    clock_format_local(site->time, "%Y-%m-%d", today, sizeof today);
    const char *format = strcmp(day, today) == 0 ? "%H:%M:%S" : "%d %b %H:%M";
    if (difftime(site->time, when) > HALF_YEAR_SECONDS)
        format = "%d %b %Y";
    clock_format_local(when, format, result.text, sizeof result.text);
    return result;
}
