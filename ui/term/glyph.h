/* Characters beyond ASCII, and what stands for them on a terminal that has none. */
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
    GLYPH_ELLIPSIS,
    GLYPH_UNREAD,
    GLYPH_ARROW,
    GLYPH_ASCENDING,
    GLYPH_DESCENDING,
    GLYPH_PROGRESS_DONE,
    GLYPH_PROGRESS_LEFT,
    GLYPH_SERIES, /* three of them */
    GLYPH_LEVEL = GLYPH_SERIES + 3,
    GLYPH_COUNT = GLYPH_LEVEL + GLYPH_LEVELS,
};

const char *glyph_text(enum glyph glyph, bool utf8);

/* The ASCII letter nearest to a character; 0 for one that is best left out; else the character. */
uint32_t glyph_to_ascii(uint32_t code);

/* Whether `text` contains `part`, without regard to case, accents or spaces. */
bool glyph_text_contains(const char *text, const char *part);

#endif
