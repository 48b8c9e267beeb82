#include "ui/header.h"

#include "base/clock.h"
#include "base/text.h"
#include "site/verdict.h"
#include "ui/lock.h"

#include <stdlib.h>
#include <string.h>

#define STRIP_ITEMS (PANES_MAX + 8)
#define PROGRESS_WIDTH 10

/* Phrases that share a line, the least important of which are dropped when it is short. */
struct strip {
    const struct canvas *canvas;
    struct shown items[STRIP_ITEMS];
    struct slot slots[STRIP_ITEMS];
    size_t count;
    size_t right; /* the items from this one on stand against the right edge */
};

static PRINTF_LIKE(4, 5) void strip_add(struct strip *strip, int priority, enum role role,
                                        const char *format, ...)
{
    struct shown *item = &strip->items[strip->count];
    va_list args;
    va_start(args, format);
    text_vformat(item->text, sizeof item->text, format, args);
    va_end(args);
    item->role = role;
    strip->slots[strip->count++] =
        (struct slot){.want = canvas_width(strip->canvas, item->text), .priority = priority};
}

static void strip_draw(struct strip *strip, struct pen pen)
{
    int width = pen_room(&pen) - 2;
    layout_slots(width, 2, strip->slots, strip->count);
    int spare = width;
    for (size_t i = 0; i < strip->count; i++)
        if (strip->slots[i].width)
            spare = width - strip->slots[i].x - strip->slots[i].width;
    for (size_t i = 0; i < strip->count; i++) {
        const struct slot *slot = &strip->slots[i];
        struct pen part =
            pen_part(&pen, 1 + slot->x + (i >= strip->right ? spare : 0), slot->width);
        pen_text(&part, strip->items[i].role, strip->items[i].text);
    }
}

static bool in_trouble(const struct device *device)
{
    return device->state != DEVICE_OK && device->state != DEVICE_CONNECTING;
}

static void add_devices(struct strip *strip, const struct site *site)
{
    if (site->device_count == 1) {
        const char *target = site->lines[0].target;
        strip_add(strip, 5, ROLE_BAR, "%s #%d", target + (strncmp(target, "/dev/", 5) ? 0 : 5),
                  site->devices[0].address);
    } else {
        strip_add(strip, 5, ROLE_BAR, "%zu devices", site->device_count);
    }

    char maps[96] = "";
    for (size_t i = 0; i < site->device_count; i++) {
        struct shown map = display_map(&site->devices[i]);
        if (!strstr(maps, map.text))
            text_join(maps, sizeof maps, ", ", map.text);
    }
    strip_add(strip, 2, ROLE_BAR, "%s", maps);
    strip->slots[strip->count - 1].least = 32;
}

static void add_link(struct strip *strip, const struct site *site)
{
    static const char *const words[] = {
        [DEVICE_CONNECTING] = "connecting", [DEVICE_OK] = "line ok",
        [DEVICE_NO_DATA] = "NO DATA",       [DEVICE_SILENT] = "NO ANSWER",
        [DEVICE_OFFLINE] = "LINE DOWN",     [DEVICE_PAUSED] = "PAUSED",
        [DEVICE_BLANK] = "NO DATA",         [DEVICE_UNKNOWN] = "UNKNOWN DEVICE",
    };
    enum device_state state = DEVICE_OK;
    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        if (in_trouble(device)) {
            strip_add(strip, 0, ROLE_URGENT, " %s ", words[device->state]);
            return;
        }
        state = device->state == DEVICE_OK ? state : device->state;
    }
    strip_add(strip, 1, ROLE_BAR, "%s", words[state]);
}

void header_title(const struct console *console, struct rect area)
{
    const struct site *site = &console->site;
    struct strip strip = {.canvas = &console->display.canvas};
    strip_add(&strip, 4, ROLE_BAR, "vrftop");
    strip_add(&strip, 0, ROLE_CAUTION, "%s", console->options->demo ? " DEMO " : "");
    strip_add(&strip, 3, ROLE_BAR, "%s", site->name);
    strip.slots[strip.count - 1].least = 16;
    add_devices(&strip, site);

    strip.right = strip.count;
    if (!edit_finished(&console->sent))
        strip_add(&strip, 1, ROLE_BAR, "writing");
    if (console->unlocked)
        strip_add(&strip, 0, ROLE_CAUTION, " UNLOCKED ");
    else
        strip_add(&strip, 1, ROLE_BAR, "READ-ONLY");
    if (site->saved) {
        char date[32];
        clock_format_local(site->time, "%Y-%m-%d %H:%M", date, sizeof date);
        strip_add(&strip, 0, ROLE_CAUTION, " SAVED %s ", date);
    } else {
        add_link(&strip, site);
    }

    struct pen pen = pen_at(strip.canvas, area, 0);
    struct pen background = pen;
    pen_fill(&background, ROLE_BAR);
    strip_draw(&strip, pen);
}

/* How far the first read has come; false once no device is at it. */
static bool first_read(const struct site *site, double *progress)
{
    bool reading = false;
    *progress = 0;
    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        bool busy = !site->saved && !device->first_read_done && !in_trouble(device);
        *progress += (busy ? device->progress : 1) / (double)site->device_count;
        reading |= busy;
    }
    return reading;
}

static void add_progress(struct strip *strip, double progress)
{
    char bar[PROGRESS_WIDTH * 4] = "";
    for (int i = 1; i <= PROGRESS_WIDTH; i++) {
        bool done = i <= progress * PROGRESS_WIDTH;
        text_join(bar, sizeof bar, "",
                  canvas_glyph(strip->canvas, done ? GLYPH_DONE : GLYPH_TO_DO));
    }
    strip_add(strip, 1, ROLE_TEXT, "reading %2d%%", (int)(progress * 100));
    strip_add(strip, 3, ROLE_DIM, "%s", bar);
}

static void add_health(struct strip *strip, const struct site *site, bool reading)
{
    struct verdict verdict = site_verdict(site);
    bool complete = !verdict.unread && !verdict.devices_unread && verdict.health != HEALTH_UNKNOWN;
    if (verdict.faults)
        strip_add(strip, 0, ROLE_FAULT, "%zu FAULT%s", verdict.faults,
                  verdict.faults > 1 ? "S" : "");
    else if (complete && verdict.health != HEALTH_CRITICAL)
        strip_add(strip, 0, ROLE_GOOD, "No faults");
    else
        strip_add(strip, 0, reading ? ROLE_TEXT : ROLE_NOTICE, "%s",
                  reading ? "Health not known yet" : "HEALTH UNKNOWN");
    if (verdict.notices)
        strip_add(strip, 2, ROLE_NOTICE, "%zu notice%s", verdict.notices,
                  text_plural(verdict.notices));
    if (reading)
        return;
    if (verdict.unread)
        strip_add(strip, 1, ROLE_STALE, "%zu not read", verdict.unread);
    else if (verdict.devices_unread)
        strip_add(strip, 1, ROLE_STALE, "%zu device%s not read", verdict.devices_unread,
                  text_plural(verdict.devices_unread));
    else if (!verdict.units)
        strip_add(strip, 1, ROLE_NOTICE, "no units found");
    if (verdict.unsupported)
        strip_add(strip, 2, ROLE_STALE, "%zu alarm%s unsupported", verdict.unsupported,
                  text_plural(verdict.unsupported));
}

static void add_count(struct strip *strip, const struct pane *pane)
{
    const struct tally *all = &pane->all;
    char running[48] = "";
    if (pane->kind->running && pane->kind->type->counted && all->unsure < all->units)
        text_format(running, sizeof running, " (%d%s on)", all->running, all->unsure ? "+?" : "");
    if (all->units && pane->kind->type->count)
        strip_add(strip, pane->minor ? 6 : 5 - pane->kind->type->counted, ROLE_TEXT, "%d%s %s%s",
                  all->units, all->rough ? MARK_DOUBT : "",
                  all->units == 1 ? pane->kind->noun : pane->kind->nouns, running);
}

void header_verdict(const struct console *console, struct rect area)
{
    struct strip strip = {.canvas = &console->display.canvas};
    double progress;
    bool reading = first_read(&console->site, &progress);
    add_health(&strip, &console->site, reading);
    for (size_t i = PANE_OF_ALARMS + 1; i < console->panes.count; i++)
        add_count(&strip, console->panes.list[i]);
    strip.right = strip.count;
    if (console->marks.count)
        strip_add(&strip, 1, ROLE_CHOSEN, "%zu marked", console->marks.count);
    if (reading)
        add_progress(&strip, progress);
    strip_draw(&strip, pen_at(strip.canvas, area, 0));
}

static void describe_urgent(const struct site *site, const struct alarm *alarm, char *out,
                            size_t size)
{
    char id[SITE_ID_SIZE];
    alarm_unit_id(site, alarm, id, sizeof id);
    text_format(out, size, "!!! URGENT !!!  %s on %s. %s", display_alarm(site, alarm).text, id,
                alarm_hint(site, alarm));
}

static void describe_trouble(const struct site *site, const struct device *device, char *out,
                             size_t size)
{
    out[0] = '\0';
    if (site->device_count > 1)
        text_format(out, size, "%s #%d: ", site->lines[device->line].target, device->address);
    if (device->state == DEVICE_PAUSED)
        text_append(out, size, "Press %s to carry on. ", action_key(ACTION_RESUME).text);
    if (device->state != DEVICE_OK && device->answered_ms && !site->saved) {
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

int header_banners(const struct console *console, struct rect area)
{
    const struct canvas *canvas = &console->display.canvas;
    const struct site *site = &console->site;
    char text[1024];
    int line = 0;

    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count; i++) {
        if (alarms[i]->active && alarms[i]->point && alarms[i]->point->urgent) {
            describe_urgent(site, alarms[i], text, sizeof text);
            line = pen_band(canvas, area, line, ROLE_URGENT, text);
        }
    }
    free(alarms);

    for (size_t i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        if (device->state == DEVICE_OK ? device->contradicted : device->problem.text[0] != '\0') {
            describe_trouble(site, device, text, sizeof text);
            line = pen_band(canvas, area, line, ROLE_CAUTION, text);
        }
        struct error why;
        if (device_overflows(site, device, &why))
            line = pen_band(canvas, area, line, ROLE_CAUTION, why.text);
    }
    return line;
}
