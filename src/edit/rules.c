#include "edit/rules.h"

#include "base/text.h"
#include "edit/judgement.h"
#include "site/condition.h"

#include <stdlib.h>
#include <string.h>

#define MOST_MENTIONED 8 /* every combination of them is tried */

static bool is_on(const struct rule *rule, const struct point *point)
{
    for (const struct point **on = rule->on; *on; on++) {
        if (*on == point)
            return true;
    }
    return false;
}

static bool has_heat_recovery(const struct judgement *judgement)
{
    const struct unit *system = unit_owner(judgement->site, judgement->device, judgement->unit);
    return judgement->unit->heat_recovery || (system && system->heat_recovery);
}

static bool applies(const struct judgement *judgement, const struct rule *rule)
{
    return is_on(rule, judgement->change->point) &&
           !(rule->unless_heat_recovery && has_heat_recovery(judgement));
}

/* The relation that "{name}" at the start of `text` stands for, or NULL. */
static const struct relation *relation_at(const struct unit_type *type, const char *text)
{
    for (size_t i = 0; *text == '{' && i < type->relation_count; i++) {
        size_t length = strlen(type->relations[i].name);
        if (strncmp(text + 1, type->relations[i].name, length) == 0 && text[length + 1] == '}')
            return &type->relations[i];
    }
    return NULL;
}

static void append_unit(char **words, const struct site *site, const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(site_device_of(site, unit), unit, id, sizeof id);
    text_append_alloc(words, "%s%s%s", id, unit->name[0] ? " " : "", unit->name);
}

/* The rule's words, with the id and name of each unit that they refer to. The caller frees them. */
static char *words_of(struct judgement *judgement, const struct rule *rule, const char *prefix)
{
    char *words = NULL;
    text_append_alloc(&words, "%s", prefix);
    for (const char *at = rule->say; *at;) {
        const struct relation *relation = relation_at(judgement->unit->type, at);
        const struct unit *unit = relation ? judgement_related(judgement, relation) : NULL;
        size_t length = relation ? strlen(relation->name) + 2 : 1 + strcspn(at + 1, "{");
        if (unit)
            append_unit(&words, judgement->site, unit);
        else if (relation)
            text_append_alloc(&words, "not identified");
        else
            text_append_alloc(&words, "%.*s", (int)length, at);
        at += length;
    }
    return words;
}

static bool refuse(struct judgement *judgement, const struct rule *rule, struct error *error)
{
    char *words = words_of(judgement, rule, "");
    error_set(error, "%s", words);
    free(words);
    return false;
}

bool rules_apply(struct judgement *judgement, struct change *change, struct error *error)
{
    const struct kind *kind = judgement->unit->kind;
    bool allowed = true;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        enum truth truth = !applies(judgement, rule) ? TRUTH_NO
                           : rule->when              ? judgement_test(judgement, rule->when)
                                                     : TRUTH_YES;
        if (truth == TRUTH_YES && rule->refuse) {
            allowed = allowed && refuse(judgement, rule, error);
        } else if (truth == TRUTH_YES || (truth == TRUTH_UNKNOWN && rule->refuse)) {
            char *words = words_of(judgement, rule, rule->refuse ? "cannot rule out: " : "");
            change_warn(change, words);
            free(words);
        }
    }
    return allowed;
}

/* The unit's other changes that a rule names. */
struct mentions {
    const struct judgement *judgement;
    const struct change *list[MOST_MENTIONED];
    size_t count; /* may be more than the list holds */
    bool only_pending_earlier;
};

static void note_mention(void *context, const struct reference *reference)
{
    struct mentions *mentions = context;
    const struct judgement *judgement = mentions->judgement;
    const struct change *other =
        reference->relation ? NULL : judgement_find(judgement, judgement->unit, reference->point);
    if (!other || other == judgement->change ||
        (mentions->only_pending_earlier &&
         (other > judgement->change || !change_is_pending(other))))
        return;
    for (size_t i = 0; i < mentions->count && i < MOST_MENTIONED; i++) {
        if (mentions->list[i] == other)
            return;
    }
    if (mentions->count < MOST_MENTIONED)
        mentions->list[mentions->count] = other;
    mentions->count++;
}

bool rules_allow_unchanged(struct judgement *judgement, struct error *error)
{
    const struct kind *kind = judgement->unit->kind;
    struct judgement before = *judgement;
    before.edit = NULL;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        struct mentions mentions = {.judgement = judgement};
        if (rule->refuse && applies(judgement, rule))
            expr_visit(rule->when, note_mention, &mentions);
        if (mentions.count && judgement_test(judgement, rule->when) == TRUTH_YES &&
            judgement_test(&before, rule->when) == TRUTH_NO)
            return refuse(judgement, rule, error);
    }
    return true;
}

/* Whether the rule might refuse the change if the unit ignored some of its earlier ones. */
static bool rests_on_earlier(struct judgement *judgement, const struct rule *rule)
{
    struct mentions mentions = {.judgement = judgement, .only_pending_earlier = true};
    expr_visit(rule->when, note_mention, &mentions);
    if (mentions.count > MOST_MENTIONED)
        return true;
    enum truth expected = judgement_test(judgement, rule->when);
    /* What a release leads to is known only once it can be read. */
    for (size_t i = 0; expected == TRUTH_UNKNOWN && i < mentions.count; i++) {
        if (change_is_release(mentions.list[i]))
            return true;
    }
    for (unsigned subset = 1; subset < 1u << mentions.count; subset++) {
        const struct change *ignored[MOST_MENTIONED + 1] = {0};
        struct judgement trial = *judgement;
        trial.ignored = ignored;
        for (size_t i = 0, count = 0; i < mentions.count; i++) {
            if (subset >> i & 1)
                ignored[count++] = mentions.list[i];
        }
        enum truth truth = judgement_test(&trial, rule->when);
        if (truth != TRUTH_NO && truth != expected)
            return true;
    }
    return false;
}

enum prerequisite change_prerequisite(const struct edit *edit, const struct change *change,
                                      const struct site *site, const struct review_hook *hook)
{
    struct judgement judgement = judgement_of(edit, change, site, hook);
    if (!judgement.unit || change->outcome != OUTCOME_WAITING || change->ruling != RULING_ALLOWED ||
        change_is_release(change))
        return PREREQUISITE_NONE;
    const struct kind *kind = judgement.unit->kind;
    bool own = false;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        if (!rule->when || !applies(&judgement, rule))
            continue;
        if (rule->refuse)
            own |= rests_on_earlier(&judgement, rule);
        else
            judgement_test(&judgement, rule->when);
    }
    return judgement.early ? PREREQUISITE_OTHER : own ? PREREQUISITE_OWN : PREREQUISITE_NONE;
}
