#include "edit/rules.h"

#include "base/text.h"
#include "edit/evaluation.h"
#include "site/condition.h"

#include <stdlib.h>
#include <string.h>

#define MAX_REFERENCED_CHANGES 8 /* small, because every combination of them is tried */

static bool rule_covers_point(const struct rule *rule, const struct point *point)
{
    for (const struct point **on = rule->on; *on; on++) {
        if (*on == point)
            return true;
    }
    return false;
}

static bool has_heat_recovery(const struct change_evaluation *eval)
{
    const struct unit *system = unit_owner(eval->site, eval->device, eval->unit);
    return eval->unit->heat_recovery || (system && system->heat_recovery);
}

static bool rule_applies(const struct change_evaluation *eval, const struct rule *rule)
{
    return rule_covers_point(rule, eval->change->point) &&
           !(rule->unless_heat_recovery && has_heat_recovery(eval));
}

/* If `text` starts with "{name}", returns the relation of that name. Otherwise returns NULL. */
static const struct relation *relation_at(const struct unit_type *type, const char *text)
{
    for (size_t i = 0; *text == '{' && i < type->relation_count; i++) {
        size_t length = strlen(type->relations[i].name);
        if (strncmp(text + 1, type->relations[i].name, length) == 0 && text[length + 1] == '}')
            return &type->relations[i];
    }
    return NULL;
}

static void append_unit_name(char **message, const struct site *site, const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(site_device_of(site, unit), unit, id, sizeof id);
    text_append_alloc(message, "%s%s%s", id, unit->name[0] ? " " : "", unit->name);
}

/* Returns the rule's message, with each "{relation}" replaced by the related unit's id and name.
 * The caller frees the message. */
static char *format_rule_message(struct change_evaluation *eval, const struct rule *rule,
                                 const char *prefix)
{
    char *message = NULL;
    text_append_alloc(&message, "%s", prefix);
    for (const char *at = rule->say; *at;) {
        const struct relation *relation = relation_at(eval->unit->type, at);
        const struct unit *unit = relation ? evaluation_related_unit(eval, relation) : NULL;
        size_t length = relation ? strlen(relation->name) + 2 : 1 + strcspn(at + 1, "{");
        if (unit)
            append_unit_name(&message, eval->site, unit);
        else if (relation)
            text_append_alloc(&message, "not identified");
        else
            text_append_alloc(&message, "%.*s", (int)length, at);
        at += length;
    }
    return message;
}

static bool refuse(struct change_evaluation *eval, const struct rule *rule, struct error *error)
{
    char *message = format_rule_message(eval, rule, "");
    error_set(error, "%s", message);
    free(message);
    return false;
}

bool rules_apply(struct change_evaluation *eval, struct change *change, struct error *error)
{
    const struct kind *kind = eval->unit->kind;
    bool allowed = true;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        enum truth truth = !rule_applies(eval, rule) ? TRUTH_NO
                           : rule->when              ? evaluation_test(eval, rule->when)
                                                     : TRUTH_YES;
        if (truth == TRUTH_YES && rule->refuse) {
            allowed = allowed && refuse(eval, rule, error);
        } else if (truth == TRUTH_YES || (truth == TRUTH_UNKNOWN && rule->refuse)) {
            char *message =
                format_rule_message(eval, rule, rule->refuse ? "cannot rule out: " : "");
            change_add_warning(change, message);
            free(message);
        }
    }
    return allowed;
}

/* The other changes to the same unit whose points a rule's condition names. */
struct referenced_changes {
    const struct change_evaluation *eval;
    const struct change *list[MAX_REFERENCED_CHANGES];
    size_t count; /* may be more than the list holds */
    bool only_pending_earlier;
};

static void collect_referenced_change(void *context, const struct reference *reference)
{
    struct referenced_changes *referenced = context;
    const struct change_evaluation *eval = referenced->eval;
    const struct change *other =
        reference->relation ? NULL : evaluation_find_change(eval, eval->unit, reference->point);
    if (!other || other == eval->change ||
        (referenced->only_pending_earlier && (other > eval->change || !change_is_pending(other))))
        return;
    for (size_t i = 0; i < referenced->count && i < MAX_REFERENCED_CHANGES; i++) {
        if (referenced->list[i] == other)
            return;
    }
    if (referenced->count < MAX_REFERENCED_CHANGES)
        referenced->list[referenced->count] = other;
    referenced->count++;
}

bool rules_allow_unchanged(struct change_evaluation *eval, struct error *error)
{
    const struct kind *kind = eval->unit->kind;
    struct change_evaluation before = *eval;
    before.edit = NULL;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        struct referenced_changes referenced = {.eval = eval};
        if (rule->refuse && rule_applies(eval, rule))
            expr_visit(rule->when, collect_referenced_change, &referenced);
        if (referenced.count && evaluation_test(eval, rule->when) == TRUTH_YES &&
            evaluation_test(&before, rule->when) == TRUTH_NO)
            return refuse(eval, rule, error);
    }
    return true;
}

/* Whether the rule might refuse the change if the unit ignored some of the earlier changes. */
static bool depends_on_earlier_change(struct change_evaluation *eval, const struct rule *rule)
{
    struct referenced_changes referenced = {.eval = eval, .only_pending_earlier = true};
    expr_visit(rule->when, collect_referenced_change, &referenced);
    if (referenced.count > MAX_REFERENCED_CHANGES)
        return true;
    enum truth expected = evaluation_test(eval, rule->when);
    /* The value that follows a release is not known until it has been read. */
    for (size_t i = 0; expected == TRUTH_UNKNOWN && i < referenced.count; i++) {
        if (change_is_release(referenced.list[i]))
            return true;
    }
    for (unsigned subset = 1; subset < 1u << referenced.count; subset++) {
        const struct change *ignored[MAX_REFERENCED_CHANGES + 1] = {0};
        struct change_evaluation trial = *eval;
        trial.ignored = ignored;
        for (size_t i = 0, count = 0; i < referenced.count; i++) {
            if (subset >> i & 1)
                ignored[count++] = referenced.list[i];
        }
        enum truth truth = evaluation_test(&trial, rule->when);
        if (truth != TRUTH_NO && truth != expected)
            return true;
    }
    return false;
}

enum prerequisite change_prerequisite(const struct edit *edit, const struct change *change,
                                      const struct site *site, const struct dependency_hook *hook)
{
    struct change_evaluation eval = evaluation_for(edit, change, site, hook);
    if (!eval.unit || change->outcome != OUTCOME_WAITING ||
        change->review_result != REVIEW_ALLOWED || change_is_release(change))
        return PREREQUISITE_NONE;
    const struct kind *kind = eval.unit->kind;
    bool own = false;
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        if (!rule->when || !rule_applies(&eval, rule))
            continue;
        if (rule->refuse)
            own |= depends_on_earlier_change(&eval, rule);
        else
            /* A warning is evaluated only to report its cells and to set `uses_pending_change`. */
            evaluation_test(&eval, rule->when);
    }
    return eval.uses_pending_change ? PREREQUISITE_OTHER
           : own                    ? PREREQUISITE_OWN
                                    : PREREQUISITE_NONE;
}
