#include "ui/model/cells.h"

#include "base/text.h"
#include "site/verdict.h"
#include "ui/model/history.h"

#include <string.h>

void tally_add(struct tally *tally, struct subject subject)
{
    tally->units++;
    tally->rough |= !subject.unit->kind_known;
    if (!subject.unit->kind->running)
        return;
    struct value value = subject_value(subject, subject.unit->kind->running);
    if (value.quality != QUALITY_GOOD)
        tally->unsure++;
    else if (codec_is_on(&value))
        tally->running++;
}

static struct shown first_value(const struct display *display, struct subject subject,
                                const struct column *column)
{
    struct shown shown = {.absent = true};
    for (size_t i = 0; i < column->count && shown.absent; i++) {
        struct value value = subject_value(subject, column->points[i]);
        shown = display_brief(display, column->points[i], &value);
    }
    return shown;
}

static struct shown flags(const struct display *display, struct subject subject,
                          const struct column *column)
{
    struct shown shown = {.absent = true, .known = true};
    for (size_t i = 0; i < column->count; i++) {
        struct value value = subject_value(subject, column->points[i]);
        if (value.quality == QUALITY_UNREAD)
            return display_brief(display, column->points[i], &value);
        if (value_absent(&value))
            continue;
        shown.stale |= value.quality == QUALITY_STALE || value.quality == QUALITY_INVALID;
        shown.absent &= value.quality != QUALITY_INVALID;
        if (codec_is_on(&value)) {
            text_join(shown.text, sizeof shown.text, ",", column->tags[i]);
            shown.absent = false;
        }
    }
    shown.role = shown.stale ? ROLE_STALE : ROLE_TEXT;
    return shown;
}

static struct shown from_map(const struct display *display, struct subject subject,
                             const char *title)
{
    const struct kind *kind = subject.unit->kind;
    for (size_t i = 0; i < kind->column_count; i++) {
        const struct column *column = &kind->columns[i];
        if (strcmp(column->title, title) != 0)
            continue;
        if (column->style == COLUMN_TREND)
            return history_spark(display, subject);
        return (column->style == COLUMN_FLAGS ? flags : first_value)(display, subject, column);
    }
    return (struct shown){.absent = true};
}

static struct shown running(const struct tally *tally)
{
    struct shown shown = {.absent = !tally->units};
    shown.known = shown.numeric = !shown.absent;
    shown.stale = shown.known && (tally->unsure || tally->rough);
    shown.number = tally->running;
    shown.role = shown.stale ? ROLE_STALE : ROLE_TEXT;
    if (tally->unsure < tally->units)
        text_format(shown.text, sizeof shown.text, "%d/%d", tally->running, tally->units);
    else if (tally->units)
        text_format(shown.text, sizeof shown.text, "-/%d", tally->units);
    return shown;
}

struct shown cell_of(const struct display *display, const struct row *row,
                     const struct pane_column *column)
{
    struct subject subject = row->subject;
    struct shown shown = {0};
    switch (column->source) {
    case SOURCE_MAP:
        return from_map(display, subject, column->title);
    case SOURCE_RUNNING:
        return running(&row->members);
    case SOURCE_TIME:
        /* A dump does not say when its alarms began. */
        if (!subject.site->saved)
            return display_time(subject.site, row->alarm->since);
        break;
    case SOURCE_ALARM:
        return display_alarm(subject.site, row->alarm);
    case SOURCE_ID:
        if (row->alarm)
            alarm_unit_id(subject.site, row->alarm, shown.text, sizeof shown.text);
        else
            unit_full_id(subject.device, subject.unit, shown.text, sizeof shown.text);
        break;
    case SOURCE_NAME:
        text_copy(shown.text, sizeof shown.text,
                  row->alarm ? alarm_unit_name(subject.site, row->alarm) : subject.unit->name);
        break;
    case SOURCE_COUNT:
        shown.numeric = true;
        shown.number = row->alarm->count;
        if (row->alarm->count > 1)
            text_format(shown.text, sizeof shown.text, "%u times", row->alarm->count);
        break;
    }
    shown.known = shown.text[0] != '\0';
    shown.absent = !shown.known;
    return shown;
}
