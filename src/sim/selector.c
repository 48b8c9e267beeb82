#include "sim/selector.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_NUMBER 65535

static bool parse_number(const char **at, int *out)
{
    size_t digits = strspn(*at, "0123456789");
    if (digits < 1 || digits > 5)
        return false;
    *out = (int)strtol(*at, NULL, 10);
    *at += digits;
    return *out <= MAX_NUMBER;
}

static bool parse_range(const char **at, struct unit_selector *out)
{
    int *first = &out->first[out->depth], *last = &out->last[out->depth];
    out->depth++;
    if (**at == '*') {
        ++*at;
        *last = MAX_NUMBER;
        out->wildcard = true;
        return true;
    }
    if (!parse_number(at, first))
        return false;
    *last = *first;
    if (**at != '-')
        return true;
    ++*at;
    return parse_number(at, last) && *last >= *first;
}

bool selector_next(const char **text, struct unit_selector *out)
{
    *out = (struct unit_selector){0};
    size_t length = strcspn(*text, " ");
    text_format(out->text, sizeof out->text, "%.*s", (int)length, *text);
    *text += length + strspn(*text + length, " ");

    const char *at = out->text + strcspn(out->text, "0123456789*");
    if (at == out->text || length >= sizeof out->text)
        return false;
    memcpy(out->prefix, out->text, (size_t)(at - out->text));
    if (*at && !parse_range(&at, out))
        return false;
    if (*at == '.') {
        at++;
        if (!parse_range(&at, out))
            return false;
    }
    return *at == '\0';
}

bool selector_matches(const struct unit_selector *selector, const char *id)
{
    struct unit_selector unit;
    if (!selector_next(&id, &unit) || unit.depth != selector->depth ||
        strcasecmp(unit.prefix, selector->prefix) != 0)
        return false;
    for (size_t i = 0; i < unit.depth; i++)
        if (unit.first[i] < selector->first[i] || unit.first[i] > selector->last[i])
            return false;
    return true;
}

size_t selector_count(const struct unit_selector *selector)
{
    size_t count = 1;
    for (size_t i = 0; i < selector->depth; i++)
        count *= (size_t)(selector->last[i] - selector->first[i]) + 1;
    return count;
}
