#include "ui/model/columns.h"

#include "base/text.h"
#include "site/verdict.h"
#include "ui/model/plot.h"

#include <string.h>

bool pane_row_is_unit(const struct pane_row *row)
{
    return !row->alarm && !row->finding;
}

static bool has_open_finding(const struct pane_row *row)
{
    for (struct unit_finding at = {0}; why_next_finding(row->why, row->located, &at);)
        if (at.finding->open)
            return true;
    return false;
}

struct display_text pane_row_mark(const struct pane_row *row)
{
    static const struct display_text finding = {.text = MARK_FINDING, .role = ROLE_FINDING};
    if (!pane_row_is_unit(row))
        return row->alarm ? display_alarm_mark(row->alarm) : finding;
    struct display_text mark = display_unit_mark(row->located);
    return mark.role == ROLE_TEXT && has_open_finding(row) ? finding : mark;
}

void unit_counts_add(struct unit_counts *counts, struct located_unit located)
{
    counts->units++;
    counts->approximate |= !located.unit->kind_known;
    if (!located.unit->kind->running)
        return;
    struct value value = located_unit_value(located, located.unit->kind->running);
    if (value.quality != QUALITY_GOOD)
        counts->running_unknown++;
    else if (codec_is_on(&value))
        counts->running++;
}

static struct display_text format_first_value(const struct display *display,
                                              struct located_unit located,
                                              const struct column *column)
{
    struct display_text result = {.absent = true};
    for (size_t i = 0; i < column->count && result.absent; i++) {
        struct value value = located_unit_value(located, column->points[i]);
        result = display_brief(display, column->points[i], &value);
    }
    return result;
}

static struct display_text format_flags(const struct display *display, struct located_unit located,
                                        const struct column *column)
{
    struct display_text result = {.absent = true, .known = true};
    for (size_t i = 0; i < column->count; i++) {
        struct value value = located_unit_value(located, column->points[i]);
        if (value.quality == QUALITY_UNREAD)
            return display_brief(display, column->points[i], &value);
        if (value_absent(&value))
            continue;
        result.stale |= value.quality == QUALITY_STALE || value.quality == QUALITY_INVALID;
        result.absent &= value.quality != QUALITY_INVALID;
        if (codec_is_on(&value)) {
            text_join(result.text, sizeof result.text, ",", column->tags[i]);
            result.absent = false;
        }
    }
    result.role = result.stale ? ROLE_STALE : ROLE_TEXT;
    return result;
}

static struct display_text format_map_column(const struct display *display,
                                             struct located_unit located, const char *title)
{
    const struct kind *kind = located.unit->kind;
    for (size_t i = 0; i < kind->column_count; i++) {
        const struct column *column = &kind->columns[i];
        if (strcmp(column->title, title) != 0)
            continue;
        if (column->style == COLUMN_TREND)
            return plot_sparkline(display, located);
        return (column->style == COLUMN_FLAGS ? format_flags : format_first_value)(display, located,
                                                                                   column);
    }
    return (struct display_text){.absent = true};
}

static struct display_text format_running(const struct unit_counts *counts)
{
    struct display_text result = {.absent = !counts->units};
    result.known = result.numeric = !result.absent;
    result.stale = result.known && (counts->running_unknown || counts->approximate);
    result.number = counts->running;
    result.role = result.stale ? ROLE_STALE : ROLE_TEXT;
    if (counts->running_unknown < counts->units)
        text_format(result.text, sizeof result.text, "%d/%d", counts->running, counts->units);
    else if (counts->units)
        text_format(result.text, sizeof result.text, "-/%d", counts->units);
    return result;
}

static struct display_text format_finding(const struct pane_row *row, enum column_content content)
{
    const struct finding *finding = row->finding;
    struct display_text result = {0};
    if (content == CONTENT_ALARM_TIME && row->located.site->features.events)
        return display_time(row->located.site, why_finding_time(finding));
    if (content == CONTENT_ID || content == CONTENT_NAME)
        text_copy(result.text, sizeof result.text,
                  content == CONTENT_ID ? finding->unit : finding->name);
    if (content == CONTENT_ALARM_TEXT) {
        text_copy(result.text, sizeof result.text, finding->text);
        result.role = ROLE_FINDING;
    }
    result.known = result.text[0] != '\0';
    result.absent = !result.known;
    return result;
}

struct display_text columns_format(const struct display *display, const struct pane_row *row,
                                   const struct pane_column *column)
{
    struct located_unit located = row->located;
    struct display_text result = {0};
    if (row->finding)
        return format_finding(row, column->content);
    switch (column->content) {
    case CONTENT_WHY:
        return why_tag(row->why, located);
    case CONTENT_FROM_MAP:
        return format_map_column(display, located, column->title);
    case CONTENT_UNITS_RUNNING:
        return format_running(&row->members);
    case CONTENT_ALARM_TIME:
        if (located.site->features.events)
            return display_time(located.site, row->alarm->since);
        break;
    case CONTENT_ALARM_TEXT:
        return display_alarm(located.site, row->alarm);
    case CONTENT_ID:
        if (row->alarm)
            alarm_unit_id(located.site, row->alarm, result.text, sizeof result.text);
        else
            unit_full_id(located.device, located.unit, result.text, sizeof result.text);
        break;
    case CONTENT_NAME:
        text_copy(result.text, sizeof result.text,
                  row->alarm ? alarm_unit_name(located.site, row->alarm) : located.unit->name);
        break;
    case CONTENT_ALARM_COUNT:
        result.numeric = true;
        result.number = row->alarm->count;
        if (row->alarm->count > 1)
            text_format(result.text, sizeof result.text, "%u times", row->alarm->count);
        break;
    }
    result.known = result.text[0] != '\0';
    result.absent = !result.known;
    return result;
}
