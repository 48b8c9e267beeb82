/* Draws UTF-8 text on one line of the screen. A span is a part of a line; printing starts at its
 * left edge and moves that edge to the right. All text is drawn through a span, which keeps the
 * text within its bounds, counts columns rather than bytes, and replaces control characters. A span
 * is a local value that owns nothing. Main thread only. */
#ifndef UI_TERM_SPAN_H
#define UI_TERM_SPAN_H

#include "ui/term/glyph.h"
#include "ui/term/layout.h"
#include "ui/term/theme.h"

/* How text is drawn on this terminal: the attributes of each role, and whether it shows UTF-8. */
struct canvas {
    attr_t attributes[ROLE_COUNT];
    bool utf8;
};

struct screen_span {
    const struct canvas *canvas;
    int y;       /* negative for a line that is not visible, on which nothing is drawn */
    int x, end;  /* the next column to print in, and the column after the last */
    bool filled; /* all text takes the role `fill` */
    enum role fill;
};

/* The width of a text in columns. */
int canvas_width(const struct canvas *canvas, const char *text);
const char *canvas_glyph(const struct canvas *canvas, enum glyph glyph);

/* A span for one whole line of `area`. It is not visible if the area has no such line. */
struct screen_span span_at(const struct canvas *canvas, struct rect area, int line);

/* A span for `width` columns that begin `offset` columns into this span. */
struct screen_span span_part(const struct screen_span *span, int offset, int width);

/* The number of columns that are left. */
int span_room(const struct screen_span *span);

/* Paints the background of the rest of the span. All text printed afterwards takes this role. */
void span_fill(struct screen_span *span, enum role role);

/* Text that does not fit is cut short, and ends with an ellipsis. */
void span_print(struct screen_span *span, enum role role, const char *text);
void span_printf(struct screen_span *span, enum role role, const char *format, ...)
    PRINTF_LIKE(3, 4);
void span_repeat(struct screen_span *span, enum role role, enum glyph glyph, int count);

/* Prints in a column of exactly `width`, and then leaves a gap. */
void span_print_column(struct screen_span *span, enum role role, const char *text, int width);

/* Prints at the right end of the span, and moves that end to the left of the text. Text that does
 * not fit is not drawn at all. */
void span_print_right(struct screen_span *span, enum role role, const char *text);

/* Prints the words that fit, stopping at a newline, and returns the rest of the text. */
const char *span_print_words(struct screen_span *span, enum role role, const char *text);

/* Prints wrapped text on full-width lines with the role's background, from `line` of `area` on.
 * Returns the index of the line after the text. */
int span_print_banner(const struct canvas *canvas, struct rect area, int line, enum role role,
                      const char *text);

/* Prints a horizontal rule: "- Title ------- note -". The note may be empty. */
void span_print_rule(struct screen_span *span, enum role role, const char *title, const char *note);

#endif
