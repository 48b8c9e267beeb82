#include "base/text.h"

#include "base/memory.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* Removes the last character of a truncated string if some of its bytes were cut off. */
static void trim_partial_character(char *text)
{
    char *last = text + strlen(text);
    while (last > text && is_continuation(*--last))
        continue;
    const char *cursor = last;
    if (*last && text_next_char(&cursor) == TEXT_INVALID)
        *last = '\0';
}

void text_vformat(char *out, size_t size, const char *format, va_list args)
{
    int length = vsnprintf(out, size, format, args);
    if (size && length < 0)
        out[0] = '\0';
    else if (size && (size_t)length >= size)
        trim_partial_character(out);
}

void text_format(char *out, size_t size, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_vformat(out, size, format, args);
    va_end(args);
}

void text_copy(char *out, size_t size, const char *text)
{
    text_format(out, size, "%s", text);
}

void text_append(char *out, size_t size, const char *format, ...)
{
    size_t used = strlen(out);
    va_list args;
    va_start(args, format);
    text_vformat(out + used, size - used, format, args);
    va_end(args);
}

void text_append_alloc(char **text, const char *format, ...)
{
    size_t used = *text ? strlen(*text) : 0;
    va_list args;
    va_start(args, format);
    int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    size_t capacity = length > 0 ? (size_t)length + 1 : 1;
    *text = memory_resize(*text, used + capacity, 1);
    va_start(args, format);
    text_vformat(*text + used, capacity, format, args);
    va_end(args);
}

void text_join(char *out, size_t size, const char *separator, const char *item)
{
    text_append(out, size, "%s%s", out[0] ? separator : "", item);
}

uint32_t text_next_char(const char **text)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const char *at = *text;
    uint32_t code = (unsigned char)*at++;
    *text = at;
    if (code < 0x80)
        return code;
    if (code < 0xC0 || code > 0xF4)
        return TEXT_INVALID;

    int continuation_bytes = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
    code &= 0x3Fu >> continuation_bytes;
    for (int i = 0; i < continuation_bytes; i++) {
        if (!is_continuation(*at))
            return TEXT_INVALID;
        code = code << 6 | ((unsigned char)*at++ & 0x3Fu);
    }
    if (code < smallest[continuation_bytes] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        return TEXT_INVALID;
    *text = at;
    return code;
}

static bool is_blank(uint32_t code)
{
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || code == 0x2028 ||
           code == 0x2029 || code == 0x202F || code == 0x3000;
}

static bool is_invisible(uint32_t code)
{
    return code == 0xFEFF || code == 0x200B;
}

/* Invalid bytes, control characters, and the bidirectional marks that reorder nearby text. */
static bool is_unsafe(uint32_t code)
{
    return code == TEXT_INVALID || code < 0x20 || (code >= 0x7F && code < 0xA0) ||
           (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

void text_clean(char *out, size_t size, const char *text)
{
    size_t used = 0;
    bool pending_space = false;
    while (*text) {
        const char *start = text;
        uint32_t code = text_next_char(&text);
        size_t length = (size_t)(text - start);
        if (is_invisible(code))
            continue;
        if (is_blank(code)) {
            pending_space = used > 0;
            continue;
        }
        if (is_unsafe(code)) {
            start = "?";
            length = 1;
        }
        if (used + pending_space + length >= size)
            break;
        if (pending_space)
            out[used++] = ' ';
        pending_space = false;
        memcpy(out + used, start, length);
        used += length;
    }
    out[used] = '\0';
}

bool text_to_integer(const char *text, int64_t min, int64_t max, int64_t *out)
{
    const char *digits = text + (*text == '-');
    if (!isdigit((unsigned char)*digits))
        return false;
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, digits[0] == '0' && tolower(digits[1]) == 'x' ? 16 : 10);
    if (errno || *end || number < min || number > max)
        return false;
    *out = number;
    return true;
}

bool text_to_number(const char *text, double *out, const char **rest)
{
    /* strtod alone would also take "nan", "1e3" and "0x10". */
    static const char digits[] = "0123456789";
    size_t sign = *text == '-' || *text == '+';
    size_t point = sign + strspn(text + sign, digits);
    size_t length = point;
    if ((text[point] == '.' || text[point] == ',') && isdigit((unsigned char)text[point + 1]))
        length += 1 + strspn(text + point + 1, digits);

    char copy[48];
    if (length == sign || length >= sizeof copy || (!rest && text[length]))
        return false;
    memcpy(copy, text, length);
    copy[point] = '.';
    copy[length] = '\0';
    *out = strtod(copy, NULL);
    if (rest)
        *rest = text + length;
    return true;
}

/* Returns the Levenshtein distance between two words, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[65];
    size_t width = strnlen(b, 64);
    for (size_t j = 0; j <= width; j++)
        row[j] = j;
    for (size_t i = 0; a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < width; j++) {
            size_t best = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]));
            if (row[j] + 1 < best)
                best = row[j] + 1;
            if (row[j + 1] + 1 < best)
                best = row[j + 1] + 1;
            diagonal = row[j + 1];
            row[j + 1] = best;
        }
    }
    return row[width];
}

bool text_in_list(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

const char *text_closer_match(const char *typed, const char *best, const char *other)
{
    return !best || edit_distance(typed, other) < edit_distance(typed, best) ? other : best;
}

const char *text_plural(size_t count)
{
    return count == 1 ? "" : "s";
}
