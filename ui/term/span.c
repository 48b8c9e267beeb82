#include "ui/term/span.h"

#include "base/text.h"

#include <string.h>
#include <wchar.h>

#define COLUMN_GAP 2

/* Advances *text by one character. Returns the character to draw for it, or 0 to draw nothing. */
static wchar_t next_character(const struct canvas *canvas, const char **text, int *width)
{
    uint32_t code = text_next_char(text);
    if (code && !canvas->utf8 && !(code = glyph_to_ascii(code))) {
        *width = 0;
        return 0;
    }
    bool printable = code >= ' ' && code != TEXT_INVALID && (canvas->utf8 || code < 0x7F);
    *width = printable ? wcwidth((wchar_t)code) : -1;
    if (*width >= 0)
        return (wchar_t)code;
    *width = 1;
    return L'?';
}

int canvas_width(const struct canvas *canvas, const char *text)
{
    int total = 0;
    for (int width; *text; total += width)
        next_character(canvas, &text, &width);
    return total;
}

const char *canvas_glyph(const struct canvas *canvas, enum glyph glyph)
{
    return glyph_text(glyph, canvas->utf8);
}

struct screen_span span_at(const struct canvas *canvas, struct rect area, int line)
{
    return (struct screen_span){.canvas = canvas,
                                .y = line >= 0 && line < area.height ? area.y + line : -1,
                                .x = area.x,
                                .end = area.x + area.width};
}

struct screen_span span_part(const struct screen_span *span, int offset, int width)
{
    struct screen_span part = *span;
    part.x = layout_min(span->x + offset, span->end);
    part.end = layout_min(part.x + width, span->end);
    return part;
}

int span_room(const struct screen_span *span)
{
    return layout_max(span->end - span->x, 0);
}

void span_fill(struct screen_span *span, enum role role)
{
    span->filled = true;
    span->fill = role;
    if (span->y >= 0 && span_room(span))
        mvhline(span->y, span->x, ' ' | span->canvas->attributes[role], span_room(span));
}

/* Draws the text before `stop`, as far as it fits in `room` columns. */
static void draw_text(struct screen_span *span, enum role role, const char *text, const char *stop,
                      int room)
{
    attrset((int)span->canvas->attributes[span->filled ? span->fill : role]);
    int end = span->x + room;
    bool placed = false;
    while (text < stop) {
        int width;
        wchar_t character = next_character(span->canvas, &text, &width);
        if (span->x + width > end)
            break;
        if (character && span->y >= 0 && (placed || width)) {
            placed = placed || move(span->y, span->x) == OK;
            if (placed)
                addnwstr(&character, 1);
        }
        span->x += width;
    }
    attrset(A_NORMAL);
}

void span_print(struct screen_span *span, enum role role, const char *text)
{
    int room = span_room(span);
    bool cut = canvas_width(span->canvas, text) > room && room > 1;
    draw_text(span, role, text, text + strlen(text), room - cut);
    if (cut) {
        span_repeat(span, role, GLYPH_ELLIPSIS, 1);
        span->x = span->end;
    }
}

void span_printf(struct screen_span *span, enum role role, const char *format, ...)
{
    char text[1024];
    va_list args;
    va_start(args, format);
    text_vformat(text, sizeof text, format, args);
    va_end(args);
    span_print(span, role, text);
}

void span_repeat(struct screen_span *span, enum role role, enum glyph glyph, int count)
{
    const char *text = canvas_glyph(span->canvas, glyph);
    for (int i = 0; i < count; i++)
        draw_text(span, role, text, text + strlen(text), span_room(span));
}

void span_print_column(struct screen_span *span, enum role role, const char *text, int width)
{
    struct screen_span part = span_part(span, 0, width);
    span_print(&part, role, text);
    span->x += width + COLUMN_GAP;
}

void span_print_right(struct screen_span *span, enum role role, const char *text)
{
    int width = canvas_width(span->canvas, text);
    if (width > span_room(span))
        return;
    struct screen_span part = span_part(span, span_room(span) - width, width);
    span_print(&part, role, text);
    span->end -= width;
}

const char *span_print_words(struct screen_span *span, enum role role, const char *text)
{
    const char *stop = text;
    const char *space = NULL;
    for (int used = 0; *stop && *stop != '\n';) {
        const char *next = stop;
        int width;
        next_character(span->canvas, &next, &width);
        space = *stop == ' ' && stop > text ? stop : space;
        used += width;
        /* At least one character is always taken, so that a caller's loop ends. */
        if (used > span_room(span) && stop > text) {
            stop = space ? space : stop;
            break;
        }
        stop = next;
    }
    draw_text(span, role, text, stop, span_room(span));
    return stop + (*stop == ' ' || *stop == '\n');
}

int span_print_banner(const struct canvas *canvas, struct rect area, int line, enum role role,
                      const char *text)
{
    while (*text) {
        struct screen_span span = span_at(canvas, area, line++);
        span_fill(&span, role);
        span = span_part(&span, 1, area.width - 2);
        text = span_print_words(&span, role, text);
    }
    return line;
}

void span_print_rule(struct screen_span *span, enum role role, const char *title, const char *note)
{
    span_repeat(span, ROLE_DIM, GLYPH_RULE, 1);
    if (title[0])
        span_printf(span, role, " %s ", title);
    int width = canvas_width(span->canvas, note) + 4;
    if (note[0] && width < span_room(span)) {
        span_repeat(span, ROLE_DIM, GLYPH_RULE, span_room(span) - width);
        span_printf(span, ROLE_TEXT, " %s ", note);
    }
    span_repeat(span, ROLE_DIM, GLYPH_RULE, span_room(span));
}
