#include "history/import/events.h"

#include "base/text.h"
#include "site/alarm.h"
#include "site/reading.h"
#include "site/setting.h"

#include <string.h>

static void add_event(struct history_writer *writer, const struct site *site,
                      const struct log_series *series, enum event_type type, const char *text)
{
    struct event event = {.time = site->time, .type = type, .count = 1};
    event.severity = type == EVENT_CHANGED ? SEVERITY_NONE : series->point->severity;
    text_copy(event.unit, sizeof event.unit, series->unit->full_id);
    text_copy(event.point, sizeof event.point, series->point->key);
    text_copy(event.text, sizeof event.text, text);
    history_writer_add_event(writer, &event, roster_site_unit(site, series->unit)->name);
}

void import_events_of_setting(struct history_writer *writer, const struct site *site,
                              const struct log_series *series, const struct value *before,
                              const struct value *after)
{
    char text[sizeof site->events->text];
    if (setting_is_reported(series->point) &&
        setting_describe_change(series->point, before, after, text, sizeof text))
        add_event(writer, site, series, EVENT_CHANGED, text);
}

void import_events_of_gap(struct history_writer *writer, const struct site *site,
                          const struct log_unit *unit, time_t time)
{
    struct event event = {.time = time,
                          .type = EVENT_GAP,
                          .count = 1,
                          .text = "Nothing was recorded of this unit for over an hour"};
    text_copy(event.unit, sizeof event.unit, unit->full_id);
    history_writer_add_event(writer, &event, roster_site_unit(site, unit)->name);
}

void import_events_carry_over(struct roster *roster, const struct event *open, size_t count)
{
    for (size_t i = 0; i < roster->series_count; i++) {
        struct log_series *series = roster->series[i];
        for (size_t e = 0; e < count; e++) {
            if (strcmp(open[e].unit, series->unit->full_id) == 0 &&
                strcmp(open[e].point, series->point->key) == 0) {
                series->raised = series->carried_over = true;
                text_copy(series->alarm_text, sizeof series->alarm_text, open[e].text);
            }
        }
    }
}

static bool is_same_alarm(const struct site *site, const struct log_series *series,
                          const struct choice *choice)
{
    if (!series->carried_over || !choice)
        return choice == series->raised_by;
    struct alarm alarm = {.device = series->unit->device,
                          .unit = series->unit->slot,
                          .point = series->point,
                          .choice = choice};
    char text[sizeof series->alarm_text];
    alarm_label_with_code(site, &alarm, text, sizeof text);
    return strcmp(text, series->alarm_text) == 0;
}

/* An alarm that has folded into another stays raised until its own point has cleared. */
static void clear_if_over(struct history_writer *writer, const struct site *site,
                          struct log_series *series)
{
    if (!series->value.known)
        return;
    struct value value = unit_unchecked_value(site, &site->devices[series->unit->device],
                                              roster_site_unit(site, series->unit), series->point);
    if (codec_is_alarm(series->point, &value) && is_same_alarm(site, series, value.choice))
        return;
    series->raised = series->carried_over = false;
    add_event(writer, site, series, EVENT_CLEARED, series->alarm_text);
}

static void raise_if_new(struct history_writer *writer, const struct site *site,
                         const struct roster *roster, const struct alarm *alarm)
{
    const struct log_unit *unit = roster_slot_holder(roster, alarm->device, alarm->unit);
    struct log_series *series = unit->series[alarm->point - unit->kind->type->points];
    if (!series || !series->value.known || series->raised)
        return;
    series->raised = true;
    series->raised_by = alarm->choice;
    alarm_label_with_code(site, alarm, series->alarm_text, sizeof series->alarm_text);
    add_event(writer, site, series, EVENT_RAISED, series->alarm_text);
}

void import_events_of_alarms(struct history_writer *writer, struct store *store,
                             const struct roster *roster, size_t device_index)
{
    const struct site *site = store_site(store);
    const struct device *device = &site->devices[device_index];
    for (size_t i = 0; i < roster->series_count; i++) {
        if (roster->series[i]->raised && roster->series[i]->unit->device == device_index)
            clear_if_over(writer, site, roster->series[i]);
    }
    restore_device_done(store, device, DEVICE_OK, "");
    for (size_t i = 0; i < device->alarm_count; i++) {
        if (device->alarms[i].active)
            raise_if_new(writer, site, roster, &device->alarms[i]);
    }
    store_acknowledge(store);
}
