/* Settings whose reading shows what the unit is doing, such as a fan's actual speed. Such a reading
 * also follows other settings and faults, and then its change is no news. */
#include "diff/internal.h"

#include "base/text.h"
#include "site/condition.h"

#include <string.h>

bool ambiguous_is_blind(const struct diff_unit *of, const struct point *point)
{
    struct condition_context context = {.site = of->site, .device = of->device, .unchecked = true};
    return point && point->ambiguous && point->blind &&
           condition_test(&context, of->unit, point->blind) != TRUTH_NO;
}

struct point_search {
    const struct point *point;
    bool found;
};

static void match_reference(void *context, const struct reference *reference)
{
    struct point_search *search = context;
    search->found |= reference->point == search->point;
}

/* The map's rules for writing a point name the settings that hold it or that it ends. */
static bool rules_name(const struct kind *kind, const struct point *point,
                       const struct point *other)
{
    struct point_search search = {other, false};
    for (const struct rule *rule = kind->rules; rule < kind->rules + kind->rule_count; rule++) {
        if (rule->when && rule->on[0] == point && !rule->on[1])
            expr_visit(rule->when, match_reference, &search);
    }
    return search.found;
}

bool ambiguous_is_explained(const struct diff *diff, const struct diff_unit *new,
                            const struct point *point)
{
    char id[SITE_ID_SIZE];
    unit_full_id(new->device, new->unit, id, sizeof id);
    for (size_t i = diff->count; i-- > 0 && strcmp(diff->entries[i].unit, id) == 0;) {
        const struct diff_entry *entry = &diff->entries[i];
        bool alarm = entry->type == DIFF_RAISED || entry->type == DIFF_CLEARED;
        if (alarm ? entry->point->severity == SEVERITY_FAULT
                  : entry->type == DIFF_SETTING && rules_name(new->unit->kind, point, entry->point))
            return true;
    }
    return false;
}

void ambiguous_describe(const struct diff_entry *entry, const char *from, const char *to, char *out,
                        size_t size)
{
    const struct point *point = entry->point;
    const struct choice *now = entry->new.value.choice;
    text_format(out, size, "%s now %s %s, was %s", point->label,
                now && now->writable ? "runs on" : "reads", to, from);

    /* A choice that can be set but never read may be behind any reading. */
    for (size_t i = 0; i < point->choice_count; i++) {
        if (point->choices[i].writable && !point->choices[i].readable) {
            text_append(out, size, "; it may be on %s", point->choices[i].label);
            return;
        }
    }
}
