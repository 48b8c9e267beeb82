/* Why a rule may have found nothing although something is wrong: it lacked values, or the site file
 * has muted or changed it. */
#include "report/service/parts.h"

#include "base/text.h"
#include "report/service/words.h"
#include "report/unjudged.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_NAMED_VALUES 6
#define MAX_NAMED_SETTINGS 8

static const char *join_labels(struct arena *arena, struct unread_labels *labels)
{
    for (size_t i = 0; i < labels->count; i++)
        labels->list[i] = words_format(arena, "\"%s\"", labels->list[i]);
    return words_join(arena, &(struct text_list){labels->list, labels->count}, MAX_NAMED_VALUES);
}

static void note_unread_values(struct service_report *report, const struct site *site,
                               const struct diagnosis *diagnosis)
{
    struct arena *arena = &report->arena;
    struct unjudged unjudged;
    unjudged_find(site, diagnosis, &unjudged);
    report->unjudged_count = unjudged.unit_count;
    if (unjudged.unit_count)
        words_add(&report->unjudged,
                  words_format(arena,
                               "For %zu unit%s, the time at setpoint could not be judged, so a "
                               "missed setpoint would not show. Never recorded: %s.",
                               unjudged.unit_count, text_plural(unjudged.unit_count),
                               join_labels(arena, &unjudged.for_setpoint)));
    if (unjudged.for_others.count)
        words_add(&report->unjudged,
                  words_format(arena, "Some checks lacked a value that was not recorded: %s.",
                               join_labels(arena, &unjudged.for_others)));
}

static const struct finding_rule *rule_of(const struct kind *kind, const char *name)
{
    for (size_t i = 0; i < kind->finding_count; i++) {
        if (strcasecmp(kind->findings[i].name, name) == 0)
            return &kind->findings[i];
    }
    return NULL;
}

static const char *describe_setting(struct arena *arena, const struct site *site,
                                    const struct unit *unit, const struct finding_setting *setting)
{
    return words_format(arena, "\"%s\" %s%s%s", rule_of(unit->kind, setting->rule)->title,
                        setting->threshold ? "has changed limits" : "is switched off",
                        setting->unit ? " for " : "",
                        setting->unit ? subject_of_unit(arena, site, unit).title : "");
}

/* The first unit that the setting applies to, or NULL. */
static const struct unit *find_affected(const struct site *site,
                                        const struct finding_setting *setting)
{
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        for (size_t u = 0; u < device->unit_count; u++) {
            const struct unit *unit = &device->units[u];
            if (unit_listed(unit) &&
                (!setting->unit || name_matches_unit(setting->unit, device, unit)) &&
                rule_of(unit->kind, setting->rule))
                return unit;
        }
    }
    return NULL;
}

static void note_settings(struct service_report *report, const struct service_request *request)
{
    struct arena *arena = &report->arena;
    struct text_list texts = {0};
    for (size_t i = 0; i < request->settings->count; i++) {
        const struct finding_setting *setting = &request->settings->list[i];
        const struct unit *unit = find_affected(request->site, setting);
        const char *text = unit ? describe_setting(arena, request->site, unit, setting) : NULL;
        /* The thresholds of one rule follow each other. */
        if (text && (!texts.count || strcmp(texts.items[texts.count - 1], text) != 0))
            words_add(&texts, text);
    }
    if (texts.count)
        words_add(&report->caveats, words_format(arena, "Checks were adjusted for this site: %s.",
                                                 words_join(arena, &texts, MAX_NAMED_SETTINGS)));
    free(texts.items);
}

void rules_gather(struct service_report *report, const struct service_request *request,
                  const struct diagnosis *diagnosis)
{
    if (report->has_history)
        note_unread_values(report, request->site, diagnosis);
    note_settings(report, request);
}
