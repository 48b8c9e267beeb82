#include "ui/views/table.h"

#include "base/text.h"
#include "site/verdict.h"

#define MARGIN 4 /* the columns at the left for the alarm mark, the cursor and the edit mark */
#define GAP 2    /* between columns; the stale mark or the sort mark goes in its first position */
#define NAME_MIN_WIDTH 12
#define WHY_MIN_WIDTH 16
#define HINT_INDENT 3
#define NARROW_GAPS_PRIORITY 5 /* gaps are narrowed to keep a column of up to this priority */

/* The positions and widths of a pane's columns. */
struct table_layout {
    const struct display *display;
    const struct pane *pane;
    struct layout_slot slots[PANE_COLUMNS_MAX];
    bool right_aligned[PANE_COLUMNS_MAX]; /* true for columns of numbers */
    bool stale; /* some value has the stale mark, which would fill a narrow gap */
    int end;    /* the first screen column after the last table column and its gap */
};

static void measure_column(struct table_layout *layout, size_t index, int width)
{
    const struct display *display = layout->display;
    const struct pane *pane = layout->pane;
    const struct pane_column *column = &pane->columns[index];
    struct layout_slot *slot = &layout->slots[index];
    bool used = false;
    for (int i = 0; i < pane->count; i++) {
        struct display_text entry = columns_format(display, &pane->rows[i], column);
        slot->wanted_width =
            layout_max(slot->wanted_width, canvas_width(&display->canvas, entry.text));
        layout->right_aligned[index] |= entry.numeric && entry.role != ROLE_SERIES_1;
        used |= !entry.absent;
        layout->stale |= entry.stale;
    }
    if (pane->kind)
        slot->wanted_width =
            layout_max(slot->wanted_width, canvas_width(&display->canvas, column->title));
    if (!used)
        slot->wanted_width = 0;
    slot->priority = pane->sort == index + 1 ? layout_min(column->priority, 1) : column->priority;

    /* Only names and texts may be cut short, never values. */
    if (column->content == CONTENT_NAME)
        slot->min_width = NAME_MIN_WIDTH;
    if (column->content == CONTENT_WHY)
        slot->min_width = WHY_MIN_WIDTH;
    if (column->content == CONTENT_ALARM_TEXT)
        slot->min_width = layout_max(width * 11 / 20, 1);
}

static struct table_layout measure(const struct pane_table *table)
{
    int width = table->box->area.width;
    struct table_layout layout = {.display = table->display, .pane = table->pane};
    size_t count = layout.pane->column_count;
    for (size_t i = 0; i < count; i++)
        measure_column(&layout, i, width);
    layout_slots(width - MARGIN - 1, GAP, layout.slots, count);
    bool tight = false;
    for (const struct layout_slot *slot = layout.slots; slot < layout.slots + count; slot++)
        tight |= slot->wanted_width && !slot->width && slot->priority <= NARROW_GAPS_PRIORITY;
    if (tight && layout.pane->kind && !layout.stale)
        layout_slots(width - MARGIN - 1, 1, layout.slots, count);
    for (size_t i = 0; i < count; i++)
        if (layout.slots[i].width)
            layout.end = MARGIN + layout.slots[i].x + layout.slots[i].width + GAP;
    return layout;
}

static void draw_entry(const struct table_layout *layout, const struct screen_span *line,
                       size_t column, enum role role, const char *text, const char *mark)
{
    const struct layout_slot *slot = &layout->slots[column];
    struct screen_span span = span_part(line, MARGIN + slot->x, slot->width);
    if (layout->right_aligned[column])
        span.x += layout_max(slot->width - canvas_width(span.canvas, text), 0);
    span_print(&span, role, text);
    span.end = layout_min(span.end + 1, line->end);
    span_print(&span, role, mark);
}

static const char *sort_mark(const struct canvas *canvas, const struct pane *pane)
{
    return canvas_glyph(canvas, pane->reverse ? GLYPH_DESCENDING : GLYPH_ASCENDING);
}

static void draw_headings(const struct table_layout *layout, struct screen_span span)
{
    const struct pane *pane = layout->pane;
    for (size_t i = 0; i < pane->column_count; i++)
        if (layout->slots[i].width)
            draw_entry(layout, &span, i, ROLE_HEADING, pane->columns[i].title,
                       pane->sort == i + 1 ? sort_mark(span.canvas, pane) : "");
}

static const char *hint_of(const struct pane_row *row)
{
    if (row->finding)
        return row->finding->rule->cause;

    /* A lost device needs no hint, because a banner explains it. */
    if (!row->alarm || alarm_is_device_lost(row->alarm))
        return NULL;
    const char *hint = alarm_hint(row->located.site, row->alarm);
    return hint[0] ? hint : NULL;
}

static void draw_row(const struct table_layout *layout, struct screen_span span,
                     const struct pane_row *row, bool selected, bool marked)
{
    struct display_text mark = pane_row_mark(row);
    struct screen_span margin = span_part(&span, 1, MARGIN - 1);
    span_print(&margin, mark.role, mark.text);
    if (selected) {
        struct screen_span rest = span_part(&span, 2, span_room(&span));
        span_fill(&rest, ROLE_SELECTED);
        margin.filled = span.filled = true;
        margin.fill = span.fill = ROLE_SELECTED;
    }
    span_printf(&margin, marked ? ROLE_CHOSEN : ROLE_TEXT, "%c%c", selected ? '>' : ' ',
                marked ? '+' : ' ');

    for (size_t i = 0; i < layout->pane->column_count; i++) {
        if (!layout->slots[i].width)
            continue;
        const struct pane_column *column = &layout->pane->columns[i];
        struct display_text entry = columns_format(layout->display, row, column);
        if (pane_row_is_unit(row) &&
            (column->content == CONTENT_ID || column->content == CONTENT_NAME))
            entry.role = marked ? ROLE_CHOSEN : mark.role;
        draw_entry(layout, &span, i, entry.role, entry.text, entry.stale ? MARK_UNCERTAIN : "");
    }

    struct screen_span rest = span_part(&span, layout->end, span_room(&span) - layout->end - 1);
    const char *hint = hint_of(row);
    if (hint && !selected && canvas_width(span.canvas, hint) <= span_room(&rest))
        span_print(&rest, ROLE_DIM, hint);
}

static void draw_title(const struct pane *pane, const struct pane_box *box, struct screen_span span,
                       bool focused)
{
    char note[128] = "";
    if (pane->sort && !pane->kind)
        text_format(note, sizeof note, "by %s%s  ", pane->columns[pane->sort - 1].title,
                    sort_mark(span.canvas, pane));
    if (box->visible_rows && box->visible_rows < pane->count)
        text_append(note, sizeof note, "%d-%d of %d", pane->top + 1, pane->top + box->visible_rows,
                    pane->count);
    else if (!box->visible_rows || pane->count < pane->all.units)
        text_append(note, sizeof note, "%d", pane->count);
    if (pane->count < pane->all.units)
        text_append(note, sizeof note, " (%d filtered out)", pane->all.units - pane->count);
    span_print_rule(&span, focused ? ROLE_FOCUS : ROLE_TITLE, pane->title, note);
}

static struct rect hint_area(struct rect area)
{
    area.x += MARGIN + HINT_INDENT;
    area.width -= MARGIN + HINT_INDENT + 1;
    return area;
}

/* The number of lines that a row's hint needs. */
static int hint_lines(const struct canvas *canvas, const struct pane_row *row, struct rect area)
{
    const char *hint = hint_of(row);
    if (!hint)
        return 0;
    return canvas_width(canvas, hint) > hint_area(area).width ? 2 : 1;
}

/* The number of lines that the hint takes below the cursor's row. */
static int hint_height(const struct pane_table *table)
{
    const struct pane *pane = table->pane;
    const struct pane_box *box = table->box;
    if (!box->visible_rows)
        return 0;
    return layout_min(box->extra_lines,
                      hint_lines(&table->display->canvas, &pane->rows[pane->cursor], box->area));
}

static void draw_hint(const struct canvas *canvas, const char *hint, struct rect area)
{
    struct screen_span span = span_at(canvas, area, 0);
    span.x += MARGIN;
    span_repeat(&span, ROLE_DIM, GLYPH_ARROW, 1);
    span = span_at(canvas, hint_area(area), 0);
    if (area.height > 1) {
        hint = span_print_words(&span, ROLE_TEXT, hint);
        span = span_at(canvas, hint_area(area), 1);
    }
    span_print(&span, ROLE_TEXT, hint);
}

int table_extra_lines(const struct canvas *canvas, const struct pane *pane, bool focused,
                      struct rect area)
{
    if (pane->kind)
        return 1;

    /* Room is kept for the longest hint, so that moving the cursor does not move other panes. */
    int most = 0;
    for (int i = 0; i < pane->count && focused; i++)
        most = layout_max(most, hint_lines(canvas, &pane->rows[i], area));
    return most;
}

void table_draw(const struct pane_table *table)
{
    const struct canvas *canvas = &table->display->canvas;
    const struct pane *pane = table->pane;
    const struct pane_box *box = table->box;
    draw_title(pane, box, span_at(canvas, box->area, 0), table->focused);
    if (!box->visible_rows)
        return;

    struct table_layout layout = measure(table);
    int line = 1;
    if (pane->kind)
        draw_headings(&layout, span_at(canvas, box->area, line++));
    for (int i = pane->top; i < pane->top + box->visible_rows; i++) {
        const struct pane_row *row = &pane->rows[i];
        bool selected = table->focused && i == pane->cursor;
        bool marked =
            pane_row_is_unit(row) && unit_set_contains(table->marked, unit_key_of(row->located));
        draw_row(&layout, span_at(canvas, box->area, line++), row, selected, marked);
        int height = i == pane->cursor ? hint_height(table) : 0;
        if (height)
            draw_hint(canvas, hint_of(row),
                      (struct rect){box->area.y + line, box->area.x, height, box->area.width});
        line += height;
    }
}

int table_row_at(const struct pane_table *table, int y)
{
    const struct pane *pane = table->pane;
    int line = y - table->box->area.y - (pane->kind ? 2 : 1);
    int cursor_line = pane->cursor - pane->top;
    if (line > cursor_line)
        line = layout_max(cursor_line, line - hint_height(table));
    return line >= 0 && line < table->box->visible_rows ? pane->top + line : -1;
}

size_t table_heading_at(const struct pane_table *table, int y, int x)
{
    if (!table->pane->kind || y != table->box->area.y + 1)
        return 0;
    struct table_layout layout = measure(table);
    for (size_t i = 0; i < table->pane->column_count; i++) {
        const struct layout_slot *slot = &layout.slots[i];
        if (x - MARGIN >= slot->x && x - MARGIN < slot->x + slot->width)
            return i + 1;
    }
    return 0;
}
