#include "ui/travel.h"

#include "base/clock.h"
#include "base/time_text.h"
#include "site/alarm.h"
#include "site/unit_id.h"
#include "ui/snapshot.h"
#include "ui/views/overview.h"

#include <stdlib.h>
#include <string.h>

#define MINUTE 60

struct moment_text {
    char text[40];
};

static struct moment_text format_moment(time_t when)
{
    struct moment_text result;
    clock_format_local(when, "%Y-%m-%d %H:%M:%S", result.text, sizeof result.text);
    return result;
}

static bool require_history(struct console *console)
{
    if (!console->has_past)
        message_show(&console->message, ROLE_TEXT, VIEW_NO_HISTORY);
    return console->has_past;
}

static void report_failure(struct console *console, const struct error *error)
{
    message_show(&console->message, ROLE_FAULT, "Cannot go there: %s", error->text);
}

/* Returns a zeroed key if the site does not have the unit. */
static struct unit_key find_unit(const struct site *site, const char *id)
{
    struct error error;
    size_t device, unit;
    if (!site_find_unit(site, id, &device, &unit, &error))
        return (struct unit_key){0};
    return unit_key_of(
        (struct located_unit){site, &site->devices[device], &site->devices[device].units[unit]});
}

/* Takes the snapshot of the moment that the source has moved to. The unit of the details view is
 * found again by its id, because the site may have had other devices or maps then. */
static void arrive(struct console *console)
{
    struct travel *travel = &console->travel;
    struct located_unit located;
    if (unit_key_locate(console->details_unit, &console->site, &located))
        unit_full_id(located.device, located.unit, travel->unit, sizeof travel->unit);
    if (!travel->in_past)
        fault_watch_start(&travel->watch, &console->site);
    snapshot_take(console);
    struct unit_key unit = find_unit(&console->site, travel->unit);
    if (unit.map)
        console->details_unit = unit;
    console_refresh_overview(console);
}

void travel_start(struct console *console)
{
    console->travel.has_present = source_fd(console->source) >= 0;
    fault_watch_start(&console->travel.watch, &console->site);
}

static void report_end(struct console *console)
{
    message_show(&console->message, ROLE_TEXT, "%s",
                 console->travel.has_present ? "This is the present."
                                             : "This is the end of the history.");
}

void travel_return(struct console *console)
{
    if (console->travel.in_past) {
        source_return(console->source);
        arrive(console);
    } else if (require_history(console)) {
        report_end(console);
    }
}

/* Says so if a step from `start` has passed a whole gap. The events of gaps have no unit. */
static void report_gap_passed(struct console *console, time_t start)
{
    time_t end = console->site.time;
    struct event_filter filter = {.unit = "", .limit = 2};
    filter.period = start < end ? (struct period){start, end - 1} : (struct period){end, start - 1};
    struct event_page page;
    struct error error;
    if (!source_events(console->source, &filter, &page, &error))
        return;
    if (page.count && page.events[0].event.type == EVENT_GAP)
        message_show(&console->message, ROLE_NOTICE, "Stepped over %s at %s: %s",
                     page.count > 1 ? "gaps, the first" : "a gap",
                     format_moment(page.events[0].event.time).text, page.events[0].event.text);
    free(page.events);
}

/* Goes to `target`, or to the recorded moment next to it that `rule` chooses. Returns true only if
 * it has arrived at `target` itself, and otherwise shows why not. */
static bool go_to(struct console *console, time_t target, enum seek_rule rule,
                  struct period recorded)
{
    struct error error;
    bool too_early = target < recorded.from;
    if (!source_seek(console->source, target, too_early ? SEEK_LATER : rule, &error)) {
        report_failure(console, &error);
        return false;
    }
    arrive(console);
    if (too_early)
        message_show(&console->message, ROLE_NOTICE, "The history starts here.");
    else if (console->site.time != target)
        message_show(&console->message, ROLE_NOTICE,
                     "Nothing was recorded at %s. This is the %s that gap.",
                     format_moment(target).text,
                     console->site.time < target ? "last moment before" : "first moment after");
    return console->site.time == target;
}

static bool read_recorded_period(struct console *console, struct period *out)
{
    struct error error;
    if (source_recorded_period(console->source, out, &error))
        return true;
    report_failure(console, &error);
    return false;
}

int travel_step_of(const struct console *console, enum action action)
{
    int span = zooms[console->charts.data.zoom].seconds;
    switch (action) {
    case ACTION_MINUTE_EARLIER:
        return -MINUTE;
    case ACTION_MINUTE_LATER:
        return MINUTE;
    case ACTION_EARLIER:
        return -10 * MINUTE;
    case ACTION_LATER:
        return 10 * MINUTE;
    case ACTION_SPAN_EARLIER:
        return -span;
    case ACTION_SPAN_LATER:
        return span;
    default:
        return 0;
    }
}

void travel_step(struct console *console, int seconds)
{
    if (require_history(console))
        console->travel.pending_seconds += seconds;
}

void travel_finish_steps(struct console *console)
{
    int64_t seconds = console->travel.pending_seconds;
    console->travel.pending_seconds = 0;
    struct period recorded;
    if (seconds > 0 && !console->travel.in_past) {
        report_end(console);
        return;
    }
    if (!seconds || !read_recorded_period(console, &recorded))
        return;

    /* The present moves on between a step back and the same step forward, which must still reach
     * it. */
    time_t start = console->site.time;
    int64_t target = start + seconds;
    if (seconds > 0 && target > recorded.to - MINUTE) {
        travel_return(console);
        report_end(console);
    } else if (go_to(console, target > 0 ? (time_t)target : 0,
                     seconds > 0 ? SEEK_LATER : SEEK_EARLIER, recorded)) {
        report_gap_passed(console, start);
    }
}

void travel_ask_for_time(struct console *console)
{
    if (require_history(console))
        prompt_open_time(&console->prompt);
}

bool travel_to_typed_time(struct console *console, const char *text)
{
    struct error error;
    struct period recorded;
    time_t now = time(NULL), target;
    if (!time_parse(text, now, &target, &error)) {
        message_show(&console->message, ROLE_NOTICE, "%s", error.text);
        return false;
    }
    if (target > now) {
        message_show(&console->message, ROLE_NOTICE, "%s is in the future.",
                     format_moment(target).text);
        return false;
    }
    if (target == now)
        travel_return(console);
    else if (read_recorded_period(console, &recorded))
        go_to(console, target, SEEK_EARLIER, recorded);
    return true;
}

static bool seek_near_event(struct console *console, time_t when)
{
    struct error error;
    if (!source_seek(console->source, when, SEEK_EARLIER, &error) &&
        !source_seek(console->source, when, SEEK_LATER, &error)) {
        report_failure(console, &error);
        return false;
    }
    arrive(console);
    return true;
}

/* A unit that has just left has no details, so it is shown a moment earlier. If it was not listed
 * then either, the console goes back to the moment of the event. */
static struct unit_key find_before_leaving(struct console *console, const struct event *event)
{
    if (!seek_near_event(console, event->time - 1))
        return (struct unit_key){0};
    struct unit_key unit = find_unit(&console->site, event->unit);
    if (unit.map)
        message_show(&console->message, ROLE_NOTICE, "This is the moment before %s was lost.",
                     event->unit);
    else
        seek_near_event(console, event->time);
    return unit;
}

/* A history has one state for each second, so it can lack an alarm that cleared at once. */
static bool lacks_alarm(const struct site *site, const struct event *event)
{
    if (event->type != EVENT_RAISED || !event->point[0])
        return false;
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++) {
        char id[SITE_ID_SIZE];
        alarm_unit_id(site, alarms[i], id, sizeof id);
        found = alarms[i]->active && alarms[i]->point && strcmp(id, event->unit) == 0 &&
                strcmp(alarms[i]->point->key, event->point) == 0;
    }
    free(alarms);
    return !found;
}

void travel_to_event(struct console *console, const struct event *event)
{
    if (!seek_near_event(console, event->time))
        return;
    struct unit_key unit = find_unit(&console->site, event->unit);
    if (!unit.map && event->type == EVENT_LOST)
        unit = find_before_leaving(console, event);
    console->charts.data.zoom = 0;
    if (unit.map) {
        overview_select_adjacent(console->views[VIEW_OVERVIEW].state, unit, 0);
        console_open_details(console, unit);
    } else {
        console_open_view(console, VIEW_OVERVIEW);
    }

    if (event->type == EVENT_GAP)
        message_show(&console->message, ROLE_NOTICE, "This is the last moment before the gap.");
    else if (!unit.map)
        message_show(&console->message, ROLE_NOTICE, "%s has no details at this moment.",
                     event->unit);
    else if (console->site.time != event->time && event->type != EVENT_LOST)
        message_show(&console->message, ROLE_NOTICE,
                     "No values were recorded at %s. This is the nearest moment that has some.",
                     format_moment(event->time).text);
    else if (lacks_alarm(&console->site, event))
        message_show(&console->message, ROLE_NOTICE,
                     "Raised in this second, but not in its recorded values: %s", event->text);
}

void travel_zoom(struct console *console, int step)
{
    struct chart_data *data = &console->charts.data;
    if (!require_history(console))
        return;
    data->zoom = (size_t)layout_clamp((int)data->zoom + step, 0, ZOOM_COUNT - 1);
    if (console_top_id(console) != VIEW_DETAILS)
        message_show(&console->message, ROLE_TEXT, "Charts span %s, and %s %s step by as much.",
                     zooms[data->zoom].name, action_key_name(ACTION_SPAN_EARLIER).text,
                     action_key_name(ACTION_SPAN_LATER).text);
}
