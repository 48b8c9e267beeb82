#include "map/load/rules.h"

#include "base/text.h"
#include "map/load/expr_parser.h"

#include <string.h>

static bool load_rule(struct loader *loader, struct kind *kind, const struct conf *entry)
{
    static const char *const keys[] = {"on", "refuse", "warn", "say", "unless_heat_recovery", NULL};
    struct rule rule = {.refuse = conf_child(entry, "refuse")};
    const char **on = NULL;
    if (!conf_check_keys(entry, keys, loader->error) || !conf_require(entry, "on", loader->error) ||
        !conf_require(entry, "say", loader->error) ||
        !loader_text_list(loader, entry, "on", 0, &on) ||
        !loader_text(loader, entry, "say", 0, &rule.say) ||
        !conf_bool(entry, "unless_heat_recovery", &rule.unless_heat_recovery, loader->error))
        return false;
    if (rule.refuse && conf_child(entry, "warn"))
        return conf_fail(entry, loader->error, "a rule has either 'refuse' or 'warn', not both");
    if (!expr_parse(loader, kind, entry, rule.refuse ? "refuse" : "warn", NULL, &rule.when))
        return false;

    const struct conf *at = conf_child(entry, "on");
    const struct point **next = rule.on =
        arena_new(&loader->map->arena, conf_length(at) + 2, sizeof(struct point *));
    for (; *on; on++) {
        if (!loader_find_point(loader, kind, at, *on, next))
            return false;
        next += *next != NULL;
    }
    rule.name = arena_strdup(&loader->map->arena, entry->name);
    if (rule.on[0])
        kind->rules[kind->rule_count++] = rule;
    return true;
}

/* Loads one entry of `order`: "mode", "power=off" or "*". */
static bool load_step(struct loader *loader, struct kind *kind, const struct conf *entry)
{
    if (!conf_expect(entry, CONF_STRING, loader->error))
        return false;
    struct write_step step = {0};
    if (strcmp(entry->string, "*") != 0) {
        char key[128];
        text_copy(key, sizeof key, entry->string);
        char *value = strchr(key, '=');
        if (value)
            *value++ = '\0';
        if (!loader_find_point(loader, kind, entry, key, &step.point))
            return false;
        if (!step.point)
            return true;
        step.choice = value ? point_choice(step.point, value) : NULL;
        if (value && !step.choice)
            return conf_fail(entry, loader->error, "'%s' is no value of '%s'", value, key);
    }
    kind->order[kind->order_count++] = step;
    return true;
}

bool rules_load(struct loader *loader, struct kind *kind)
{
    const struct conf *entry = loader_kind_settings(loader, kind), *rules, *order;
    if (!conf_nested(entry, "rules", CONF_GROUP, &rules, loader->error) ||
        !conf_nested(entry, "order", CONF_LIST, &order, loader->error))
        return false;
    kind->rules = arena_new(&loader->map->arena, conf_length(rules), sizeof *kind->rules);
    kind->order = arena_new(&loader->map->arena, conf_length(order), sizeof *kind->order);
    CONF_EACH (rule, rules) {
        if (!load_rule(loader, kind, rule))
            return false;
    }
    CONF_EACH (step, order) {
        if (!load_step(loader, kind, step))
            return false;
    }
    return true;
}
