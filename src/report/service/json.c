/* The service report as JSON. What is not known is null. */
#include "report/service/write.h"

#include "report/report.h"
#include "report/service/words.h"

#include <jansson.h>

static json_t *time_json(time_t when)
{
    return when == SERVICE_UNKNOWN_TIME ? json_null() : report_time_json(when);
}

static json_t *count_json(bool known, json_int_t count)
{
    return known ? json_integer(count) : json_null();
}

static json_t *text_json(const char *text)
{
    return text[0] ? json_string(text) : json_null();
}

static json_t *texts_json(const struct text_list *texts)
{
    json_t *list = json_array();
    for (size_t i = 0; i < texts->count; i++)
        json_array_append_new(list, json_string(texts->items[i]));
    return list;
}

/* Returns an object with the unit's id and name, and then the members of `rest`, which it frees. */
static json_t *about(const struct subject *subject, json_t *rest)
{
    json_t *object = json_pack("{ss so}", "unit", subject->id, "name", text_json(subject->name));
    json_object_update(object, rest);
    json_decref(rest);
    return object;
}

static json_t *caveats_json(const struct service_report *report)
{
    json_t *list = texts_json(&report->caveats), *unjudged = texts_json(&report->unjudged);
    json_array_extend(list, unjudged);
    json_decref(unjudged);
    return list;
}

static json_t *findings_json(const struct service_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->diagnosed.count; i++) {
        json_t *object = report_finding_json(report->findings[i].finding, true);
        if (report->findings[i].may_last)
            json_object_set_new(object, "open", json_null());
        json_array_append_new(list, object);
    }
    return list;
}

static json_t *faults_json(const struct service_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->fault_count; i++) {
        const struct service_fault *fault = &report->faults[i];
        json_t *active = fault->state == FAULT_UNKNOWN ? json_null()
                                                       : json_boolean(fault->state == FAULT_ACTIVE);
        json_t *rest = json_pack("{so ss ss so sI so sb so so}", "point", text_json(fault->point),
                                 "severity", severity_name(fault->severity), "text", fault->text,
                                 "active", active, "times", (json_int_t)fault->times, "seconds",
                                 count_json(fault->seconds != SERVICE_UNKNOWN_TIME, fault->seconds),
                                 "spans_gap", fault->spans_gap, "first", time_json(fault->first),
                                 "last", time_json(fault->last));
        json_array_append_new(list, about(&fault->subject, rest));
    }
    return list;
}

static json_t *changes_json(const struct service_changes *changes)
{
    json_t *list = json_array();
    for (size_t i = 0; i < changes->count; i++) {
        const struct service_change *change = &changes->list[i];
        json_t *rest = json_pack("{ss ss so so ss ss so ss so}", "point", change->point, "label",
                                 change->label, "old", text_json(change->old), "new",
                                 text_json(change->new), "text", change->text, "outcome",
                                 change->outcome, "remark", text_json(change->remark), "user",
                                 change->user, "time", time_json(change->time));
        json_array_append_new(list, about(&change->subject, rest));
    }
    return list;
}

static json_t *items_json(const struct service_items *items)
{
    json_t *list = json_array();
    for (size_t i = 0; i < items->count; i++) {
        const struct service_item *item = &items->list[i];
        json_array_append_new(list,
                              json_pack("{ss ss so}", "class", words_concern(item->concern), "text",
                                        item->title, "details", texts_json(&item->details)));
    }
    return list;
}

static json_t *units_json(const struct service_report *report)
{
    json_t *list = json_array();
    for (size_t u = 0; u < report->unit_count; u++) {
        const struct service_unit *unit = &report->units[u];
        const struct unit_usage *usage = &unit->usage;
        bool known = usage->known_seconds >= SERVICE_MIN_USAGE_SECONDS;
        bool had_target = usage->target_seconds >= SERVICE_MIN_USAGE_SECONDS;
        json_t *rest = json_pack(
            "{ss ss so so so so so}", "kind", unit->subject.kind->id, "state", unit->state,
            "known_seconds", count_json(known, usage->known_seconds), "run_seconds",
            count_json(known, usage->run_seconds), "starts", count_json(known, usage->starts),
            "target_seconds", count_json(had_target, usage->target_seconds), "on_target_seconds",
            count_json(had_target, usage->on_target_seconds));
        json_array_append_new(list, about(&unit->subject, rest));
    }
    return list;
}

void service_write_json(FILE *out, const struct service_report *report)
{
    const struct {
        const char *key;
        json_t *value;
    } members[] = {
        {"format", json_integer(REPORT_FORMAT)},
        {"site", text_json(report->site_name)},
        {"time", time_json(report->time)},
        {"from", time_json(report->period.from)},
        {"to", time_json(report->period.to)},
        {"history", json_boolean(report->has_history)},
        {"complete", json_boolean(report->judged && report->faults_complete)},
        {"recorded_seconds", count_json(report->judged, report->recorded_seconds)},
        {"health", json_string(report_health_name(report->health))},
        {"headline", json_string(report->headline)},
        {"verdict", json_string(report->verdict)},
        {"technician", text_json(report->technician)},
        {"notes", texts_json(&report->notes)},
        {"open", items_json(&report->open)},
        {"done", changes_json(&report->done)},
        {"not_done", changes_json(&report->not_done)},
        {"journal_caveat", text_json(report->journal_caveat)},
        {"findings", findings_json(report)},
        {"faults", faults_json(report)},
        {"units", units_json(report)},
        {"caveats", caveats_json(report)},
    };
    json_t *root = json_object();
    for (size_t i = 0; i < COUNT_OF(members); i++)
        json_object_set_new(root, members[i].key, members[i].value);
    json_dumpf(root, out, JSON_INDENT(2));
    fputc('\n', out);
    json_decref(root);
}
