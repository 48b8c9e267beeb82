/* The non-ASCII characters that the console draws, and their replacements on an ASCII terminal.
 * Returned strings are constants. Any thread may call these functions. */
#ifndef UI_TERM_GLYPH_H
#define UI_TERM_GLYPH_H

#include <stdbool.h>
#include <stdint.h>

#define GLYPH_LEVELS 8

enum glyph {
    GLYPH_RULE,
    GLYPH_VERTICAL,
    GLYPH_TICK,
    GLYPH_CORNER,
    GLYPH_TIME_TICK,
    GLYPH_EDIT,
    GLYPH_CLEARED,
    GLYPH_ELLIPSIS,
    GLYPH_UNREAD,
    GLYPH_ARROW,
    GLYPH_ASCENDING,
    GLYPH_DESCENDING,
    GLYPH_PROGRESS_DONE,
    GLYPH_PROGRESS_LEFT,
    GLYPH_SERIES,                   /* one for each of a chart's three series */
    GLYPH_LEVEL = GLYPH_SERIES + 3, /* the bars of a sparkline, from the lowest */
    GLYPH_COUNT = GLYPH_LEVEL + GLYPH_LEVELS,
};

const char *glyph_text(enum glyph glyph, bool utf8);

/* Returns the ASCII character that is closest to `code`, or 0 if the character is best left out. A
 * character with no replacement is returned unchanged. */
uint32_t glyph_to_ascii(uint32_t code);

/* Whether `text` contains `part`, without regard to case, accents or spaces. */
bool glyph_text_contains(const char *text, const char *part);

#endif
