/* One unit: its alarms, its charts and every point, group by group. */
#include "base/text.h"
#include "site/pair.h"
#include "site/verdict.h"
#include "ui/views/chart.h"
#include "ui/views/views.h"

#include <stdlib.h>
#include <string.h>

#define VALUE_LEAST 10
#define SOURCE_WIDTH 17
#define RAW_WIDTH 12

struct sheet {
    const struct display *display;
    struct page page;
    struct subject subject;
    bool raw;
};

static void write_alarms(struct sheet *sheet)
{
    struct subject subject = sheet->subject;
    size_t count;
    const struct alarm **alarms = site_alarms(subject.site, &count);
    for (size_t i = 0; i < count; i++) {
        const struct unit *unit = alarm_unit(subject.site, alarms[i]);
        if (!unit || (unit != subject.unit &&
                      unit != pair_other_unit(subject.site, subject.device, subject.unit)))
            continue;
        struct shown mark = display_alarm_mark(alarms[i]);
        struct shown words = display_alarm(subject.site, alarms[i]);
        if (!subject.site->saved)
            text_append(words.text, sizeof words.text, ", %s %s",
                        alarms[i]->active ? "seen since" : "at",
                        display_time(subject.site, alarms[i]->since).text);
        if (alarms[i]->count > 1)
            text_append(words.text, sizeof words.text, ", %u times", alarms[i]->count);
        struct pen pen = page_line(&sheet->page);
        pen_format(&pen, mark.role, "%s ", mark.text);
        page_wrap(&sheet->page, pen, words.role, words.text);
        page_text(&sheet->page, 2, alarms[i]->active ? ROLE_TEXT : ROLE_DIM,
                  alarm_hint(subject.site, alarms[i]));
    }
    free(alarms);

    if (unit_unreachable(subject.device, subject.unit))
        page_text(&sheet->page, 0, ROLE_STALE, MARK_DOUBT " Cut off: these are old values.");
    else if (!unit_alarms_known(subject.site, subject.device, subject.unit))
        page_text(&sheet->page, 0, ROLE_STALE, MARK_DOUBT " Not all of its alarms are known.");
}

static bool is_listed(const struct sheet *sheet, const struct point *point)
{
    return sheet->raw || (point->readable && !point->internal);
}

static struct shown value_of(const struct sheet *sheet, const struct point *point)
{
    if (!point->readable)
        return display_command();
    struct value value = subject_value(sheet->subject, point);
    return display_value(sheet->display, point, &value);
}

static void write_raw(const struct sheet *sheet, struct pen *pen, const struct point *point)
{
    const struct unit *unit = sheet->subject.unit;
    struct value value = subject_value(sheet->subject, point);
    char source[48];
    point_format_address(unit->type, point, unit->slot, unit->outer, source, sizeof source);
    pen_column(pen, ROLE_DIM, source, SOURCE_WIDTH);
    char raw[32] = "";
    if (point->readable && value.has_raw)
        text_format(raw, sizeof raw, "%5lu 0x%04lX", (unsigned long)value.raw,
                    (unsigned long)value.raw);
    if (canvas_width(pen->canvas, raw) <= pen_room(pen))
        pen_text(pen, ROLE_DIM, raw);
}

/* Lays a group out in as many columns as its longest label and value allow. */
static void write_group(struct sheet *sheet, const struct point **points, size_t count)
{
    const struct canvas *canvas = &sheet->display->canvas;
    int label_width = 0;
    int value_width = 0;
    for (size_t i = 0; i < count; i++) {
        label_width = layout_max(label_width, canvas_width(canvas, points[i]->label));
        value_width =
            layout_max(value_width, canvas_width(canvas, value_of(sheet, points[i]).text));
    }
    int room = sheet->page.area.width - 3;
    value_width = layout_max(value_width, layout_min(VALUE_LEAST, room - label_width - 2));
    int rest = 2 + value_width + (sheet->raw ? 4 + SOURCE_WIDTH + RAW_WIDTH : 0);
    int columns = layout_clamp((room + 2) / (label_width + rest + 2), 1, layout_max(room / 38, 1));
    int width = (room + 2) / columns - 2;
    label_width = layout_max(label_width, layout_min(26, width - rest));
    label_width = layout_clamp(label_width, layout_min(label_width, room / 4), width - rest);

    page_heading(&sheet->page, points[0]->group);
    size_t lines = (count + (size_t)columns - 1) / (size_t)columns;
    for (size_t line = 0; line < lines; line++) {
        struct pen whole = page_line(&sheet->page);
        for (size_t i = line; i < count && whole.y >= 0; i += lines) {
            struct pen pen = pen_part(&whole, 1 + (int)(i / lines) * (width + 2), width);
            struct shown value = value_of(sheet, points[i]);
            pen_column(&pen, value.role, points[i]->label, label_width);
            if (value.numeric && canvas_width(canvas, value.text) > pen_room(&pen))
                continue; /* half a number would be another number */
            pen_column(&pen, value.role, value.text, value_width);
            if (sheet->raw)
                write_raw(sheet, &pen, points[i]);
        }
    }
}

static void write_points(struct sheet *sheet)
{
    const struct kind *kind = sheet->subject.unit->kind;
    const struct point **group = memory_new(kind->point_count, sizeof(const struct point *));
    size_t count = 0;
    size_t groups = 0;
    bool charted = sheet->raw || !kind->trend_count;
    for (size_t i = 0; i < kind->point_count; i++) {
        const struct point *point = kind->points[i];
        if (is_listed(sheet, point))
            group[count++] = point;
        bool last =
            i + 1 == kind->point_count || strcmp(kind->points[i + 1]->group, point->group) != 0;
        if (!last || !count)
            continue;
        write_group(sheet, group, count);
        count = 0;

        /* The chart follows the reading that it shows, unless that would put it out of sight. */
        if (!charted && (++groups == 2 || strcmp(point->group, kind->trend[0]->group) == 0)) {
            chart_write(sheet->display, &sheet->page, sheet->subject);
            charted = true;
        }
    }
    free(group);
}

static bool stands_for_device(const struct unit *unit)
{
    return !unit->kind->pane || (!unit->type->count && !unit->type->parent);
}

static void write_device(struct sheet *sheet)
{
    const struct device *device = sheet->subject.device;
    char text[512];
    text_format(text, sizeof text, "%s, address %d on %s", display_map(device).text,
                device->address, sheet->subject.site->lines[device->line].target);
    page_text(&sheet->page, 0, ROLE_TEXT, text);
}

void details_write(const struct console *console, struct page page, struct subject subject,
                   bool raw)
{
    struct sheet sheet = {&console->display, page, subject, raw};
    write_alarms(&sheet);
    if (stands_for_device(subject.unit))
        write_device(&sheet);
    write_points(&sheet);

    struct shown title = display_name(subject);
    text_append(title.text, sizeof title.text, " (%s)",
                subject.unit->kind_known ? subject.unit->kind->label : "kind not known yet");
    page_end(&sheet.page, title.text);
}

static void draw(struct console *console, struct rect area)
{
    struct page page = console_page(console, area);
    struct subject subject;
    if (handle_find(console->detailed, &console->site, &subject)) {
        console->selected = console->detailed;
        details_write(console, page, subject, console->raw);
    } else {
        page_text(&page, 0, ROLE_NOTICE, "The device no longer lists this unit.");
        page_end(&page, "Details");
    }
}

static bool act(struct console *console, enum action action)
{
    if (action == ACTION_RAW)
        console->raw = !console->raw;
    else if (action == ACTION_EDIT)
        editor_open_one(console, console->detailed);
    else if (action == ACTION_LEFT || action == ACTION_RIGHT)
        console->detailed =
            panes_step(&console->panes, console->detailed, action == ACTION_LEFT ? -1 : 1);
    else
        return false;
    return true;
}

static bool offers(const struct console *console, enum action action)
{
    struct subject subject;
    return action != ACTION_RIGHT || (handle_find(console->detailed, &console->site, &subject) &&
                                      !stands_for_device(subject.unit));
}

const struct view details_view = {.scope = IN_DETAILS, .draw = draw, .act = act, .offers = offers};

void details_open(struct console *console, struct handle unit)
{
    console->detailed = unit;
    console_show(console, &details_view);
}

void details_open_next_device(struct console *console)
{
    struct handle next = {0};
    bool take = true;
    for (struct subject subject = {.site = &console->site}; subject_next(&subject);) {
        if (!stands_for_device(subject.unit))
            continue;
        if (take)
            next = handle_of(subject);
        take = console_view(console) == &details_view &&
               handle_same(handle_of(subject), console->detailed);
    }
    if (next.map)
        details_open(console, next);
    else
        console_say(console, ROLE_TEXT, "There is no gateway to show.");
}
