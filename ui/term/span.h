/* Drawing UTF-8 text on one line. Everything on screen passes through a pen, which keeps within
 * its bounds, counts columns rather than bytes, and lets no control character through. */
#ifndef UI_TERM_SPAN_H
#define UI_TERM_SPAN_H

#include "ui/term/glyph.h"
#include "ui/term/layout.h"
#include "ui/term/theme.h"

/* What the terminal can show. */
struct canvas {
    attr_t attributes[ROLE_COUNT];
    bool utf8;
};

struct screen_span {
    const struct canvas *canvas;
    int y; /* negative for a line that is out of sight */
    int x, end;
    bool filled; /* the whole line has the role `fill` */
    enum role fill;
};

/* The width of a text in columns. */
int canvas_width(const struct canvas *canvas, const char *text);
const char *canvas_glyph(const struct canvas *canvas, enum glyph glyph);

/* A pen at the start of a line of `area`; out of sight if the area has no such line. */
struct screen_span span_at(const struct canvas *canvas, struct rect area, int line);

/* A pen for `width` columns that begin `offset` to the right of this one. */
struct screen_span span_part(const struct screen_span *span, int offset, int width);
int span_room(const struct screen_span *span);

/* Paints the rest of the line, and makes all that follows take this role. */
void span_fill(struct screen_span *span, enum role role);

/* Text that does not fit is cut, with a mark that says so. */
void span_print(struct screen_span *span, enum role role, const char *text);
void span_printf(struct screen_span *span, enum role role, const char *format, ...)
    PRINTF_LIKE(3, 4);
void span_repeat(struct screen_span *span, enum role role, enum glyph glyph, int count);

/* Takes exactly `width` columns, and then leaves a gap. */
void span_print_column(struct screen_span *span, enum role role, const char *text, int width);

/* Against the right end, which then moves left past it. Drawn whole or not at all. */
void span_print_right(struct screen_span *span, enum role role, const char *text);

/* Draws the words that fit, up to any newline, and returns the rest. */
const char *span_print_words(struct screen_span *span, enum role role, const char *text);

/* Wraps the text on a band of its role, from `line` of `area` on. Returns the line after it. */
int span_print_banner(const struct canvas *canvas, struct rect area, int line, enum role role,
                      const char *text);

/* A line across: "- Title ------- note -". The note may be empty. */
void span_print_rule(struct screen_span *span, enum role role, const char *title, const char *note);

#endif
