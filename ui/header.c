#include "ui/header.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/verdict.h"
#include "ui/views/overview.h"

#include <stdlib.h>
#include <string.h>

#define STATUS_ITEMS_MAX (PANES_MAX + 11)
#define PROGRESS_WIDTH 10

/* Phrases that share one line. If the line is too short, the least important are dropped. */
struct status_line {
    const struct canvas *canvas;
    struct display_text items[STATUS_ITEMS_MAX];
    struct layout_slot slots[STATUS_ITEMS_MAX];
    size_t count;
    size_t first_right_aligned; /* the items from this index on are aligned to the right edge */
};

static PRINTF_LIKE(4, 5) void status_add(struct status_line *status, int priority, enum role role,
                                         const char *format, ...)
{
    struct display_text *item = &status->items[status->count];
    va_list args;
    va_start(args, format);
    text_vformat(item->text, sizeof item->text, format, args);
    va_end(args);
    item->role = role;
    status->slots[status->count++] = (struct layout_slot){
        .wanted_width = canvas_width(status->canvas, item->text), .priority = priority};
}

static void status_draw(struct status_line *status, struct screen_span span)
{
    int width = span_room(&span) - 2;
    layout_slots(width, 2, status->slots, status->count);
    int spare = width;
    for (size_t i = 0; i < status->count; i++)
        if (status->slots[i].width)
            spare = width - status->slots[i].x - status->slots[i].width;
    for (size_t i = 0; i < status->count; i++) {
        const struct layout_slot *slot = &status->slots[i];
        struct screen_span part = span_part(
            &span, 1 + slot->x + (i >= status->first_right_aligned ? spare : 0), slot->width);
        span_print(&part, status->items[i].role, status->items[i].text);
    }
}

static bool has_problem(const struct device *device)
{
    return device->state != DEVICE_OK && device->state != DEVICE_CONNECTING;
}

static void add_devices(struct status_line *status, const struct site *site)
{
    if (site->device_count == 1) {
        const char *target = site->lines[0].target;
        status_add(status, 5, ROLE_BAR, "%s #%d", target + (strncmp(target, "/dev/", 5) ? 0 : 5),
                   site->devices[0].address);
    } else {
        status_add(status, 5, ROLE_BAR, "%zu devices", site->device_count);
    }

    char maps[96] = "";
    for (size_t i = 0; i < site->device_count; i++) {
        struct display_text map = display_map(&site->devices[i]);
        if (!strstr(maps, map.text))
            text_join(maps, sizeof maps, ", ", map.text);
    }
    status_add(status, 2, ROLE_BAR, "%s", maps);
    status->slots[status->count - 1].min_width = 32;
}

static void add_link(struct status_line *status, const struct site *site)
{
    static const char *const labels[] = {
        [DEVICE_CONNECTING] = "connecting", [DEVICE_OK] = "line ok",
        [DEVICE_NO_DATA] = "NO DATA",       [DEVICE_SILENT] = "NO ANSWER",
        [DEVICE_OFFLINE] = "LINE DOWN",     [DEVICE_PAUSED] = "PAUSED",
        [DEVICE_BLANK] = "NO DATA",         [DEVICE_UNKNOWN] = "UNKNOWN DEVICE",
    };
    enum device_state state = DEVICE_OK;
    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        if (has_problem(device)) {
            status_add(status, 0, ROLE_URGENT, " %s ", labels[device->state]);
            return;
        }
        state = device->state == DEVICE_OK ? state : device->state;
    }
    status_add(status, 1, ROLE_BAR, "%s", labels[state]);
}

void header_draw_title(const struct console *console, struct rect area)
{
    const struct site *site = &console->site;
    struct status_line status = {.canvas = &console->display.canvas};
    status_add(&status, 4, ROLE_BAR, "vrftop");
    status_add(&status, 0, ROLE_CAUTION, "%s", console->options->demo ? " DEMO " : "");
    status_add(&status, 3, ROLE_BAR, "%s", site->name);
    status.slots[status.count - 1].min_width = 16;
    add_devices(&status, site);

    status.first_right_aligned = status.count;
    if (!edit_finished(&console->last_edit))
        status_add(&status, 1, ROLE_BAR, "writing");
    if (console->unlocked)
        status_add(&status, 0, ROLE_CAUTION, " UNLOCKED ");
    else
        status_add(&status, 1, ROLE_BAR, "READ-ONLY");
    if (!site->features.live) {
        char date[32];
        clock_format_local(site->time, "%Y-%m-%d %H:%M", date, sizeof date);
        status_add(&status, 0, ROLE_CAUTION, " %s %s ", console->travel.in_past ? "PAST" : "SAVED",
                   date);
    } else {
        add_link(&status, site);
    }

    struct screen_span span = span_at(status.canvas, area, 0);
    struct screen_span background = span;
    span_fill(&background, ROLE_BAR);
    status_draw(&status, span);
}

/* Sets *progress, from 0 to 1, for the first read of all devices. Returns false if no device is
 * still on its first read. */
static bool first_read_progress(const struct site *site, double *progress)
{
    bool reading = false;
    *progress = 0;
    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        bool busy = !device->first_read_done && !has_problem(device);
        *progress += (busy ? device->progress : 1) / (double)site->device_count;
        reading |= busy;
    }
    return reading;
}

static void add_progress(struct status_line *status, double progress)
{
    char bar[PROGRESS_WIDTH * 4] = "";
    for (int i = 1; i <= PROGRESS_WIDTH; i++) {
        bool done = i <= progress * PROGRESS_WIDTH;
        text_join(bar, sizeof bar, "",
                  canvas_glyph(status->canvas, done ? GLYPH_PROGRESS_DONE : GLYPH_PROGRESS_LEFT));
    }
    status_add(status, 1, ROLE_TEXT, "reading %2d%%", (int)(progress * 100));
    status_add(status, 3, ROLE_DIM, "%s", bar);
}

static void add_health(struct status_line *status, const struct site *site, bool reading)
{
    struct verdict verdict = site_verdict(site);
    bool complete = !verdict.unread && !verdict.devices_unread && verdict.health != HEALTH_UNKNOWN;
    if (verdict.faults)
        status_add(status, 0, ROLE_FAULT, "%zu FAULT%s", verdict.faults,
                   verdict.faults > 1 ? "S" : "");
    else if (complete && verdict.health != HEALTH_CRITICAL)
        status_add(status, 0, ROLE_GOOD, "No faults");
    else
        status_add(status, 0, reading ? ROLE_TEXT : ROLE_NOTICE, "%s",
                   reading ? "Health not known yet" : "HEALTH UNKNOWN");
    if (verdict.notices)
        status_add(status, 2, ROLE_NOTICE, "%zu notice%s", verdict.notices,
                   text_plural(verdict.notices));
    if (reading)
        return;
    if (verdict.unread)
        status_add(status, 1, ROLE_STALE, "%zu not read", verdict.unread);
    else if (verdict.devices_unread)
        status_add(status, 1, ROLE_STALE, "%zu device%s not read", verdict.devices_unread,
                   text_plural(verdict.devices_unread));
    else if (!verdict.units)
        status_add(status, 1, ROLE_NOTICE, "no units found");
    if (verdict.unsupported)
        status_add(status, 2, ROLE_STALE, "%zu alarm%s unsupported", verdict.unsupported,
                   text_plural(verdict.unsupported));
}

/* No count is shown for none, because without a long history that would say little. */
static void add_findings(struct status_line *status, const struct console *console)
{
    const struct why *why = &console->findings.why;
    size_t open = why_open_count(why);
    if (open)
        status_add(status, 2, ROLE_FINDING, "%zu finding%s", open, text_plural(open));
    if (why->state == FEED_CATCHING_UP && console->has_past)
        status_add(status, 2, ROLE_STALE, "looking for findings %2d%%", (int)(why->progress * 100));
    else if (why->awaits_past)
        status_add(status, 2, ROLE_STALE, "looking for findings");
    else if (why->state == FEED_NO_PAST || why->state == FEED_TOO_EARLY)
        status_add(status, 3, ROLE_STALE, "%s",
                   open ? "findings incomplete" : "findings not known");
}

static void add_count(struct status_line *status, const struct pane *pane)
{
    const struct unit_counts *all = &pane->all;
    char running[48] = "";
    if (pane->kind->running && pane->kind->type->counted && all->running_unknown < all->units)
        text_format(running, sizeof running, " (%d%s on)", all->running,
                    all->running_unknown ? "+?" : "");
    if (all->units && pane->kind->type->count)
        status_add(status, pane->secondary ? 6 : 5 - pane->kind->type->counted, ROLE_TEXT,
                   "%d%s %s%s", all->units, all->approximate ? MARK_UNCERTAIN : "",
                   all->units == 1 ? pane->kind->noun : pane->kind->nouns, running);
}

static void add_sharing(struct status_line *status, const struct source_status *source)
{
    if (source->sharing == SHARING_ATTACHED)
        status_add(status, 2, ROLE_TEXT, "attached to %s", source->owner);
    else if (source->sharing == SHARING_OWNER && source->attached_consoles)
        status_add(status, 2, ROLE_TEXT, "%zu console%s attached", source->attached_consoles,
                   text_plural(source->attached_consoles));
}

void header_draw_verdict(const struct console *console, struct rect area)
{
    struct status_line status = {.canvas = &console->display.canvas};
    const struct overview_state *overview = console->views[VIEW_OVERVIEW].state;
    const struct panes *panes = overview_panes(overview);
    size_t marked = overview_marked_count(overview);
    double progress;
    bool reading = first_read_progress(&console->site, &progress);
    add_health(&status, &console->site, reading);
    add_findings(&status, console);
    for (size_t i = ALARM_PANE + 1; i < panes->count; i++)
        add_count(&status, panes->list[i]);
    status.first_right_aligned = status.count;
    if (marked)
        status_add(&status, 1, ROLE_CHOSEN, "%zu marked", marked);
    if (reading)
        add_progress(&status, progress);
    add_sharing(&status, &console->status);
    status_draw(&status, span_at(status.canvas, area, 0));
}

static void describe_urgent(const struct site *site, const struct alarm *alarm, char *out,
                            size_t size)
{
    char id[SITE_ID_SIZE];
    alarm_unit_id(site, alarm, id, sizeof id);
    text_format(out, size, "!!! URGENT !!!  %s on %s. %s", display_alarm(site, alarm).text, id,
                alarm_hint(site, alarm));
}

static void describe_problem(const struct site *site, const struct device *device, char *out,
                             size_t size)
{
    out[0] = '\0';
    if (site->device_count > 1)
        text_format(out, size, "%s #%d: ", site->lines[device->line].target, device->address);
    if (device->state == DEVICE_PAUSED && site->features.live)
        text_append(out, size, "Press %s to carry on. ", action_key_name(ACTION_RESUME).text);
    if (device->state != DEVICE_OK && device->answered_ms && site->features.live) {
        char age[16];
        clock_format_age(site->now_ms - device->answered_ms, age, sizeof age);
        text_append(out, size, "Data is %s old: ", age);
    }
    if (device->state != DEVICE_OK)
        text_append(out, size, "%s", device->problem.text);
    else
        text_append(out, size,
                    "This does not answer like a %s. Values may be wrong, and nothing "
                    "will be written. Try without --map.",
                    device->map->title);
}

static void describe_past(const struct console *console, char *out, size_t size)
{
    char moment[48], age[16];
    time_t when = console->site.time, now = time(NULL);
    clock_format_local(when, "%a %Y-%m-%d %H:%M:%S", moment, sizeof moment);
    clock_format_age(((int64_t)now - when) * 1000, age, sizeof age);
    text_format(out, size, "THE PAST, NOT LIVE: %s", moment);
    if (console->travel.has_present && when <= now)
        text_append(out, size, ", %s ago", age);
    text_append(out, size, ". %s %s", action_key_name(ACTION_NOW).text,
                console->travel.has_present ? "returns to now." : "goes to the history's end.");
}

/* The text is empty if there is nothing to say. */
static void describe_new_faults(const struct fault_watch *watch, char *out, size_t size)
{
    const struct event *event = &watch->latest.event;
    out[0] = '\0';
    if (watch->faults) {
        char time[16];
        clock_format_local(event->time, "%H:%M:%S", time, sizeof time);
        text_format(out, size, "NEW LIVE FAULT at %s on %s: %s", time, event->unit, event->text);
    }
    if (watch->faults > 1)
        text_append(out, size, ", after %zu more", watch->faults - 1);
    if (watch->failing)
        text_join(out, size, ". ", "The present cannot be watched for new faults.");
}

/* Returns the number of lines that the banners need, even if `area` has fewer. */
static int print_banners(const struct console *console, struct rect area)
{
    const struct canvas *canvas = &console->display.canvas;
    const struct site *site = &console->site;
    char text[1024];
    int line = 0;
    if (console->travel.in_past) {
        describe_past(console, text, sizeof text);
        line = span_print_banner(canvas, area, line, ROLE_CAUTION, text);
        describe_new_faults(&console->travel.watch, text, sizeof text);
        line = span_print_banner(canvas, area, line, ROLE_URGENT, text);
    }

    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count; i++) {
        if (alarms[i]->active && alarms[i]->point && alarms[i]->point->urgent) {
            describe_urgent(site, alarms[i], text, sizeof text);
            line = span_print_banner(canvas, area, line, ROLE_URGENT, text);
        }
    }
    free(alarms);

    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        if (device->state == DEVICE_OK ? device->contradicted : device->problem.text[0] != '\0') {
            describe_problem(site, device, text, sizeof text);
            line = span_print_banner(canvas, area, line, ROLE_CAUTION, text);
        }
        struct error why;
        if (device_overflows(site, device, &why))
            line = span_print_banner(canvas, area, line, ROLE_CAUTION, why.text);
    }
    return span_print_banner(canvas, area, line, ROLE_CAUTION, console->status.warning.text);
}

void header_draw_banners(const struct console *console, struct rect area)
{
    print_banners(console, area);
}

int header_banner_lines(const struct console *console, int width)
{
    return print_banners(console, (struct rect){.width = width});
}
