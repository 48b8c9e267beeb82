#include "ui/footer.h"

#include "site/verdict.h"
#include "ui/lock.h"

#include <stdlib.h>
#include <string.h>

static bool any_paused(const struct site *site)
{
    for (size_t i = 0; i < site->device_count; i++)
        if (site->devices[i].state == DEVICE_PAUSED)
            return true;
    return false;
}

static bool any_to_acknowledge(const struct site *site)
{
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    bool any = false;
    for (size_t i = 0; i < count; i++)
        any |= !alarms[i]->active || alarms[i]->missing;
    free(alarms);
    return any;
}

static bool is_possible(const struct console *console, enum action action)
{
    bool in_past = console->travel.in_past;
    size_t zoom = console->charts.data.zoom;
    switch (action) {
    case ACTION_RESUME:
        return !in_past && any_paused(&console->site);
    case ACTION_ACKNOWLEDGE:
        return !in_past && any_to_acknowledge(&console->site);
    case ACTION_UNDO:
        return !in_past && console->undoable.count > 0;
    case ACTION_LOCK:
    case ACTION_EDIT:
    case ACTION_MARK:
        return !lock_is_permanent(console);
    case ACTION_EARLIER:
    case ACTION_GO_TO_TIME:
        return console->has_past;
    case ACTION_LATER:
        return in_past;
    case ACTION_NOW:
        return in_past && console->travel.has_present;
    case ACTION_ZOOM_OUT:
        return console->has_past && zoom + 1 < ZOOM_COUNT;
    case ACTION_ZOOM_IN:
        return console->has_past && zoom > 0;
    default:
        return true;
    }
}

static bool is_offered(const struct console *console, const struct key_binding *binding)
{
    const struct view_instance *top = console_top(console);
    struct view_context context = console_context(console);
    unsigned scope = VIEW_SCOPE(console_top_id(console));
    if (!binding->label || action_for_key(scope, binding->keys[0]) != binding->action ||
        !(binding->scope & scope))
        return false;
    return is_possible(console, binding->action) &&
           (!top->view->offers || top->view->offers(top->state, &context, binding->action));
}

/* With a history, the first screen offers what has happened and the report before the steps in
 * time. */
static int priority_of(const struct console *console, const struct key_binding *binding)
{
    if (!console->has_past || console->travel.in_past || console_top_id(console) != VIEW_OVERVIEW)
        return binding->priority;
    if (binding->action == ACTION_EVENTS || binding->action == ACTION_REPORT)
        return 2;
    return binding->priority + (binding->action == ACTION_EARLIER);
}

static void layout_keys(const struct console *console, int width, struct layout_slot *slots)
{
    for (size_t i = 0; i < binding_count; i++) {
        char key[16];
        slots[i] = (struct layout_slot){.priority = priority_of(console, &bindings[i])};
        if (is_offered(console, &bindings[i])) {
            input_key_name(bindings[i].keys[0], key, sizeof key);
            slots[i].wanted_width = (int)(strlen(key) + 1 + strlen(bindings[i].label));
        }
    }
    layout_slots(width - 2, 2, slots, binding_count);
}

void footer_draw(const struct console *console, struct rect area)
{
    struct screen_span span = span_at(&console->display.canvas, area, 0);
    if (prompt_is_open(&console->prompt)) {
        prompt_draw(&console->prompt, span);
        return;
    }
    struct layout_slot slots[BINDINGS_MAX];
    layout_keys(console, area.width, slots);
    for (size_t i = 0; i < binding_count; i++) {
        if (!slots[i].width)
            continue;
        char key[16];
        input_key_name(bindings[i].keys[0], key, sizeof key);
        struct screen_span part = span_part(&span, 1 + slots[i].x, slots[i].width);
        span_print(&part, ROLE_KEY, key);
        span_printf(&part, ROLE_TEXT, " %s", bindings[i].label);
    }
}

enum action footer_action_at(const struct console *console, struct rect area, int x)
{
    struct layout_slot slots[BINDINGS_MAX];
    layout_keys(console, area.width, slots);
    for (size_t i = 0; i < binding_count; i++)
        if (x > slots[i].x && x <= slots[i].x + slots[i].width)
            return bindings[i].action;
    return ACTION_NONE;
}
