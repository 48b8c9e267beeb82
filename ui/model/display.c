#include "ui/model/display.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/verdict.h"

#include <string.h>

#define LABEL_MOST 10 /* in a column, a longer label gives way to its key */
#define DAY_SECONDS (24 * 3600)

enum role display_severity(enum severity severity)
{
    if (severity == SEVERITY_NONE)
        return ROLE_TEXT;
    return severity == SEVERITY_FAULT ? ROLE_FAULT : ROLE_NOTICE;
}

static struct shown describe(const struct display *display, const struct point *point,
                             const struct value *value, unsigned flags)
{
    struct shown shown = {.known = value_known(value), .stale = value->quality == QUALITY_STALE};
    flags |= FORMAT_UNIT | (display->fahrenheit ? FORMAT_FAHRENHEIT : 0);
    codec_format(point, value, flags, shown.text, sizeof shown.text);
    shown.numeric = shown.known && codec_is_number(point) && !value->choice;
    shown.number = value->number;
    if (shown.stale)
        shown.role = ROLE_STALE;
    else if (codec_is_alarm(point, value))
        shown.role = display_severity(point->severity);
    else if (!shown.known)
        shown.role = ROLE_DIM;
    shown.absent = shown.role == ROLE_DIM && value->quality != QUALITY_UNREAD;
    return shown;
}

struct shown display_brief(const struct display *display, const struct point *point,
                           const struct value *value)
{
    bool short_label = value->choice && strlen(value->choice->label) <= LABEL_MOST;
    struct shown shown = describe(display, point, value, short_label ? FORMAT_LABEL : 0);
    char *space = strchr(shown.text, ' ');
    if (shown.absent)
        text_copy(shown.text, sizeof shown.text, "-");
    else if (value->quality == QUALITY_UNREAD)
        text_copy(shown.text, sizeof shown.text, canvas_glyph(&display->canvas, GLYPH_UNREAD));
    else if (shown.numeric && space && (codec_is_temperature(point) || space[1] == '%'))
        memmove(space, space + 1, strlen(space));
    return shown;
}

struct shown display_value(const struct display *display, const struct point *point,
                           const struct value *value)
{
    struct shown shown = describe(display, point, value, FORMAT_LABEL);
    if (shown.stale) {
        char age[16];
        clock_format_age(value->age_ms, age, sizeof age);
        text_append(shown.text, sizeof shown.text, " (stale, %s)", age);
    }
    return shown;
}

struct shown display_command(void)
{
    return (struct shown){.text = "(a command)", .role = ROLE_DIM};
}

static bool converts(const struct display *display, const struct point *point)
{
    return display->fahrenheit && codec_is_temperature(point);
}

double display_number(const struct display *display, const struct point *point, double number)
{
    return converts(display, point) ? codec_to_fahrenheit(number) : number;
}

const char *display_unit(const struct display *display, const struct point *point)
{
    return converts(display, point) ? "°F" : point->unit;
}

struct shown display_map(const struct device *device)
{
    struct shown shown = {0};
    if (device->map)
        text_format(shown.text, sizeof shown.text, "%s%s", device->map->title,
                    device->guess ? " (a guess)" : "");
    return shown;
}

struct shown display_name(struct subject subject)
{
    struct shown shown = {0};
    unit_full_id(subject.device, subject.unit, shown.text, sizeof shown.text);
    if (subject.unit->name[0])
        text_join(shown.text, sizeof shown.text, " ", subject.unit->name);
    return shown;
}

static struct shown mark(enum severity severity, bool doubtful)
{
    if (severity == SEVERITY_FAULT)
        return (struct shown){.text = MARK_FAULT, .role = ROLE_FAULT};
    if (doubtful)
        return (struct shown){.text = MARK_DOUBT, .role = ROLE_STALE};
    if (severity == SEVERITY_NOTICE)
        return (struct shown){.text = MARK_NOTICE, .role = ROLE_NOTICE};
    return (struct shown){.text = " "};
}

struct shown display_unit_mark(struct subject subject)
{
    return mark(subject.unit->severity,
                !unit_alarms_known(subject.site, subject.device, subject.unit));
}

struct shown display_alarm_mark(const struct alarm *alarm)
{
    return mark(alarm->active ? alarm->severity : SEVERITY_NONE, false);
}

struct shown display_alarm(const struct site *site, const struct alarm *alarm)
{
    struct shown shown = {.role = display_severity(alarm->severity), .known = true};
    if (!alarm->active || alarm->stale) {
        shown.role = alarm->active ? shown.role : ROLE_DIM;
        text_copy(shown.text, sizeof shown.text, alarm->active ? "last seen: " : "cleared: ");
    }
    size_t used = strlen(shown.text);
    alarm_label_with_code(site, alarm, shown.text + used, sizeof shown.text - used);
    return shown;
}

struct shown display_time(const struct site *site, time_t when)
{
    struct shown shown = {.known = true, .numeric = true, .number = (double)when};
    bool recent = difftime(site->time, when) < DAY_SECONDS;
    clock_format_local(when, recent ? "%H:%M:%S" : "%d %b %H:%M", shown.text, sizeof shown.text);
    return shown;
}
