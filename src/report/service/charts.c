/* The charts of the findings. Each shows the time around a finding's last episode. */
#include "report/service/parts.h"

#include "base/clock.h"
#include "base/number.h"
#include "report/service/words.h"

#include <string.h>

/* Each chart is a query of the history, and takes a part of a page. */
#define MAX_CHARTS 20
#define MAX_FOLDED_CHARTS 3
#define MIN_MARGIN_SECONDS ((time_t)2 * 3600)
#define MAX_WINDOW_SECONDS ((time_t)3 * 24 * 3600)

static struct period choose_window(const struct service_report *report,
                                   const struct finding *finding)
{
    const struct episode *last = &finding->episodes[finding->episode_count - 1];
    time_t margin = (last->to - last->from) / 2;
    if (margin < MIN_MARGIN_SECONDS)
        margin = MIN_MARGIN_SECONDS;
    if (margin > MAX_WINDOW_SECONDS / 6)
        margin = MAX_WINDOW_SECONDS / 6;
    struct period window = {last->from - margin, last->to + margin};
    if (window.to > report->time)
        window.to = report->time;
    if (window.from < window.to - MAX_WINDOW_SECONDS)
        window.from = window.to - MAX_WINDOW_SECONDS;
    if (window.from < report->period.from && report->period.from < window.to - MIN_MARGIN_SECONDS)
        window.from = report->period.from;
    return window;
}

/* Returns whether the series has any value. */
static bool take_series(struct arena *arena, const struct point *point, const double *means,
                        bool fahrenheit, struct service_series *out)
{
    bool converts = fahrenheit && codec_is_temperature(point), any = false;
    out->label = words_copy(arena, point->label);
    out->unit = converts ? "°F" : words_copy(arena, point->unit);
    out->is_switch = !codec_is_number(point);
    for (size_t x = 0; x < SERVICE_CHART_COLUMNS; x++) {
        out->means[x] = !isfinite(means[x]) ? NAN
                        : converts          ? codec_to_fahrenheit(means[x])
                                            : means[x];
        any |= isfinite(means[x]) != 0;
    }
    return any;
}

/* Adds the chart of `shown` to `entry`, which is the same finding or the one that folds it. */
static void add_chart(struct service_report *report, const struct service_request *request,
                      struct service_finding *entry, const struct service_finding *shown)
{
    const struct finding_rule *rule = shown->finding->rule;
    struct chart_columns columns = {.unit = shown->finding->unit,
                                    .period = choose_window(report, entry->finding),
                                    .count = SERVICE_CHART_COLUMNS,
                                    .point_count = rule->chart_count};
    memcpy(columns.points, rule->chart, sizeof columns.points);
    struct error error;
    if ((request->due_ms && clock_ms() >= request->due_ms) ||
        !source_chart(request->source, &columns, &error)) {
        report->charts_left_out++;
        return;
    }
    struct service_chart *chart = &entry->charts[entry->chart_count];
    *chart = (struct service_chart){.title = shown->subject.title, .period = columns.period};
    for (size_t i = 0; i < rule->chart_count; i++)
        chart->series_count +=
            take_series(&report->arena, rule->chart[i], columns.means[i],
                        request->settings->fahrenheit, &chart->series[chart->series_count]);
    entry->chart_count += chart->series_count > 0;
}

/* Gives the findings whose charts show this one: some of those that it folds, or else itself. */
static size_t choose_shown(const struct service_finding *entry,
                           const struct service_finding *shown[MAX_FOLDED_CHARTS])
{
    size_t count = 0;
    for (size_t i = 0; i < entry->finding->folded_count && count < MAX_FOLDED_CHARTS; i++) {
        const struct service_finding *member = &entry->folded[i];
        if (member->finding->rule->chart_count &&
            (!count || strcmp(member->subject.id, shown[count - 1]->subject.id) != 0))
            shown[count++] = member;
    }
    /* No series shows a fault that recurs; the table of faults does. */
    const struct finding_rule *rule = entry->finding->rule;
    if (!count && rule->chart_count && rule->test != TEST_RECURS)
        shown[count++] = entry;
    return count;
}

void charts_gather(struct service_report *report, const struct service_request *request)
{
    size_t tried = 0;
    for (size_t i = 0; i < report->diagnosed.count; i++) {
        struct service_finding *entry = &report->findings[i];
        const struct service_finding *shown[MAX_FOLDED_CHARTS];
        size_t count = choose_shown(entry, shown);
        if (tried + count > MAX_CHARTS) {
            report->charts_left_out += count;
            continue;
        }
        tried += count;
        entry->charts = arena_new(&report->arena, count, sizeof *entry->charts);
        for (size_t c = 0; c < count; c++)
            add_chart(report, request, entry, shown[c]);
    }
}
