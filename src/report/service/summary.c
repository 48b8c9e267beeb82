/* The lists of what was found and what is still open. */
#include "report/service/parts.h"

#include "diagnose/reasons.h"
#include "report/service/words.h"

#include <stdlib.h>
#include <string.h>

#define MAX_NAMED_UNITS 16
#define CANNOT_BE_READ "It was active when last read, and cannot be read now."

static struct service_item *add_item(struct service_items *items, enum concern concern,
                                     const char *title)
{
    items->list = memory_extend(items->list, items->count, sizeof *items->list);
    items->list[items->count] = (struct service_item){.concern = concern, .title = title};
    return &items->list[items->count++];
}

static enum concern concern_of(enum severity severity)
{
    return severity == SEVERITY_FAULT ? CONCERN_FAULT : CONCERN_NOTICE;
}

static const char *describe_found(struct arena *arena, const struct subject *subject,
                                  const char *what, size_t times, const char *state)
{
    if (times > 1)
        state = words_format(arena, "%s, %s", words_times(arena, times), state);
    return words_format(arena, "%s: %s; %s", subject->title, what, state);
}

static void add_found_fault(struct service_report *report, const struct service_fault *fault)
{
    static const char *const states[] = {[FAULT_ACTIVE] = "still active",
                                         [FAULT_UNKNOWN] = "not known to be over",
                                         [FAULT_CLEARED] = "now clear"};
    struct service_item *item =
        add_item(&report->found, concern_of(fault->severity),
                 describe_found(&report->arena, &fault->subject, fault->text, fault->times,
                                states[fault->state]));
    item->is_over = fault->state == FAULT_CLEARED;
}

static void add_found_finding(struct service_report *report, const struct service_finding *entry)
{
    const struct finding *finding = entry->finding;
    struct service_item *item = add_item(&report->found, CONCERN_FINDING,
                                         describe_found(&report->arena, &entry->subject,
                                                        entry->title, finding->episode_count,
                                                        finding->open     ? "still open"
                                                        : entry->may_last ? "not known now"
                                                                          : "not seen now"));
    item->is_over = !finding->open && !entry->may_last;
}

/* What lasts comes first, so that it stays in a list that is cut short. */
static void list_found(struct service_report *report)
{
    for (int lasts = 1; lasts >= 0; lasts--) {
        for (size_t i = 0; i < report->fault_count; i++) {
            if ((report->faults[i].state != FAULT_CLEARED) == lasts)
                add_found_fault(report, &report->faults[i]);
        }
        for (size_t i = 0; i < report->diagnosed.count; i++) {
            const struct service_finding *entry = &report->findings[i];
            if ((entry->finding->open || entry->may_last) == lasts)
                add_found_finding(report, entry);
        }
    }
}

static void list_alarms(struct service_report *report, const struct site *site)
{
    struct arena *arena = &report->arena;
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; i < count && alarms[i]->active; i++) {
        const struct alarm *alarm = alarms[i];
        char id[SITE_ID_SIZE], label[256];
        alarm_unit_id(site, alarm, id, sizeof id);
        alarm_label_with_code(site, alarm, label, sizeof label);
        bool silent =
            alarm_is_device_lost(alarm) && site->devices[alarm->device].state != DEVICE_NO_DATA;
        struct subject subject = subject_of(report, site, id, alarm_unit_name(site, alarm));
        struct service_item *item =
            add_item(&report->open, silent ? CONCERN_UNKNOWN : concern_of(alarm->severity),
                     words_format(arena, "%s: %s", subject.title, label));
        if (alarm->stale)
            words_add(&item->details, CANNOT_BE_READ);
        if (alarm_hint(site, alarm)[0])
            words_add(&item->details, words_sentence(arena, alarm_hint(site, alarm)));
    }
    free(alarms);
}

static void get_reasons(const struct service_request *request, const char *id, struct reasons *out)
{
    const struct unit *unit = subject_find(request->site, id);
    out->count = 0;
    if (unit)
        reasons_of_unit(request->site, site_device_of(request->site, unit), unit,
                        request->settings->fahrenheit, out);
}

/* Returns NULL if only what is ordinary stands in the unit's way, such as being switched off. */
static const char *describe_worst_reason(struct arena *arena, const struct service_request *request,
                                         const char *id)
{
    struct reasons reasons;
    const struct reason *worst = NULL;
    get_reasons(request, id, &reasons);
    for (size_t i = 0; i < reasons.count; i++) {
        if (reasons.list[i].rule->severity > (worst ? worst->rule->severity : SEVERITY_NONE))
            worst = &reasons.list[i];
    }
    return worst ? words_sentence(arena, worst->text) : NULL;
}

/* The units in whose way the same thing stands. */
struct hindrance {
    const char *text;
    struct text_list units;
};

/* A fault of one unit can stop many others, and it is those that the customer notices. */
static void list_hindered_units(struct service_report *report,
                                const struct service_request *request)
{
    struct hindrance *list = NULL;
    size_t count = 0;
    for (size_t u = 0; u < report->unit_count; u++) {
        const char *text =
            describe_worst_reason(&report->arena, request, report->units[u].subject.id);
        if (!text)
            continue;
        size_t at = 0;
        while (at < count && strcmp(list[at].text, text) != 0)
            at++;
        if (at == count) {
            list = memory_extend(list, count, sizeof *list);
            list[count++] = (struct hindrance){.text = text};
        }
        words_add(&list[at].units, report->units[u].subject.title);
    }
    for (size_t i = 0; i < count; i++) {
        struct service_item *item =
            add_item(&report->open, CONCERN_HINDRANCE,
                     words_join(&report->arena, &list[i].units, MAX_NAMED_UNITS));
        words_add(&item->details, list[i].text);
        free(list[i].units.items);
    }
    free(list);
}

static void list_open_finding(struct service_report *report, const struct service_request *request,
                              const struct service_finding *entry)
{
    struct arena *arena = &report->arena;
    struct service_item *item =
        add_item(&report->open, CONCERN_FINDING,
                 words_format(arena, "%s: %s", entry->subject.title, entry->title));
    struct reasons reasons;
    get_reasons(request, entry->subject.id, &reasons);
    words_add(&item->details, words_sentence(arena, entry->text));
    for (size_t i = 0; i < reasons.count; i++)
        words_add(&item->details, words_sentence(arena, reasons.list[i].text));
    if (entry->check[0])
        words_add(&item->details, entry->check);
}

static void list_unread(struct service_report *report, const struct site *site)
{
    struct text_list unread = {0};
    for (size_t u = 0; u < report->unit_count; u++) {
        const struct unit *unit = subject_find(site, report->units[u].subject.id);
        const struct device *device = unit ? site_device_of(site, unit) : NULL;
        if (unit && !device_lost(device) && !unit_alarms_known(site, device, unit))
            words_add(&unread, report->units[u].subject.title);
    }
    if (unread.count) {
        struct service_item *item = add_item(&report->open, CONCERN_UNKNOWN,
                                             words_join(&report->arena, &unread, MAX_NAMED_UNITS));
        words_add(&item->details,
                  report->live ? "Not all fault signals could be read, so a fault may be hidden."
                               : "Not all fault signals are on record, so a fault may be hidden.");
    }
    free(unread.items);
}

/* Whether list_alarms() has the fault, as an alarm that was active when it was last read. */
static bool is_stale_alarm(const struct site *site, const struct service_fault *fault)
{
    size_t count;
    bool found = false;
    const struct alarm **alarms = site_alarms(site, &count);
    for (size_t i = 0; !found && i < count && alarms[i]->active; i++) {
        char id[SITE_ID_SIZE];
        alarm_unit_id(site, alarms[i], id, sizeof id);
        found = strcmp(id, fault->subject.id) == 0 &&
                strcmp(alarms[i]->point ? alarms[i]->point->key : "", fault->point) == 0;
    }
    free(alarms);
    return found;
}

static void add_unsettled(struct service_report *report, const struct subject *subject,
                          const char *what, const char *detail)
{
    const char *title = words_format(&report->arena, "%s: %s", subject->title, what);
    words_add(&add_item(&report->open, CONCERN_UNKNOWN, title)->details, detail);
}

/* The faults and findings that only the history has, and of whose end nothing is known. */
static void list_unsettled(struct service_report *report, const struct site *site)
{
    for (size_t i = 0; i < report->fault_count; i++) {
        const struct service_fault *fault = &report->faults[i];
        if (fault->state == FAULT_UNKNOWN && fault->point[0] && !is_stale_alarm(site, fault))
            add_unsettled(report, &fault->subject, fault->text, CANNOT_BE_READ);
    }
    for (size_t i = 0; i < report->diagnosed.count; i++) {
        const struct service_finding *entry = &report->findings[i];
        const struct finding *finding = entry->finding;
        if (!entry->may_last)
            continue;
        time_t last = finding->episodes[finding->episode_count - 1].to;
        add_unsettled(report, &entry->subject, entry->title,
                      words_format(&report->arena, "Last seen on %s, and cannot be judged now.",
                                   words_full_time(&report->arena, last)));
    }
}

void summary_gather(struct service_report *report, const struct service_request *request)
{
    list_found(report);
    list_alarms(report, request->site);
    list_hindered_units(report, request);
    for (size_t i = 0; i < report->diagnosed.count; i++) {
        if (report->findings[i].finding->open)
            list_open_finding(report, request, &report->findings[i]);
    }
    list_unsettled(report, request->site);
    list_unread(report, request->site);
}
