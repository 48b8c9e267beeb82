#include "ui/chart_cache.h"

#include <stdlib.h>
#include <string.h>

#define MIN_REFRESH_SECONDS 60
#define EVENT_RECORDED_SECONDS 2 /* an event of the snapshot is in the history after this time */
#define MARKS_PAGE 200
#define MARKS_MAX_PAGES 200

static bool still_fits(const struct chart_query *old, const struct chart_query *wanted)
{
    time_t length = wanted->period.to - wanted->period.from;
    time_t moved = wanted->period.to - old->period.to;
    if (strcmp(old->unit, wanted->unit) != 0 || old->columns != wanted->columns ||
        old->live != wanted->live || old->period.to - old->period.from != length)
        return false;
    if (!wanted->live || moved < 0)
        return moved == 0;
    return moved < MIN_REFRESH_SECONDS || moved < length / (time_t)wanted->columns;
}

/* The snapshot's events are no marks themselves, because they include the faults that were active
 * when the polling began. They only show that the history has more to mark. */
static bool has_newer_event(const struct site *site, const struct chart_query *old)
{
    time_t complete_until = old->period.to - EVENT_RECORDED_SECONDS;
    if (site->time < old->period.to + EVENT_RECORDED_SECONDS)
        return false;
    for (size_t i = 0; i < site->event_count; i++) {
        const struct event *event = &site->events[i];
        if (event->time > complete_until && event->time <= site->time &&
            strcmp(event->unit, old->unit) == 0)
            return true;
    }
    return false;
}

static void read_means(struct chart_cache *cache, struct source *source,
                       const struct chart_query *query)
{
    struct chart_data *data = &cache->data;
    cache->means_query = *query;
    data->means.unit = cache->means_query.unit;
    data->means.period = query->period;
    data->means.count = query->columns;
    if (retry_end(&cache->means_retry, source_chart(source, &data->means, &data->means_error)))
        data->means_error.text[0] = '\0';
    else
        cache->means_query = (struct chart_query){0};
}

/* No later event can change a column that has a fault's mark, so the rest of it is skipped. That
 * limits the cost of a fault that comes and goes all day. Returns false if no column is left. */
static bool skip_marked_column(const struct chart_marks *marks, struct event_filter *filter)
{
    time_t time = filter->after->event.time;
    if (time < marks->period.from || time > marks->period.to)
        return false;
    size_t column = chart_marks_column(marks, time);
    if (marks->columns[column].mark != CHART_MARK_FAULT)
        return true;
    int64_t length = marks->period.to - marks->period.from + 1;
    int64_t count = (int64_t)marks->count;
    filter->period.from =
        marks->period.from + (time_t)(((int64_t)(column + 1) * length + count - 1) / count);
    filter->after = NULL;
    return column + 1 < marks->count;
}

/* Returns false if a query has failed. Sets `error` also if there are too many events. */
static bool read_marks(struct chart_marks *marks, struct source *source, const char *unit,
                       struct error *error)
{
    struct event_filter filter = {.period = marks->period, .unit = unit, .limit = MARKS_PAGE};
    struct recorded_event last;
    for (int pages = 0; pages < MARKS_MAX_PAGES; pages++) {
        struct event_page page;
        if (!source_events(source, &filter, &page, error))
            return false;
        for (size_t i = 0; i < page.count; i++) {
            chart_marks_add_event(marks, &page.events[i].event);
            last = page.events[i];
        }
        free(page.events);
        filter.after = &last;
        if (page.count < MARKS_PAGE || !skip_marked_column(marks, &filter)) {
            error->text[0] = '\0';
            return true;
        }
    }
    error_set(error, "the unit has too many events; choose a shorter time");
    return true;
}

bool chart_cache_update(struct chart_cache *cache, struct source *source,
                        struct located_unit located, size_t columns)
{
    struct chart_data *data = &cache->data;
    struct chart_query query = {.period = chart_data_period(data, located.site),
                                .columns = columns,
                                .live = located.site->features.live};
    unit_full_id(located.device, located.unit, query.unit, sizeof query.unit);
    if (chart_data_uses_trend(data, located.site)) {
        if (has_newer_event(located.site, &cache->marks_query))
            chart_cache_expire_marks(cache);
    } else {
        if (!still_fits(&cache->means_query, &query) && retry_begin(&cache->means_retry))
            read_means(cache, source, &query);
        if (data->means_error.text[0])
            return false;
    }
    if (still_fits(&cache->marks_query, &query))
        return false;

    chart_cache_expire_marks(cache);
    data->marks = (struct chart_marks){.period = query.period, .count = columns};
    if (!retry_begin(&cache->marks_retry) ||
        !retry_end(&cache->marks_retry,
                   read_marks(&data->marks, source, query.unit, &data->marks_error)))
        return false;
    cache->marks_query = query;
    return true;
}

static bool may_have_applied(const struct journal_entry *entry)
{
    return strcmp(entry->outcome, outcome_key(OUTCOME_CONFIRMED)) == 0 ||
           strcmp(entry->outcome, outcome_key(OUTCOME_ACCEPTED)) == 0 ||
           strcmp(entry->outcome, outcome_key(OUTCOME_UNKNOWN)) == 0;
}

void chart_cache_mark_journal(struct chart_cache *cache, struct located_unit located,
                              const struct journal *journal)
{
    const char *target = located.site->lines[located.device->line].target;
    for (size_t i = 0; i < journal->count; i++) {
        const struct journal_entry *entry = &journal->entries[i];
        if (entry->address == located.device->address &&
            strcmp(entry->unit, located.unit->id) == 0 && strcmp(entry->target, target) == 0 &&
            may_have_applied(entry))
            chart_marks_add(&cache->data.marks, entry->time, CHART_MARK_EDIT);
    }
}

void chart_cache_expire_marks(struct chart_cache *cache)
{
    cache->marks_query = (struct chart_query){0};
}
