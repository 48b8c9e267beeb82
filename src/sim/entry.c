#include "sim/entry.h"

#include "base/text.h"
#include "sim/selector.h"

static bool concerns_device(const struct entry *entry, bool *concerns)
{
    const struct scenario *scenario = entry->script->scenario;
    int address = entry->script->address;
    if (!conf_int(entry->conf, "address", 1, 255, &address, entry->error))
        return false;
    *concerns = address == entry->script->address;
    for (size_t i = 0; i < scenario->address_count; i++)
        if (scenario->addresses[i] == address)
            return true;
    return conf_fail(entry->conf, entry->error, "no device has address %d; add it to addresses",
                     address);
}

bool entry_each(struct entry context, const char *name, const char *const *keys,
                bool (*visit)(const struct entry *))
{
    const struct scenario *scenario = context.script->scenario;
    for (size_t i = 0; i < scenario->file_count; i++) {
        const struct conf *list;
        if (!conf_nested(scenario->files[i].root, name, CONF_LIST, &list, context.error))
            return false;
        context.borrowed = scenario->files[i].borrowed;
        CONF_EACH (element, list) {
            bool concerns;
            context.conf = element;
            if (!conf_check_keys(element, keys, context.error) ||
                !concerns_device(&context, &concerns) || (concerns && !visit(&context)))
                return false;
        }
    }
    return true;
}

/* The kind that the slot's unit would have to be of to match. */
static const struct kind *matching_kind(const struct selector *selector, const struct slot *slot)
{
    for (size_t k = 0; k < slot->type->kind_count; k++) {
        char id[sizeof slot->id];
        kind_unit_id(&slot->type->kinds[k], slot->number, slot->outer_number, id, sizeof id);
        if (selector_matches(selector, id))
            return &slot->type->kinds[k];
    }
    return NULL;
}

static bool no_room(const struct entry *entry, const struct conf *at, const char *wanted)
{
    const struct plant *plant = &entry->script->plant;
    char known[320] = "";
    for (const struct slot *slot = plant->slots; slot < plant->slots + plant->slot_count; slot++) {
        bool first = slot->index == 0 && slot->outer == 0;
        const struct slot *last = slot;
        while (first && last + 1 < plant->slots + plant->slot_count && last[1].type == slot->type)
            last++;
        for (size_t k = 0; first && k < slot->type->kind_count; k++) {
            char id[sizeof slot->id];
            kind_unit_id(&slot->type->kinds[k], slot->number, slot->outer_number, id, sizeof id);
            text_join(known, sizeof known, ", ", id);
            kind_unit_id(&slot->type->kinds[k], last->number, last->outer_number, id, sizeof id);
            if (last != slot)
                text_append(known, sizeof known, " to %s", id);
        }
    }
    return conf_fail(at, entry->error, "%s has no room for %s; it has %s", plant->map->name, wanted,
                     known);
}

/* Marks the slots that one selector names. With `install`, it fills those that are empty. */
static bool mark(const struct entry *entry, const struct conf *at, const struct selector *selector,
                 bool install, bool *marks)
{
    struct plant *plant = &entry->script->plant;
    size_t matches = 0;
    for (size_t i = 0; i < plant->slot_count; i++) {
        struct slot *slot = &plant->slots[i];
        const struct kind *kind = matching_kind(selector, slot);
        if (!kind)
            continue;
        matches++;
        if (install && !selector->open && !slot->kind) {
            slot->kind = kind;
            kind_unit_id(kind, slot->number, slot->outer_number, slot->id, sizeof slot->id);
        }
        if (slot->kind == kind)
            marks[i] = marks[i] || !install || !selector->open;
        else if (!selector->open && slot->kind)
            return conf_fail(at, entry->error, "%s takes the place of %s; give it another number",
                             selector->text, slot->id);
        else if (!selector->open)
            return conf_fail(at, entry->error, "list %s under units first", selector->text);
    }
    if (!entry->borrowed && matches < (selector->open ? 1 : selector_count(selector)))
        return no_room(entry, at, selector->text);
    return true;
}

static bool *mark_all(const struct entry *entry, const char *key, bool install)
{
    const char *text = "";
    if (!conf_require(entry->conf, key, entry->error) ||
        !conf_string(entry->conf, key, &text, entry->error))
        return NULL;
    const struct conf *at = conf_child(entry->conf, key);
    bool *marks = arena_new(entry->arena, entry->script->plant.slot_count, sizeof *marks);
    do {
        struct selector selector;
        if (!selector_next(&text, &selector)) {
            conf_fail(at, entry->error,
                      "\"%s\" names no units; write idu7, idu1-12, sys2.1 or idu*", selector.text);
            return NULL;
        }
        if (!mark(entry, at, &selector, install, marks))
            return NULL;
    } while (*text);
    return marks;
}

bool *entry_install(const struct entry *entry)
{
    return mark_all(entry, "id", true);
}

bool *entry_select(const struct entry *entry, const char *key)
{
    return mark_all(entry, key, false);
}

bool entry_point(const struct entry *entry, const struct slot *slot, const struct conf *setting,
                 enum direction direction, const struct point **out)
{
    const struct point *point = kind_point(slot->kind, setting->name);
    bool usable = point && (direction == AS_READ ? point->readable : point->writable);
    *out = usable ? point : NULL;
    if (usable || entry->borrowed)
        return true;
    if (!point)
        return conf_fail(setting, entry->error, "%s has no point %s; did you mean %s?", slot->id,
                         setting->name, kind_nearest_key(slot->kind, setting->name));
    return conf_fail(setting, entry->error, "%s of %s cannot be %s", point->key, slot->id,
                     direction == AS_READ ? "read, so it has no value" : "written");
}

bool entry_fact(const struct entry *entry, const struct slot *slot, const struct conf *setting,
                enum direction direction, struct fact *out)
{
    *out = (struct fact){.slot = slot};
    if (!entry_point(entry, slot, setting, direction, &out->point))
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
        direction = plant_reading(out->point);
    struct plant_view view = {&entry->script->plant, slot, entry->script->start};
    struct limits limits = plant_limits(view, out->point, direction);
    struct error why;
    if (codec_parse(out->point, &limits, direction, text, &out->value, &why))
        return true;
    out->point = NULL;
    return entry->borrowed || conf_fail(setting, entry->error, "%s: %s", slot->id, why.text);
}

static bool add_fact(const struct entry *entry, const struct slot *slot, const struct conf *setting,
                     enum direction direction, struct fact **out)
{
    struct fact *fact = arena_new(entry->arena, 1, sizeof *fact);
    if (!entry_fact(entry, slot, setting, direction, fact))
        return false;
    if (fact->point) {
        fact->next = *out;
        *out = fact;
    }
    return true;
}

bool entry_facts(const struct entry *entry, const struct slot *slot, const char *key,
                 enum direction direction, struct fact **out)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, key, CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        bool several = direction == AS_WRITTEN && setting->type == CONF_LIST;
        if (!several && !add_fact(entry, slot, setting, direction, out))
            return false;
        CONF_EACH (element, several ? setting : NULL) {
            struct conf named = *element;
            named.name = setting->name;
            if (!add_fact(entry, slot, &named, direction, out))
                return false;
        }
    }
    return true;
}
