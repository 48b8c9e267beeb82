/* The faults of the period. Events are read a page at a time, and added to one entry for each unit
 * and fault, so memory does not grow with their number. */
#include "report/service/parts.h"

#include "base/clock.h"
#include "base/text.h"
#include "report/service/words.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

static bool is_about(const struct service_fault *fault, const struct event *event)
{
    return strcmp(fault->subject.id, event->unit) == 0 && strcmp(fault->point, event->point) == 0;
}

/* A point can name several faults, of which at most one is active. `text` is NULL for any. */
static struct service_fault *find_fault(const struct service_report *report,
                                        const struct event *event, const char *text)
{
    struct service_fault *found = NULL;
    for (size_t i = 0; i < report->fault_count; i++) {
        struct service_fault *fault = &report->faults[i];
        if (is_about(fault, event) && (!text || strcmp(fault->text, text) == 0) &&
            (!found || fault->state != FAULT_CLEARED))
            found = fault;
    }
    return found;
}

static struct service_fault *add_fault(struct service_report *report, const struct site *site,
                                       const struct event *event, const char *name)
{
    report->faults = memory_extend(report->faults, report->fault_count, sizeof *report->faults);
    struct service_fault *fault = &report->faults[report->fault_count++];
    *fault = (struct service_fault){.subject = subject_of(report, site, event->unit, name),
                                    .point = words_copy(&report->arena, event->point),
                                    .text = words_copy(&report->arena, event->text),
                                    .severity = event->severity,
                                    .state = FAULT_UNKNOWN,
                                    .times = 1,
                                    .first = SERVICE_UNKNOWN_TIME,
                                    .last = SERVICE_UNKNOWN_TIME};
    return fault;
}

static void end_fault(const struct service_report *report, struct service_fault *fault, time_t when,
                      enum fault_state state)
{
    time_t began = fault->last == SERVICE_UNKNOWN_TIME ? report->period.from : fault->last;
    if (when > began)
        fault->seconds += when - began;
    fault->state = state;
}

/* Gives all the events of one loss the same unit and text. A device's id changes when it is
 * identified, and a unit that is back has another text than one that is lost. */
static void normalize_loss(const struct site *site, struct event *event)
{
    if (strcmp(event->text, EVENT_CONTACT_TEXT) != 0) {
        text_copy(event->text, sizeof event->text, "Unit is missing");
        return;
    }
    text_copy(event->text, sizeof event->text, SERVICE_CONTACT_LOST);
    for (size_t d = 0; d < site->device_count; d++) {
        const char *prefix = site->devices[d].prefix;
        if (strncmp(event->unit, prefix, strlen(prefix)) == 0) {
            device_id(&site->devices[d], event->unit, sizeof event->unit);
            return;
        }
    }
}

static void note_gap(struct service_report *report, const struct event *gap)
{
    for (size_t i = 0; i < report->fault_count; i++) {
        struct service_fault *fault = &report->faults[i];
        fault->spans_gap |= fault->state != FAULT_CLEARED && gap->time < report->time &&
                            (!gap->unit[0] || strcmp(gap->unit, fault->subject.id) == 0);
    }
}

static void note_beginning(struct service_report *report, const struct site *site,
                           const struct event *event, const char *name)
{
    struct service_fault *other = find_fault(report, event, NULL);
    struct service_fault *fault = find_fault(report, event, event->text);
    if (fault && fault->state != FAULT_CLEARED)
        return;
    if (other && other->state != FAULT_CLEARED)
        end_fault(report, other, event->time, FAULT_CLEARED);
    if (fault) {
        fault->times++;
    } else {
        fault = add_fault(report, site, event, name);
        fault->first = event->time;
    }
    fault->last = event->time;
    fault->state = FAULT_UNKNOWN;
}

/* Until settle_faults() has looked at the site, a fault that has not ended is FAULT_UNKNOWN. */
static void note_event(struct service_report *report, const struct site *site, struct event event,
                       const char *name)
{
    if (event.type == EVENT_GAP)
        note_gap(report, &event);
    if (event.type == EVENT_GAP || event.type == EVENT_CHANGED)
        return;
    if (event.type == EVENT_LOST || event.type == EVENT_BACK)
        normalize_loss(site, &event);
    bool begins = event.type == EVENT_RAISED || event.type == EVENT_LOST;
    if (begins && event.severity)
        note_beginning(report, site, &event, name);

    /* An end without a beginning is that of a fault from before the period. A unit that is newly
     * listed is also said to be back, but with no severity. */
    struct service_fault *fault = find_fault(report, &event, NULL);
    if (!fault && event.severity)
        fault = add_fault(report, site, &event, name);
    if (fault && !begins && fault->state != FAULT_CLEARED)
        end_fault(report, fault, event.time, FAULT_CLEARED);
    if (fault && event.count > fault->times) {
        fault->times = event.count;
        fault->first = SERVICE_UNKNOWN_TIME;
    }
}

static bool read_events(struct service_report *report, const struct service_request *request,
                        struct error *error)
{
    struct event_filter filter = {.period = {report->period.from, report->time},
                                  .limit = EVENT_PAGE_MAX};
    struct recorded_event last;
    for (struct event_page page;; filter.after = &last) {
        if (!source_events(request->source, &filter, &page, error))
            return false;
        for (size_t i = 0; i < page.count; i++) {
            last = page.events[i];
            note_event(report, request->site, last.event, last.name);
        }
        free(page.events);
        if (page.count < filter.limit)
            return true;
        if (request->due_ms && clock_ms() >= request->due_ms)
            return error_set(error, "the deadline passed");
    }
}

static void settle_active(struct service_report *report, const struct site *site,
                          const struct alarm *alarm)
{
    struct event event = {.time = alarm->since, .severity = alarm->severity};
    alarm_unit_id(site, alarm, event.unit, sizeof event.unit);
    alarm_label_with_code(site, alarm, event.text, sizeof event.text);
    if (alarm_is_device_lost(alarm))
        text_copy(event.text, sizeof event.text, SERVICE_CONTACT_LOST);
    text_copy(event.point, sizeof event.point, alarm->point ? alarm->point->key : "");

    /* If no event tells of its beginning, `since` may only be when this process first read it. */
    struct service_fault *fault = find_fault(report, &event, NULL);
    bool untimed = !fault && alarm->since >= report->period.from;
    if (!fault)
        fault = add_fault(report, site, &event, alarm_unit_name(site, alarm));
    if (fault->state == FAULT_CLEARED) {
        fault->times++;
        fault->last = alarm->since;
        untimed = true;
    }
    if (fault->state != FAULT_ACTIVE)
        end_fault(report, fault, report->time, FAULT_ACTIVE);
    if (untimed)
        fault->seconds = SERVICE_UNKNOWN_TIME;
}

/* What the site says of a fault that it does not list, and of whose end there is no event. One that
 * is active has folded into another. */
static enum fault_state read_state(const struct site *site, const struct service_fault *fault)
{
    const struct unit *unit = subject_find(site, fault->subject.id);
    if (!unit || device_lost(site_device_of(site, unit)))
        return FAULT_UNKNOWN;
    if (!fault->point[0])
        return FAULT_CLEARED;
    const struct point *point = kind_point(unit->kind, fault->point);
    if (!point)
        return FAULT_UNKNOWN;
    struct value value = unit_value(site, site_device_of(site, unit), unit, point);
    if (value.quality != QUALITY_GOOD)
        return FAULT_UNKNOWN;
    return codec_is_alarm(point, &value) ? FAULT_ACTIVE : FAULT_CLEARED;
}

static void settle_faults(struct service_report *report, const struct site *site)
{
    size_t count, kept = 0;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count; i++) {
        if (alarms[i]->active && !alarms[i]->stale)
            settle_active(report, site, alarms[i]);
    }
    free(alarms);
    for (size_t i = 0; i < report->fault_count; i++) {
        struct service_fault fault = report->faults[i];
        if (fault.state == FAULT_UNKNOWN) {
            end_fault(report, &fault, report->time, read_state(site, &fault));
            fault.spans_gap |= fault.state != FAULT_ACTIVE;
            if (fault.state == FAULT_ACTIVE && fault.times == 1)
                continue; /* the fault that it has folded into says all */
        }
        if (!report->faults_complete)
            fault.seconds = SERVICE_UNKNOWN_TIME;
        report->faults[kept++] = fault;
    }
    report->fault_count = kept;
}

static int compare_faults(const void *left, const void *right)
{
    const struct service_fault *a = left, *b = right;
    if (a->state != b->state)
        return a->state < b->state ? -1 : 1;
    if (a->severity != b->severity)
        return a->severity > b->severity ? -1 : 1;
    if (a->times != b->times)
        return a->times > b->times ? -1 : 1;
    if (a->last != b->last)
        return a->last > b->last ? -1 : 1;
    int order = strcmp(a->subject.id, b->subject.id);
    return order ? order : strcmp(a->text, b->text);
}

void faults_gather(struct service_report *report, const struct service_request *request)
{
    const struct site *site = request->site;
    struct error error;
    report->faults_complete = report->has_history && read_events(report, request, &error);
    if (report->has_history && !report->faults_complete)
        words_add(&report->caveats,
                  words_format(&report->arena, "Not all faults of the period were read: %s.",
                               error.text));
    for (size_t i = 0; !report->has_history && site->features.events && i < site->event_count; i++)
        note_event(report, site, site->events[i], "");
    settle_faults(report, site);
    if (report->faults)
        qsort(report->faults, report->fault_count, sizeof *report->faults, compare_faults);
}
