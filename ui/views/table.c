#include "ui/views/table.h"

#include "base/text.h"
#include "site/verdict.h"

#define MARGIN 4 /* for the marks of state, cursor and selection */
#define GAP 2    /* its first half takes the mark of a stale value, or of the order */
#define NAME_LEAST 12
#define HINT_INDENT 3
#define WORTH_CROWDING 5 /* to keep a column of this priority, the gaps are narrowed */

struct table {
    const struct console *console;
    const struct pane *pane;
    struct slot slots[PANE_COLUMNS];
    bool numbers[PANE_COLUMNS]; /* set against the right */
    bool stale;                 /* some value has that mark, which takes up a narrow gap */
    int end;
};

static void measure_column(struct table *table, size_t index, int width)
{
    const struct display *display = &table->console->display;
    const struct pane *pane = table->pane;
    const struct pane_column *column = &pane->columns[index];
    struct slot *slot = &table->slots[index];
    bool used = false;
    for (int i = 0; i < pane->count; i++) {
        struct shown cell = cell_of(display, &pane->rows[i], column);
        slot->want = layout_max(slot->want, canvas_width(&display->canvas, cell.text));
        table->numbers[index] |= cell.numeric && cell.role != ROLE_SERIES_1;
        used |= !cell.absent;
        table->stale |= cell.stale;
    }
    if (pane->kind)
        slot->want = layout_max(slot->want, canvas_width(&display->canvas, column->title));
    if (!used)
        slot->want = 0;
    slot->priority = pane->sort == index + 1 ? layout_min(column->priority, 1) : column->priority;

    /* Only words may be cut, never a value. */
    if (column->source == SOURCE_NAME)
        slot->least = NAME_LEAST;
    if (column->source == SOURCE_ALARM)
        slot->least = layout_max(width * 11 / 20, 1);
}

static struct table measure(const struct console *console, size_t index, int width)
{
    struct table table = {.console = console, .pane = console->panes.list[index]};
    size_t count = table.pane->column_count;
    for (size_t i = 0; i < count; i++)
        measure_column(&table, i, width);
    layout_slots(width - MARGIN - 1, GAP, table.slots, count);
    bool tight = false;
    for (const struct slot *slot = table.slots; slot < table.slots + count; slot++)
        tight |= slot->want && !slot->width && slot->priority <= WORTH_CROWDING;
    if (tight && table.pane->kind && !table.stale)
        layout_slots(width - MARGIN - 1, 1, table.slots, count);
    for (size_t i = 0; i < count; i++)
        if (table.slots[i].width)
            table.end = MARGIN + table.slots[i].x + table.slots[i].width + GAP;
    return table;
}

static void put_cell(const struct table *table, const struct pen *line, size_t column,
                     enum role role, const char *text, const char *mark)
{
    const struct slot *slot = &table->slots[column];
    struct pen pen = pen_part(line, MARGIN + slot->x, slot->width);
    if (table->numbers[column])
        pen.x += layout_max(slot->width - canvas_width(pen.canvas, text), 0);
    pen_text(&pen, role, text);
    pen.end = layout_min(pen.end + 1, line->end);
    pen_text(&pen, role, mark);
}

static const char *order_mark(const struct canvas *canvas, const struct pane *pane)
{
    return canvas_glyph(canvas, pane->reverse ? GLYPH_DESCENDING : GLYPH_ASCENDING);
}

static void draw_headings(const struct table *table, struct pen pen)
{
    const struct pane *pane = table->pane;
    for (size_t i = 0; i < pane->column_count; i++)
        if (table->slots[i].width)
            put_cell(table, &pen, i, ROLE_HEADING, pane->columns[i].title,
                     pane->sort == i + 1 ? order_mark(pen.canvas, pane) : "");
}

static const char *hint_of(const struct row *row)
{
    /* A lost device has a banner to explain it. */
    if (!row->alarm || alarm_is_device_lost(row->alarm))
        return NULL;
    const char *hint = alarm_hint(row->subject.site, row->alarm);
    return hint[0] ? hint : NULL;
}

static void draw_row(const struct table *table, struct pen pen, const struct row *row,
                     bool selected)
{
    const struct console *console = table->console;
    bool marked = !row->alarm && handles_have(&console->marks, handle_of(row->subject));
    struct shown mark =
        row->alarm ? display_alarm_mark(row->alarm) : display_unit_mark(row->subject);
    struct pen margin = pen_part(&pen, 1, MARGIN - 1);
    pen_text(&margin, mark.role, mark.text);
    if (selected) {
        struct pen rest = pen_part(&pen, 2, pen_room(&pen));
        pen_fill(&rest, ROLE_SELECTED);
        margin.filled = pen.filled = true;
        margin.fill = pen.fill = ROLE_SELECTED;
    }
    pen_format(&margin, marked ? ROLE_CHOSEN : ROLE_TEXT, "%c%c", selected ? '>' : ' ',
               marked ? '+' : ' ');

    for (size_t i = 0; i < table->pane->column_count; i++) {
        if (!table->slots[i].width)
            continue;
        const struct pane_column *column = &table->pane->columns[i];
        struct shown cell = cell_of(&console->display, row, column);
        if (!row->alarm && (column->source == SOURCE_ID || column->source == SOURCE_NAME))
            cell.role = marked ? ROLE_CHOSEN : mark.role;
        put_cell(table, &pen, i, cell.role, cell.text, cell.stale ? MARK_DOUBT : "");
    }

    struct pen rest = pen_part(&pen, table->end, pen_room(&pen) - table->end - 1);
    const char *hint = hint_of(row);
    if (hint && !selected && canvas_width(pen.canvas, hint) <= pen_room(&rest))
        pen_text(&rest, ROLE_DIM, hint);
}

static void draw_title(const struct pane *pane, const struct pane_box *box, struct pen pen,
                       bool focused)
{
    char note[128] = "";
    if (pane->sort && !pane->kind)
        text_format(note, sizeof note, "by %s%s  ", pane->columns[pane->sort - 1].title,
                    order_mark(pen.canvas, pane));
    if (box->shown && box->shown < pane->count)
        text_append(note, sizeof note, "%d-%d of %d", pane->top + 1, pane->top + box->shown,
                    pane->count);
    else if (!box->shown || pane->count < pane->all.units)
        text_append(note, sizeof note, "%d", pane->count);
    if (pane->count < pane->all.units)
        text_append(note, sizeof note, " (%d filtered out)", pane->all.units - pane->count);
    pen_rule(&pen, focused ? ROLE_FOCUS : ROLE_TITLE, pane->title, note);
}

static struct rect hint_area(struct rect area)
{
    area.x += MARGIN + HINT_INDENT;
    area.width -= MARGIN + HINT_INDENT + 1;
    return area;
}

/* The lines of a row's hint. That of a lost device is in its banner already. */
static int hint_lines(const struct canvas *canvas, const struct row *row, struct rect area)
{
    const char *hint = hint_of(row);
    if (!hint)
        return 0;
    return canvas_width(canvas, hint) > hint_area(area).width ? 2 : 1;
}

/* The lines that the hint takes below the cursor's row. */
static int hint_height(const struct console *console, size_t index, const struct pane_box *box)
{
    const struct pane *pane = console->panes.list[index];
    if (!box->shown)
        return 0;
    return layout_min(box->extra,
                      hint_lines(&console->display.canvas, &pane->rows[pane->cursor], box->area));
}

static void draw_hint(const struct canvas *canvas, const char *hint, struct rect area)
{
    struct pen pen = pen_at(canvas, area, 0);
    pen.x += MARGIN;
    pen_repeat(&pen, ROLE_DIM, GLYPH_ARROW, 1);
    pen = pen_at(canvas, hint_area(area), 0);
    if (area.height > 1) {
        hint = pen_words(&pen, ROLE_TEXT, hint);
        pen = pen_at(canvas, hint_area(area), 1);
    }
    pen_text(&pen, ROLE_TEXT, hint);
}

int table_extra_lines(const struct console *console, size_t index, struct rect area)
{
    const struct pane *pane = console->panes.list[index];
    if (pane->kind)
        return 1;

    /* Room for the longest hint, so that no other pane moves with the cursor. */
    int most = 0;
    for (int i = 0; i < pane->count && index == console->panes.focus; i++)
        most = layout_max(most, hint_lines(&console->display.canvas, &pane->rows[i], area));
    return most;
}

void table_draw(struct console *console, size_t index, const struct pane_box *box)
{
    const struct canvas *canvas = &console->display.canvas;
    struct pane *pane = console->panes.list[index];
    bool focused = index == console->panes.focus;

    /* The gravest alarms come first, and must not be left scrolled out of sight. */
    if (!pane->kind && !focused)
        pane->top = 0;
    else if (box->shown)
        pane->top = layout_scroll(pane->top, pane->cursor, pane->count, box->shown);
    draw_title(pane, box, pen_at(canvas, box->area, 0), focused);
    if (!box->shown)
        return;

    struct table table = measure(console, index, box->area.width);
    int line = 1;
    if (pane->kind)
        draw_headings(&table, pen_at(canvas, box->area, line++));
    for (int i = pane->top; i < pane->top + box->shown; i++) {
        const struct row *row = &pane->rows[i];
        draw_row(&table, pen_at(canvas, box->area, line++), row, focused && i == pane->cursor);
        if (!row->alarm)
            handles_put(&console->visible, handle_of(row->subject), true);
        int height = i == pane->cursor ? hint_height(console, index, box) : 0;
        if (height)
            draw_hint(canvas, hint_of(row),
                      (struct rect){box->area.y + line, box->area.x, height, box->area.width});
        line += height;
    }
}

int table_row_at(const struct console *console, size_t index, int y)
{
    const struct pane *pane = console->panes.list[index];
    const struct pane_box *box = &console->boxes[index];
    int line = y - box->area.y - (pane->kind ? 2 : 1);
    int cursor_line = pane->cursor - pane->top;
    if (line > cursor_line)
        line = layout_max(cursor_line, line - hint_height(console, index, box));
    return line >= 0 && line < box->shown ? pane->top + line : -1;
}

size_t table_heading_at(const struct console *console, size_t index, int y, int x)
{
    const struct pane_box *box = &console->boxes[index];
    if (!console->panes.list[index]->kind || y != box->area.y + 1)
        return 0;
    struct table table = measure(console, index, box->area.width);
    for (size_t i = 0; i < table.pane->column_count; i++)
        if (x - MARGIN >= table.slots[i].x && x - MARGIN < table.slots[i].x + table.slots[i].width)
            return i + 1;
    return 0;
}
