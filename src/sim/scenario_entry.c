#include "sim/scenario_entry.h"

#include "base/text.h"
#include "sim/selector.h"

static bool applies_to_device(const struct scenario_entry *entry, bool *applies)
{
    const struct scenario *scenario = entry->script->scenario;
    int address = entry->script->address;
    if (!conf_int(entry->conf, "address", 1, 255, &address, entry->error))
        return false;
    *applies = address == entry->script->address;
    for (size_t i = 0; i < scenario->address_count; i++)
        if (scenario->addresses[i] == address)
            return true;
    return conf_fail(entry->conf, entry->error, "no device has address %d; add it to addresses",
                     address);
}

bool scenario_entry_each(struct scenario_entry context, const char *name, const char *const *keys,
                         bool (*visit)(const struct scenario_entry *))
{
    const struct scenario *scenario = context.script->scenario;
    for (size_t i = 0; i < scenario->file_count; i++) {
        const struct conf *list;
        if (!conf_nested(scenario->files[i].root, name, CONF_LIST, &list, context.error))
            return false;
        context.for_other_map = scenario->files[i].for_other_map;
        CONF_EACH (element, list) {
            bool applies;
            context.conf = element;
            if (!conf_check_keys(element, keys, context.error) ||
                !applies_to_device(&context, &applies) || (applies && !visit(&context)))
                return false;
        }
    }
    return true;
}

/* Returns the kind that would give the slot an id that matches the selector, or NULL. */
static const struct kind *matching_kind(const struct unit_selector *selector,
                                        const struct sim_slot *slot)
{
    /* Most slots have another number, and formatting their ids would slow down the start. */
    size_t depth = selector->depth;
    if (depth > 0 && slot->type->count > 0 &&
        (slot->number < selector->first[depth - 1] || slot->number > selector->last[depth - 1]))
        return NULL;
    for (size_t k = 0; k < slot->type->kind_count; k++) {
        char id[sizeof slot->id];
        kind_unit_id(&slot->type->kinds[k], slot->number, slot->parent_number, id, sizeof id);
        if (selector_matches(selector, id))
            return &slot->type->kinds[k];
    }
    return NULL;
}

static bool fail_no_such_slot(const struct scenario_entry *entry, const struct conf *at,
                              const char *wanted)
{
    const struct image_layout *layout = &entry->script->layout;
    char known[320] = "";
    for (const struct sim_slot *slot = layout->slots; slot < layout->slots + layout->slot_count;
         slot++) {
        bool first = slot->index == 0 && slot->parent_index == 0;
        const struct sim_slot *last = slot;
        while (first && last + 1 < layout->slots + layout->slot_count && last[1].type == slot->type)
            last++;
        for (size_t k = 0; first && k < slot->type->kind_count; k++) {
            char id[sizeof slot->id];
            kind_unit_id(&slot->type->kinds[k], slot->number, slot->parent_number, id, sizeof id);
            text_join(known, sizeof known, ", ", id);
            kind_unit_id(&slot->type->kinds[k], last->number, last->parent_number, id, sizeof id);
            if (last != slot)
                text_append(known, sizeof known, " to %s", id);
        }
    }
    return conf_fail(at, entry->error, "%s has no room for %s; it has %s", layout->map->name,
                     wanted, known);
}

/* Marks the slots that one selector names. With `install`, also puts units into empty slots. */
static bool mark_slots(const struct scenario_entry *entry, const struct conf *at,
                       const struct unit_selector *selector, bool install, bool *marks)
{
    struct image_layout *layout = &entry->script->layout;
    size_t matches = 0;
    for (size_t i = 0; i < layout->slot_count; i++) {
        struct sim_slot *slot = &layout->slots[i];
        const struct kind *kind = matching_kind(selector, slot);
        if (!kind)
            continue;
        matches++;
        if (install && !selector->wildcard && !slot->kind) {
            slot->kind = kind;
            kind_unit_id(kind, slot->number, slot->parent_number, slot->id, sizeof slot->id);
        }
        if (slot->kind == kind)
            marks[i] = marks[i] || !install || !selector->wildcard;
        else if (!selector->wildcard && slot->kind)
            return conf_fail(at, entry->error, "%s takes the place of %s; give it another number",
                             selector->text, slot->id);
        else if (!selector->wildcard)
            return conf_fail(at, entry->error, "list %s under units first", selector->text);
    }
    if (!entry->for_other_map && matches < (selector->wildcard ? 1 : selector_count(selector)))
        return fail_no_such_slot(entry, at, selector->text);
    return true;
}

static bool *mark_selected_slots(const struct scenario_entry *entry, const char *key, bool install)
{
    const char *text = "";
    if (!conf_require(entry->conf, key, entry->error) ||
        !conf_string(entry->conf, key, &text, entry->error))
        return NULL;
    const struct conf *at = conf_child(entry->conf, key);
    bool *marks = arena_new(entry->arena, entry->script->layout.slot_count, sizeof *marks);
    do {
        struct unit_selector selector;
        if (!selector_next(&text, &selector)) {
            conf_fail(at, entry->error,
                      "\"%s\" names no units; write idu7, idu1-12, sys2.1 or idu*", selector.text);
            return NULL;
        }
        if (!mark_slots(entry, at, &selector, install, marks))
            return NULL;
    } while (*text);
    return marks;
}

bool *scenario_entry_install(const struct scenario_entry *entry)
{
    return mark_selected_slots(entry, "id", true);
}

bool *scenario_entry_select(const struct scenario_entry *entry, const char *key)
{
    return mark_selected_slots(entry, key, false);
}

bool scenario_entry_point(const struct scenario_entry *entry, const struct sim_slot *slot,
                          const struct conf *setting, enum direction direction,
                          const struct point **out)
{
    const struct point *point = kind_point(slot->kind, setting->name);
    bool usable = point && (direction == AS_READ ? point->readable : point->writable);
    *out = usable ? point : NULL;
    if (usable || entry->for_other_map)
        return true;
    if (!point)
        return conf_fail(setting, entry->error, "%s has no point %s; did you mean %s?", slot->id,
                         setting->name, kind_nearest_key(slot->kind, setting->name));
    return conf_fail(setting, entry->error, "%s of %s cannot be %s", point->key, slot->id,
                     direction == AS_READ ? "read, so it has no value" : "written");
}

bool scenario_entry_assignment(const struct scenario_entry *entry, const struct sim_slot *slot,
                               const struct conf *setting, enum direction direction,
                               struct assignment *out)
{
    *out = (struct assignment){.slot = slot};
    if (!scenario_entry_point(entry, slot, setting, direction, &out->point))
        return false;
    if (!out->point)
        return true;

    char text[2 * VALUE_TEXT_SIZE];
    if (setting->type == CONF_STRING)
        text_copy(text, sizeof text, setting->string);
    else if (setting->type == CONF_INTEGER || setting->type == CONF_REAL)
        text_format(text, sizeof text, "%.10g", setting->number);
    else
        return conf_fail(setting, entry->error, "%s takes a number, or a word in quotes",
                         setting->name);

    if (direction == AS_READ)
        direction = image_direction(out->point);
    struct image_view view = {&entry->script->layout, slot, entry->script->initial_image};
    struct limits limits = image_limits(view, out->point, direction);
    struct error parse_error;
    if (codec_parse(out->point, &limits, direction, text, &out->value, &parse_error))
        return true;
    out->point = NULL;
    return entry->for_other_map ||
           conf_fail(setting, entry->error, "%s: %s", slot->id, parse_error.text);
}

static bool add_assignment(const struct scenario_entry *entry, const struct sim_slot *slot,
                           const struct conf *setting, enum direction direction,
                           struct assignment **out)
{
    struct assignment *assignment = arena_new(entry->arena, 1, sizeof *assignment);
    if (!scenario_entry_assignment(entry, slot, setting, direction, assignment))
        return false;
    if (assignment->point) {
        assignment->next = *out;
        *out = assignment;
    }
    return true;
}

bool scenario_entry_assignments(const struct scenario_entry *entry, const struct sim_slot *slot,
                                const char *key, enum direction direction, struct assignment **out)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, key, CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        bool several = direction == AS_WRITTEN && setting->type == CONF_LIST;
        if (!several && !add_assignment(entry, slot, setting, direction, out))
            return false;
        CONF_EACH (element, several ? setting : NULL) {
            struct conf named = *element;
            named.name = setting->name;
            if (!add_assignment(entry, slot, &named, direction, out))
                return false;
        }
    }
    return true;
}

bool scenario_entry_has_all(const struct scenario_entry *entry, const char *key,
                            const struct assignment *assignments)
{
    size_t count = 0;
    for (; assignments; assignments = assignments->next)
        count++;
    return count >= conf_length(conf_child(entry->conf, key));
}
