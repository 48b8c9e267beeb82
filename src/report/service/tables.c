#include "report/service/tables.h"

#include "report/service/words.h"

#include <ctype.h>
#include <string.h>

#define UNKNOWN "unknown"

static const char *describe_raising(struct document *document, const struct service_fault *fault,
                                    time_t when)
{
    if (when != SERVICE_UNKNOWN_TIME)
        return words_time_in_report(&document->arena, document->report, when);
    return fault->seconds == SERVICE_UNKNOWN_TIME ? UNKNOWN : "earlier";
}

static struct document_row describe_fault(struct document *document,
                                          const struct service_fault *fault)
{
    struct arena *arena = &document->arena;
    static const char *const states[] = {
        [FAULT_ACTIVE] = "active", [FAULT_UNKNOWN] = UNKNOWN, [FAULT_CLEARED] = "clear"};
    return (struct document_row){
        .cells = {words_format(arena, "%s: %s%s", fault->subject.title, fault->text,
                               fault->severity == SEVERITY_NOTICE ? " (notice)" : ""),
                  words_format(arena, "%u", fault->times), words_fault_duration(arena, fault),
                  describe_raising(document, fault, fault->first),
                  describe_raising(document, fault, fault->last), states[fault->state]},
        .stands_out = fault->state != FAULT_CLEARED};
}

void tables_write_faults(struct document *document)
{
    const struct service_report *report = document->report;
    struct document_table table = {
        .titles = {"Fault", "Times", "In all", "First", "Last", "State"},
        .is_number = {false, true, true},
        .column_count = 6,
        .rows = arena_new(&document->arena, report->fault_count, sizeof *table.rows)};
    bool tells_more = report->has_history;
    for (size_t i = 0; i < report->fault_count; i++) {
        const struct service_fault *fault = &report->faults[i];
        table.rows[table.row_count++] = describe_fault(document, fault);
        tells_more |= fault->times > 1 || fault->state == FAULT_CLEARED;
    }
    document->format->heading(document, "Faults of the period");
    if (!report->has_history)
        document->format->paragraph(document, "Without a history, earlier faults are not known.");
    else if (!report->faults_complete)
        document->format->paragraph(document, "Not all of them could be read.");
    else if (!table.row_count)
        document->format->paragraph(document, "None was recorded.");
    if (table.row_count && tells_more)
        document->format->table(document, &table);
}

/* Returns the kind that the unit is the first of, or NULL. */
static const struct kind *first_of_kind(const struct service_report *report, size_t unit)
{
    for (size_t u = 0; u < unit; u++) {
        if (report->units[u].subject.kind == report->units[unit].subject.kind)
            return NULL;
    }
    return report->units[unit].subject.kind;
}

static const char *kind_title(struct arena *arena, const struct kind *kind)
{
    return words_copy(arena, kind->pane ? kind->pane : kind->label);
}

static const char *describe_hours(struct arena *arena, time_t seconds)
{
    return words_format(arena, "%.1f", (double)seconds / 3600);
}

static struct document_row describe_usage(struct arena *arena, const struct service_unit *unit)
{
    const struct unit_usage *usage = &unit->usage;
    struct document_row row = {.cells = {unit->subject.title, UNKNOWN, UNKNOWN, "none", UNKNOWN}};
    if (usage->known_seconds >= SERVICE_MIN_USAGE_SECONDS) {
        row.cells[1] = describe_hours(arena, usage->run_seconds);
        row.cells[2] = words_format(arena, "%u", usage->starts);
        row.cells[3] = describe_hours(arena, usage->known_seconds);
        row.cells[4] = usage->run_seconds ? "not measured" : "did not run";
    }
    if (usage->target_seconds >= SERVICE_MIN_USAGE_SECONDS)
        row.cells[4] =
            words_format(arena, "%s of %s h",
                         words_percent(arena, usage->on_target_seconds, usage->target_seconds),
                         describe_hours(arena, usage->target_seconds));
    return row;
}

static void write_usage_of_kind(struct document *document, const struct kind *kind)
{
    const struct service_report *report = document->report;
    struct arena *arena = &document->arena;
    bool has_target = kind->usage->on_target != NULL;
    struct document_table table = {
        .titles = {"Unit", "Run hours", "Starts", "Hours known", "At setpoint"},
        .is_number = {false, true, true, true, true},
        .column_count = has_target ? 5 : 4,
        .rows = arena_new(arena, report->unit_count, sizeof *table.rows)};
    for (size_t u = 0; u < report->unit_count; u++) {
        if (report->units[u].subject.kind == kind)
            table.rows[table.row_count++] = describe_usage(arena, &report->units[u]);
    }
    document->format->subheading(document, kind_title(arena, kind));
    if (has_target && kind->usage->target)
        document->format->paragraph(
            document,
            words_format(arena,
                         "At setpoint: %s, as a share of the hours in which it should have been.",
                         kind->usage->target));
    document->format->table(document, &table);
}

void tables_write_usage(struct document *document)
{
    const struct service_report *report = document->report;
    document->format->heading(document, "Run hours");
    if (report->recorded_seconds < SERVICE_MIN_USAGE_SECONDS) {
        document->format->paragraph(
            document,
            "Run hours, starts and time at the setpoint are not known. They need a history "
            "of the period.");
        return;
    }
    bool any = false;
    for (size_t u = 0; u < report->unit_count; u++) {
        const struct kind *kind = first_of_kind(report, u);
        if (!kind || !kind->usage || (!kind->usage->runs[0] && !kind->usage->on_target))
            continue;
        write_usage_of_kind(document, kind);
        any = true;
    }
    if (!any)
        document->format->paragraph(document, "They are not known for these units.");
}

static bool has_readings(const struct service_report *report, const struct kind *kind,
                         size_t column)
{
    for (size_t u = 0; u < report->unit_count; u++) {
        const struct service_unit *unit = &report->units[u];
        if (unit->subject.kind == kind && unit->readings && unit->readings[column][0])
            return true;
    }
    return false;
}

/* The maps' titles are in capitals. An abbreviation, such as CO2 or PV, stays so. */
static const char *column_title(struct arena *arena, const char *title)
{
    char *copy = arena_strdup(arena, words_copy(arena, title));
    size_t letters = strspn(copy, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    bool is_word = strpbrk(copy, "AEIOUY") && !isdigit((unsigned char)copy[letters]);
    for (size_t i = 1; is_word && copy[i]; i++)
        copy[i] = (char)(copy[i] >= 'A' && copy[i] <= 'Z' ? copy[i] - 'A' + 'a' : copy[i]);
    return copy;
}

static void write_readings_of_kind(struct document *document, const struct kind *kind)
{
    const struct service_report *report = document->report;
    struct arena *arena = &document->arena;
    struct document_table table = {.titles = {"Unit", "Alarm"},
                                   .column_count = 2,
                                   .rows =
                                       arena_new(arena, report->unit_count, sizeof *table.rows)};
    size_t columns[DOCUMENT_MAX_COLUMNS] = {0};
    for (size_t c = 0; c < kind->column_count && table.column_count < DOCUMENT_MAX_COLUMNS; c++) {
        if (!has_readings(report, kind, c))
            continue;
        columns[table.column_count] = c;
        table.titles[table.column_count++] = column_title(arena, kind->columns[c].title);
    }
    for (const struct service_unit *unit = report->units; unit < report->units + report->unit_count;
         unit++) {
        if (unit->subject.kind != kind || !unit->readings)
            continue;
        bool ok = strcmp(unit->state, severity_name(SEVERITY_NONE)) == 0;
        struct document_row *row = &table.rows[table.row_count++];
        *row = (struct document_row){.cells = {unit->subject.title, ok ? "none" : unit->state},
                                     .note = unit->restrictions[0] ? unit->restrictions : NULL,
                                     .stands_out = unit->severity != SEVERITY_NONE};
        for (size_t c = 2; c < table.column_count; c++)
            row->cells[c] = unit->readings[columns[c]][0] ? unit->readings[columns[c]] : "-";
    }
    document->format->subheading(document, kind_title(arena, kind));
    document->format->table(document, &table);
}

void tables_write_readings(struct document *document)
{
    const struct service_report *report = document->report;
    if (report->unit_count && report->units[0].readings)
        document->format->heading(document,
                                  words_format(&document->arena, "Readings on %s",
                                               words_full_time(&document->arena, report->time)));
    for (size_t u = 0; u < report->unit_count; u++) {
        const struct kind *kind = first_of_kind(report, u);
        if (kind && kind->pane && report->units[u].readings)
            write_readings_of_kind(document, kind);
    }
}
