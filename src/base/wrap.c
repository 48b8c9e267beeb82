#include "base/wrap.h"

#include "base/text.h"

#include <string.h>
#include <wchar.h>

#define FIRST_WIDE_CHARACTER 0x1100

/* Under cron the locale knows only ASCII. Any other character then gets the greatest width that it
 * may have. */
static int take_character(const char **text)
{
    uint32_t code = text_next_char(text);
    int width = wcwidth((wchar_t)code);
    return width >= 0 ? width : code < FIRST_WIDE_CHARACTER ? 1 : 2;
}

int wrap_width(const char *text)
{
    int width = 0;
    while (*text)
        width += take_character(&text);
    return width;
}

int wrap_word_width(const char *text)
{
    int widest = 0;
    for (int width = 0; *text;) {
        bool is_space = *text == ' ';
        int character = take_character(&text);
        width = is_space ? 0 : width + character;
        widest = width > widest ? width : widest;
    }
    return widest;
}

static struct wrapped_line take_line(const char **text, int width, bool is_list)
{
    struct wrapped_line line = {.text = *text}, whole_words = line;
    for (const char *at = *text; *at;) {
        if (*at == ' ' && (!is_list || (line.bytes && at[-1] == ',')))
            whole_words = line;
        int character = take_character(&at);
        if (line.bytes && line.width + character > width) {
            line = whole_words.bytes ? whole_words : line;
            break;
        }
        line.bytes = (int)(at - line.text);
        line.width += character;
    }
    *text += line.bytes;
    *text += strspn(*text, " ");
    return line;
}

struct wrapped_line wrap_take_line(const char **text, int width)
{
    return take_line(text, width, false);
}

struct wrapped_line wrap_take_list_line(const char **text, int width)
{
    return take_line(text, width, true);
}
