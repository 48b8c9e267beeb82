#include "sim/compile_script.h"

#include "base/text.h"
#include "sim/compile_events.h"
#include "sim/compile_past.h"
#include "sim/scenario_entry.h"

#include <string.h>

#define HINT_SIZE 200

static const char *const unit_keys[] = {
    "id", "address", "name", "set", "drift", "ignores_writes", NULL,
};

static void mark_present(struct device_script *script, const struct sim_slot *slot)
{
    const struct point *point = kind_point(slot->kind, "present");
    struct value yes = {.quality = QUALITY_GOOD, .number = 1};
    if (point && point->readable && point->encoding == ENCODING_FLAG)
        image_put((struct image_view){&script->layout, slot, script->initial_image}, point, &yes);
}

/* Each value is stored before the next is parsed, because a value may give the next one's scale. */
static bool set_values(const struct scenario_entry *entry, const struct sim_slot *slot)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, "set", CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        struct assignment assignment;
        if (!scenario_entry_assignment(entry, slot, setting, AS_READ, &assignment))
            return false;
        if (assignment.point)
            device_script_assign(entry->script, &assignment, entry->script->initial_image);
    }
    return true;
}

static bool add_drifts(const struct scenario_entry *entry, const struct sim_slot *slot)
{
    const struct conf *group;
    if (!conf_nested(entry->conf, "drift", CONF_GROUP, &group, entry->error))
        return false;
    CONF_EACH (setting, group) {
        const struct point *point;
        double amplitude = 0;
        if (!scenario_entry_point(entry, slot, setting, AS_READ, &point) ||
            !conf_real(group, setting->name, 0, 1e9, &amplitude, entry->error))
            return false;
        if (!point)
            continue;
        if (!codec_is_number(point))
            return conf_fail(setting, entry->error, "%s is no number, so it cannot drift",
                             point->key);
        struct script_drift **at = &entry->script->drifts;
        while (*at && ((*at)->slot != slot || (*at)->point != point))
            at = &(*at)->next;
        if (!*at)
            *at = arena_new(entry->arena, 1, sizeof **at);
        **at = (struct script_drift){slot, point, amplitude, (*at)->next};
    }
    return true;
}

static bool install_units(const struct scenario_entry *entry)
{
    return scenario_entry_install(entry) != NULL;
}

static bool configure_units(const struct scenario_entry *entry)
{
    struct image_layout *layout = &entry->script->layout;
    const bool *chosen = scenario_entry_select(entry, "id");
    if (!chosen)
        return false;
    for (size_t i = 0; i < layout->slot_count; i++) {
        struct sim_slot *slot = &layout->slots[i];
        if (chosen[i] &&
            !(conf_string(entry->conf, "name", &slot->name, entry->error) &&
              conf_bool(entry->conf, "ignores_writes", &slot->ignores_writes, entry->error) &&
              set_values(entry, slot) && add_drifts(entry, slot)))
            return false;
    }
    return true;
}

/* Sets the values of a lone unit. They are needed first, because they may determine the numbers of
 * other units. */
static bool set_lone_unit_values(const struct scenario_entry *entry)
{
    const struct image_layout *layout = &entry->script->layout;
    const char *id = "";
    if (!conf_string(entry->conf, "id", &id, entry->error))
        return false;
    const struct kind *kind = map_kind(layout->map, id);
    for (size_t i = 0; kind && i < layout->slot_count; i++)
        if (layout->slots[i].kind == kind)
            return set_values(entry, &layout->slots[i]);
    return true;
}

static void append_key(void *hint, const struct reference *reference)
{
    if (!strstr(hint, reference->point->key))
        text_join(hint, HINT_SIZE, ", ", reference->point->key);
}

static bool fail_misidentified(const struct scenario_entry *entry, const struct sim_slot *slot,
                               const char *as, const struct expr *condition)
{
    char hint[HINT_SIZE] = "";
    expr_visit(condition, append_key, hint);
    return conf_fail(entry->conf, entry->error, "%s would be taken for %s; that depends on %s",
                     slot->id, as, hint);
}

/* Checks that a client would discover the unit, and would find it to be of the listed kind. */
static bool verify_unit(const struct scenario_entry *entry, const struct sim_slot *slot)
{
    const struct unit_type *type = slot->type;
    struct image_view view = {&entry->script->layout, slot, entry->script->initial_image};
    if (type->parent && !image_layout_owner(view.layout, slot, type->parent)->kind)
        return conf_fail(entry->conf, entry->error, "list the %s that %s belongs to as well",
                         type->parent->kinds[0].noun, slot->id);
    if (type->present && !image_condition_holds(view, type->present))
        return fail_misidentified(entry, slot, "absent", type->present);
    if (slot->kind->when && !image_condition_holds(view, slot->kind->when))
        return fail_misidentified(entry, slot, "another kind", slot->kind->when);
    for (const struct kind *kind = type->kinds; kind < type->kinds + type->kind_count; kind++)
        if (kind != slot->kind && kind->when && image_condition_holds(view, kind->when))
            return fail_misidentified(entry, slot, "another kind", kind->when);
    return true;
}

static bool verify_units(const struct scenario_entry *entry)
{
    const struct image_layout *layout = &entry->script->layout;
    const bool *listed = scenario_entry_install(entry);
    for (size_t i = 0; i < layout->slot_count; i++)
        if (listed[i] && !verify_unit(entry, &layout->slots[i]))
            return false;
    return true;
}

static bool compile_units(struct scenario_entry context)
{
    struct device_script *script = context.script;
    struct sim_slot *slots = script->layout.slots, *end = slots + script->layout.slot_count;
    for (struct sim_slot *slot = slots; slot < end; slot++) {
        if (slot->type->count == 0 && !slot->type->parent && !slot->type->present) {
            slot->kind = &slot->type->kinds[0];
            kind_unit_id(slot->kind, 0, 0, slot->id, sizeof slot->id);
        }
    }
    if (!scenario_entry_each(context, "units", unit_keys, set_lone_unit_values))
        return false;
    image_layout_number_slots(&script->layout, script->initial_image);
    if (!scenario_entry_each(context, "units", unit_keys, install_units))
        return false;
    for (const struct sim_slot *slot = slots; slot < end; slot++)
        if (slot->kind)
            mark_present(script, slot);
    return scenario_entry_each(context, "units", unit_keys, configure_units) &&
           scenario_entry_each(context, "units", unit_keys, verify_units);
}

const struct device_script *compile_script(const struct scenario *scenario, int address,
                                           struct arena *arena, struct error *error)
{
    struct device_script *script = arena_new(arena, 1, sizeof *script);
    script->scenario = scenario;
    script->address = address;
    image_layout_build(&script->layout, scenario->map, arena);
    script->initial_image =
        arena_new(arena, script->layout.cell_count, sizeof *script->initial_image);

    struct scenario_entry context = {.script = script, .arena = arena, .error = error};
    return compile_units(context) && compile_events_and_reactions(context) && compile_past(context)
               ? script
               : NULL;
}
