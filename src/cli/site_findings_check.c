#include "cli/site_findings_check.h"

#include "base/text.h"
#include "map/diagnosis_rules.h"
#include "map/load/load.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Far above any use, whatever the unit, and low enough for arithmetic on times. */
#define MAX_THRESHOLD 100000

/* How far a setting agrees with a rule. Each level includes those before it. */
enum agreement {
    AGREES_IN_NOTHING,
    AGREES_IN_RULE,
    AGREES_IN_THRESHOLD,
    AGREES_IN_UNIT,
};

/* The best that the maps so far have for one setting. It holds copies, since maps are freed. */
struct rule_search {
    const struct site_finding *setting;
    const struct name *unit; /* NULL for all */
    enum agreement best;
    char nearest[64]; /* the nearest name of a rule, or of a threshold once the rule is found */
    char kind[32];    /* a kind that has the rule; one of `own_map`, if that is known */
    char nearest_kind[32];     /* to the one in the unit's id */
    const struct map *own_map; /* the user's; NULL if it is not known, or if there are several */
};

struct findings_checker {
    const struct site_file *file;
    const struct map *chosen;
    struct rule_search *searches;
    size_t unsettled;
};

/* `unit` is NULL for all units. */
static bool may_be_on(const struct name *unit, size_t line, const struct device_config *device)
{
    return !unit || !unit->address || (unit->line == line && unit->address == device->address);
}

static const struct map *find_own_map(const struct site_file *file, const struct name *unit,
                                      const struct map *chosen)
{
    const struct map *own = chosen;
    for (size_t l = 0; l < file->line_count; l++) {
        for (size_t d = 0; d < file->lines[l].device_count; d++) {
            const struct device_config *device = &file->lines[l].devices[d];
            const struct map *map = device->map ? device->map : chosen;
            if (!may_be_on(unit, l, device))
                continue;
            if (!map || (own && own != map))
                return NULL;
            own = map;
        }
    }
    return own;
}

/* Whether the unit may be on a device with this map. */
static bool may_have_map(const struct findings_checker *checker, const struct name *unit,
                         const struct map *map)
{
    const struct site_file *file = checker->file;
    for (size_t l = 0; l < file->line_count; l++) {
        for (size_t d = 0; d < file->lines[l].device_count; d++) {
            const struct device_config *device = &file->lines[l].devices[d];
            if (may_be_on(unit, l, device) && (!device->map || device->map == map))
                return true;
        }
    }
    return !file->line_count || map == checker->chosen;
}

static bool may_be_of_kind(const struct name *unit, const struct kind *kind)
{
    const char *stated = unit->kind[0] ? unit->kind : unit->id.inner < 0 ? unit->id.kind : "";
    return unit_id_fits_type(&unit->id, kind->type) &&
           (!stated[0] || strcasecmp(stated, kind->id) == 0);
}

static void reach(struct rule_search *search, enum agreement level)
{
    if (search->best < level) {
        search->best = level;
        search->nearest[0] = '\0';
    }
}

static void keep_nearest(char *nearest, size_t size, const char *typed, const char *name)
{
    if (text_closer_match(typed, nearest[0] ? nearest : NULL, name) == name)
        text_copy(nearest, size, name);
}

static bool has_threshold(struct rule_search *search, const struct finding_rule *rule)
{
    const char *typed = search->setting->threshold;
    for (size_t i = 0; typed && i < rule->threshold_count; i++) {
        if (strcasecmp(typed, rule->thresholds[i].name) == 0)
            return true;
        if (search->best == AGREES_IN_RULE)
            keep_nearest(search->nearest, sizeof search->nearest, typed, rule->thresholds[i].name);
    }
    return !typed;
}

static void search_kind(const struct findings_checker *checker, struct rule_search *search,
                        const struct map *map, const struct kind *kind)
{
    if (search->unit && strcmp(search->nearest_kind, search->unit->id.kind) != 0)
        keep_nearest(search->nearest_kind, sizeof search->nearest_kind, search->unit->id.kind,
                     kind->id);
    for (size_t i = 0; i < kind->finding_count && search->best != AGREES_IN_UNIT; i++) {
        const struct finding_rule *rule = &kind->findings[i];
        if (strcasecmp(rule->name, search->setting->rule) != 0) {
            if (search->best == AGREES_IN_NOTHING)
                keep_nearest(search->nearest, sizeof search->nearest, search->setting->rule,
                             rule->name);
            continue;
        }
        reach(search, AGREES_IN_RULE);
        if (!has_threshold(search, rule))
            continue;
        if (!search->kind[0] && (!search->own_map || map == search->own_map))
            text_copy(search->kind, sizeof search->kind, kind->id);
        const struct name *unit = search->unit;
        bool fits = !unit || (may_be_of_kind(unit, kind) && may_have_map(checker, unit, map));
        reach(search, fits ? AGREES_IN_UNIT : AGREES_IN_THRESHOLD);
    }
}

static void search_map(struct findings_checker *checker, const struct map *map)
{
    checker->unsettled = 0;
    for (size_t i = 0; i < checker->file->findings.count; i++) {
        struct rule_search *search = &checker->searches[i];
        for (size_t t = 0; t < map->type_count; t++) {
            for (size_t k = 0; k < map->types[t].kind_count; k++)
                search_kind(checker, search, map, &map->types[t].kinds[k]);
        }
        checker->unsettled += search->best != AGREES_IN_UNIT;
    }
}

static bool search_other_maps(struct findings_checker *checker, const struct catalog *catalog,
                              struct error *error)
{
    struct catalog own = {0};
    const struct catalog *all = catalog->outline_count ? catalog : &own;
    bool loaded = all == catalog || catalog_load_outlines(&own, error);
    for (size_t i = 0; loaded && checker->unsettled && i < all->outline_count; i++) {
        /* A map that does not load has no rules. Its error is given when a device needs it. */
        struct map *map = map_load(all->outlines[i]->name, &(struct error){""});
        if (map)
            search_map(checker, map);
        map_free(map);
    }
    catalog_free(&own);
    return loaded;
}

static bool judge(const struct rule_search *search, struct error *error)
{
    const struct site_finding *setting = search->setting;
    const struct conf *at = setting->at;
    const char *map = search->own_map ? search->own_map->name : "NAME";
    const char *kind = search->unit ? search->unit->id.kind : "";
    if (search->best != AGREES_IN_UNIT && kind[0] && strcmp(kind, search->nearest_kind) != 0)
        return conf_fail(at, error, "no map has a kind of unit '%s'; did you mean '%s'?", kind,
                         search->nearest_kind);
    if (search->best == AGREES_IN_NOTHING)
        return conf_fail(at, error,
                         "no map has a rule '%s'; did you mean '%s'? `vrftop maps %s` lists them",
                         setting->rule, search->nearest, map);
    if (search->best == AGREES_IN_RULE && !search->nearest[0])
        return conf_fail(at, error, "the rule '%s' has no thresholds; it can only be muted",
                         setting->rule);
    if (search->best == AGREES_IN_RULE)
        return conf_fail(at, error, "the rule '%s' has no threshold '%s'; did you mean '%s'?",
                         setting->rule, setting->threshold, search->nearest);
    if (search->best == AGREES_IN_THRESHOLD && !search->kind[0])
        return conf_fail(
            at, error,
            "the rule '%s' cannot apply to this unit; `vrftop maps %s` lists the rules of its map",
            setting->rule, map);
    if (search->best == AGREES_IN_THRESHOLD)
        return conf_fail(at, error,
                         "the rule '%s' cannot apply to this unit; it is for units of the kind "
                         "'%s'. `vrftop maps %s` lists the rules of each kind",
                         setting->rule, search->kind, map);
    return !setting->threshold || (at->number >= 0 && at->number <= MAX_THRESHOLD) ||
           conf_fail(at, error, "'%s' must be from 0 to %d", setting->threshold, MAX_THRESHOLD);
}

bool site_findings_check(const struct site_file *file, const struct catalog *catalog,
                         const struct map *chosen, struct error *error)
{
    size_t count = file->findings.count;
    if (!count)
        return true;
    struct rule_search *searches = memory_new(count, sizeof *searches), *next = searches;
    for (const struct site_finding *each = file->findings.first; each; each = each->next) {
        const struct name *unit = each->unit == ALL_UNITS ? NULL : &file->units.list[each->unit];
        *next++ = (struct rule_search){
            .setting = each, .unit = unit, .own_map = find_own_map(file, unit, chosen)};
    }
    struct findings_checker checker = {file, chosen, searches, count};
    for (size_t i = 0; checker.unsettled && i < catalog->map_count; i++)
        search_map(&checker, catalog->maps[i]);
    bool valid = !checker.unsettled || search_other_maps(&checker, catalog, error);
    for (size_t i = 0; valid && i < count; i++)
        valid = judge(&searches[i], error);
    free(searches);
    return valid;
}
