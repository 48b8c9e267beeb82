/* The text format: each unit's entries under its name, and then those that many units share. */
#include "diff/print.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define WIDTH 80

/* In a locale without UTF-8, widths are unknown, and the greatest is assumed for wide scripts. */
static int char_width(uint32_t code)
{
    int width = wcwidth((wchar_t)code);
    return width >= 0 ? width : code >= 0x2E80 ? 2 : 1;
}

/* The end of what fits in `room` columns: at the last `separator`, or else within a word. */
static const char *find_break(const char *text, int room, const char *separator)
{
    const char *last = NULL;
    for (const char *at = text; *at;) {
        const char *start = at;
        if ((room -= char_width(text_next_char(&at))) < 0)
            return last ? last : start;
        if (strncmp(start, separator, strlen(separator)) == 0)
            last = start + strlen(separator) - 1;
    }
    return text + strlen(text);
}

/* `separator` ends in a space. Lines after the first are indented by `hanging`. */
static void put_wrapped(FILE *out, int indent, int hanging, const char *separator, const char *text)
{
    for (; *text; indent = hanging) {
        const char *end = find_break(text, WIDTH - indent, separator);
        fprintf(out, "%*s%.*s\n", indent, "", (int)(end - text), text);
        text = end + (*end == ' ');
    }
}

static void put_origin(FILE *out, const char *side, const struct diff_origin *origin)
{
    char time[48], text[sizeof time + sizeof origin->source + 16];
    clock_format_local(origin->time, "%Y-%m-%d %H:%M:%S", time, sizeof time);
    text_format(text, sizeof text, "%s: %s  %s", side, time, origin->source);
    put_wrapped(out, 0, 5, " ", text);
}

/* Names the units of `count` entries. */
static void put_heading(FILE *out, const struct diff_entry *entries, size_t count)
{
    char *text = NULL;
    if (count > 1)
        text_append_alloc(&text, "%zu units: ", count);
    for (size_t i = 0; i < count; i++)
        text_append_alloc(&text, "%s%s%s%s", i ? ", " : "", entries[i].unit,
                          entries[i].name[0] ? " " : "", entries[i].name);
    fputc('\n', out);
    put_wrapped(out, 0, 4, count > 1 ? ", " : " ", text);
    free(text);
}

void diff_print_text(const struct diff_report *report)
{
    const struct diff *diff = report->diff;
    char text[DIFF_TEXT_SIZE];
    diff_summarise(diff, text, sizeof text);
    put_wrapped(report->out, 0, 0, " ", text);
    put_origin(report->out, "Old", &report->old);
    put_origin(report->out, "New", &report->new);
    for (size_t i = 0, count; i < diff->count; i += count) {
        const struct diff_entry *entry = &diff->entries[i];
        count = entry->group_size ? entry->group_size : 1;
        if (!i || entry->group_size || strcmp(entry->unit, entry[-1].unit) != 0)
            put_heading(report->out, entry, count);
        diff_describe(entry, report->fahrenheit, text, sizeof text);
        put_wrapped(report->out, 2, 4, " ", text);
    }
}
