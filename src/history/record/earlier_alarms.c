#include "history/record/earlier_alarms.h"

#include "base/text.h"
#include "history/file/alarm_event.h"
#include "site/reading.h"
#include "site/unit_id.h"

#include <string.h>

bool earlier_alarms_settle(struct earlier_alarms *alarms, const struct event *event)
{
    for (size_t i = 0; i < alarms->count; i++) {
        struct event earlier = alarms->events[i];
        if (!alarm_events_match(&earlier, event))
            continue;
        alarms->events[i] = alarms->events[--alarms->count];
        return event->type == earlier.type &&
               (event->type == EVENT_LOST || strcmp(event->text, earlier.text) == 0);
    }
    return false;
}

static bool device_is_back(const struct event *lost, const struct site *site, struct event *back)
{
    for (size_t d = 0; d < site->device_count; d++) {
        device_id(&site->devices[d], back->unit, sizeof back->unit);
        if (site->devices[d].state == DEVICE_OK && alarm_events_match(lost, back))
            return true;
    }
    return false;
}

static bool has_ended(const struct event *begun, const struct site *site, struct event *end)
{
    *end = *begun;
    end->time = site->time;
    end->type = begun->type == EVENT_LOST ? EVENT_BACK : EVENT_CLEARED;
    if (strcmp(begun->text, EVENT_CONTACT_TEXT) == 0)
        return device_is_back(begun, site, end);

    size_t d, u;
    struct error absent;
    if (!site_find_unit(site, begun->unit, &d, &u, &absent))
        return false;
    const struct unit *unit = &site->devices[d].units[u];
    if (begun->type == EVENT_LOST) {
        end->severity = SEVERITY_NONE;
        text_copy(end->text, sizeof end->text, EVENT_LISTED_TEXT);
        return true;
    }
    const struct point *point = kind_point(unit->kind, begun->point);
    if (!point)
        return false;
    struct value value = unit_value(site, &site->devices[d], unit, point);
    return value.quality == QUALITY_GOOD && !codec_is_alarm(point, &value);
}

bool earlier_alarms_take_ended(struct earlier_alarms *alarms, const struct site *site,
                               struct event *out)
{
    for (size_t i = 0; i < alarms->count; i++) {
        if (has_ended(&alarms->events[i], site, out)) {
            alarms->events[i] = alarms->events[--alarms->count];
            return true;
        }
    }
    return false;
}
