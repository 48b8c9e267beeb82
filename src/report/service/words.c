#include "report/service/words.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/unit_id.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MINUTE 60
#define HOUR 3600
#define YEAR ((time_t)364 * 24 * HOUR)

const char *words_copy(struct arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = arena_new(arena, size, 1);
    text_clean(copy, size, text);
    return copy;
}

const char *words_format(struct arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
    va_end(args);
    char *text = memory_new(size, 1);
    va_start(args, format);
    text_vformat(text, size, format, args);
    va_end(args);
    const char *copy = words_copy(arena, text);
    free(text);
    return copy;
}

void words_add(struct text_list *list, const char *text)
{
    list->items = memory_extend(list->items, list->count, sizeof *list->items);
    list->items[list->count++] = text;
}

const char *words_join(struct arena *arena, const struct text_list *list, size_t most)
{
    char *text = NULL;
    size_t shown = list->count < most ? list->count : most;
    for (size_t i = 0; i < shown; i++)
        text_append_alloc(&text, "%s%s",
                          !i                     ? ""
                          : i + 1 == list->count ? " and "
                                                 : ", ",
                          list->items[i]);
    if (shown < list->count)
        text_append_alloc(&text, " and %zu more", list->count - shown);
    const char *copy = words_copy(arena, text ? text : "");
    free(text);
    return copy;
}

const char *words_sentence(struct arena *arena, const char *text)
{
    bool ended = !text[0] || strchr(".!?", text[strlen(text) - 1]);
    size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyz");
    if (letters && strchr(" ,", text[letters]))
        return words_format(arena, "%c%s%s", text[0] - 'a' + 'A', text + 1, ended ? "" : ".");
    return words_format(arena, "%s%s", text, ended ? "" : ".");
}

static const char *format_time(struct arena *arena, time_t when, const char *format)
{
    char text[40];
    clock_format_local(when, format, text, sizeof text);
    return words_copy(arena, text);
}

const char *words_full_time(struct arena *arena, time_t when)
{
    return format_time(arena, when, "%e %b %Y %H:%M");
}

const char *words_time(struct arena *arena, time_t when)
{
    return format_time(arena, when, "%e %b %H:%M");
}

const char *words_time_in_report(struct arena *arena, const struct service_report *report,
                                 time_t when)
{
    bool is_clear = report->time - report->period.from < YEAR && report->time - when < YEAR;
    return is_clear ? words_time(arena, when) : words_full_time(arena, when);
}

const char *words_duration(struct arena *arena, time_t seconds)
{
    long minutes = (long)(seconds / MINUTE);
    long hours = (long)(seconds / HOUR);
    if (seconds < MINUTE)
        return words_format(arena, "%ld s", (long)seconds);
    if (minutes < 60)
        return words_format(arena, "%ld min", minutes);
    if (hours < 10 && minutes % 60)
        return words_format(arena, "%ld h %ld min", minutes / 60, minutes % 60);
    if (hours < 72)
        return words_format(arena, "%ld h", hours);
    if (hours % 24)
        return words_format(arena, "%ld days %ld h", hours / 24, hours % 24);
    return words_format(arena, "%ld days", hours / 24);
}

const char *words_times(struct arena *arena, size_t count)
{
    return count == 2 ? "twice" : words_format(arena, "%zu times", count);
}

const char *words_percent(struct arena *arena, time_t part, time_t whole)
{
    if (part >= whole)
        return "100%";
    int percent = (int)(100.0 * (double)part / (double)whole);
    return part > 0 && !percent ? "under 1%" : words_format(arena, "%d%%", percent);
}

const char *words_fault_duration(struct arena *arena, const struct service_fault *fault)
{
    if (fault->seconds == SERVICE_UNKNOWN_TIME)
        return "unknown";
    return words_format(arena, "%s%s", fault->spans_gap ? "up to " : "",
                        words_duration(arena, fault->seconds));
}

const char *words_title(struct arena *arena, const struct service_report *report)
{
    return words_format(arena, "Service report%s%s", report->site_name[0] ? ": " : "",
                        report->site_name);
}

const char *words_concern(enum concern concern)
{
    static const char *const names[] = {[CONCERN_NONE] = "ok",
                                        [CONCERN_FINDING] = "finding",
                                        [CONCERN_HINDRANCE] = "affected",
                                        [CONCERN_NOTICE] = "notice",
                                        [CONCERN_UNKNOWN] = "unknown",
                                        [CONCERN_FAULT] = "fault"};
    return names[concern];
}

const struct unit *subject_find(const struct site *site, const char *id)
{
    size_t device, unit;
    struct error absent;
    return site_find_unit(site, id, &device, &unit, &absent) ? &site->devices[device].units[unit]
                                                             : NULL;
}

static struct subject make_subject(struct arena *arena, const char *id, const char *name,
                                   const struct kind *kind)
{
    struct subject subject = {words_copy(arena, id), words_copy(arena, name), NULL, kind};
    if (name[0])
        subject.title = words_format(arena, "%s (%s)", name, id);
    else if (strcmp(id, "device") == 0)
        subject.title = "Device";
    else if (kind && strcmp(id, kind->id) == 0)
        subject.title = words_copy(arena, kind->label);
    else
        subject.title = words_format(arena, "%s %s", kind ? kind->label : "", id);
    return subject;
}

struct subject subject_of_unit(struct arena *arena, const struct site *site,
                               const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(site_device_of(site, unit), unit, id, sizeof id);
    return make_subject(arena, id, unit->name, unit->kind);
}

static const struct subject *find_absent(const struct service_report *report, const char *id)
{
    for (size_t i = 0; i < report->absent_count; i++) {
        if (strcmp(report->absent[i].id, id) == 0)
            return &report->absent[i];
    }
    return NULL;
}

struct subject subject_of(struct service_report *report, const struct site *site, const char *id,
                          const char *recorded_name)
{
    struct arena *arena = &report->arena;
    const struct unit *unit = subject_find(site, id);
    if (unit)
        return make_subject(arena, id, unit->name[0] ? unit->name : recorded_name, unit->kind);
    const struct subject *absent = find_absent(report, id);
    if (absent)
        return *absent;
    struct unit_id parsed;
    const struct kind *kind = NULL;
    for (size_t d = 0; !kind && d < site->device_count && unit_id_parse(id, &parsed); d++) {
        if (site->devices[d].map && unit_id_fits_device(&parsed, &site->devices[d]))
            kind = map_kind(site->devices[d].map, parsed.kind);
    }
    return make_subject(arena, id, recorded_name, kind);
}
