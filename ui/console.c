#include "ui/console.h"

#include "base/clock.h"
#include "base/hash.h"
#include "site/verdict.h"
#include "ui/compare.h"
#include "ui/editing.h"
#include "ui/fetch.h"
#include "ui/keys.h"
#include "ui/lock.h"
#include "ui/screen.h"
#include "ui/snapshot.h"
#include "ui/term/terminal.h"
#include "ui/travel.h"

#include <langinfo.h>
#include <stdlib.h>
#include <string.h>

#define SNAPSHOT_GAP_MS 40 /* the longest that a new alarm waits to be drawn */
#define REDRAW_GAP_MS 250  /* the shortest time between redraws for other new data */
#define TICK_MS 1000       /* values go stale and the lock expires even without new data */
#define KEYS_PER_REDRAW 64

/* Limits how often the loop takes snapshots and redraws, so that a fast link does not keep it
 * busy. */
struct redraw_timing {
    int64_t snapshot_ms;
    int64_t next_redraw_ms;
    int64_t earliest_redraw_ms; /* new data other than alarms is not drawn before this time */
    uint32_t alarm_hash; /* a hash of the device states and alarms; a change is drawn at once */
    size_t urgent_count; /* the terminal beeps when the number of urgent alarms rises */
};

static const char *theme_name(const struct console_options *options)
{
    const char *no_color = getenv("NO_COLOR");
    if (options->theme)
        return options->theme;
    return no_color && no_color[0] ? THEME_WITHOUT_COLOUR : THEME_DEFAULT;
}

bool console_check(const struct console_options *options, struct error *error)
{
    struct theme theme;
    return theme_load(&theme, theme_name(options), error) && terminal_check(error);
}

static uint32_t hash_alarms(const struct site *site, size_t *urgent)
{
    uint32_t hash = HASH_START;
    *urgent = 0;
    for (size_t i = 0; i < site->device_count; i++)
        hash = hash_add(hash_add(hash, site->devices[i].state), site->devices[i].first_read_done);
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count; i++) {
        const struct alarm *alarm = alarms[i];
        hash =
            hash_add(hash_add(hash_add(hash, alarm->unit), (uintptr_t)alarm->point), alarm->active);
        *urgent += alarm->active && alarm->point && alarm->point->urgent;
    }
    free(alarms);
    return hash;
}

/* Returns true if an alarm or a device's state has changed, which must be drawn at once. */
static bool take_snapshot(struct console *console, struct redraw_timing *timing)
{
    snapshot_take(console);
    compare_keep_first_read(console);
    timing->snapshot_ms = clock_ms();
    size_t urgent;
    uint32_t alarm_hash = hash_alarms(&console->site, &urgent);
    bool changed = alarm_hash != timing->alarm_hash;
    timing->alarm_hash = alarm_hash;
    if (console->travel.in_past)
        return changed;
    if (urgent > timing->urgent_count)
        beep();
    timing->urgent_count = urgent;
    return changed;
}

/* Tells the source which units are on the screen, so that it reads them first. The units of
 * an earlier moment mean nothing to it. */
static void report_focus(const struct console *console)
{
    struct view_focus focus =
        console->travel.in_past ? (struct view_focus){0} : console_focus(console);
    struct unit_ref *visible = memory_new(focus.visible.count, sizeof *visible);
    for (size_t i = 0; i < focus.visible.count; i++)
        visible[i] = focus.visible.items[i].ref;
    source_focus(console->source, focus.selected.map ? &focus.selected.ref : NULL, visible,
                 focus.visible.count);
    free(visible);
    unit_set_clear(&focus.visible);
}

static void redraw(struct console *console, struct redraw_timing *timing)
{
    int64_t start = clock_ms();
    editing_update(console);
    if (console->travel.in_past && console->travel.has_present)
        fault_watch_update(&console->travel.watch, console->source);
    finding_watch_update(&console->findings, &console->site, &console->display);
    console_refresh_overview(console);
    screen_update(console);
    screen_draw(console);

    /* The longer a redraw takes, the less often new data causes one. */
    timing->earliest_redraw_ms =
        start + layout_clamp(50 * (int)(clock_ms() - start), REDRAW_GAP_MS, TICK_MS);
    const struct view_instance *top = console_top(console);
    int delay_ms = top->view->redraw_after_ms ? top->view->redraw_after_ms(top->state) : 0;
    timing->next_redraw_ms = start + (delay_ms ? delay_ms : TICK_MS);
    terminal_show();
    report_focus(console);
}

static bool handle_keys(struct console *console)
{
    int count = 0;
    struct key_event key;
    while (!console->quit && count < KEYS_PER_REDRAW && input_read(&console->input, &key)) {
        console_refresh_overview(console);
        keys_handle(console, &key);
        fetch_event_pages(console);
        count++;
    }
    travel_finish_steps(console);
    return count > 0;
}

static bool is_catching_up(const struct console *console)
{
    return console->findings.why.state == FEED_CATCHING_UP;
}

/* This comes after the redraw, and gives way to keys, so that it delays neither. */
static void look_for_findings(struct console *console, struct redraw_timing *timing)
{
    if (console->quit || (is_catching_up(console) && console->input.queued))
        return;
    if (finding_watch_step(&console->findings, &console->site))
        timing->next_redraw_ms = 0;
    else if (is_catching_up(console) && timing->earliest_redraw_ms < timing->next_redraw_ms)
        timing->next_redraw_ms = timing->earliest_redraw_ms;
}

static unsigned sleep_until_due(const struct console *console, const struct redraw_timing *timing)
{
    int64_t now = clock_ms();
    int64_t until = console->input.queued || is_catching_up(console) ? now : timing->next_redraw_ms;
    int64_t next_snapshot_ms = timing->snapshot_ms + SNAPSHOT_GAP_MS;
    if (now < next_snapshot_ms && next_snapshot_ms < until)
        until = next_snapshot_ms;
    return terminal_wait(now < next_snapshot_ms ? -1 : source_fd(console->source),
                         until > now ? (int)(until - now) : 0);
}

static void run(struct console *console)
{
    struct redraw_timing timing = {0};
    while (!console->quit) {
        unsigned woken = sleep_until_due(console, &timing);
        if (woken & WOKEN_TO_END)
            return;
        lock_expire(console);

        /* Keys are handled before the next snapshot is taken, so that they act on what the user was
         * looking at. */
        bool due = handle_keys(console) || (woken & WOKEN_TO_REPAINT) ||
                   clock_ms() >= timing.next_redraw_ms;
        if (due || (woken & WOKEN_BY_DATA))
            due |= take_snapshot(console, &timing);
        if (due)
            redraw(console, &timing);
        else if ((woken & WOKEN_BY_DATA) && timing.earliest_redraw_ms < timing.next_redraw_ms)
            timing.next_redraw_ms = timing.earliest_redraw_ms;
        if (due || (woken & WOKEN_BY_DATA) || is_catching_up(console))
            look_for_findings(console, &timing);
    }
}

static void release(struct console *console)
{
    console_free_views(console);
    finding_watch_free(&console->findings);
    free(console->typed_ids);
    arena_free(&console->typed_arena);
    edit_free(&console->last_edit);
    edit_free(&console->undoable);
    free(console->journal.entries);
    site_free(&console->first_read);
    site_free(&console->site);
}

bool console_run(struct source *source, const struct console_options *options, struct error *error)
{
    struct console console = {.options = options, .source = source};
    console.display.fahrenheit = options->fahrenheit;
    console.display.canvas.utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    if (!terminal_open(options->mouse, error))
        return false;
    console_create_views(&console);
    bool ok = theme_load(&console.theme, has_colors() ? theme_name(options) : THEME_WITHOUT_COLOUR,
                         error);
    if (ok) {
        theme_apply(&console.theme, console.display.canvas.attributes);
        input_open(&console.input);
        snapshot_take(&console);
        travel_start(&console);
        finding_watch_start(&console.findings, source, options->findings, &console.site);
        run(&console);
    }
    terminal_close();
    release(&console);
    return ok;
}
