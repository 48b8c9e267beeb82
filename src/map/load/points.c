#include "map/load/points.h"

#include "base/text.h"
#include "map/load/encoding.h"

#include <string.h>

#define MAX_NAMED_TYPES 16 /* the most named types that one point can use, directly or not */
#define MAX_POINTS 4096

static const char *const point_keys[] = {
    "type",        "label",    "group",          "at",           "stride",        "setting",
    "access",      "common",   "alias",          "repeat",       "repeat_stride", "repeat_bits",
    "bit_stride",  "width",    "length",         "unit",         "scale",         "offset",
    "decimals",    "range",    "also",           "none",         "values",        "never_set",
    "first",       "fitted",   "invalid_when",   "suspect_when", "decimals_from", "min_from",
    "max_from",    "constant", "required",       "internal",     "alarm",         "alarm_on",
    "alarm_label", "hint",     "code",           "folds_into",   "link_fault",    "urgent",
    "set_range",   "step",     "readback",       "ambiguous",    "hazard",        "reaches_all",
    "blind",       "effect",   "pair_tolerance", "effect_on",    "compare",       NULL};

/* Adds the settings of `layer` that `settings` lacks, and then those of the named types that
 * `layer` uses, last type first. *budget limits the number of types, which stops a loop. */
static bool apply_layer(struct loader *loader, struct conf *settings, const struct conf *layer,
                        int *budget)
{
    if (!conf_check_keys(layer, point_keys, loader->error))
        return false;
    const struct conf *type = conf_child(layer, "type");
    CONF_EACH (setting, layer) {
        if (setting != type)
            loader_set_default(loader, settings, setting, setting->name);
    }
    bool list = type && type->type == CONF_LIST;
    for (size_t left = list ? conf_length(type) : type != NULL; left > 0; left--) {
        const struct conf *name = list ? type->first : type;
        for (size_t i = 1; i < left; i++)
            name = name->next;
        if (!conf_expect(name, CONF_STRING, loader->error))
            return false;
        if (--*budget < 0)
            return conf_fail(type, loader->error, "the type '%s' is defined by way of itself",
                             name->string);
        const struct conf *named = conf_child(conf_child(loader->root, "types"), name->string);
        if (!named)
            loader_set_default(loader, settings, name, "type");
        else if (!apply_layer(loader, settings, named, budget))
            return false;
    }
    return true;
}

/* Returns the point's own settings, with defaults from the named types that the point uses. */
static const struct conf *apply_types(struct loader *loader, const struct conf *entry)
{
    struct conf *settings = arena_new(&loader->scratch, 1, sizeof *settings);
    *settings = (struct conf){.name = entry->name, .file = entry->file, .line = entry->line};
    int budget = MAX_NAMED_TYPES;
    return apply_layer(loader, settings, entry, &budget) ? settings : NULL;
}

static bool is_stride(const struct conf *number)
{
    return number && number->type == CONF_INTEGER && number->number >= 0 && number->number <= 65535;
}

static bool load_stride(struct loader *loader, const struct point_draft *draft, struct place *place)
{
    const struct unit_type *type = draft->kind->type;
    const char *space = space_info(place->base.space)->name;
    const struct conf *stride = conf_child(draft->settings, "stride");
    if (!stride)
        stride = conf_child(conf_child(loader_kind_settings(loader, draft->kind), "stride"), space);
    if (!stride)
        return !type->count ||
               conf_fail(conf_child(draft->settings, "at"), loader->error,
                         "'%s' needs the distance from one unit to the next: give %s a "
                         "stride = { %s = N; }",
                         draft->key, draft->kind->id, space);

    bool nested = type->parent && type->parent->count;
    const struct conf *own = nested ? stride->first : stride;
    if (!is_stride(own) || (nested && (!is_stride(own->next) || own->next->next)))
        return conf_fail(stride, loader->error, "a stride here must be %s",
                         nested ? "two whole numbers: [to the next unit, to the next parent]"
                                : "a whole number from 0 to 65535");
    place->stride = (uint32_t)own->number;
    place->parent_stride = nested ? (uint32_t)own->next->number : 0;
    return true;
}

/* Reads the address setting `name` and its strides. For a member of a repeated group, the address
 * is advanced to that member. */
static bool load_place(struct loader *loader, const struct point_draft *draft, const char *name,
                       struct place *place, int *bit)
{
    int stride = 1, bits = 0, steps = draft->number ? draft->number - 1 : 0;
    if (!loader_address(loader, draft->settings, name, &place->base, bit) ||
        !conf_int(draft->settings, "repeat_stride", 1, 65535, &stride, loader->error) ||
        !conf_int(draft->settings, "repeat_bits", 1, 15, &bits, loader->error))
        return false;
    if (bits && bit && *bit >= 0)
        *bit += steps * bits;
    else
        place->base.index += (uint32_t)(steps * stride);
    return load_stride(loader, draft, place);
}

static bool check_place(struct loader *loader, const struct point_draft *draft, const char *name,
                        const struct point *point)
{
    const struct unit_type *type = draft->kind->type;
    const struct place *place = &point->write_place;
    const struct space_info *space = space_info(place->base.space);
    const struct conf *at = conf_child(draft->settings, name);
    uint64_t last = (uint64_t)place->base.index + point->cell_count - 1 +
                    (uint64_t)place->stride * (uint64_t)(type_slots(type) - 1) +
                    (uint64_t)place->parent_stride * (uint64_t)(type_parent_slots(type) - 1);
    if (last > space->last)
        return conf_fail(at, loader->error, "'%s' reaches %s:%llu, past the last address, %u",
                         point->key, space->name, (unsigned long long)last, (unsigned)space->last);
    if (point->bit >= 0 && point_bit(point, type_slots(type) - 1) + point->width > 16)
        return conf_fail(at, loader->error, "'%s' reaches past bit 15", point->key);
    if (point->writable && !space->writable)
        return conf_fail(at, loader->error, "'%s' cannot be written: %s is read-only", point->key,
                         space->name);
    bool shared = point->bit >= 0 || (type->count && !place->stride) ||
                  (type_parent_slots(type) > 1 && !place->parent_stride);
    if (point->writable && shared)
        return conf_fail(at, loader->error,
                         "'%s' cannot be written without writing its neighbours too", point->key);
    return true;
}

static void assign_cells(struct unit_type *type, struct point *point)
{
    const struct place *place = &point->write_place;
    for (point->cell = 0; point->cell_count == 1 && point->cell < type->cell_count; point->cell++) {
        const struct place *other = &type->cells[point->cell].place;
        if (address_compare(other->base, place->base) == 0 && other->stride == place->stride &&
            other->parent_stride == place->parent_stride)
            return;
    }
    point->cell = type->cell_count;
    for (uint32_t i = 0; i < point->cell_count; i++) {
        type->cells = memory_extend(type->cells, type->cell_count, sizeof *type->cells);
        struct cell_place *cell = &type->cells[type->cell_count++];
        *cell = (struct cell_place){.place = *place, .joined = i > 0};
        cell->place.base.index += i;
    }
}

static bool load_attributes(struct loader *loader, const struct point_draft *draft,
                            struct point *point)
{
    static const char *const accesses[] = {"r", "rw", "w", NULL};
    static const char *const alarms[] = {"none", "notice", "fault", NULL};
    const struct conf *settings = draft->settings;
    struct error *error = loader->error;
    int access = conf_child(settings, "setting") ? 1 : 0, alarm = 0, number = draft->number;
    bool common = false;
    point->readback = true;
    point->pair_tolerance = -1;
    if (!conf_require(settings, "label", error) ||
        !loader_text(loader, settings, "label", number, &point->label) ||
        !loader_text(loader, settings, "unit", 0, &point->unit) ||
        !loader_text(loader, settings, "alarm_label", number, &point->alarm_label) ||
        !loader_text(loader, settings, "hint", number, &point->hint) ||
        !loader_text(loader, settings, "code", 0, &point->code) ||
        !loader_text(loader, settings, "hazard", number, &point->hazard) ||
        !loader_text_list(loader, settings, "folds_into", number, &point->folds_into) ||
        !conf_word(settings, "access", accesses, &access, error) ||
        !conf_word(settings, "alarm", alarms, &alarm, error) ||
        !conf_bool(settings, "common", &common, error) ||
        !conf_bool(settings, "constant", &point->constant, error) ||
        !conf_bool(settings, "required", &point->required, error) ||
        !conf_bool(settings, "internal", &point->internal, error) ||
        !conf_bool(settings, "link_fault", &point->link_fault, error) ||
        !conf_bool(settings, "urgent", &point->urgent, error) ||
        !conf_bool(settings, "readback", &point->readback, error) ||
        !conf_bool(settings, "ambiguous", &point->ambiguous, error) ||
        !conf_bool(settings, "reaches_all", &point->reaches_all, error) ||
        !conf_real(settings, "pair_tolerance", 0, 1e9, &point->pair_tolerance, error))
        return false;
    point->kind = common ? NULL : draft->kind;
    point->readable = access != 2;
    point->writable = access != 0;
    point->readback &= point->readable;
    point->severity = (enum severity)alarm;
    if (!point->alarm_label)
        point->alarm_label = point->label;
    if ((point->severity || point->link_fault) && !point->readable)
        return conf_fail(settings, error, "'%s' is an alarm, so it must be readable", point->key);
    return true;
}

static bool load_compare(const struct conf *settings, struct point *point, struct error *error)
{
    static const char *const words[] = {"never", "setting", "identity", NULL};
    int compare = point->internal   ? COMPARE_NEVER
                  : point->writable ? COMPARE_SETTING
                  : point->constant ? COMPARE_IDENTITY
                                    : COMPARE_NEVER;
    if (!conf_word(settings, "compare", words, &compare, error))
        return false;
    point->compare = point->readable ? (enum compare_as)compare : COMPARE_NEVER;
    return true;
}

static void add_draft(struct loader *loader, const struct point_draft *draft)
{
    loader->drafts = memory_extend(loader->drafts, loader->draft_count, sizeof *draft);
    loader->drafts[loader->draft_count++] = *draft;
}

static bool add_point(struct loader *loader, struct unit_type *type, struct point_draft draft,
                      struct point point)
{
    for (size_t i = 0; i < type->point_count; i++) {
        const struct point *other = &type->points[i];
        if ((!other->kind || !point.kind || other->kind == point.kind) &&
            strcmp(other->key, point.key) == 0)
            return conf_fail(draft.settings, loader->error, "%s has two points called '%s'",
                             draft.kind->id, point.key);
    }
    if (type->point_count == MAX_POINTS)
        return conf_fail(draft.settings, loader->error, "a unit can have at most %d points",
                         MAX_POINTS);
    if (point.readable)
        assign_cells(type, &point);
    draft.index = type->point_count;
    add_draft(loader, &draft);
    type->points = memory_extend(type->points, type->point_count, sizeof point);
    type->points[type->point_count++] = point;
    return true;
}

/* Handles `setting` for the point that was added last. That point is read at its status address and
 * written at the setting address. The setting address reads back what was written, so it also
 * becomes a point of its own, KEY_setting. */
static bool add_setting_point(struct loader *loader, struct unit_type *type,
                              struct point_draft draft)
{
    struct point *status = &type->points[type->point_count - 1];
    struct point stored = *status;
    if (!load_place(loader, &draft, "setting", &stored.write_place, NULL) ||
        !check_place(loader, &draft, "setting", &stored))
        return false;
    if (space_info(stored.write_place.base.space)->form !=
        space_info(status->write_place.base.space)->form)
        return conf_fail(conf_child(draft.settings, "setting"), loader->error,
                         "a setting and its status must both be bits, or both be words");
    status->write_place = stored.write_place;

    char text[256];
    text_format(text, sizeof text, "%s_setting", stored.key);
    draft.key = stored.key = arena_strdup(&loader->map->arena, text);
    text_format(text, sizeof text, "%s, as last written", stored.label);
    stored.label = arena_strdup(&loader->map->arena, text);
    stored.as_written = stored.internal = stored.readable = true;
    stored.writable = stored.required = stored.link_fault = false;
    stored.severity = SEVERITY_NONE;
    stored.compare = COMPARE_NEVER;
    return add_point(loader, type, draft, stored);
}

static bool load_point(struct loader *loader, struct unit_type *type, struct point_draft draft,
                       const struct conf *heading)
{
    const struct conf *settings = draft.settings;
    struct point point = {
        .key = arena_strdup(&loader->map->arena, draft.key), .group = "General", .unit = ""};
    bool has_setting = conf_child(settings, "setting");
    if (!load_attributes(loader, &draft, &point) ||
        !load_compare(settings, &point, loader->error) ||
        !loader_text(loader, heading, "group", draft.number, &point.group) ||
        !conf_bool(settings, "alias", &draft.alias, loader->error) ||
        !conf_int(settings, "bit_stride", 0, 15, &point.bit_stride, loader->error) ||
        !load_place(loader, &draft, "at", &point.write_place, &point.bit) ||
        !encoding_load(loader, settings, &point))
        return false;
    struct point status = point;
    status.writable &= !has_setting;
    return check_place(loader, &draft, "at", &status) && add_point(loader, type, draft, point) &&
           (!has_setting || add_setting_point(loader, type, draft));
}

/* Loads one entry of `points`, which is a single point or a repeated group of points. */
static bool load_entry(struct loader *loader, struct unit_type *type, const struct kind *kind,
                       const struct conf *entry, const struct conf **heading)
{
    struct point_draft draft = {.kind = kind, .settings = apply_types(loader, entry)};
    int repeat = 0;
    if (!draft.settings || !conf_int(draft.settings, "repeat", 1, 64, &repeat, loader->error))
        return false;
    if (conf_child(draft.settings, "group"))
        *heading = draft.settings;
    draft.placed = conf_child(draft.settings, "at");
    if (!draft.placed && !loader_in_abstract_base(loader, entry))
        return conf_fail(entry, loader->error, "'%s' has no address; add at = \"holding:N\";",
                         entry->name);
    const char *star = strchr(entry->name, '*');
    if (!star != !repeat || star != strrchr(entry->name, '*') || strlen(entry->name) > 48)
        return conf_fail(
            entry, loader->error,
            "a key has at most 48 characters, and one * if and only if it has 'repeat'");

    for (draft.number = repeat ? 1 : 0; draft.number <= repeat; draft.number++) {
        char key[64];
        text_copy(key, sizeof key, entry->name);
        if (star)
            text_format(key, sizeof key, "%.*s%d%s", (int)(star - entry->name), entry->name,
                        draft.number, star + 1);
        draft.key = arena_strdup(&loader->scratch, key);
        if (!draft.placed)
            add_draft(loader, &draft);
        else if (!load_point(loader, type, draft, *heading))
            return false;
    }
    return true;
}

bool points_load(struct loader *loader, struct unit_type *type, const struct kind *kind)
{
    const struct conf *points;
    const struct conf *heading = NULL; /* the settings of the last point that had a `group` */
    if (!conf_nested(loader_kind_settings(loader, kind), "points", CONF_GROUP, &points,
                     loader->error))
        return false;
    CONF_EACH (entry, points) {
        if (entry->type == CONF_STRING)
            return conf_fail(entry, loader->error,
                             "the maps that this one extends give %s no point '%s'; check the "
                             "spelling, or describe it in { }",
                             kind->id, entry->name);
        if (!load_entry(loader, type, kind, entry, &heading))
            return false;
    }
    return true;
}
