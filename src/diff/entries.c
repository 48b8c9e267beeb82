/* A diff's list of entries, and the words for it. */
#include "diff/internal.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

struct diff_entry *entries_add(struct diff *diff, enum diff_type type,
                               const struct diff_unit *about, const char *format, ...)
{
    struct diff_entry added = {.type = type};
    if (about->unit) {
        unit_full_id(about->device, about->unit, added.unit, sizeof added.unit);
        text_copy(added.name, sizeof added.name, about->unit->name);
    } else {
        device_id(about->device, added.unit, sizeof added.unit);
    }
    va_list args;
    va_start(args, format);
    text_vformat(added.text, sizeof added.text, format, args);
    va_end(args);

    /* A unit's differences come before its values that were not compared. */
    diff->entries = memory_extend(diff->entries, diff->count, sizeof *diff->entries);
    struct diff_entry *entry = &diff->entries[diff->count++];
    for (; type != DIFF_NOT_COMPARED && entry > diff->entries && entry[-1].values &&
           strcmp(entry[-1].unit, added.unit) == 0;
         entry--)
        *entry = entry[-1];
    *entry = added;
    diff->differences += type != DIFF_NOT_COMPARED;
    return entry;
}

void entries_skip_value(struct diff *diff, const struct diff_unit *about, const struct point *point,
                        const char *why, const char *side)
{
    char id[SITE_ID_SIZE], reason[64];
    unit_full_id(about->device, about->unit, id, sizeof id);
    if (side)
        text_format(reason, sizeof reason, "%s on the %s side", why, side);
    else
        text_format(reason, sizeof reason, "%s on both sides", why);
    diff->not_compared.values++;
    for (size_t i = diff->count; i-- > 0 && strcmp(diff->entries[i].unit, id) == 0;) {
        if (diff->entries[i].values && strcmp(diff->entries[i].text, reason) == 0) {
            diff->entries[i].values++;
            return;
        }
    }
    struct diff_entry *entry = entries_add(diff, DIFF_NOT_COMPARED, about, "%s", reason);
    entry->point = point;
    entry->values = 1;
}

void diff_free(struct diff *diff)
{
    free(diff->entries);
    *diff = (struct diff){0};
}

bool diff_is_complete(const struct diff *diff)
{
    return diff->compared && diff->count == diff->differences;
}

void diff_describe(const struct diff_entry *entry, bool fahrenheit, char *out, size_t size)
{
    if (entry->type == DIFF_SETTING || entry->type == DIFF_IDENTITY) {
        unsigned flags = FORMAT_UNIT | FORMAT_LABEL | (fahrenheit ? FORMAT_FAHRENHEIT : 0);
        char from[VALUE_TEXT_SIZE], to[VALUE_TEXT_SIZE];
        codec_format(entry->old.point, &entry->old.value, flags, from, sizeof from);
        codec_format(entry->new.point, &entry->new.value, flags, to, sizeof to);
        if (entry->point->ambiguous)
            ambiguous_describe(entry, from, to, out, size);
        else
            text_format(out, size, "%s: from %s to %s", entry->point->label, from, to);
    } else if (entry->type != DIFF_NOT_COMPARED) {
        text_copy(out, size, entry->text);
    } else if (entry->values > 1) {
        text_format(out, size, "Not compared: %zu values, %s", entry->values, entry->text);
    } else if (entry->values) {
        text_format(out, size, "Not compared: %s, %s", entry->point->label, entry->text);
    } else {
        text_format(out, size, "Not compared: %s", entry->text);
    }
}

static void join_count(char *out, size_t size, size_t count, const char *noun)
{
    if (count)
        text_append(out, size, "%s%zu %s%s", out[0] ? ", " : "", count, noun, text_plural(count));
}

void diff_summarise(const struct diff *diff, char *out, size_t size)
{
    char skipped[96] = "";
    join_count(skipped, sizeof skipped, diff->not_compared.devices, "device");
    join_count(skipped, sizeof skipped, diff->not_compared.units, "unit");
    join_count(skipped, sizeof skipped, diff->not_compared.values, "value");
    if (diff->differences)
        text_format(out, size, "%zu difference%s.", diff->differences,
                    text_plural(diff->differences));
    else if (!diff->compared)
        text_copy(out, size, "Nothing could be compared.");
    else if (skipped[0])
        text_copy(out, size, "Incomplete: what could be compared is the same.");
    else if (diff->partial)
        text_copy(out, size, "No difference in the part of the site that both sides hold.");
    else
        text_copy(out, size, "No difference in settings, alarms, units or versions.");
    if (skipped[0] && (diff->differences || diff->compared))
        text_append(out, size, " Not compared: %s.", skipped);
}
