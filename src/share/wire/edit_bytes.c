#include "share/wire/edit_bytes.h"

#include "base/text.h"
#include "share/wire/protocol.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_WARNINGS 256
#define MAX_ENTRIES 20000

/* A value's `why` must point to constant text, so it is sent as an index in this list. A value with
 * a choice has the choice's label instead. */
static const char *const whys[] = {"no value", "out of range", "unknown code", "not fitted",
                                   EDIT_RELEASE_WORD};

static void put_value(struct byte_writer *out, const struct point *point, const struct value *value)
{
    size_t why = COUNT_OF(whys) - 1;
    while (why && (!value->why || strcmp(whys[why], value->why) != 0))
        why--;
    bytes_put_unsigned(out, value->quality);
    bytes_put_unsigned(out, value->has_raw);
    bytes_put_unsigned(out, value->raw);
    bytes_put_signed(out, value->age_ms);
    bytes_put(out, &value->number, sizeof value->number);
    bytes_put_signed(out, value->decimals);
    bytes_put_unsigned(out, value->choice ? (size_t)(value->choice - point->choices) + 1 : 0);
    bytes_put_text(out, value->text);
    bytes_put_unsigned(out, value->not_fitted);
    bytes_put_unsigned(out, why);
}

static struct value get_value(struct byte_reader *in, const struct point *point)
{
    struct value value = {.quality = (enum quality)bytes_get_unsigned(in, QUALITY_INVALID)};
    value.has_raw = bytes_get_unsigned(in, 1);
    value.raw = (uint32_t)bytes_get_unsigned(in, UINT32_MAX);
    value.age_ms = bytes_get_signed(in, 0, PROTOCOL_MAX_MS);
    bytes_get(in, &value.number, sizeof value.number);
    in->failed |= value_known(&value) && !isfinite(value.number);
    value.decimals = (int)bytes_get_signed(in, 0, CODEC_MAX_DECIMALS);
    size_t choice = (size_t)bytes_get_unsigned(in, point->choice_count);
    value.choice = choice ? &point->choices[choice - 1] : NULL;
    bytes_get_clean_text(in, value.text, sizeof value.text);
    value.not_fitted = bytes_get_unsigned(in, 1);
    const char *why = whys[bytes_get_unsigned(in, COUNT_OF(whys) - 1)];
    if (value.quality == QUALITY_INVALID)
        value.why = value.choice ? value.choice->label : why;
    return value;
}

void edit_bytes_put_change(struct byte_writer *out, const struct change *change, size_t device)
{
    const char *slash = strrchr(change->unit_id, '/');
    bytes_put_unsigned(out, device);
    bytes_put_text(out, change->map->name);
    bytes_put_unsigned(out, change->unit);
    bytes_put_text(out, slash ? slash + 1 : change->unit_id);
    bytes_put_text(out, change->point->key);
    bytes_put_text(out, change->point->kind ? change->point->kind->id : "");
    bytes_put_unsigned(out, change_is_release(change));
    if (!change_is_release(change))
        put_value(out, change->point, &change->wanted);
}

/* Points of different kinds may have the same key. */
static const struct point *get_point(struct byte_reader *in, const struct unit_type *type)
{
    char key[SITE_KEY_SIZE], kind[SITE_KEY_SIZE];
    bytes_get_text(in, key, sizeof key);
    bytes_get_text(in, kind, sizeof kind);
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (strcmp(point->key, key) == 0 && strcmp(point->kind ? point->kind->id : "", kind) == 0)
            return point;
    }
    return NULL;
}

bool edit_bytes_get_change(struct byte_reader *in, const struct site *site, struct edit *edit)
{
    char map[256], id[sizeof site->devices->units->id];
    size_t index = (size_t)bytes_get_unsigned(in, site->device_count - 1);
    const struct device *device = &site->devices[index];
    bytes_get_text(in, map, sizeof map);
    if (!device->map || strcmp(device->map->name, map) != 0)
        return false;
    size_t unit = (size_t)bytes_get_unsigned(in, device->unit_count - 1);
    bytes_get_clean_text(in, id, sizeof id);
    const struct point *point = get_point(in, device->units[unit].type);
    if (!point)
        return false;
    bool release = bytes_get_unsigned(in, 1);
    struct value wanted = release ? edit_release : get_value(in, point);
    size_t count = edit->count;
    if (in->failed || release == value_known(&wanted))
        return false;
    edit_add(edit, site, index, unit, point, &wanted);
    if (edit->count == count)
        return false;

    /* The review refuses the change if its slot now holds another unit than the one named. */
    text_format(edit->changes[count].unit_id, SITE_ID_SIZE, "%s%s", device->prefix, id);
    return true;
}

static void put_warnings(struct byte_writer *out, const char *line)
{
    for (; line && *line; line += *line != '\0') {
        size_t length = strcspn(line, "\n");
        bytes_put_unsigned(out, true);
        bytes_put_unsigned(out, length);
        bytes_put(out, line, length);
        line += length;
    }
    bytes_put_unsigned(out, false);
}

static void get_warnings(struct byte_reader *in, struct change *change)
{
    free(change->warnings);
    change->warnings = NULL;
    for (size_t count = 0; bytes_get_unsigned(in, count < MAX_WARNINGS); count++) {
        char line[2 * EDIT_DETAIL_SIZE];
        bytes_get_clean_text(in, line, sizeof line);
        change_add_warning(change, line);
    }
}

void edit_bytes_put_results(struct byte_writer *out, const struct change *change)
{
    put_value(out, change->point, &change->old);
    bytes_put_unsigned(out, change->review_result);
    bytes_put_text(out, change->reason);
    put_warnings(out, change->warnings);
    bytes_put_text(out, change->hazard);
    bytes_put_unsigned(out, change->outcome);
    bytes_put_unsigned(out, change->stable);
    bytes_put_text(out, change->detail);
    bytes_put_unsigned(out, change->has_priorities);
    put_value(out, change->point, &change->old_at_our_priority);
}

void edit_bytes_get_results(struct byte_reader *in, struct change *change)
{
    change->old = get_value(in, change->point);
    change->review_result = (enum review_result)bytes_get_unsigned(in, REVIEW_HELD_BACK);
    bytes_get_clean_text(in, change->reason, sizeof change->reason);
    get_warnings(in, change);
    bytes_get_clean_text(in, change->hazard, sizeof change->hazard);
    change->outcome = (enum outcome)bytes_get_unsigned(in, OUTCOME_FAILED);
    change->stable = bytes_get_unsigned(in, 1);
    bytes_get_clean_text(in, change->detail, sizeof change->detail);
    change->has_priorities = bytes_get_unsigned(in, 1);
    change->old_at_our_priority = get_value(in, change->point);
}

#define ENTRY_TEXT(name)                                                                           \
    {                                                                                              \
        offsetof(struct journal_entry, name), sizeof(((struct journal_entry *)0)->name)            \
    }

static const struct {
    size_t offset, size;
} entry_texts[] = {ENTRY_TEXT(id),   ENTRY_TEXT(user),    ENTRY_TEXT(target),
                   ENTRY_TEXT(unit), ENTRY_TEXT(point),   ENTRY_TEXT(old),
                   ENTRY_TEXT(new),  ENTRY_TEXT(outcome), ENTRY_TEXT(detail)};

void edit_bytes_put_journal(struct byte_writer *out, const struct journal *journal)
{
    bytes_put_unsigned(out, journal->damaged);
    bytes_put_unsigned(out, journal->has_older);
    bytes_put_unsigned(out, journal->count);
    for (size_t i = 0; i < journal->count; i++) {
        const struct journal_entry *entry = &journal->entries[i];
        for (size_t t = 0; t < COUNT_OF(entry_texts); t++)
            bytes_put_text(out, (const char *)entry + entry_texts[t].offset);
        bytes_put_signed(out, entry->time);
        bytes_put_signed(out, entry->address);
        bytes_put_signed(out, entry->priority);
        bytes_put_unsigned(out, entry->take_back);
        bytes_put_unsigned(out, entry->numeric);
    }
}

void edit_bytes_get_journal(struct byte_reader *in, struct journal *out)
{
    *out = (struct journal){.damaged = (size_t)bytes_get_unsigned(in, INT_MAX)};
    out->has_older = bytes_get_unsigned(in, 1);
    size_t count = (size_t)bytes_get_unsigned(in, MAX_ENTRIES);
    while (out->count < count && !in->failed) {
        out->entries = memory_extend(out->entries, out->count, sizeof *out->entries);
        struct journal_entry *entry = &out->entries[out->count++];
        for (size_t t = 0; t < COUNT_OF(entry_texts); t++)
            bytes_get_clean_text(in, (char *)entry + entry_texts[t].offset, entry_texts[t].size);
        entry->time = (time_t)bytes_get_signed(in, -PROTOCOL_MAX_MS, PROTOCOL_MAX_MS);
        entry->address = (int)bytes_get_signed(in, INT_MIN, INT_MAX);
        entry->priority = (int)bytes_get_signed(in, INT_MIN, INT_MAX);
        entry->take_back = bytes_get_unsigned(in, 1);
        entry->numeric = bytes_get_unsigned(in, 1);
    }
}
