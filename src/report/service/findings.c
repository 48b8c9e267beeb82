/* The findings of the period. */
#include "report/service/parts.h"

#include "report/service/words.h"
#include "site/reading.h"

#include <math.h>

/* A unit that was still read this long after an episode has seen its end. */
#define AFTERWARDS_SECONDS 600

/* An imported log can have the rooms of a system, and nothing of the system itself. */
static bool can_be_read(const struct site *site, const char *id)
{
    const struct unit *unit = subject_find(site, id);
    if (!unit)
        return site->features.imported;
    const struct device *device = site_device_of(site, unit);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *point = unit->kind->points[i];
        if ((point->input || point->severity) &&
            unit_value(site, device, unit, point).quality == QUALITY_GOOD)
            return !device_lost(device);
    }
    return false;
}

static bool was_read_at(struct source *source, const char *id, time_t when)
{
    struct chart_columns chart = {.unit = id, .period = {when - 1, when}, .count = 1};
    struct error unknown;
    return source_chart(source, &chart, &unknown) && isfinite(chart.means[0][0]);
}

/* An episode also ends where the record does, or when its unit falls silent. */
static bool may_last(const struct service_report *report, const struct service_request *request,
                     const struct finding *finding)
{
    time_t end = finding->episodes[finding->episode_count - 1].to;
    if (finding->open)
        return false;
    if (report->has_history && report->recorded.to < report->time && end >= report->recorded.to)
        return true;
    return !can_be_read(request->site, finding->unit) &&
           !(report->has_history && end + AFTERWARDS_SECONDS <= report->time &&
             was_read_at(request->source, finding->unit, end + AFTERWARDS_SECONDS));
}

static struct service_finding describe_finding(struct service_report *report,
                                               const struct service_request *request,
                                               const struct finding *finding)
{
    struct arena *arena = &report->arena;
    const struct finding_rule *rule = finding->rule;
    return (struct service_finding){
        .finding = finding,
        .subject = subject_of(report, request->site, finding->unit, finding->name),
        .title = words_copy(arena, rule->title),
        .text = words_copy(arena, finding->text),
        .cause = words_sentence(arena, rule->cause ? rule->cause : ""),
        .check = words_sentence(arena, rule->check ? rule->check : ""),
        .may_last = may_last(report, request, finding),
    };
}

void findings_gather(struct service_report *report, const struct service_request *request,
                     const struct diagnosis *diagnosis)
{
    struct arena *arena = &report->arena;
    diagnosis_findings(diagnosis, (struct period){report->period.from, report->time},
                       &report->diagnosed);
    report->findings = arena_new(arena, report->diagnosed.count, sizeof *report->findings);
    for (size_t i = 0; i < report->diagnosed.count; i++) {
        const struct finding *finding = &report->diagnosed.list[i];
        struct service_finding *entry = &report->findings[i];
        *entry = describe_finding(report, request, finding);
        entry->folded = arena_new(arena, finding->folded_count, sizeof *entry);
        for (size_t f = 0; f < finding->folded_count; f++)
            entry->folded[f] = describe_finding(report, request, &finding->folded[f]);
    }
}
