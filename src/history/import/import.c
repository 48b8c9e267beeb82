#include "history/import/import.h"

#include "base/clock.h"
#include "base/text.h"
#include "history/import/destination.h"
#include "history/import/events.h"
#include "history/import/runs.h"

#include <stdlib.h>
#include <string.h>

#define ROWS_BETWEEN_CHECKS 2048
#define FLUSH_BYTES ((size_t)1 << 20)
#define NEIGHBOUR_SECONDS 7200

struct import {
    struct import_config config;
    struct import_result result;
    struct roster roster;
    struct sorter *sorter;

    /* The time of the row that was taken last, and the sign of the last change in that time. */
    time_t previous;
    int direction;

    bool has_value;
    size_t bad_count; /* of the values that were left out for their quality */
    int first_bad_line;
    char first_bad_quality[32];
};

struct import *import_new(const struct import_config *config)
{
    struct import *import = memory_new(1, sizeof *import);
    import->config = *config;
    import->roster.map = config->options.map;
    import->roster.names = config->options.names;
    return import;
}

void import_free(struct import *import)
{
    if (!import)
        return;
    sorter_free(import->sorter);
    roster_free(&import->roster);
    free(import);
}

const struct import_result *import_result(const struct import *import)
{
    return &import->result;
}

static bool may_go_on(const struct import *import, size_t rows, struct error *error)
{
    return rows % ROWS_BETWEEN_CHECKS || !import->config.go_on ||
           import->config.go_on(import->config.context, error);
}

/* A local time in the hour that the clocks repeat has two meanings. If the rows are in order, the
 * right one is the nearest that keeps that order and that the series has not just had. */
static bool choose_time(const struct import *import, const struct log_series *series,
                        struct time_meanings times, time_t *out, struct error *reason)
{
    *out = times.first;
    if (times.first == times.last)
        return true;
    bool rising = import->direction > 0;
    time_t in_order[] = {rising ? times.first : times.last, rising ? times.last : times.first};
    for (size_t i = 0; import->direction && i < COUNT_OF(in_order); i++) {
        *out = in_order[i];
        time_t step = (*out - import->previous) * import->direction;
        if (step >= 0 && step <= NEIGHBOUR_SECONDS && *out != series->last_in_file)
            return true;
    }
    return error_set(reason, "this time comes twice, because the clocks go back; add its offset "
                             "from UTC, such as +01:00");
}

static void count_quality(struct import *import, const struct trend_row *row)
{
    import->has_value |= row->value[0] != '\0';
    if (!row->bad_quality || import->bad_count++)
        return;
    import->first_bad_line = row->line;
    text_clean(import->first_bad_quality, sizeof import->first_bad_quality, row->bad_quality);
}

/* The column may have nothing to do with the values, so the user is told what it has done. */
static bool report_quality(struct import *import, struct error *error)
{
    if (!import->bad_count)
        return true;
    struct error *report = import->has_value ? &import->result.quality_note : error;
    if (import->has_value)
        error_set(report, "%zu value%s taken as unknown", import->bad_count,
                  text_plural(import->bad_count));
    else
        error_set(report, "nothing was imported");
    text_append(report->text, sizeof report->text,
                ", because the column headed quality does not say good (line %d has '%s'); if that "
                "column means something else, give it another heading",
                import->first_bad_line, import->first_bad_quality);
    return import->has_value;
}

static bool take_row(struct import *import, const struct trend_row *row, struct error *error)
{
    struct import_result *result = &import->result;
    struct sorted_row sorted = {.line = row->line};
    struct error reason;
    struct log_series *series = roster_take_row(&import->roster, row, &sorted.value, &reason);
    if (!series || !choose_time(import, series, row->time, &sorted.time, &reason)) {
        skips_add(&result->skips, row->line, &reason);
        return true;
    }
    if (result->rows && sorted.time != import->previous)
        import->direction = sorted.time > import->previous ? 1 : -1;
    import->previous = series->last_in_file = sorted.time;
    if (!result->rows || sorted.time < result->period.from)
        result->period.from = sorted.time;
    if (!result->rows || sorted.time > result->period.to)
        result->period.to = sorted.time;
    result->rows++;
    count_quality(import, row);
    sorted.series = series->index;
    return sorter_add(import->sorter, &sorted, error);
}

static bool take_rows(struct import *import, struct trend_log *log, struct error *error)
{
    struct trend_row row;
    enum trend_step step;
    for (size_t count = 1; (step = trend_log_next(log, &row, error)) == TREND_ROW; count++) {
        if (!take_row(import, &row, error) || !may_go_on(import, count, error))
            return false;
    }
    import->result.units = import->roster.unit_count;
    return step == TREND_END;
}

bool import_read(struct import *import, struct error *error)
{
    struct trend_log *log = trend_log_new(import->config.input, &import->result.skips, error);
    import->sorter = log ? sorter_new(error) : NULL;
    bool read = import->sorter && take_rows(import, log, error);
    trend_log_free(log);
    if (read && !import->result.rows)
        return error_set(error,
                         import->result.skips.count ? "no row of %s could be imported"
                                                    : "%s has headings, but no rows",
                         textfile_name(import->config.input));
    return read && report_quality(import, error);
}

/* Once a flush has succeeded, sets *saved to the time of the first row that it did not include. */
static bool write_rows(struct import *import, const struct destination *destination,
                       struct runs *runs, time_t *saved, struct error *error)
{
    struct history_writer *writer = destination->writer;
    struct sorted_row row;
    enum trend_step step;
    for (size_t count = 0; (step = sorter_next(import->sorter, &row, error)) == TREND_ROW;
         count++) {
        if (!may_go_on(import, count, error))
            return false;
        if (runs_add(runs, &row) && history_writer_pending(writer) >= FLUSH_BYTES) {
            if (!history_writer_flush(writer, error))
                return false;
            *saved = row.time;
        }
    }
    runs_finish(runs);
    /* The writer records only the gap before a run. */
    struct event gap = {import->result.period.to, EVENT_GAP, .text = "The imported rows end here"};
    if (destination->has_later_record)
        history_writer_add_event(writer, &gap, "");
    return step == TREND_END && history_writer_flush(writer, error);
}

bool import_write(struct import *import, const char *path, struct error *error)
{
    struct import_result *result = &import->result;
    struct destination destination;
    if (!destination_open(&destination, path, &import->config.options, result->period, error))
        return false;
    error_set(&result->notice, "%s", history_writer_notice(destination.writer));

    const char *name = textfile_name(import->config.input), *slash = strrchr(name, '/');
    size_t skipped = result->skips.count;
    time_t saved = 0;
    struct runs *runs =
        runs_new(destination.writer, &import->roster, slash ? slash + 1 : name, &result->skips);
    import_events_carry_over(&import->roster, destination.open_alarms,
                             destination.open_alarm_count);
    bool written = write_rows(import, &destination, runs, &saved, error);
    runs_free(runs);
    result->rows -= result->skips.count - skipped;

    if (!written && saved && !destination.is_new) {
        char time[32];
        clock_format_utc(saved, time, sizeof time);
        text_append(error->text, sizeof error->text, "; only the rows before %s were added", time);
    }
    return destination_close(&destination, written, error);
}
