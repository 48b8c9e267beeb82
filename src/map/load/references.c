#include "map/load/references.h"

#include "base/text.h"
#include "map/expr.h"
#include "map/load/display.h"
#include "map/load/expr_parser.h"
#include "map/load/rules.h"

#include <string.h>

/* Reads an optional setting that must name a readable point of `kind`. */
static bool load_reference(struct loader *loader, const struct kind *kind, const struct conf *group,
                           const char *name, int number, const struct point **out)
{
    const char *key = NULL;
    return loader_text(loader, group, name, number, &key) &&
           (!key || loader_find_readable_point(loader, kind, conf_child(group, name), key, out));
}

static bool load_relation(struct loader *loader, struct unit_type *type, const struct conf *entry)
{
    static const char *const keys[] = {"unit", "number", "same", "flag", NULL};
    struct relation *relation = &type->relations[type->relation_count++];
    const struct kind *kind = type->kinds;
    const char *unit = kind->id;
    relation->name = arena_strdup(&loader->map->arena, entry->name);
    if (!conf_check_keys(entry, keys, loader->error) ||
        !conf_string(entry, "unit", &unit, loader->error) ||
        !load_reference(loader, kind, entry, "number", 0, &relation->number) ||
        !load_reference(loader, kind, entry, "same", 0, &relation->same) ||
        !load_reference(loader, kind, entry, "flag", 0, &relation->flag))
        return false;
    relation->target = map_kind(loader->map, unit);
    if (!relation->target ||
        !(relation->number ? !relation->target->type->parent
                           : relation->same && relation->flag && relation->target->type == type))
        return conf_fail(entry, loader->error,
                         "a relation needs 'unit' and 'number', or else 'same' and 'flag'");
    return true;
}

static bool load_relations(struct loader *loader, struct unit_type *type)
{
    const struct conf *group;
    if (!conf_nested(loader_kind_settings(loader, type->kinds), "relations", CONF_GROUP, &group,
                     loader->error))
        return false;
    type->relations = arena_new(&loader->map->arena, conf_length(group), sizeof *type->relations);
    CONF_EACH (entry, group) {
        if (!load_relation(loader, type, entry))
            return false;
    }
    return true;
}

static bool load_first_from(struct loader *loader, struct unit_type *type, const struct conf *entry)
{
    const char *path = NULL;
    if (!conf_string(entry, "first_from", &path, loader->error))
        return false;
    if (!path)
        return true;
    const struct conf *at = conf_child(entry, "first_from");
    const char *dot = strchr(path, '.');
    char id[16] = "";
    if (dot)
        text_format(id, sizeof id, "%.*s", (int)(dot - path), path);
    const struct kind *owner = map_kind(loader->map, id);
    if (!dot || !owner || owner->type->count || owner->type->index >= type->index)
        return conf_fail(
            at, loader->error,
            "'first_from' must name a point of an earlier lone unit, as \"gw.first_unit\"");
    type->first_from_type = owner->type;
    if (!loader_find_point(loader, owner, at, dot + 1, &type->first_from))
        return false;
    if (type->first_from && !type->first_from->readable)
        return conf_fail(at, loader->error, "'%s' cannot be read", path);
    if (type->first_from)
        owner->type->cells[type->first_from->cell].for_discovery = true;
    return true;
}

struct discovery_marking {
    const struct unit_type *type;
    bool presence;
    bool allowed; /* the condition names only points of the unit itself and of earlier units */
};

static void mark_discovery_cells(void *context, const struct reference *reference)
{
    struct discovery_marking *marking = context;
    const struct unit_type *type = reference->owner ? reference->owner : marking->type;
    const struct point *point = reference->point;
    if (reference->relation || type->index > marking->type->index) {
        marking->allowed = false;
        return;
    }
    for (size_t i = 0; point->readable && i < point->cell_count; i++) {
        type->cells[point->cell + i].for_discovery = true;
        type->cells[point->cell + i].presence |= marking->presence && !reference->owner;
    }
}

/* Parses a `present` or `when` condition, and marks the cells that it reads as needed for
 * discovery. */
static bool load_discovery_condition(struct loader *loader, const struct kind *kind,
                                     const char *name, const struct expr **out)
{
    const struct conf *entry = loader_kind_settings(loader, kind);
    struct discovery_marking marking = {kind->type, kind == kind->type->kinds, true};
    if (!expr_parse(loader, kind, entry, name, NULL, out))
        return false;
    expr_visit(*out, mark_discovery_cells, &marking);
    return marking.allowed ||
           conf_fail(conf_child(entry, name), loader->error,
                     "'%s' may use only the unit's own points and those of earlier units", name);
}

static bool load_effect(struct loader *loader, const struct point_draft *draft, struct point *point)
{
    const char *id = NULL;
    if (!conf_string(draft->settings, "effect_on", &id, loader->error))
        return false;
    if (!id)
        return expr_parse(loader, draft->kind, draft->settings, "effect", draft, &point->effect);
    const struct conf *at = conf_child(draft->settings, "effect_on");
    point->effect_on = map_kind(loader->map, id);
    if (!point->effect_on)
        return loader_in_abstract_base(loader, at) ||
               conf_fail(at, loader->error, "this map has no units called '%s'", id);
    return conf_require(draft->settings, "effect", loader->error) &&
           expr_parse(loader, point->effect_on, draft->settings, "effect", draft, &point->effect);
}

/* A user's map may have removed the sensor's fault that `invalid_when` or `suspect_when` names. */
static bool load_validity(struct loader *loader, const struct point_draft *draft, const char *name,
                          const struct expr **out)
{
    return expr_parse(loader, draft->kind, draft->settings, name, draft, out) ||
           loader_may_leave_out(loader, conf_child(draft->settings, name));
}

static bool resolve_point_references(struct loader *loader, const struct point_draft *draft)
{
    const struct kind *kind = draft->kind;
    const struct conf *settings = draft->settings;
    struct point *point = &kind->type->points[draft->index];
    for (size_t k = 0; point->link_fault && k < kind->type->kind_count; k++) {
        if (!point->kind || point->kind == &kind->type->kinds[k])
            kind->type->kinds[k].link_fault = point;
    }
    if (!expr_parse(loader, kind, settings, "fitted", draft, &point->fitted) ||
        !load_validity(loader, draft, "invalid_when", &point->invalid_when) ||
        !load_validity(loader, draft, "suspect_when", &point->suspect_when) ||
        !expr_parse(loader, kind, settings, "blind", draft, &point->blind) ||
        !load_effect(loader, draft, point) ||
        !load_reference(loader, kind, settings, "decimals_from", draft->number,
                        &point->decimals_from) ||
        !load_reference(loader, kind, settings, "min_from", draft->number, &point->min_from) ||
        !load_reference(loader, kind, settings, "max_from", draft->number, &point->max_from))
        return false;
    return !point->decimals_from || point->scale == 1 ||
           conf_fail(settings, loader->error, "'%s' cannot have both 'scale' and 'decimals_from'",
                     point->key);
}

bool references_resolve(struct loader *loader)
{
    struct map *map = loader->map;
    for (struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        if (!load_relations(loader, type) ||
            !load_first_from(loader, type, loader_kind_settings(loader, type->kinds)) ||
            !load_discovery_condition(loader, type->kinds, "present", &type->present) ||
            !expr_parse(loader, type->kinds, loader_kind_settings(loader, type->kinds), "overflow",
                        NULL, &type->overflow))
            return false;
        for (struct kind *kind = type->kinds; kind < type->kinds + type->kind_count; kind++) {
            if (!load_discovery_condition(loader, kind, "when", &kind->when) ||
                !display_load(loader, kind) || !rules_load(loader, kind))
                return false;
        }
    }
    for (size_t i = 0; i < loader->draft_count; i++) {
        if (loader->drafts[i].placed && !resolve_point_references(loader, &loader->drafts[i]))
            return false;
    }
    return true;
}
