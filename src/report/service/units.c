/* Each unit's usage in the period, and its main readings at the end. */
#include "report/service/parts.h"

#include "base/text.h"
#include "diagnose/reasons.h"
#include "report/service/words.h"
#include "site/condition.h"

#include <string.h>

/* The report has the columns that the console shows even on a narrow screen. */
#define MAX_PRIORITY 2

static void describe_value(const struct site *site, const struct unit *unit,
                           const struct column *column, unsigned flags, char *out, size_t size)
{
    for (size_t i = 0; i < column->count; i++) {
        struct value value =
            unit_trusted_value(site, site_device_of(site, unit), unit, column->points[i]);
        if (value_known(&value) || (!out[0] && !value_absent(&value)))
            codec_format(column->points[i], &value, flags, out, size);
        if (value.quality == QUALITY_STALE)
            text_append(out, size, " (stale)");
        if (value_known(&value))
            return;
    }
}

/* Lists the flags that are on. A flag that is not known is never taken for off. */
static void describe_flags(const struct site *site, const struct unit *unit,
                           const struct column *column, char *out, size_t size)
{
    enum quality worst = QUALITY_UNSUPPORTED;
    for (size_t i = 0; i < column->count; i++) {
        struct value value = unit_value(site, site_device_of(site, unit), unit, column->points[i]);
        if (codec_is_on(&value))
            text_join(out, size, ", ", column->tags[i]);
        if (!value_absent(&value) && (worst == QUALITY_UNSUPPORTED || worst == QUALITY_GOOD))
            worst = value.quality;
    }
    if (worst == QUALITY_GOOD && !out[0])
        text_copy(out, size, "none");
    else if (worst != QUALITY_GOOD && worst != QUALITY_UNSUPPORTED)
        text_append(out, size, out[0] ? " (%s)" : "%s", quality_name(worst));
}

/* A switch without a valid value gives no reason, and must not pass for one that is off. */
static void list_invalid_switches(const struct site *site, const struct unit *unit,
                                  const struct column *column, char *out, size_t size)
{
    for (size_t i = 0; i < column->count; i++) {
        struct value value = unit_value(site, site_device_of(site, unit), unit, column->points[i]);
        if (value.quality != QUALITY_INVALID || value_absent(&value))
            continue;
        text_join(out, size, ", ", column->points[i]->label);
        text_append(out, size, ": %s", quality_name(value.quality));
    }
}

/* A reason that is more than ordinary is listed among what is still open. */
static const char *describe_restrictions(struct arena *arena, const struct site *site,
                                         const struct unit *unit, bool fahrenheit)
{
    struct reasons reasons;
    char tags[512] = "";
    reasons_of_unit(site, site_device_of(site, unit), unit, fahrenheit, &reasons);
    for (const struct reason *each = reasons.list; each < reasons.list + reasons.count; each++) {
        if (each->tag[0] && each->rule->severity == SEVERITY_NONE)
            text_join(tags, sizeof tags, ", ", each->tag);
    }
    for (size_t c = 0; c < unit->kind->column_count; c++) {
        const struct column *column = &unit->kind->columns[c];
        if (column->style == COLUMN_FLAGS && column->priority > MAX_PRIORITY)
            list_invalid_switches(site, unit, column, tags, sizeof tags);
    }
    return words_copy(arena, tags);
}

static struct service_unit describe_unit(struct arena *arena, const struct site *site,
                                         const struct unit *unit, unsigned flags)
{
    const struct kind *kind = unit->kind;
    struct service_unit entry = {
        .subject = subject_of_unit(arena, site, unit),
        .severity = unit->severity,
        .state = unit_state_name(site, site_device_of(site, unit), unit),
        .readings = arena_new(arena, kind->column_count, sizeof(char *)),
        .restrictions = describe_restrictions(arena, site, unit, flags & FORMAT_FAHRENHEIT),
    };
    for (size_t c = 0; c < kind->column_count; c++) {
        const struct column *column = &kind->columns[c];
        char text[256] = "";
        if (column->style == COLUMN_VALUE && column->priority <= MAX_PRIORITY)
            describe_value(site, unit, column, flags, text, sizeof text);
        else if (column->style == COLUMN_FLAGS && column->priority <= MAX_PRIORITY)
            describe_flags(site, unit, column, text, sizeof text);
        entry.readings[c] = words_copy(arena, text);
    }
    return entry;
}

static void add_unit(struct service_report *report, const struct diagnosis *diagnosis,
                     struct service_unit unit)
{
    if (!diagnosis || !diagnosis_usage(diagnosis, unit.subject.id, &unit.usage))
        unit.usage = (struct unit_usage){0};
    report->units = memory_extend(report->units, report->unit_count, sizeof unit);
    report->units[report->unit_count++] = unit;
}

/* A unit that the site does not list any more may still have run in the period. */
static void add_if_unlisted(struct service_report *report, const struct site *site,
                            const struct diagnosis *diagnosis, const struct subject *subject)
{
    if (!subject->kind || subject_find(site, subject->id))
        return;
    for (size_t u = 0; u < report->unit_count; u++) {
        if (strcmp(report->units[u].subject.id, subject->id) == 0)
            return;
    }
    add_unit(report, diagnosis,
             (struct service_unit){.subject = *subject, .state = "unknown", .restrictions = ""});
}

void units_gather(struct service_report *report, const struct service_request *request,
                  const struct diagnosis *diagnosis)
{
    const struct site *site = request->site;
    unsigned flags =
        FORMAT_UNIT | FORMAT_LABEL | (request->settings->fahrenheit ? FORMAT_FAHRENHEIT : 0);
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        for (size_t u = 0; u < device->unit_count; u++) {
            if (unit_listed(&device->units[u]))
                add_unit(report, diagnosis,
                         describe_unit(&report->arena, site, &device->units[u], flags));
        }
    }
    for (size_t i = 0; i < report->absent_count; i++)
        add_if_unlisted(report, site, diagnosis, &report->absent[i]);
    for (size_t i = 0; i < report->fault_count; i++)
        add_if_unlisted(report, site, diagnosis, &report->faults[i].subject);
}
