#include "site/store/fields.h"

#include "base/hash.h"
#include "site/missing.h"

#include <limits.h>
#include <string.h>

/* Times and counters are limited so that no arithmetic on them can overflow. */
#define LARGEST ((int64_t)1 << 48)

struct packed_field {
    enum {
        FIELD_END,
        FIELD_INTEGER,
        FIELD_DOUBLE,
        FIELD_TEXT,
        FIELD_BYTES
    } type;
    size_t offset, size;
    int64_t min, max; /* of a number */
};

#define FIELD(type, name, min, max)                                                                \
    {                                                                                              \
        type, offsetof(STRUCT, name), sizeof(((STRUCT *)0)->name), min, max                        \
    }
#define INTEGER(name, min, max) FIELD(FIELD_INTEGER, name, min, max)
#define BOOL(name) INTEGER(name, 0, 1)
#define ENUM(name, last) INTEGER(name, 0, last)
#define LARGE(name) INTEGER(name, 0, LARGEST)
#define DOUBLE(name, max) FIELD(FIELD_DOUBLE, name, 0, max)
#define TEXT(name) FIELD(FIELD_TEXT, name, 0, 0)
#define BYTES(name) FIELD(FIELD_BYTES, name, 0, 0)

/* clang-format off */
#define STRUCT struct site
static const struct packed_field site_fields[] = {
    TEXT(name), LARGE(now_ms), INTEGER(time, -LARGEST, LARGEST),
    BOOL(features.live), BOOL(features.events), BOOL(features.trends), BOOL(features.traffic),
    BOOL(features.imported),
    TEXT(features.saved_as), {0}};
#undef STRUCT

#define STRUCT struct line
static const struct packed_field line_fields[] = {
    TEXT(target), INTEGER(priority, 0, 16),
    LARGE(traffic.requests), LARGE(traffic.replies), LARGE(traffic.timeouts), LARGE(traffic.damaged),
    LARGE(traffic.exceptions), LARGE(traffic.strays), LARGE(traffic.frame_count),
    DOUBLE(traffic.latency_ms, INT_MAX), DOUBLE(traffic.load, INT_MAX),
    TEXT(traffic.settings), TEXT(traffic.hint), {0}};
#undef STRUCT

#define STRUCT struct traffic_frame
static const struct packed_field frame_fields[] = {
    INTEGER(time, -LARGEST, LARGEST), BOOL(sent), BOOL(bad), INTEGER(size, 0, UINT16_MAX),
    BYTES(bytes), TEXT(words), {0}};
#undef STRUCT

#define STRUCT struct device
static const struct packed_field device_fields[] = {
    INTEGER(address, 0, UINT8_MAX), TEXT(prefix), BOOL(guess), BOOL(contradicted),
    ENUM(state, DEVICE_UNKNOWN), TEXT(problem.text),
    LARGE(answered_ms), LARGE(stale_after_ms), LARGE(command_to_all_ms),
    BOOL(first_read_done), DOUBLE(progress, 1),
    ENUM(pairing, PAIRING_STATED), BOOL(paired), LARGE(differing_since_ms), {0}};
#undef STRUCT

#define STRUCT struct unit
static const struct packed_field unit_fields[] = {
    ENUM(presence, TRUTH_YES), BOOL(present), INTEGER(number, 0, INT_MAX / 2), TEXT(id), TEXT(name),
    BOOL(kind_known), BOOL(kind_stated), BOOL(heat_recovery), BOOL(duplicate),
    ENUM(severity, SEVERITY_FAULT), BOOL(alarm_awaits_kind), BOOL(arrival_pending),
    BOOL(presence_lost), BOOL(read_twice), BOOL(presence_reread), {0}};
#undef STRUCT

#define STRUCT struct alarm
static const struct packed_field alarm_fields[] = {
    ENUM(severity, SEVERITY_FAULT), BOOL(active), BOOL(stale), BOOL(duplicate), BOOL(announced),
    BOOL(hidden), INTEGER(count, 0, INT_MAX), INTEGER(since, -LARGEST, LARGEST), {0}};
#undef STRUCT

#define STRUCT struct event
static const struct packed_field event_fields[] = {
    INTEGER(time, -LARGEST, LARGEST), ENUM(type, EVENT_GAP), TEXT(point), ENUM(severity, SEVERITY_FAULT),
    INTEGER(count, 0, INT_MAX), TEXT(unit), TEXT(text), {0}};
#undef STRUCT

#define STRUCT struct missing_unit
static const struct packed_field missing_fields[] = {
    TEXT(who.id.device), TEXT(who.id.kind), INTEGER(who.id.number, -1, INT_MAX / 2),
    INTEGER(who.id.inner, -1, INT_MAX / 2), INTEGER(who.line, 0, INT_MAX),
    INTEGER(who.address, 0, UINT8_MAX), TEXT(who.text), BOOL(who.expected), TEXT(id), TEXT(hint),
    BOOL(undecided), {0}};
#undef STRUCT
/* clang-format on */

static const struct packed_field *const tables[] = {
    [PACKED_SITE] = site_fields,   [PACKED_LINE] = line_fields,
    [PACKED_FRAME] = frame_fields, [PACKED_DEVICE] = device_fields,
    [PACKED_UNIT] = unit_fields,   [PACKED_ALARM] = alarm_fields,
    [PACKED_EVENT] = event_fields, [PACKED_MISSING] = missing_fields,
};

/* An integer field of any size. Those of one or two bytes are never negative. */
union any_integer {
    uint8_t one;
    uint16_t two;
    int32_t four;
    int64_t eight;
};

static int64_t load_integer(const void *field, size_t size)
{
    union any_integer integer = {.eight = 0};
    memcpy(&integer, field, size);
    return size == 1   ? integer.one
           : size == 2 ? integer.two
           : size == 4 ? integer.four
                       : integer.eight;
}

static void save_integer(void *field, size_t size, int64_t number)
{
    union any_integer integer = {.eight = number};
    if (size == 1)
        integer.one = (uint8_t)number;
    else if (size == 2)
        integer.two = (uint16_t)number;
    else if (size == 4)
        integer.four = (int32_t)number;
    memcpy(field, &integer, size);
}

void fields_put(struct byte_writer *out, enum packed_struct type, const void *from)
{
    for (const struct packed_field *field = tables[type]; field->type != FIELD_END; field++) {
        const char *at = (const char *)from + field->offset;
        if (field->type == FIELD_TEXT)
            bytes_put_text(out, at);
        else if (field->type == FIELD_BYTES)
            bytes_put(out, at, field->size);
        else /* a double is written as the integer that has the same bits */
            bytes_put_signed(out, load_integer(at, field->size));
    }
}

static void get_double(struct byte_reader *in, const struct packed_field *field, void *at)
{
    double number;
    save_integer(&number, sizeof number, bytes_get_signed(in, INT64_MIN, INT64_MAX));
    in->failed |= !(number >= 0 && number <= (double)field->max);
    memcpy(at, &number, sizeof number);
}

void fields_get(struct byte_reader *in, enum packed_struct type, void *into)
{
    for (const struct packed_field *field = tables[type]; field->type != FIELD_END; field++) {
        char *at = (char *)into + field->offset;
        if (field->type == FIELD_TEXT)
            bytes_get_clean_text(in, at, field->size);
        else if (field->type == FIELD_BYTES)
            bytes_get(in, at, field->size);
        else if (field->type == FIELD_DOUBLE)
            get_double(in, field, at);
        else
            save_integer(at, field->size, bytes_get_signed(in, field->min, field->max));
    }
}

uint32_t fields_map_layout(const struct map *map)
{
    uint32_t hash = map->checksum;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        hash = hash_add(hash, (size_t)type_slots(type));
        hash = hash_add(hash, (size_t)type_parent_slots(type));
        for (size_t i = 0; i < type->cell_count; i++) {
            const struct place *place = &type->cells[i].place;
            hash = hash_add(hash, place->base.space);
            hash = hash_add(hash, place->base.index);
            hash = hash_add(hash, place->stride);
            hash = hash_add(hash, place->parent_stride);
        }
        for (const struct kind *kind = type->kinds; kind < type->kinds + type->kind_count; kind++) {
            hash = hash_text(hash, kind->id);
            for (size_t i = 0; i < kind->trend_count; i++)
                hash = hash_text(hash, kind->trend[i]->key);
        }
        for (size_t i = 0; i < type->point_count; i++) {
            hash = hash_text(hash, type->points[i].key);
            for (size_t c = 0; c < type->points[i].choice_count; c++)
                hash = hash_text(hash, type->points[i].choices[c].key);
        }
    }
    return hash;
}
