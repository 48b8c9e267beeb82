#include "ui/term/glyph.h"

#include "base/text.h"

#include <wctype.h>

/* clang-format off */
static const char *const glyphs[GLYPH_COUNT][2] = {
    [GLYPH_RULE]       = {"-", "─"},
    [GLYPH_VERTICAL]    = {"|", "│"},
    [GLYPH_TICK]       = {"+", "┤"},
    [GLYPH_CORNER]     = {"+", "└"},
    [GLYPH_TIME_TICK]  = {"+", "┴"},
    [GLYPH_EDIT]       = {"^", "▲"},
    [GLYPH_CLEARED]    = {"=", "○"},
    [GLYPH_ELLIPSIS]        = {"~", "…"},
    [GLYPH_UNREAD]     = {"..", "…"},
    [GLYPH_ARROW]      = {"->", "→"},
    [GLYPH_ASCENDING]  = {"^", "▲"},
    [GLYPH_DESCENDING] = {"v", "▼"},
    [GLYPH_PROGRESS_DONE]       = {"#", "█"},
    [GLYPH_PROGRESS_LEFT]      = {".", "░"},
    [GLYPH_SERIES]     = {"*", "•"}, {"-", "─"}, {"o", "×"},
    [GLYPH_LEVEL]      = {"_", "▁"}, {"_", "▂"}, {".", "▃"}, {"-", "▄"},
                         {"-", "▅"}, {"=", "▆"}, {"^", "▇"}, {"^", "█"},
};
/* clang-format on */

const char *glyph_text(enum glyph glyph, bool utf8)
{
    return glyphs[glyph][utf8];
}

uint32_t glyph_to_ascii(uint32_t code)
{
    /* Replacements for U+00C0 to U+017F. iconv cannot transliterate in the C locale, which is where
     * they are needed. */
    static const char latin[] = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty"
                                "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
                                "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
    if (code >= 0xC0 && code < 0xC0 + sizeof latin - 1)
        return (uint32_t)latin[code - 0xC0];
    if (code == U'°' || (code >= 0x300 && code < 0x370)) /* combining accents */
        return 0;
    if (code == U'µ' || code == U'μ')
        return 'u';
    if (code == U'²' || code == U'₂')
        return '2';
    return code == U'³' ? '3' : code;
}

/* Returns the next character that a search compares, in lower case; 0 at the end of the text. */
static wint_t next_letter(const char **text)
{
    while (**text) {
        uint32_t code = glyph_to_ascii(text_next_char(text));
        if (code && code != ' ')
            return towlower((wint_t)code);
    }
    return 0;
}

bool glyph_text_contains(const char *text, const char *part)
{
    do {
        const char *here = text;
        const char *rest = part;
        wint_t wanted;
        while ((wanted = next_letter(&rest)) && wanted == next_letter(&here))
            continue;
        if (!wanted)
            return true;
    } while (next_letter(&text));
    return false;
}
