/* The JSON format, with one entry on each line. */
#include "diff/print.h"

#include "report/report.h"

#include <jansson.h>

static const char *const type_names[] = {
    [DIFF_MAP] = "map",         [DIFF_ADDED] = "added",       [DIFF_GONE] = "gone",
    [DIFF_KIND] = "kind",       [DIFF_RAISED] = "raised",     [DIFF_CLEARED] = "cleared",
    [DIFF_SETTING] = "setting", [DIFF_IDENTITY] = "identity", [DIFF_NOT_COMPARED] = NULL};

/* NULL if the entry has no sides. */
static json_t *side_json(const struct diff_side *side)
{
    if (side->point)
        return report_value_json(side->point, &side->value);
    return side->key ? json_string(side->key) : NULL;
}

static json_t *entry_json(const struct diff_entry *entry)
{
    char text[DIFF_TEXT_SIZE];
    diff_describe(entry, false, text, sizeof text);
    const struct point *point = entry->values > 1 ? NULL : entry->point;
    bool alarm = point && (entry->type == DIFF_RAISED || entry->type == DIFF_CLEARED);
    return json_pack("{ss ss? ss* ss? ss* so* so* so* ss}", "unit", entry->unit, "name",
                     entry->name[0] ? entry->name : NULL, "type", type_names[entry->type], "point",
                     point ? point->key : NULL, "severity",
                     alarm ? severity_name(point->severity) : NULL, "old", side_json(&entry->old),
                     "new", side_json(&entry->new), "values",
                     entry->values ? json_integer((json_int_t)entry->values) : NULL, "text", text);
}

static json_t *origin_json(const struct diff_origin *origin)
{
    return json_pack("{so ss}", "time", report_time_json(origin->time), "source", origin->source);
}

static void put_entries(const struct diff_report *report, const char *key, bool differences)
{
    const struct diff *diff = report->diff;
    const char *separator = "\n ";
    fprintf(report->out, ", \"%s\": [", key);
    for (size_t i = 0; i < diff->count; i++) {
        if ((diff->entries[i].type != DIFF_NOT_COMPARED) != differences)
            continue;
        json_t *entry = entry_json(&diff->entries[i]);
        fputs(separator, report->out);
        json_dumpf(entry, report->out, JSON_REAL_PRECISION(12));
        json_decref(entry);
        separator = ",\n ";
    }
    fputc(']', report->out);
}

void diff_print_json(const struct diff_report *report)
{
    const struct diff *diff = report->diff;
    json_t *head =
        json_pack("{si so so sb sb sI}", "format", REPORT_FORMAT, "old", origin_json(&report->old),
                  "new", origin_json(&report->new), "complete", diff_is_complete(diff), "partial",
                  diff->partial, "compared", (json_int_t)diff->compared);
    fputc('{', report->out);
    json_dumpf(head, report->out, JSON_EMBED);
    json_decref(head);
    put_entries(report, "differences", true);
    put_entries(report, "not_compared", false);
    fputs("}\n", report->out);
}
