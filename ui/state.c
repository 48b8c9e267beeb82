#include "ui/state.h"

#include "ui/views/overview.h"

#include <stdlib.h>

#define VIEW_DEFINITION(id, definition) [id] = &(definition),
static const struct view *const definitions[VIEW_COUNT] = {VIEW_TABLE(VIEW_DEFINITION)};

void console_create_views(struct console *console)
{
    for (size_t id = 0; id < VIEW_COUNT; id++) {
        const struct view *view = definitions[id];
        console->views[id] =
            (struct view_instance){.view = view, .state = memory_new(1, view->state_size)};
    }
    console_open_view(console, VIEW_OVERVIEW);
}

void console_free_views(struct console *console)
{
    for (size_t id = 0; id < VIEW_COUNT; id++) {
        struct view_instance *instance = &console->views[id];
        if (instance->view->release)
            instance->view->release(instance->state);
        free(instance->state);
    }
}

enum view_id console_top_id(const struct console *console)
{
    return console->stack[console->depth - 1];
}

const struct view_instance *console_top(const struct console *console)
{
    return &console->views[console_top_id(console)];
}

struct view_context console_context(const struct console *console)
{
    return (struct view_context){
        .site = &console->site,
        .display = &console->display,
        .why = &console->findings.why,
        .area = console->areas.body,
        .unit = console->details_unit,
        .last_edit = &console->last_edit,
        .journal = &console->journal,
        .journal_path =
            console->status.sharing == SHARING_ATTACHED ? NULL : console->options->journal,
        .chart = console->has_past ? &console->charts.data : NULL,
        .has_past = console->has_past,
        .unlocked = console->unlocked,
    };
}

struct view_focus console_focus(const struct console *console)
{
    const struct view_instance *top = console_top(console);
    struct view_context context = console_context(console);
    struct view_focus focus = {0};
    if (top->view->get_focus)
        top->view->get_focus(top->state, &context, &focus);
    return focus;
}

void console_refresh_overview(struct console *console)
{
    struct view_context context = console_context(console);
    overview_refresh(console->views[VIEW_OVERVIEW].state, &context);
}

bool console_view_is_open(const struct console *console, enum view_id id)
{
    for (size_t at = 0; at < console->depth; at++)
        if (console->stack[at] == id)
            return true;
    return false;
}

void console_open_view(struct console *console, enum view_id id)
{
    size_t at = 0;
    while (at < console->depth && console->stack[at] != id)
        at++;
    console->stack[at] = id;
    console->depth = at + 1;
    console->views[id].scroll = (struct scroll){0};
}

void console_close_view(struct console *console)
{
    if (console->depth > 1)
        console->depth--;
}

void console_open_details(struct console *console, struct unit_key unit)
{
    console->details_unit = unit;
    console_open_view(console, VIEW_DETAILS);
}
