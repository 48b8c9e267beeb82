#include "diagnose/reasons.h"

#include "base/text.h"
#include "diagnose/wording.h"
#include "site/alarm.h"
#include "site/condition.h"
#include "site/pair.h"
#include "site/verdict.h"

static const struct unit *find_unit(const struct condition_subject *subject,
                                    const struct reference *reference)
{
    const struct condition_context *context = subject->context;
    return reference->relation ? condition_related_unit(context, subject->unit, reference->relation)
                               : reference_unit(context->device, subject->unit, reference);
}

/* The two gateways of a pair each have a copy of a system, and one may have a fault that the other
 * lacks. A fault that both report is listed by one of them. */
static bool is_fresh_fault(const struct site *site, const struct unit *unit,
                           const struct alarm *alarm)
{
    if (!alarm->active || alarm->stale || alarm->duplicate || alarm->severity != SEVERITY_FAULT ||
        alarm->unit == SITE_NO_UNIT)
        return false;
    const struct unit *faulty = &site->devices[alarm->device].units[alarm->unit];
    return faulty == unit || faulty == pair_other_unit(site, site_device_of(site, unit), unit);
}

/* Writes the labels of the unit's fresh faults, which gives an empty text if it has none. */
static void list_faults(const struct site *site, const struct unit *unit, char *out, size_t size)
{
    const struct device *own = site_device_of(site, unit);
    const struct device *devices[] = {own, own->paired ? &site->devices[own->partner] : NULL, NULL};
    text_copy(out, size, "");
    for (const struct device **device = devices; *device; device++) {
        for (size_t i = 0; i < (*device)->alarm_count; i++) {
            char label[160];
            if (!is_fresh_fault(site, unit, &(*device)->alarms[i]))
                continue;
            alarm_label_with_code(site, &(*device)->alarms[i], label, sizeof label);
            text_join(out, size, ", ", label);
        }
    }
}

static enum truth is_faulty(void *context, const struct reference *reference)
{
    const struct condition_subject *subject = context;
    const struct site *site = subject->context->site;
    const struct unit *unit = find_unit(subject, reference);
    char faults[WORDING_SIZE];
    if (!unit)
        return TRUTH_UNKNOWN;
    list_faults(site, unit, faults, sizeof faults);
    if (faults[0])
        return TRUTH_YES;
    return unit_alarms_known(site, site_device_of(site, unit), unit) ? TRUTH_NO : TRUTH_UNKNOWN;
}

static void describe_unit(void *context, const struct phrase *part, char *out, size_t size)
{
    const struct condition_subject *subject = context;
    const struct site *site = subject->context->site;
    const struct unit *unit = find_unit(subject, &part->reference);
    char id[SITE_ID_SIZE];
    if (!unit) {
        text_copy(out, size, "?");
        return;
    }
    if (part->part == PHRASE_FAULTS) {
        list_faults(site, unit, out, size);
        return;
    }
    /* Of the two copies of a system on a pair of gateways, the user sees only the listed one. */
    const struct unit *listed =
        unit->duplicate ? pair_other_unit(site, site_device_of(site, unit), unit) : NULL;
    unit = listed ? listed : unit;
    unit_full_id(site_device_of(site, unit), unit, id, sizeof id);
    if (part->part == PHRASE_NAME && unit->name[0])
        text_format(out, size, "%s (%s)", unit->name, id);
    else
        text_copy(out, size, id);
}

static bool has_heat_recovery(const struct site *site, const struct device *device,
                              const struct unit *unit)
{
    const struct unit *owner = unit_owner(site, device, unit);
    return unit->heat_recovery || (owner && owner->heat_recovery);
}

void reasons_of_unit(const struct site *site, const struct device *device, const struct unit *unit,
                     bool fahrenheit, struct reasons *out)
{
    struct condition_context context = {.site = site, .device = device, .both_gateways = true};
    struct condition_subject subject = {&context, unit};
    struct expr_scope scope = condition_scope(&subject);
    struct wording wording = {&scope, fahrenheit, describe_unit};
    scope.thorough = true;
    scope.faulty = is_faulty;

    out->count = 0;
    size_t count = unit->present && unit->kind_known ? unit->kind->reason_count : 0;
    for (size_t i = 0; i < count && out->count < REASONS_MAX; i++) {
        const struct reason_rule *rule = &unit->kind->reasons[i];
        if (expr_test(rule->when, &scope) != TRUTH_YES ||
            (rule->unless_heat_recovery && has_heat_recovery(site, device, unit)))
            continue;
        struct reason *reason = &out->list[out->count++];
        reason->rule = rule;
        wording_format(&wording, rule->tag, reason->tag, sizeof reason->tag);
        wording_format(&wording, rule->say, reason->text, sizeof reason->text);
    }
}
