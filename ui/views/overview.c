/* The first view: a pane of alarms and findings, and a pane for each kind of unit. */
#include "ui/views/overview.h"

#include "base/text.h"
#include "site/verdict.h"
#include "ui/model/sort.h"
#include "ui/views/details.h"
#include "ui/views/table.h"

struct overview_state {
    struct panes panes;
    struct unit_set marked; /* the units that are marked for editing together */

    /* The places on the screen, as set by update(). */
    struct rect filter_line;
    struct pane_box boxes[PANES_MAX];
    struct rect side; /* for the selected unit's details; it has no width on a narrow screen */
};

void overview_refresh(struct overview_state *overview, const struct view_context *context)
{
    panes_update(&overview->panes, context->site, context->why, context->display);
}

const struct panes *overview_panes(const struct overview_state *overview)
{
    return &overview->panes;
}

size_t overview_marked_count(const struct overview_state *overview)
{
    return overview->marked.count;
}

void overview_clear_marks(struct overview_state *overview)
{
    unit_set_clear(&overview->marked);
}

void overview_set_search(struct overview_state *overview, const char *text)
{
    struct panes *panes = &overview->panes;
    text_copy(panes->filter.text, sizeof panes->filter.text, text);
    panes->search_changed = true;

    /* If the selected unit does not match, the cursor goes to the first row that does. */
    for (size_t i = 0; i < panes->count; i++)
        panes->list[i]->cursor = 0;
}

struct unit_key overview_select_adjacent(struct overview_state *overview, struct unit_key from,
                                         int step)
{
    return panes_select_adjacent(&overview->panes, from, step);
}

static void scroll_pane(struct pane *pane, const struct pane_box *box, bool focused)
{
    /* The most severe alarms are listed first, so they must not be left scrolled out of sight. */
    if (!pane->kind && !focused)
        pane->top = 0;
    else if (box->visible_rows)
        pane->top = layout_scroll(pane->top, pane->cursor, pane->count, box->visible_rows);
}

static void update(void *state, const struct view_context *context)
{
    struct overview_state *overview = state;
    struct panes *panes = &overview->panes;
    struct rect area = context->area;
    overview->filter_line = layout_take_top(&area, pane_filter_is_active(&panes->filter) ? 1 : 0);
    if (!panes_selected(panes))
        return;

    overview->side = layout_take_side(&area);
    for (size_t i = 0; i < panes->count; i++) {
        const struct pane *pane = panes->list[i];
        overview->boxes[i] = (struct pane_box){
            .rows = pane->count,
            .secondary = pane->secondary,
            .extra_lines =
                table_extra_lines(&context->display->canvas, pane, i == panes->focus, area),
        };
    }
    layout_panes(area, overview->boxes, panes->count, panes->focus);
    for (size_t i = 0; i < panes->count; i++)
        scroll_pane(panes->list[i], &overview->boxes[i], i == panes->focus);
}

static struct pane_table table_of(const struct overview_state *overview,
                                  const struct display *display, size_t index)
{
    return (struct pane_table){
        .display = display,
        .pane = overview->panes.list[index],
        .box = &overview->boxes[index],
        .marked = &overview->marked,
        .focused = index == overview->panes.focus,
    };
}

static void draw_filter(const struct overview_state *overview, const struct view_context *context)
{
    const struct pane_filter *filter = &overview->panes.filter;
    char text[320] = "";
    struct located_unit system;
    if (filter->faults_only)
        text_copy(text, sizeof text,
                  site_verdict(context->site).unread ? "with an alarm or not read"
                                                     : "with an alarm");
    if (unit_key_locate(filter->system, context->site, &system))
        text_append(text, sizeof text, "%sof %s", text[0] ? ", " : "", display_name(system).text);
    if (filter->text[0])
        text_append(text, sizeof text, "%smatching \"%s\"", text[0] ? ", " : "", filter->text);
    struct screen_span span = span_at(&context->display->canvas, overview->filter_line, 0);
    span_printf(&span, ROLE_CHOSEN, " %s %s",
                panes_selected(&overview->panes) ? "Only units" : "No units", text);
}

static void draw_side(const struct view_context *context, struct rect side,
                      struct located_unit located)
{
    const struct display *display = context->display;
    struct rect divider = {side.y, side.x - 1, side.height, 1};
    for (int line = 0; line < side.height; line++) {
        struct screen_span span = span_at(&display->canvas, divider, line);
        span_repeat(&span, ROLE_DIM, GLYPH_VERTICAL, 1);
    }
    struct page page = page_begin(&display->canvas, side, 0);
    details_write(context, &page, located, false);
}

static void draw(const void *state, const struct view_context *context)
{
    const struct overview_state *overview = state;
    const struct pane_row *selected = panes_selected(&overview->panes);
    if (pane_filter_is_active(&overview->panes.filter))
        draw_filter(overview, context);
    if (!selected)
        return;
    for (size_t i = 0; i < overview->panes.count; i++) {
        struct pane_table table = table_of(overview, context->display, i);
        table_draw(&table);
    }
    if (overview->side.width && selected->located.unit)
        draw_side(context, overview->side, selected->located);
}

static void get_focus(const void *state, const struct view_context *context,
                      struct view_focus *focus)
{
    (void)context;
    const struct overview_state *overview = state;
    const struct pane_row *selected = panes_selected(&overview->panes);
    if (!selected)
        return;
    focus->selected = unit_key_of(selected->located);
    focus->details_width = overview->side.width;
    for (size_t i = ALARM_PANE + 1; i < overview->panes.count; i++) {
        const struct pane *pane = overview->panes.list[i];
        for (int row = pane->top; row < pane->top + overview->boxes[i].visible_rows; row++)
            unit_set_put(&focus->visible, unit_key_of(pane->rows[row].located), true);
    }
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    (void)context;
    const struct overview_state *overview = state;
    if (action == ACTION_ZOOM_OUT || action == ACTION_ZOOM_IN)
        return overview->side.width > 0;
    return action != ACTION_CLEAR || pane_filter_is_active(&overview->panes.filter) ||
           overview->marked.count;
}

/* While the lists are limited to one system, selecting another system's row switches to it. */
static void select_row(struct panes *panes, size_t pane, int row)
{
    panes_select(panes, pane, row);
    const struct pane_row *selected = panes_selected(panes);
    if (panes->filter.system.map && selected && pane_row_is_unit(selected)) {
        struct unit_key unit = unit_key_of(selected->located);
        if (unit_key_equal(panes_system_of(selected), unit))
            panes->filter.system = unit;
    }
}

/* Moving up or down past the end of a pane continues in the adjacent pane. */
static struct view_request move_cursor(struct overview_state *overview, enum action action)
{
    struct panes *panes = &overview->panes;
    const struct pane *pane = panes->list[panes->focus];
    int row =
        action_move(action, pane->cursor, pane->count, overview->boxes[panes->focus].visible_rows);
    if (row < 0)
        return view_request(REQUEST_DEFAULT);
    size_t next = panes_neighbour(panes, action == ACTION_UP ? -1 : 1);
    if (row == pane->cursor && action == ACTION_DOWN && next > panes->focus)
        select_row(panes, next, 0);
    else if (row == pane->cursor && action == ACTION_UP && next < panes->focus)
        select_row(panes, next, panes->list[next]->count - 1);
    else
        select_row(panes, panes->focus, row);
    return view_request(REQUEST_NONE);
}

static struct view_request toggle_system_filter(struct panes *panes)
{
    const struct pane_row *row = panes_selected(panes);
    bool was_on = panes->filter.system.map != NULL;
    panes->filter.system = was_on || !row ? (struct unit_key){0} : panes_system_of(row);
    if (!was_on && !panes->filter.system.map)
        return view_request_message(ROLE_TEXT,
                                    "Select a system first, or a unit that belongs to one.");
    return view_request(REQUEST_NONE);
}

static struct view_request toggle_marks(struct overview_state *overview, bool all)
{
    const struct pane *pane = overview->panes.list[overview->panes.focus];
    if (!pane->kind)
        return view_request_message(ROLE_TEXT,
                                    "Units are marked in their own panes: %s goes there.",
                                    action_key_name(ACTION_NEXT_PANE).text);
    int first = all ? 0 : pane->cursor;
    int end = all ? pane->count : layout_min(first + 1, pane->count);
    bool any_unmarked = false;
    for (int i = first; i < end; i++)
        any_unmarked |= !unit_set_contains(&overview->marked, unit_key_of(pane->rows[i].located));
    for (int i = first; i < end; i++)
        unit_set_put(&overview->marked, unit_key_of(pane->rows[i].located), any_unmarked);
    select_row(&overview->panes, overview->panes.focus, pane->cursor + !all);
    return view_request(REQUEST_NONE);
}

/* The alarm of a lost device has no unit, so its row opens the line view instead of details.
 * A finding on a unit that is not listed opens the findings view. */
static struct view_request open_selected(const struct panes *panes)
{
    const struct pane_row *row = panes_selected(panes);
    if (!row)
        return view_request(REQUEST_NONE);
    if (!row->located.unit)
        return (struct view_request){.type = REQUEST_OPEN,
                                     .view = row->finding ? VIEW_FINDINGS : VIEW_LINE};
    return (struct view_request){.type = REQUEST_DETAILS, .unit = unit_key_of(row->located)};
}

static struct view_request edit_marked_or_selected(const struct overview_state *overview)
{
    const struct pane_row *row = panes_selected(&overview->panes);
    if (overview->marked.count)
        return (struct view_request){.type = REQUEST_EDIT_UNITS, .units = &overview->marked};
    if (row)
        return (struct view_request){.type = REQUEST_EDIT_UNIT, .unit = unit_key_of(row->located)};
    return view_request(REQUEST_NONE);
}

static struct view_request perform(struct overview_state *overview, const struct display *display,
                                   enum action action)
{
    struct panes *panes = &overview->panes;
    struct pane *pane = panes->list[panes->focus];
    switch (action) {
    case ACTION_OPEN:
        return open_selected(panes);
    case ACTION_EDIT:
        return edit_marked_or_selected(overview);
    case ACTION_MARK:
    case ACTION_MARK_ALL:
        return toggle_marks(overview, action == ACTION_MARK_ALL);
    case ACTION_FIND:
        overview_set_search(overview, "");
        return view_request(REQUEST_SEARCH);
    case ACTION_SYSTEM_ONLY:
        return toggle_system_filter(panes);
    case ACTION_FAULTS_ONLY:
        panes->filter.faults_only = !panes->filter.faults_only;
        break;
    case ACTION_NEXT_PANE:
    case ACTION_PREVIOUS_PANE: {
        size_t next = panes_neighbour(panes, action == ACTION_NEXT_PANE ? 1 : -1);
        panes_select(panes, next, panes->list[next]->cursor);
        break;
    }
    case ACTION_SORT_NEXT:
    case ACTION_SORT_PREVIOUS:
        sort_by_adjacent_column(pane, display, action == ACTION_SORT_NEXT ? 1 : -1);
        break;
    case ACTION_SORT_REVERSE:
        pane->sort += !pane->sort;
        pane->reverse = !pane->reverse;
        break;
    case ACTION_CLEAR:
        if (!pane_filter_is_active(&panes->filter))
            overview_clear_marks(overview);
        panes->filter = (struct pane_filter){0};
        break;
    default:
        return move_cursor(overview, action);
    }
    return view_request(REQUEST_NONE);
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    struct overview_state *overview = state;
    struct panes *panes = &overview->panes;
    struct view_request request = perform(overview, context->display, action);

    /* Once the user has acted on the lists, the cursor stays with its unit when the rows move. */
    if (request.type != REQUEST_DEFAULT)
        panes_select(panes, panes->focus, panes->list[panes->focus]->cursor);
    return request;
}

static struct view_request on_click(void *state, const struct view_context *context, int y, int x)
{
    struct overview_state *overview = state;
    struct panes *panes = &overview->panes;
    for (size_t i = 0; i < panes->count; i++) {
        struct pane *pane = panes->list[i];
        struct rect area = overview->boxes[i].area;
        /* An empty pane may still have the area of an earlier redraw. */
        if (!pane->count || y < area.y || y >= area.y + area.height || x >= area.x + area.width)
            continue;
        struct pane_table table = table_of(overview, context->display, i);
        int row = table_row_at(&table, y);
        size_t heading = table_heading_at(&table, y, x);
        if (heading) {
            pane->reverse = pane->sort == heading && !pane->reverse;
            pane->sort = heading;
        }
        if (i == panes->focus && row == pane->cursor)
            return open_selected(panes);
        select_row(panes, i, row >= 0 ? row : pane->cursor);
    }
    return view_request(REQUEST_NONE);
}

static void release(void *state)
{
    struct overview_state *overview = state;
    panes_free(&overview->panes);
    unit_set_clear(&overview->marked);
}

const struct view overview_view = {
    .state_size = sizeof(struct overview_state),
    .release = release,
    .update = update,
    .draw = draw,
    .get_focus = get_focus,
    .offers = offers,
    .on_action = on_action,
    .on_click = on_click,
};
