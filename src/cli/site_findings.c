#include "cli/site_findings.h"

#include <ctype.h>
#include <string.h>

struct site_findings_reader {
    struct site_findings *findings;
    size_t unit;
    struct arena *arena;
    struct error *error;
};

static struct site_finding *add(const struct site_findings_reader *reader, const struct conf *at,
                                const char *rule)
{
    struct site_findings *findings = reader->findings;
    struct site_finding *added = arena_new(reader->arena, 1, sizeof *added);
    char *name = arena_strdup(reader->arena, rule);
    for (char *letter = name; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    *added = (struct site_finding){.at = at, .rule = name, .unit = reader->unit};
    *(findings->last ? &findings->last->next : &findings->first) = added;
    findings->last = added;
    findings->count++;
    return added;
}

static bool read_mute(const struct site_findings_reader *reader, const struct conf *mute)
{
    if (mute->type == CONF_STRING) {
        add(reader, mute, mute->string)->mutes = true;
        return true;
    }
    if (mute->type != CONF_LIST)
        return conf_fail(mute, reader->error,
                         "'mute' must name the rules: mute = [\"RULE\", \"RULE\"]; `vrftop maps "
                         "NAME` lists them");
    CONF_EACH (rule, mute) {
        if (!conf_expect(rule, CONF_STRING, reader->error))
            return false;
        add(reader, rule, rule->string)->mutes = true;
    }
    return true;
}

/* A unit's own setting cannot turn on a rule that is muted for all, so it would have no effect. */
static bool check_not_muted_for_all(const struct site_findings_reader *reader,
                                    const struct conf *rule)
{
    for (const struct site_finding *other = reader->findings->first;
         other && other->unit == ALL_UNITS && reader->unit != ALL_UNITS; other = other->next) {
        if (other->mutes && strcmp(other->rule, rule->name) == 0)
            return conf_fail(rule, reader->error,
                             "line %d mutes '%s' for all units; remove this setting, or mute the "
                             "rule only in the other units' entries",
                             other->at->line, rule->name);
    }
    return true;
}

static bool read_rule(const struct site_findings_reader *reader, const struct conf *rule)
{
    if (strcmp(rule->name, "mute") == 0)
        return read_mute(reader, rule);
    if (rule->type != CONF_BOOL && rule->type != CONF_GROUP)
        return conf_fail(rule, reader->error,
                         "write %s = false; to mute this rule, or %s = { THRESHOLD = NUMBER; }; to "
                         "change it",
                         rule->name, rule->name);
    bool mutes = rule->type == CONF_BOOL && rule->number == 0;
    if (!mutes && !check_not_muted_for_all(reader, rule))
        return false;
    if (!rule->first)
        add(reader, rule, rule->name)->mutes = mutes;
    CONF_EACH (threshold, rule) {
        if (!conf_expect(threshold, CONF_REAL, reader->error))
            return false;
        add(reader, threshold, rule->name)->threshold = threshold->name;
    }
    return true;
}

bool site_findings_read(struct site_findings *findings, const struct conf *group, size_t unit,
                        struct arena *arena, struct error *error)
{
    struct site_findings_reader reader = {findings, unit, arena, error};
    const struct conf *rules, *mute = conf_child(group, "mute");
    if (!conf_nested(group, "findings", CONF_GROUP, &rules, error))
        return false;
    CONF_EACH (rule, rules) {
        if (!read_rule(&reader, rule))
            return false;
    }
    return !mute || read_mute(&reader, mute);
}
