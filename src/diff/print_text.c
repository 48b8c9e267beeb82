/* The text format: each unit's entries under its name, and then those that many units share. */
#include "diff/print.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define WIDTH 80
#define MANY_UNITS 4

struct diff_line {
    const struct diff_entry *entry;
    char text[DIFF_TEXT_SIZE];
    size_t first; /* the index of the first line that has this text */
    size_t count; /* in that first line: how many have it */
};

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

static struct diff_line *make_lines(const struct diff_report *report)
{
    struct diff_line *lines = memory_new(report->diff->count, sizeof *lines);
    for (size_t i = 0; i < report->diff->count; i++) {
        struct diff_line *line = &lines[i];
        line->entry = &report->diff->entries[i];
        diff_describe(line->entry, report->fahrenheit, line->text, sizeof line->text);
        while (strcmp(lines[line->first].text, line->text) != 0)
            line->first++;
        lines[line->first].count++;
    }
    return lines;
}

static void put_units(FILE *out, const struct diff_line *lines, size_t count)
{
    const char *unit = "";
    for (const struct diff_line *line = lines; line < lines + count; line++) {
        const struct diff_entry *entry = line->entry;
        if (lines[line->first].count >= MANY_UNITS)
            continue;
        if (strcmp(entry->unit, unit) != 0) {
            char heading[SITE_ID_SIZE + SITE_NAME_SIZE];
            text_format(heading, sizeof heading, "%s%s%s", entry->unit, entry->name[0] ? " " : "",
                        entry->name);
            fputc('\n', out);
            put_wrapped(out, 0, 4, " ", heading);
        }
        unit = entry->unit;
        put_wrapped(out, 2, 4, " ", line->text);
    }
}

static void put_shared(FILE *out, const struct diff_line *lines, size_t count, size_t first)
{
    char *units = NULL;
    text_append_alloc(&units, "%zu units:", lines[first].count);
    for (size_t i = first; i < count; i++) {
        const struct diff_entry *entry = lines[i].entry;
        if (lines[i].first == first)
            text_append_alloc(&units, "%s %s%s%s", i == first ? "" : ",", entry->unit,
                              entry->name[0] ? " " : "", entry->name);
    }
    fputc('\n', out);
    put_wrapped(out, 0, 4, ", ", units);
    put_wrapped(out, 2, 4, " ", lines[first].text);
    free(units);
}

void diff_print_text(const struct diff_report *report)
{
    size_t count = report->diff->count;
    char summary[DIFF_TEXT_SIZE];
    diff_summarise(report->diff, summary, sizeof summary);
    put_wrapped(report->out, 0, 0, " ", summary);
    put_origin(report->out, "Old", &report->old);
    put_origin(report->out, "New", &report->new);

    struct diff_line *lines = make_lines(report);
    put_units(report->out, lines, count);
    for (size_t i = 0; i < count; i++) {
        if (lines[i].count >= MANY_UNITS)
            put_shared(report->out, lines, count, i);
    }
    free(lines);
}
