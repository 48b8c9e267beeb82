/* The first view: the faults, and a pane for each sort of unit. */
#include "base/text.h"
#include "site/verdict.h"
#include "ui/model/sort.h"
#include "ui/views/table.h"
#include "ui/views/views.h"

static void draw_filter(const struct console *console, struct rect area)
{
    const struct pane_filter *filter = &console->panes.filter;
    char words[320] = "";
    struct located_unit system;
    if (filter->faults_only)
        text_copy(words, sizeof words,
                  site_verdict(&console->site).unread ? "with an alarm or not read"
                                                      : "with an alarm");
    if (unit_key_locate(filter->system, &console->site, &system))
        text_append(words, sizeof words, "%sof %s", words[0] ? ", " : "",
                    display_name(system).text);
    if (filter->text[0])
        text_append(words, sizeof words, "%smatching \"%s\"", words[0] ? ", " : "", filter->text);
    struct screen_span span = span_at(&console->display.canvas, area, 0);
    span_printf(&span, ROLE_CHOSEN, " %s %s",
                panes_selected(&console->panes) ? "Only units" : "No units", words);
}

static void draw(struct console *console, struct rect area)
{
    struct panes *panes = &console->panes;
    const struct pane_row *selected = panes_selected(panes);
    if (pane_filter_is_active(&panes->filter))
        draw_filter(console, layout_take_top(&area, 1));
    if (!selected)
        return;

    struct rect side = layout_take_side(&area);
    for (size_t i = 0; i < panes->count; i++)
        console->boxes[i] = (struct pane_box){
            .rows = panes->list[i]->count,
            .secondary = panes->list[i]->secondary,
            .extra_lines = table_extra_lines(console, i, area),
        };
    layout_panes(area, console->boxes, panes->count, panes->focus);
    for (size_t i = 0; i < panes->count; i++)
        table_draw(console, i, &console->boxes[i]);

    console->selected = unit_key_of(selected->located);
    if (side.width && selected->located.unit) {
        const struct canvas *canvas = &console->display.canvas;
        struct rect divider = {side.y, side.x - 1, side.height, 1};
        for (int line = 0; line < side.height; line++) {
            struct screen_span span = span_at(canvas, divider, line);
            span_repeat(&span, ROLE_DIM, GLYPH_VERTICAL, 1);
        }
        struct scroll scroll = {0};
        details_write(console, page_begin(canvas, side, &scroll), selected->located, false);
    }
}

static void select_row(struct panes *panes, size_t pane, int row)
{
    panes_select(panes, pane, row);
    const struct pane_row *selected = panes_selected(panes);
    if (panes->filter.system.map && selected && !selected->alarm) {
        struct unit_key unit = unit_key_of(selected->located);
        if (unit_key_equal(panes_system_of(selected), unit))
            panes->filter.system = unit;
    }
}

/* Up and down run on into the next pane. */
static bool move_cursor(struct console *console, enum action action)
{
    struct panes *panes = &console->panes;
    const struct pane *pane = panes->list[panes->focus];
    int row =
        action_move(action, pane->cursor, pane->count, console->boxes[panes->focus].visible_rows);
    if (row < 0)
        return false;
    size_t next = panes_neighbour(panes, action == ACTION_UP ? -1 : 1);
    if (row == pane->cursor && action == ACTION_DOWN && next > panes->focus)
        select_row(panes, next, 0);
    else if (row == pane->cursor && action == ACTION_UP && next < panes->focus)
        select_row(panes, next, panes->list[next]->count - 1);
    else
        select_row(panes, panes->focus, row);
    return true;
}

static void find_changed(struct console *console)
{
    struct pane_filter *filter = &console->panes.filter;
    text_copy(filter->text, sizeof filter->text, console->prompt.text);

    /* A cursor whose unit no longer matches goes to the first that does. */
    for (size_t i = 0; i < console->panes.count; i++)
        console->panes.list[i]->cursor = 0;
}

static void narrow(struct console *console, const struct pane_row *row)
{
    struct pane_filter *filter = &console->panes.filter;
    bool was_narrow = filter->system.map != NULL;
    filter->system = was_narrow || !row ? (struct unit_key){0} : panes_system_of(row);
    if (!was_narrow && !filter->system.map)
        console_say(console, ROLE_TEXT, "Select a system first, or a unit that belongs to one.");
}

static void mark(struct console *console, bool all)
{
    const struct pane *pane = console->panes.list[console->panes.focus];
    if (!pane->kind) {
        console_say(console, ROLE_TEXT, "Units are marked in their own panes: %s goes there.",
                    action_key_name(ACTION_NEXT_PANE).text);
        return;
    }
    int first = all ? 0 : pane->cursor;
    int end = all ? pane->count : layout_min(first + 1, pane->count);
    bool any_unmarked = false;
    for (int i = first; i < end; i++)
        any_unmarked |= !unit_set_contains(&console->marks, unit_key_of(pane->rows[i].located));
    for (int i = first; i < end; i++)
        unit_set_put(&console->marks, unit_key_of(pane->rows[i].located), any_unmarked);
    select_row(&console->panes, console->panes.focus, pane->cursor + !all);
}

static void open_row(struct console *console, const struct pane_row *row)
{
    if (row && row->located.unit)
        details_open(console, unit_key_of(row->located));
    else if (row)
        console_show(console, &line_view);
}

static bool act_on_lists(struct console *console, enum action action)
{
    struct panes *panes = &console->panes;
    struct pane *pane = panes->list[panes->focus];
    switch (action) {
    case ACTION_FIND:
        console->prompt = (struct prompt){.question = "Find", .changed = find_changed};
        find_changed(console);
        return true;
    case ACTION_FAULTS_ONLY:
        panes->filter.faults_only = !panes->filter.faults_only;
        return true;
    case ACTION_SYSTEM_ONLY:
        narrow(console, panes_selected(panes));
        return true;
    case ACTION_SORT_NEXT:
    case ACTION_SORT_PREVIOUS:
        sort_by_adjacent_column(pane, &console->display, action == ACTION_SORT_NEXT ? 1 : -1);
        return true;
    case ACTION_SORT_REVERSE:
        pane->sort += !pane->sort;
        pane->reverse = !pane->reverse;
        return true;
    case ACTION_CLEAR:
        if (!pane_filter_is_active(&panes->filter))
            unit_set_clear(&console->marks);
        panes->filter = (struct pane_filter){0};
        return true;
    default:
        return move_cursor(console, action);
    }
}

static bool act(struct console *console, enum action action)
{
    struct panes *panes = &console->panes;
    const struct pane_row *row = panes_selected(panes);
    switch (action) {
    case ACTION_NEXT_PANE:
    case ACTION_PREVIOUS_PANE: {
        size_t next = panes_neighbour(panes, action == ACTION_NEXT_PANE ? 1 : -1);
        panes_select(panes, next, panes->list[next]->cursor);
        return true;
    }
    case ACTION_OPEN:
        open_row(console, row);
        break;
    case ACTION_MARK:
    case ACTION_MARK_ALL:
        mark(console, action == ACTION_MARK_ALL);
        break;
    case ACTION_EDIT:
        if (console->marks.count)
            editor_open(console, &console->marks);
        else if (row)
            editor_open_one(console, unit_key_of(row->located));
        break;
    default:
        if (!act_on_lists(console, action))
            return false;
    }
    panes_select(panes, panes->focus, panes->list[panes->focus]->cursor);
    return true;
}

static void click(struct console *console, int y, int x)
{
    struct panes *panes = &console->panes;
    for (size_t i = 0; i < panes->count; i++) {
        struct rect area = console->boxes[i].area;
        struct pane *pane = panes->list[i];
        if (y < area.y || y >= area.y + area.height || x >= area.x + area.width)
            continue;
        int row = table_row_at(console, i, y);
        size_t heading = table_heading_at(console, i, y, x);
        if (heading) {
            pane->reverse = pane->sort == heading && !pane->reverse;
            pane->sort = heading;
        }
        if (i == panes->focus && row == pane->cursor)
            open_row(console, panes_selected(panes));
        else
            select_row(panes, i, row >= 0 ? row : pane->cursor);
    }
}

static bool offers(const struct console *console, enum action action)
{
    return action != ACTION_CLEAR || pane_filter_is_active(&console->panes.filter) ||
           console->marks.count;
}

const struct view overview_view = {
    .scope = IN_OVERVIEW, .draw = draw, .act = act, .click = click, .offers = offers};
