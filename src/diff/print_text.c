/* The text format: each unit's entries under its name, and then those that many units share. */
#include "diff/print.h"

#include "base/clock.h"
#include "base/text.h"
#include "base/wrap.h"

#include <stdlib.h>
#include <string.h>

#define WIDTH 80

/* Lines after the first are indented by `hanging`. */
static void put_wrapped(FILE *out, int indent, int hanging, bool is_list, const char *text)
{
    for (; *text; indent = hanging) {
        struct wrapped_line line = is_list ? wrap_take_list_line(&text, WIDTH - indent)
                                           : wrap_take_line(&text, WIDTH - indent);
        fprintf(out, "%*s%.*s\n", indent, "", line.bytes, line.text);
    }
}

static void put_origin(FILE *out, const char *side, const struct diff_origin *origin)
{
    char time[48], text[sizeof time + sizeof origin->source + 16];
    clock_format_local(origin->time, "%Y-%m-%d %H:%M:%S", time, sizeof time);
    text_format(text, sizeof text, "%s: %s  %s", side, time, origin->source);
    put_wrapped(out, 0, 5, false, text);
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
    put_wrapped(out, 0, 4, count > 1, text);
    free(text);
}

void diff_print_text(const struct diff_report *report)
{
    const struct diff *diff = report->diff;
    char text[DIFF_TEXT_SIZE];
    diff_summarise(diff, text, sizeof text);
    put_wrapped(report->out, 0, 0, false, text);
    put_origin(report->out, "Old", &report->old);
    put_origin(report->out, "New", &report->new);
    for (size_t i = 0, count; i < diff->count; i += count) {
        const struct diff_entry *entry = &diff->entries[i];
        count = entry->group_size ? entry->group_size : 1;
        if (!i || entry->group_size || strcmp(entry->unit, entry[-1].unit) != 0)
            put_heading(report->out, entry, count);
        diff_describe(entry, report->fahrenheit, text, sizeof text);
        put_wrapped(report->out, 2, 4, false, text);
    }
}
