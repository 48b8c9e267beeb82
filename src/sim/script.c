#include "sim/script.h"

#include "base/text.h"
#include "sim/behaviour.h"

#include <string.h>

#define HINT_SIZE 200

static const char *const unit_keys[] = {
    "id", "address", "name", "set", "drift", "ignores_writes", NULL,
};

void script_apply(const struct script *script, const struct fact *fact, uint32_t *image)
{
    struct plant_view view = {&script->plant, fact->slot, image};
    struct value written;
    plant_put(view, fact->point, &fact->value);
    if (fact->point->writable && codec_setting_for(fact->point, &fact->value, &written))
        plant_put_setting(view, fact->point, &written);
}

static void mark_present(struct script *script, const struct slot *slot)
{
    const struct point *point = kind_point(slot->kind, "present");
    struct value yes = {.quality = QUALITY_GOOD, .number = 1};
    if (point && point->readable && point->encoding == ENCODING_FLAG)
        plant_put((struct plant_view){&script->plant, slot, script->start}, point, &yes);
}

/* One at a time, because a value may decide how the next one is scaled. */
static bool set_values(const struct entry *entry, const struct slot *slot)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, "set", CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        struct fact fact;
        if (!entry_fact(entry, slot, setting, AS_READ, &fact))
            return false;
        if (fact.point)
            script_apply(entry->script, &fact, entry->script->start);
    }
    return true;
}

static bool add_drifts(const struct entry *entry, const struct slot *slot)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, "drift", CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        const struct point *point;
        double reach = 0;
        if (!entry_point(entry, slot, setting, AS_READ, &point) ||
            !conf_real(group, setting->name, 0, 1e9, &reach, entry->error))
            return false;
        if (!point)
            continue;
        if (!codec_is_number(point))
            return conf_fail(setting, entry->error, "%s is no number, so it cannot drift",
                             point->key);
        struct drift **at = &entry->script->drifts;
        while (*at && ((*at)->slot != slot || (*at)->point != point))
            at = &(*at)->next;
        if (!*at)
            *at = arena_new(entry->arena, 1, sizeof **at);
        **at = (struct drift){slot, point, reach, (*at)->next};
    }
    return true;
}

static bool install_units(const struct entry *entry)
{
    return entry_install(entry) != NULL;
}

static bool describe_units(const struct entry *entry)
{
    struct plant *plant = &entry->script->plant;
    const bool *chosen = entry_select(entry, "id");
    if (!chosen)
        return false;
    for (size_t i = 0; i < plant->slot_count; i++) {
        struct slot *slot = &plant->slots[i];
        if (chosen[i] &&
            !(conf_string(entry->conf, "name", &slot->name, entry->error) &&
              conf_bool(entry->conf, "ignores_writes", &slot->ignores_writes, entry->error) &&
              set_values(entry, slot) && add_drifts(entry, slot)))
            return false;
    }
    return true;
}

/* The values of a lone unit are needed early: they may decide the numbers of the others. */
static bool describe_lone_unit(const struct entry *entry)
{
    const struct plant *plant = &entry->script->plant;
    const char *id = "";
    if (!conf_string(entry->conf, "id", &id, entry->error))
        return false;
    const struct kind *kind = map_kind(plant->map, id);
    for (size_t i = 0; kind && i < plant->slot_count; i++)
        if (plant->slots[i].kind == kind)
            return set_values(entry, &plant->slots[i]);
    return true;
}

static void note_key(void *hint, const struct reference *reference)
{
    if (!strstr(hint, reference->point->key))
        text_join(hint, HINT_SIZE, ", ", reference->point->key);
}

static bool mistaken(const struct entry *entry, const struct slot *slot, const char *as,
                     const struct expr *condition)
{
    char hint[HINT_SIZE] = "";
    expr_visit(condition, note_key, hint);
    return conf_fail(entry->conf, entry->error, "%s would be taken for %s; that depends on %s",
                     slot->id, as, hint);
}

/* A client must find each unit that the scenario lists, and find it to be of that kind. */
static bool verify_unit(const struct entry *entry, const struct slot *slot)
{
    const struct unit_type *type = slot->type;
    struct plant_view view = {&entry->script->plant, slot, entry->script->start};
    if (type->parent && !plant_owner(view.plant, slot, type->parent)->kind)
        return conf_fail(entry->conf, entry->error, "list the %s that %s belongs to as well",
                         type->parent->kinds[0].noun, slot->id);
    if (type->present && !plant_holds(view, type->present))
        return mistaken(entry, slot, "absent", type->present);
    if (slot->kind->when && !plant_holds(view, slot->kind->when))
        return mistaken(entry, slot, "another kind", slot->kind->when);
    for (const struct kind *kind = type->kinds; kind < type->kinds + type->kind_count; kind++)
        if (kind != slot->kind && kind->when && plant_holds(view, kind->when))
            return mistaken(entry, slot, "another kind", kind->when);
    return true;
}

static bool verify_units(const struct entry *entry)
{
    const struct plant *plant = &entry->script->plant;
    const bool *listed = entry_install(entry);
    for (size_t i = 0; i < plant->slot_count; i++)
        if (listed[i] && !verify_unit(entry, &plant->slots[i]))
            return false;
    return true;
}

static bool compile_units(struct entry context)
{
    struct script *script = context.script;
    struct slot *slots = script->plant.slots, *end = slots + script->plant.slot_count;
    for (struct slot *slot = slots; slot < end; slot++) {
        if (slot->type->count == 0 && !slot->type->parent && !slot->type->present) {
            slot->kind = &slot->type->kinds[0];
            kind_unit_id(slot->kind, 0, 0, slot->id, sizeof slot->id);
        }
    }
    if (!entry_each(context, "units", unit_keys, describe_lone_unit))
        return false;
    plant_number(&script->plant, script->start);
    if (!entry_each(context, "units", unit_keys, install_units))
        return false;
    for (const struct slot *slot = slots; slot < end; slot++)
        if (slot->kind)
            mark_present(script, slot);
    return entry_each(context, "units", unit_keys, describe_units) &&
           entry_each(context, "units", unit_keys, verify_units);
}

const struct script *script_compile(const struct scenario *scenario, int address,
                                    struct arena *arena, struct error *error)
{
    struct script *script = arena_new(arena, 1, sizeof *script);
    script->scenario = scenario;
    script->address = address;
    plant_build(&script->plant, scenario->map, arena);
    script->start = arena_new(arena, script->plant.cell_count, sizeof *script->start);

    struct entry context = {.script = script, .arena = arena, .error = error};
    return compile_units(context) && behaviour_compile(context) ? script : NULL;
}
