#include "history/export/print.h"

#include "base/clock.h"
#include "base/table.h"
#include "base/text.h"
#include "history/export/present_names.h"
#include "history/export/values.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define JSON_FORMAT 1
#define MIN_UNIT_WIDTH 4

struct export_listing {
    const struct export_request *request;
    const char *what; /* "events" or "values" */
    size_t count;
    int unit_width, point_width; /* of the text format's columns */
    time_t time;
    char time_text[32]; /* `time` as the format has it */
};

static int widest(const char *const *texts, int width)
{
    for (; texts && *texts; texts++)
        width = (int)strlen(*texts) > width ? (int)strlen(*texts) : width;
    return width;
}

static bool start_listing(struct export_listing *listing, const char *csv_headings,
                          struct error *error)
{
    const struct export_request *request = listing->request;
    const char *const *units = request->selection->units;
    struct arena arena = {0};
    if (!units)
        units = history_unit_ids(request->history, &arena, error);
    listing->unit_width = widest(units, MIN_UNIT_WIDTH);
    listing->point_width = widest(request->selection->points, 0);
    arena_free(&arena);
    if (!units)
        return false;
    if (request->format == EXPORT_CSV)
        fprintf(request->out, "%s\n", csv_headings);
    else if (request->format == EXPORT_JSON)
        fprintf(request->out, "{\"format\": %d, \"%s\": [", JSON_FORMAT, listing->what);
    return true;
}

static void end_listing(const struct export_listing *listing)
{
    const struct export_request *request = listing->request;
    if (request->format == EXPORT_JSON)
        fputs("]}\n", request->out);
    else if (request->format == EXPORT_TEXT && !listing->count)
        fprintf(request->out, "No %s were recorded in this period.\n", listing->what);
}

/* An empty text is null. */
static void put_json_text(FILE *out, const char *key, const char *text)
{
    json_t *string = text[0] ? json_string(text) : NULL;
    fprintf(out, ", \"%s\": ", key);
    json_dumpf(string ? string : json_null(), out, JSON_ENCODE_ANY);
    json_decref(string);
}

/* Writes the time and the unit, with which every entry starts. */
static void start_entry(struct export_listing *listing, time_t time, const char *unit)
{
    FILE *out = listing->request->out;
    enum export_format format = listing->request->format;
    if (!listing->count || time != listing->time) {
        listing->time = time;
        if (format == EXPORT_TEXT)
            clock_format_local(time, "%Y-%m-%d %H:%M:%S", listing->time_text,
                               sizeof listing->time_text);
        else
            clock_format_utc(time, listing->time_text, sizeof listing->time_text);
    }
    if (format == EXPORT_TEXT) {
        fprintf(out, "%s %-*s ", listing->time_text, listing->unit_width, unit);
    } else if (format == EXPORT_CSV) {
        fputs(listing->time_text, out);
        table_put_text(out, unit);
    } else {
        fprintf(out, "%s\n  {\"time\": \"%s\"", listing->count ? "," : "", listing->time_text);
        put_json_text(out, "unit", unit);
    }
    listing->count++;
}

static void put_event(struct export_listing *listing, const struct event *event, const char *name)
{
    FILE *out = listing->request->out;
    const char *type = event_type_name(event->type);
    const char *severity = event->severity == SEVERITY_NONE ? "" : severity_name(event->severity);
    const char *keys[] = {"name", "type", "point", "severity", "text"};
    const char *fields[] = {name, type, event->point, severity, event->text};
    start_entry(listing, event->time, event->unit);
    switch (listing->request->format) {
    case EXPORT_TEXT:
        fprintf(out, "%-7s %s%s%s%s\n", type, name, name[0] ? ": " : "", event->text,
                event->type == EVENT_RAISED && event->severity == SEVERITY_NOTICE ? " (notice)"
                                                                                  : "");
        break;
    case EXPORT_CSV:
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            table_put_text(out, fields[i]);
        fputc('\n', out);
        break;
    case EXPORT_JSON:
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            put_json_text(out, keys[i], fields[i]);
        fputc('}', out);
        break;
    }
}

static bool put_events(struct export_listing *listing, struct present_names *names,
                       struct error *error)
{
    const struct export_request *request = listing->request;
    struct recorded_event last;
    struct event_filter filter = {.period = request->selection->period, .limit = EVENT_PAGE_MAX};
    struct event_page page;
    do {
        if (!history_events(request->history, &filter, &page, error))
            return false;
        for (size_t i = 0; i < page.count; i++) {
            last = page.events[i];
            bool concerns_all = last.event.type == EVENT_GAP && !last.event.unit[0];
            if (concerns_all || selection_has_unit(request->selection, last.event.unit))
                put_event(listing, &last.event, present_name(names, last.event.unit, last.name));
        }
        free(page.events);
        filter.after = &last;
    } while (page.count == filter.limit && !ferror(request->out));
    return true;
}

bool export_print_events(const struct export_request *request, struct error *error)
{
    struct export_listing listing = {.request = request, .what = "events"};
    struct present_names *names = present_names_new(request->history, request->names);
    bool read = start_listing(&listing, "time,unit,name,type,point,severity,text", error) &&
                put_events(&listing, names, error);
    if (read)
        end_listing(&listing);
    present_names_free(names);
    return read;
}

static void put_json_value(FILE *out, const struct value_row *row, const char *text, bool is_number)
{
    put_json_text(out, "name", row->name);
    put_json_text(out, "point", row->point->key);
    if (row->value && row->point->encoding == ENCODING_FLAG && !row->value->choice)
        fprintf(out, ", \"value\": %s", codec_is_on(row->value) ? "true" : "false");
    else if (is_number)
        fprintf(out, ", \"value\": %s", text);
    else
        put_json_text(out, "value", text);
    fputc('}', out);
}

static bool put_value(void *context, const struct value_row *row)
{
    struct export_listing *listing = context;
    const struct export_request *request = listing->request;
    unsigned for_people = FORMAT_UNIT | (request->fahrenheit ? FORMAT_FAHRENHEIT : 0);
    bool is_number = row->value && codec_is_number(row->point) && !row->value->choice;
    char text[VALUE_TEXT_SIZE] = "";
    if (row->value)
        codec_format(row->point, row->value, request->format == EXPORT_TEXT ? for_people : 0, text,
                     sizeof text);
    start_entry(listing, row->time, row->unit);
    switch (request->format) {
    case EXPORT_TEXT:
        fprintf(request->out, "%-*s %s", listing->point_width, row->point->key,
                row->value ? text : "unknown");
        if (row->name[0])
            fprintf(request->out, "  (%s)", row->name);
        fputc('\n', request->out);
        break;
    case EXPORT_CSV:
        table_put_text(request->out, row->point->key);
        if (is_number)
            fprintf(request->out, ",%s", text);
        else
            table_put_text(request->out, text);
        fputc('\n', request->out);
        break;
    case EXPORT_JSON:
        put_json_value(request->out, row, text, is_number);
        break;
    }
    return !ferror(request->out);
}

bool export_print_values(const struct export_request *request, struct error *error)
{
    struct export_listing listing = {.request = request, .what = "values"};
    if (!start_listing(&listing, "time,unit,point,value", error) ||
        !values_export(request->history, request->selection, (struct row_sink){put_value, &listing},
                       request->warning, error))
        return false;
    end_listing(&listing);
    return true;
}
