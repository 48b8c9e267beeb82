#include "map/load/diagnosis_rules.h"

#include "map/load/finding_rule.h"
#include "map/load/phrase_parser.h"

#include <string.h>

#define MAX_REPEAT 16

/* A rule is the user's too if the user has changed the terms that it may use. */
static bool may_leave_out(struct loader *loader, const struct kind *kind, const struct conf *entry)
{
    return loader_is_shipped(conf_child(loader_kind_settings(loader, kind), "terms")) &&
           loader_may_leave_out(loader, entry);
}

static bool load_condition(struct loader *loader, struct expr_place place, const struct conf *group,
                           const char *name, int number, const struct expr **out)
{
    const char *text = NULL;
    return conf_require(group, name, loader->error) &&
           loader_text(loader, group, name, number, &text) &&
           expr_parse_text(loader, place, conf_child(group, name), text, out);
}

static bool load_reason(struct loader *loader, struct kind *kind, const struct conf *entry)
{
    static const char *const keys[] = {"when",   "say", "tag", "severity", "unless_heat_recovery",
                                       "repeat", NULL};
    static const char *const severities[] = {"none", "notice", "fault", NULL};
    struct expr_place place = {kind, EXPR_IN_REASON, NULL};
    struct reason_rule rule = {.name = arena_strdup(&loader->map->arena, entry->name)};
    int severity = SEVERITY_NONE, repeat = 0;
    if (!conf_check_keys(entry, keys, loader->error) ||
        !conf_require(entry, "say", loader->error) ||
        !conf_word(entry, "severity", severities, &severity, loader->error) ||
        !conf_int(entry, "repeat", 1, MAX_REPEAT, &repeat, loader->error) ||
        !conf_bool(entry, "unless_heat_recovery", &rule.unless_heat_recovery, loader->error))
        return false;
    rule.severity = (enum severity)severity;
    for (int number = repeat ? 1 : 0; number <= repeat; number++) {
        if (!load_condition(loader, place, entry, "when", number, &rule.when) ||
            !phrase_parse(loader, place, entry, "say", number, &rule.say) ||
            !phrase_parse(loader, place, entry, "tag", number, &rule.tag))
            return false;
        kind->reasons[kind->reason_count++] = rule;
    }
    return true;
}

static bool load_reasons(struct loader *loader, struct kind *kind, const struct conf *group)
{
    size_t room = 0;
    CONF_EACH (entry, group)
        room += conf_child(entry, "repeat") ? MAX_REPEAT : 1;
    kind->reasons = arena_new(&loader->map->arena, room, sizeof *kind->reasons);
    CONF_EACH (entry, group) {
        if (!load_reason(loader, kind, entry) && !may_leave_out(loader, kind, entry))
            return false;
    }
    return true;
}

static void add_settings(struct loader *loader, struct conf *settings, const struct conf *group)
{
    CONF_EACH (setting, group) {
        if (strcmp(setting->name, "type") != 0)
            loader_set_default(loader, settings, setting, setting->name);
    }
}

/* Returns a finding's own settings, with those of its `type` as defaults; NULL after an error. */
static const struct conf *apply_type(struct loader *loader, const struct conf *entry)
{
    const char *name = NULL;
    if (!conf_expect(entry, CONF_GROUP, loader->error) ||
        !conf_string(entry, "type", &name, loader->error))
        return NULL;
    const struct conf *type =
        name ? conf_child(conf_child(loader->root, "finding_types"), name) : NULL;
    if (name && (!type || type->type != CONF_GROUP)) {
        conf_fail(conf_child(entry, "type"), loader->error,
                  "'%s' is no group in 'finding_types'; the usual ones come with extends = "
                  "\"common-findings\"",
                  name);
        return NULL;
    }
    struct conf *settings = arena_new(&loader->scratch, 1, sizeof *settings);
    *settings = (struct conf){.name = entry->name, .file = entry->file, .line = entry->line};
    add_settings(loader, settings, entry);
    add_settings(loader, settings, type);
    return settings;
}

static bool has_its_points(const struct finding_rule *rule)
{
    return rule->test == TEST_CONDITION ? expr_is_possible(rule->when)
                                        : rule->test == TEST_RECURS || rule->points[0];
}

static bool load_findings(struct loader *loader, struct kind *kind, const struct conf *group)
{
    kind->findings = arena_new(&loader->map->arena, conf_length(group), sizeof *kind->findings);
    CONF_EACH (own, group) {
        const struct conf *entry = apply_type(loader, own);
        struct finding_rule *rule = &kind->findings[kind->finding_count];
        if (entry && finding_rule_load(loader, kind, entry, rule))
            kind->finding_count += has_its_points(rule);
        else if (!may_leave_out(loader, kind, entry ? entry : own))
            return false;
    }
    return true;
}

/* Without `runs`, a unit runs while its `running` point is on. */
static bool load_usage(struct loader *loader, const struct kind *kind, const struct conf *group,
                       struct usage_rule *usage)
{
    static const char *const keys[] = {"runs", "has_target", "on_target", "target", NULL};
    struct expr_place place = {kind, EXPR_IN_FINDING, NULL};
    *usage = (struct usage_rule){0};
    if ((group && !conf_check_keys(group, keys, loader->error)) ||
        !loader_point_list(loader, kind, group, "runs", &usage->runs))
        return false;
    if (!conf_child(group, "runs"))
        usage->runs[0] = kind->running;
    for (const struct point **point = usage->runs; *point; point++)
        loader_mark_input(loader, kind, *point);
    if (!conf_child(group, "has_target") && !conf_child(group, "on_target"))
        return true;
    return conf_require(group, "target", loader->error) &&
           loader_text(loader, group, "target", 0, &usage->target) &&
           load_condition(loader, place, group, "has_target", 0, &usage->has_target) &&
           load_condition(loader, place, group, "on_target", 0, &usage->on_target);
}

static bool load_kind(struct loader *loader, struct kind *kind)
{
    const struct conf *entry = loader_kind_settings(loader, kind);
    const struct conf *terms, *reasons, *findings, *usage;
    kind->usage = arena_new(&loader->map->arena, 1, sizeof *kind->usage);
    return conf_nested(entry, "terms", CONF_GROUP, &terms, loader->error) &&
           conf_nested(entry, "reasons", CONF_GROUP, &reasons, loader->error) &&
           conf_nested(entry, "findings", CONF_GROUP, &findings, loader->error) &&
           conf_nested(entry, "usage", CONF_GROUP, &usage, loader->error) &&
           load_reasons(loader, kind, reasons) && load_findings(loader, kind, findings) &&
           (load_usage(loader, kind, usage, kind->usage) ||
            (may_leave_out(loader, kind, usage) && load_usage(loader, kind, NULL, kind->usage)));
}

struct input_marking {
    struct map *map;
    const struct unit_type *type;
    const struct point *input;
};

static void mark_dependency(void *context, const struct reference *reference)
{
    const struct input_marking *marking = context;
    if (!reference->point || reference->point == marking->input)
        return;
    const struct unit_type *owner =
        reference->relation ? reference->relation->target->type : reference->owner;
    struct unit_type *type = &marking->map->types[(owner ? owner : marking->type)->index];
    type->points[reference->point - type->points].affects_inputs = true;
    if (reference->point->decimals_from)
        type->points[reference->point->decimals_from - type->points].affects_inputs = true;
}

static void mark_dependencies(struct map *map, struct unit_type *type)
{
    const struct relation *to_owner = type_owner_relation(type);
    for (struct point *point = type->points; point < type->points + type->point_count; point++) {
        struct input_marking marking = {map, type, point};
        const struct point *sources[] = {point->decimals_from, point->min_from, point->max_from};
        const struct expr *conditions[] = {point->fitted, point->invalid_when, point->suspect_when};
        point->affects_inputs |= point->link_fault || (to_owner && to_owner->number == point);
        for (size_t i = 0; point->input && i < COUNT_OF(sources); i++)
            mark_dependency(&marking, &(struct reference){.point = sources[i]});
        for (size_t i = 0; point->input && i < COUNT_OF(conditions); i++)
            expr_visit(conditions[i], mark_dependency, &marking);
    }
}

/* Member units come after their owners in a map, and an owner's findings can name theirs. */
bool diagnosis_rules_load(struct loader *loader)
{
    for (size_t t = loader->map->type_count; t-- > 0;) {
        struct unit_type *type = &loader->map->types[t];
        const struct relation *to_owner = type_owner_relation(type);
        if (to_owner)
            loader_mark_input(loader, type->kinds, to_owner->number);
        for (size_t k = 0; k < type->kind_count; k++) {
            if (!load_kind(loader, &type->kinds[k]))
                return false;
        }
    }
    for (size_t t = 0; t < loader->map->type_count; t++)
        mark_dependencies(loader->map, &loader->map->types[t]);
    return true;
}
