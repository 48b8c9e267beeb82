#include "map/load/finding_rule.h"

#include "base/text.h"
#include "map/expr_tree.h"
#include "map/load/phrase_parser.h"

#define COMMON_KEYS "title", "tag", "say", "cause", "check", "thresholds", "folds", "chart"

/* Each test is chosen by its own key, and allows its own further keys. */
static const struct test_form {
    const char *key;
    const char *amount_key, *window_key; /* each is required, unless it is NULL */
    const char *const keys[20];
} forms[] = {
    [TEST_CONDITION] = {"when",
                        NULL,
                        NULL,
                        {COMMON_KEYS, "when", "keep", "for", "at_once", "measure", "measure_unit",
                         "wait_after", "wait_minutes"}},
    [TEST_STARTS] = {"starts",
                     "more_than",
                     "within",
                     {COMMON_KEYS, "starts", "more_than", "within", "for"}},
    [TEST_UNCHANGED] = {"unchanged",
                        "steps_below",
                        NULL,
                        {COMMON_KEYS, "unchanged", "steps_below", "for"}},
    [TEST_RECURS] = {"faults", "faults", "within", {COMMON_KEYS, "faults", "within"}},
    [TEST_RISES] = {"rises", "reaches", "within", {COMMON_KEYS, "rises", "reaches", "within"}},
};

struct rule_loader {
    struct loader *loader;
    const struct conf *entry;
    struct expr_place place;
};

static bool choose_test(const struct rule_loader *in, struct finding_rule *rule)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        rule->test = (enum finding_test)i;
        if (conf_child(in->entry, forms[i].key))
            return conf_check_keys(in->entry, forms[i].keys, in->loader->error);
    }
    return conf_fail(in->entry, in->loader->error,
                     "a finding needs one of 'when', 'starts', 'unchanged', 'faults' and 'rises'");
}

static bool load_thresholds(const struct rule_loader *in, struct finding_rule *rule)
{
    const struct conf *group;
    if (!conf_nested(in->entry, "thresholds", CONF_GROUP, &group, in->loader->error))
        return false;
    if (conf_length(group) > RULE_MAX_THRESHOLDS)
        return conf_fail(group, in->loader->error, "a finding can have at most %d thresholds",
                         RULE_MAX_THRESHOLDS);
    CONF_EACH (entry, group) {
        if (!conf_expect(entry, CONF_REAL, in->loader->error))
            return false;
        rule->thresholds[rule->threshold_count++] =
            (struct threshold){arena_strdup(&in->loader->map->arena, entry->name), entry->number};
    }
    return true;
}

static bool load_condition(const struct rule_loader *in, const char *key, const struct expr **out)
{
    const struct conf *at = conf_child(in->entry, key);
    return !at || (conf_expect(at, CONF_STRING, in->loader->error) &&
                   expr_parse_text(in->loader, in->place, at, at->string, out));
}

/* A formula may also be written as a plain number. */
static bool load_formula(const struct rule_loader *in, const char *key, const struct formula **out)
{
    const struct conf *at = conf_child(in->entry, key);
    char number[64];
    if (!at)
        return true;
    if (at->type != CONF_STRING && !conf_expect(at, CONF_REAL, in->loader->error))
        return false;
    text_format(number, sizeof number, "%f", at->number);
    return formula_parse_text(in->loader, in->place, at, at->string ? at->string : number, out);
}

static bool is_constant(const struct formula *formula)
{
    return !formula ||
           (formula->op != FORMULA_POINT && formula->op != FORMULA_COUNT &&
            formula->op != FORMULA_IF && is_constant(formula->left) && is_constant(formula->right));
}

static bool load_constant(const struct rule_loader *in, const char *key, const struct formula **out)
{
    return load_formula(in, key, out) &&
           (is_constant(*out) || conf_fail(conf_child(in->entry, key), in->loader->error,
                                           "'%s' can use only numbers and thresholds", key));
}

static bool require_constant(const struct rule_loader *in, const char *key,
                             const struct formula **out)
{
    return !key || (conf_require(in->entry, key, in->loader->error) && load_constant(in, key, out));
}

static bool load_inputs(const struct rule_loader *in, const char *key, const struct point ***out)
{
    if (!loader_point_list(in->loader, in->place.kind, in->entry, key, out))
        return false;
    for (const struct point **point = *out; *point; point++)
        loader_mark_input(in->loader, in->place.kind, *point);
    return true;
}

static bool load_test(const struct rule_loader *in, struct finding_rule *rule)
{
    const struct test_form *form = &forms[rule->test];
    bool has_points = rule->test != TEST_CONDITION && rule->test != TEST_RECURS;
    if (!load_constant(in, "for", &rule->hours) ||
        !require_constant(in, form->amount_key, &rule->amount) ||
        !require_constant(in, form->window_key, &rule->window_hours) ||
        !load_inputs(in, has_points ? form->key : "wait_after", &rule->points))
        return false;
    return load_condition(in, "when", &rule->when) && load_condition(in, "keep", &rule->keep) &&
           load_formula(in, "measure", &rule->measure) &&
           (!conf_child(in->entry, "wait_after") ||
            conf_require(in->entry, "wait_minutes", in->loader->error)) &&
           load_formula(in, "wait_minutes", &rule->wait_minutes) &&
           loader_text(in->loader, in->entry, "measure_unit", 0, &rule->measure_unit) &&
           conf_bool(in->entry, "at_once", &rule->at_once, in->loader->error);
}

/* Without `chart`, a finding is shown by its unit's trend. */
static bool load_chart(const struct rule_loader *in, struct finding_rule *rule)
{
    const struct conf *at = conf_child(in->entry, "chart");
    const struct kind *kind = in->place.kind;
    const struct point **points;
    if (!loader_point_list(in->loader, kind, in->entry, "chart", &points))
        return false;
    if (conf_length(at) > MAP_TREND_SERIES)
        return conf_fail(at, in->loader->error, "'chart' takes up to %d points", MAP_TREND_SERIES);
    for (size_t i = 0; at ? points[i] != NULL : i < kind->trend_count; i++)
        rule->chart[rule->chart_count++] = at ? points[i] : kind->trend[i];
    return true;
}

static bool load_words(const struct rule_loader *in, struct finding_rule *rule)
{
    struct loader *loader = in->loader;
    const struct conf *entry = in->entry;
    if (!conf_require(entry, "title", loader->error) ||
        !conf_require(entry, "say", loader->error) ||
        !loader_text(loader, entry, "title", 0, &rule->title))
        return false;
    rule->tag = rule->title;
    return loader_text(loader, entry, "tag", 0, &rule->tag) &&
           loader_text(loader, entry, "cause", 0, &rule->cause) &&
           loader_text(loader, entry, "check", 0, &rule->check) &&
           phrase_parse(loader, in->place, entry, "say", 0, &rule->say);
}

/* The settings are searched, because a member's rule is left out if the map lacks its points. */
static bool is_members_finding(const struct rule_loader *in, const char *name)
{
    const struct map *map = in->loader->map;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        for (size_t k = 0; type_owner(type) == in->place.kind->type && k < type->kind_count; k++) {
            const struct conf *member = loader_kind_settings(in->loader, &type->kinds[k]);
            if (conf_child(conf_child(member, "findings"), name))
                return true;
        }
    }
    return false;
}

/* A shipped rule may fold one that the user has removed. */
static bool load_folds(const struct rule_loader *in, struct finding_rule *rule)
{
    const struct conf *at = conf_child(in->entry, "folds");
    if (!loader_text_list(in->loader, in->entry, "folds", 0, &rule->folds))
        return false;
    for (const char **name = rule->folds; *name && !loader_is_shipped(at); name++) {
        if (!is_members_finding(in, *name))
            return conf_fail(at, in->loader->error,
                             "'%s' is no finding of a unit that belongs to this one", *name);
    }
    return true;
}

bool finding_rule_load(struct loader *loader, const struct kind *kind, const struct conf *entry,
                       struct finding_rule *rule)
{
    struct rule_loader in = {loader, entry, {kind, EXPR_IN_FINDING, rule}};
    *rule = (struct finding_rule){
        .name = arena_strdup(&loader->map->arena, entry->name),
        .cause = "",
        .check = "",
        .measure_unit = "",
        .folds = arena_new(&loader->map->arena, 1, sizeof(char *)),
    };
    return choose_test(&in, rule) && load_thresholds(&in, rule) && load_test(&in, rule) &&
           load_words(&in, rule) && load_chart(&in, rule) && load_folds(&in, rule);
}
