#include "report/unjudged.h"

#include "site/reading.h"

#include <math.h>
#include <string.h>

struct unread_search {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    struct unjudged *out;
    bool lacks_value;
};

static bool has_label(const struct unread_labels *labels, const char *label)
{
    for (size_t i = 0; i < labels->count; i++) {
        if (strcmp(labels->list[i], label) == 0)
            return true;
    }
    return false;
}

static void add_label(struct unread_labels *labels, const char *label)
{
    if (labels->count < UNJUDGED_MAX_LABELS && !has_label(labels, label))
        labels->list[labels->count++] = label;
}

static bool is_unread(const struct unread_search *search, const struct point *point)
{
    return unit_value(search->site, search->device, search->unit, point).quality == QUALITY_UNREAD;
}

/* Gives every point as unread, so that no part of a condition is passed over. */
static bool note_point(void *context, const struct reference *reference, struct value *out)
{
    struct unread_search *search = context;
    if (!reference->relation && !reference->owner && is_unread(search, reference->point)) {
        search->lacks_value = true;
        add_label(&search->out->for_setpoint, reference->point->label);
    }
    *out = (struct value){.quality = QUALITY_UNREAD};
    return true;
}

static enum truth may_hold(void *context, const struct finding_rule *rule)
{
    (void)context;
    (void)rule;
    return TRUTH_UNKNOWN;
}

static struct range any_count(void *context, const struct kind *kind, const struct expr *condition)
{
    (void)context;
    (void)kind;
    (void)condition;
    return (struct range){0, INFINITY};
}

static void search_setpoint(struct unread_search *search, const struct diagnosis *diagnosis)
{
    const struct usage_rule *rule = search->unit->kind->usage;
    struct unit_usage usage;
    char id[SITE_ID_SIZE];
    unit_full_id(search->device, search->unit, id, sizeof id);
    if (!rule || !rule->has_target ||
        (diagnosis_usage(diagnosis, id, &usage) && usage.target_seconds))
        return;
    struct expr_scope scope = {.fetch = note_point,
                               .context = search,
                               .slot = search->unit->slot,
                               .thorough = true,
                               .holds = may_hold,
                               .count = any_count};
    expr_test(rule->has_target, &scope);
    expr_test(rule->on_target, &scope);
    search->out->unit_count += search->lacks_value;
}

static void search_others(const struct unread_search *search)
{
    const struct kind *kind = search->unit->kind;
    for (size_t p = 0; p < kind->point_count; p++) {
        const struct point *point = kind->points[p];
        if (point->input && !has_label(&search->out->for_setpoint, point->label) &&
            is_unread(search, point))
            add_label(&search->out->for_others, point->label);
    }
}

void unjudged_find(const struct site *site, const struct diagnosis *diagnosis, struct unjudged *out)
{
    *out = (struct unjudged){0};
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        for (size_t u = 0; u < device->unit_count; u++) {
            struct unread_search search = {site, device, &device->units[u], out, false};
            if (!unit_listed(search.unit))
                continue;
            search_setpoint(&search, diagnosis);
            search_others(&search);
        }
    }
}
