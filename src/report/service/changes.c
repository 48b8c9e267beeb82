/* What was done: the journal's changes of this site, reduced to their net effect on each point. */
#include "report/service/parts.h"

#include "base/file.h"
#include "base/text.h"
#include "base/user.h"
#include "report/service/words.h"
#include "site/reading.h"

#include <stdlib.h>
#include <string.h>

#define VISIT_SECONDS ((time_t)12 * 3600)

struct site_change {
    const struct journal_entry *entry;
    const struct device *device;
    bool handled;
};

static bool ended_as(const struct journal_entry *entry, enum outcome outcome)
{
    return strcmp(entry->outcome, outcome_key(outcome)) == 0;
}

static bool may_have_acted(const struct journal_entry *entry)
{
    return !ended_as(entry, OUTCOME_NOT_APPLIED) && !ended_as(entry, OUTCOME_FAILED);
}

static const struct device *find_device(const struct site *site, const struct journal_entry *entry)
{
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (device->address == entry->address &&
            file_paths_are_same(site->lines[device->line].target, entry->target))
            return device;
    }
    return NULL;
}

static const char *describe_value(struct arena *arena, const struct point *point, const char *text,
                                  unsigned flags)
{
    const struct choice *choice = point && text[0] ? point_choice(point, text) : NULL;
    struct value value = {.quality = QUALITY_GOOD};
    char words[128];
    if (choice)
        return words_copy(arena, choice->label);
    if (!point || !codec_is_number(point) || !text_to_number(text, &value.number, NULL))
        return words_copy(arena, text);
    value.decimals = codec_decimals(value.number, 0);
    codec_format(point, &value, flags, words, sizeof words);
    return words_copy(arena, words);
}

/* Someone may have changed the point again, at the unit. */
static const char *describe_later_reading(struct arena *arena, const struct site *site,
                                          const struct unit *unit, const struct point *point,
                                          const char *written, unsigned flags)
{
    if (!unit || !point || kind_point(unit->kind, point->key) != point || !point->readback ||
        point->ambiguous || point->blind)
        return "";
    struct limits limits = codec_limits(point, AS_WRITTEN);
    struct value wanted, reading = unit_value(site, site_device_of(site, unit), unit, point);
    struct error unknown;
    char words[128];
    if (reading.quality != QUALITY_GOOD ||
        !codec_parse(point, &limits, AS_WRITTEN, written, &wanted, &unknown) ||
        codec_confirms(&wanted, &reading))
        return "";
    codec_format(point, &reading, flags, words, sizeof words);
    return words_format(arena, "It has since changed to %s.", words);
}

static const char *describe_failure(struct arena *arena, const struct journal_entry *entry)
{
    const char *what = ended_as(entry, OUTCOME_ACCEPTED) ? "Sent, but the unit cannot confirm it"
                       : ended_as(entry, OUTCOME_NOT_APPLIED) ? "The unit did not take it"
                       : ended_as(entry, OUTCOME_FAILED)      ? "It was not sent"
                                                         : "It is not known whether it took effect";
    return entry->detail[0] ? words_format(arena, "%s (%s).", what, entry->detail)
                            : words_sentence(arena, what);
}

/* Lists the change from `old` to what `last` wrote. */
static void add_change(struct service_report *report, const struct service_request *request,
                       const char *old, const struct site_change *last)
{
    struct arena *arena = &report->arena;
    const struct journal_entry *entry = last->entry;
    const char *id = words_format(arena, "%s%s", last->device->prefix, entry->unit);
    struct subject subject = subject_of(report, request->site, id, "");
    const struct point *point = subject.kind ? kind_point(subject.kind, entry->point) : NULL;
    unsigned flags =
        FORMAT_UNIT | FORMAT_LABEL | (request->settings->fahrenheit ? FORMAT_FAHRENHEIT : 0);
    bool done = ended_as(entry, OUTCOME_CONFIRMED);
    struct service_change change = {
        .subject = subject,
        .point = words_copy(arena, entry->point),
        .label = words_copy(arena, point ? point->label : entry->point),
        .old = describe_value(arena, point, old, flags),
        .new = describe_value(arena, point, entry->new, flags),
        .outcome = words_copy(arena, entry->outcome),
        .remark =
            done ? describe_later_reading(arena, request->site, subject_find(request->site, id),
                                          point, entry->new, flags)
                 : describe_failure(arena, entry),
        .user = words_copy(arena, entry->user),
        .time = entry->time,
    };
    if (!entry->new[0])
        change.text = words_format(arena, "%s: control at priority %d given up", change.label,
                                   entry->priority);
    else if (!old[0])
        change.text = words_format(arena, "%s: set to %s", change.label, change.new);
    else
        change.text =
            words_format(arena, "%s: from %s to %s", change.label, change.old, change.new);

    struct service_changes *changes = done ? &report->done : &report->not_done;
    changes->list = memory_extend(changes->list, changes->count, sizeof change);
    size_t at = changes->count++;
    for (; at && changes->list[at - 1].time > change.time; at--)
        changes->list[at] = changes->list[at - 1];
    changes->list[at] = change;
    if (change.time < report->period.from)
        report->period.from = change.time;
}

static bool is_same_point(const struct site_change *a, const struct site_change *b)
{
    return a->device == b->device && strcmp(a->entry->unit, b->entry->unit) == 0 &&
           strcmp(a->entry->point, b->entry->point) == 0;
}

/* The changes of one point that may have acted and have not been undone, oldest first. */
struct standing_changes {
    const struct site_change **list;
    size_t count;
};

/* Removes the changes that a confirmed one undoes, and returns whether there were any. The release
 * of a BACnet priority undoes all that was written at that priority. */
static bool remove_undone(struct standing_changes *standing, const struct journal_entry *entry)
{
    size_t before = standing->count;
    while (standing->count) {
        const struct journal_entry *last = standing->list[standing->count - 1]->entry;
        if (entry->new[0]) {
            standing->count -=
                strcmp(entry->new, last->old) == 0 && strcmp(entry->old, last->new) == 0;
            break;
        }
        if (!last->new[0] || last->priority != entry->priority)
            break;
        standing->count--;
    }
    return standing->count < before;
}

/* Lists the net effect of the changes of the first one's point, and any failed attempt after it. */
static void add_point(struct service_report *report, const struct service_request *request,
                      struct site_change *changes, size_t count)
{
    struct standing_changes standing = {memory_new(count, sizeof(struct site_change *)), 0};
    const struct site_change *attempt = NULL;
    for (struct site_change *change = changes; change < changes + count; change++) {
        if (!is_same_point(change, changes))
            continue;
        bool confirmed = ended_as(change->entry, OUTCOME_CONFIRMED);
        change->handled = true;
        attempt = confirmed ? NULL : change;
        if (may_have_acted(change->entry) &&
            !(confirmed && remove_undone(&standing, change->entry)))
            standing.list[standing.count++] = change;
    }
    while (standing.count && !ended_as(standing.list[standing.count - 1]->entry, OUTCOME_CONFIRMED))
        standing.count--;
    if (standing.count) {
        const struct site_change *last = standing.list[standing.count - 1];
        const char *old = standing.list[0]->entry->old;
        if (!old[0] || strcmp(old, last->entry->new) != 0)
            add_change(report, request, old, last);
    }
    if (attempt)
        add_change(report, request, attempt->entry->old, attempt);
    free(standing.list);
}

static void read_journal(struct service_report *report, const struct service_request *request,
                         time_t from, struct journal *out)
{
    struct source_status status;
    struct error error;
    source_status(request->source, &status);
    report->journal_caveat = "";
    if (!request->journal && status.sharing != SHARING_ATTACHED)
        report->journal_caveat = "There is no journal of changes.";
    else if (!source_read_journal(request->source, request->journal, out, &error))
        report->journal_caveat =
            words_format(&report->arena, "The changes are not known: %s.", error.text);
    else if (out->has_older && (!out->count || out->entries[0].time >= from))
        report->journal_caveat = "Only the newest changes of the journal were read.";
    else if (out->damaged)
        report->journal_caveat = "Some lines of the journal are damaged, and were left out.";
}

/* The journal knows a site only by its target and address, which a laptop can use at many sites.
 * There is little doubt about a change of this visit, or one made since the history began. */
static void note_doubtful_site(struct service_report *report)
{
    time_t sure_from = report->time - VISIT_SECONDS;
    if (report->has_history && report->recorded.from < sure_from)
        sure_from = report->recorded.from;
    if ((report->done.count && report->done.list[0].time < sure_from) ||
        (report->not_done.count && report->not_done.list[0].time < sure_from))
        report->journal_caveat = words_format(
            &report->arena,
            "%s Changes are matched to this site by port and address. If those were used at "
            "another site, changes before %s may have been made there.",
            report->journal_caveat, words_full_time(&report->arena, sure_from));
}

static bool has_other_user(const struct service_changes *changes, const char *user)
{
    for (size_t i = 0; i < changes->count; i++) {
        if (strcmp(changes->list[i].user, user) != 0)
            return true;
    }
    return false;
}

static void name_makers_in(struct service_changes *changes, const char *user, const char *name)
{
    for (size_t i = 0; i < changes->count; i++) {
        struct service_change *change = &changes->list[i];
        change->by = name && strcmp(change->user, user) == 0 ? name : change->user;
    }
}

/* The user who makes the report is its technician. A login name means nothing to a customer, so
 * that user's is given only to tell several people apart. */
static void name_makers(struct service_report *report)
{
    char user[USER_NAME_SIZE];
    user_login_name(user, sizeof user);
    bool several = has_other_user(&report->done, user) || has_other_user(&report->not_done, user);
    const char *name = report->technician[0] || !several ? report->technician : NULL;
    name_makers_in(&report->done, user, name);
    name_makers_in(&report->not_done, user, name);
}

void changes_gather(struct service_report *report, const struct service_request *request,
                    time_t earliest)
{
    struct journal journal = {0};
    time_t from = earliest > request->changes_from ? earliest : request->changes_from;
    read_journal(report, request, from, &journal);

    struct site_change *changes = memory_new(journal.count, sizeof *changes);
    size_t count = 0;
    for (size_t i = 0; i < journal.count; i++) {
        const struct journal_entry *entry = &journal.entries[i];
        const struct device *device = find_device(request->site, entry);
        /* A write that takes ours back belongs to a change that is listed as not applied. */
        if (device && !entry->take_back && entry->time >= from &&
            (report->live || entry->time <= report->period.to))
            changes[count++] = (struct site_change){entry, device, false};
    }
    for (size_t i = 0; i < count; i++) {
        if (!changes[i].handled)
            add_point(report, request, &changes[i], count - i);
    }
    name_makers(report);
    if (!request->since)
        note_doubtful_site(report);
    free(changes);
    free(journal.entries);
}
