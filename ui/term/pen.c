#include "ui/term/pen.h"

#include "base/text.h"

#include <string.h>
#include <wchar.h>

#define COLUMN_GAP 2

/* Steps past one character and gives what to show for it: 0 for nothing. */
static wchar_t next_shown(const struct canvas *canvas, const char **text, int *width)
{
    uint32_t code = text_next_char(text);
    if (code && !canvas->utf8 && !(code = glyph_plain(code))) {
        *width = 0;
        return 0;
    }
    bool showable = code >= ' ' && code != TEXT_INVALID && (canvas->utf8 || code < 0x7F);
    *width = showable ? wcwidth((wchar_t)code) : -1;
    if (*width >= 0)
        return (wchar_t)code;
    *width = 1;
    return L'?';
}

int canvas_width(const struct canvas *canvas, const char *text)
{
    int total = 0;
    for (int width; *text; total += width)
        next_shown(canvas, &text, &width);
    return total;
}

const char *canvas_glyph(const struct canvas *canvas, enum glyph glyph)
{
    return glyph_text(glyph, canvas->utf8);
}

struct pen pen_at(const struct canvas *canvas, struct rect area, int line)
{
    return (struct pen){.canvas = canvas,
                        .y = line >= 0 && line < area.height ? area.y + line : -1,
                        .x = area.x,
                        .end = area.x + area.width};
}

struct pen pen_part(const struct pen *pen, int offset, int width)
{
    struct pen part = *pen;
    part.x = layout_min(pen->x + offset, pen->end);
    part.end = layout_min(part.x + width, pen->end);
    return part;
}

int pen_room(const struct pen *pen)
{
    return layout_max(pen->end - pen->x, 0);
}

void pen_fill(struct pen *pen, enum role role)
{
    pen->filled = true;
    pen->fill = role;
    if (pen->y >= 0 && pen_room(pen))
        mvhline(pen->y, pen->x, ' ' | pen->canvas->attributes[role], pen_room(pen));
}

/* Draws the text before `stop`, as far as it fits in `room` columns. */
static void put(struct pen *pen, enum role role, const char *text, const char *stop, int room)
{
    attrset((int)pen->canvas->attributes[pen->filled ? pen->fill : role]);
    int end = pen->x + room;
    bool placed = false;
    while (text < stop) {
        int width;
        wchar_t shown = next_shown(pen->canvas, &text, &width);
        if (pen->x + width > end)
            break;
        if (shown && pen->y >= 0 && (placed || width)) {
            placed = placed || move(pen->y, pen->x) == OK;
            if (placed)
                addnwstr(&shown, 1);
        }
        pen->x += width;
    }
    attrset(A_NORMAL);
}

void pen_text(struct pen *pen, enum role role, const char *text)
{
    int room = pen_room(pen);
    bool cut = canvas_width(pen->canvas, text) > room && room > 1;
    put(pen, role, text, text + strlen(text), room - cut);
    if (cut) {
        pen_repeat(pen, role, GLYPH_CUT, 1);
        pen->x = pen->end;
    }
}

void pen_format(struct pen *pen, enum role role, const char *format, ...)
{
    char text[1024];
    va_list args;
    va_start(args, format);
    text_vformat(text, sizeof text, format, args);
    va_end(args);
    pen_text(pen, role, text);
}

void pen_repeat(struct pen *pen, enum role role, enum glyph glyph, int count)
{
    const char *text = canvas_glyph(pen->canvas, glyph);
    for (int i = 0; i < count; i++)
        put(pen, role, text, text + strlen(text), pen_room(pen));
}

void pen_column(struct pen *pen, enum role role, const char *text, int width)
{
    struct pen part = pen_part(pen, 0, width);
    pen_text(&part, role, text);
    pen->x += width + COLUMN_GAP;
}

void pen_right(struct pen *pen, enum role role, const char *text)
{
    int width = canvas_width(pen->canvas, text);
    if (width > pen_room(pen))
        return;
    struct pen part = pen_part(pen, pen_room(pen) - width, width);
    pen_text(&part, role, text);
    pen->end -= width;
}

const char *pen_words(struct pen *pen, enum role role, const char *text)
{
    const char *stop = text;
    const char *space = NULL;
    for (int used = 0; *stop && *stop != '\n';) {
        const char *next = stop;
        int width;
        next_shown(pen->canvas, &next, &width);
        space = *stop == ' ' && stop > text ? stop : space;
        used += width;
        /* At least one character is taken, so that a caller's loop ends. */
        if (used > pen_room(pen) && stop > text) {
            stop = space ? space : stop;
            break;
        }
        stop = next;
    }
    put(pen, role, text, stop, pen_room(pen));
    return stop + (*stop == ' ' || *stop == '\n');
}

int pen_band(const struct canvas *canvas, struct rect area, int line, enum role role,
             const char *text)
{
    while (*text) {
        struct pen pen = pen_at(canvas, area, line++);
        pen_fill(&pen, role);
        pen = pen_part(&pen, 1, area.width - 2);
        text = pen_words(&pen, role, text);
    }
    return line;
}

void pen_rule(struct pen *pen, enum role role, const char *title, const char *note)
{
    pen_repeat(pen, ROLE_DIM, GLYPH_RULE, 1);
    if (title[0])
        pen_format(pen, role, " %s ", title);
    int width = canvas_width(pen->canvas, note) + 4;
    if (note[0] && width < pen_room(pen)) {
        pen_repeat(pen, ROLE_DIM, GLYPH_RULE, pen_room(pen) - width);
        pen_format(pen, ROLE_TEXT, " %s ", note);
    }
    pen_repeat(pen, ROLE_DIM, GLYPH_RULE, pen_room(pen));
}
