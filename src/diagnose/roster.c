#include "diagnose/internal.h"

#include "base/text.h"
#include "site/condition.h"
#include "site/pair.h"
#include "site/verdict.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool applies(const struct finding_setting *setting, const struct subject *subject,
                    const struct finding_rule *rule)
{
    return strcasecmp(setting->rule, rule->name) == 0 &&
           (!setting->unit || name_matches_unit(setting->unit, subject->device, subject->unit));
}

/* Returns NULL if the rule is muted. The settings for all units are applied first. */
static const double *choose_thresholds(const struct subject *subject,
                                       const struct finding_rule *rule)
{
    const struct finding_settings *settings = subject->diagnosis->settings;
    double *numbers =
        arena_new(&subject->diagnosis->arena, rule->threshold_count + 1, sizeof *numbers);
    for (size_t t = 0; t < rule->threshold_count; t++)
        numbers[t] = rule->thresholds[t].number;
    for (size_t i = 0; i < 2 * settings->count; i++) {
        const struct finding_setting *setting = &settings->list[i % settings->count];
        if (!setting->unit != (i < settings->count) || !applies(setting, subject, rule))
            continue;
        if (!setting->threshold)
            return NULL;
        for (size_t t = 0; t < rule->threshold_count; t++) {
            if (strcasecmp(setting->threshold, rule->thresholds[t].name) == 0)
                numbers[t] = setting->number;
        }
    }
    return numbers;
}

static struct subject *add_subject(struct diagnosis *diagnosis, const struct subject *like)
{
    const struct kind *kind = like->kind;
    struct subject *subject = arena_new(&diagnosis->arena, 1, sizeof *subject);
    *subject = *like;
    subject->due = NEVER;
    subject->usage.reads = CHANGED_ALL;
    subject->inputs = inputs_new(diagnosis, kind->type);
    subject->tracks = arena_new(&diagnosis->arena, kind->finding_count, sizeof(struct track));
    for (size_t i = 0; i < kind->finding_count; i++)
        track_init(&subject->tracks[i], subject, &kind->findings[i],
                   choose_thresholds(subject, &kind->findings[i]));
    diagnosis->subjects =
        memory_extend(diagnosis->subjects, diagnosis->subject_count, sizeof(struct subject *));
    return diagnosis->subjects[diagnosis->subject_count++] = subject;
}

static struct subject **slot_of(const struct diagnosis *diagnosis, const struct device *device,
                                const struct unit *unit)
{
    size_t first = diagnosis->first_slots[device - diagnosis->site->devices];
    return &diagnosis->by_slot[first + (size_t)(unit - device->units)];
}

struct subject *roster_subject(const struct diagnosis *diagnosis, const struct device *device,
                               const struct unit *unit)
{
    return *slot_of(diagnosis, device, unit);
}

/* The search starts at *next, since units nearly always come in the same order as last time. */
static struct subject *place_subject(struct diagnosis *diagnosis, const struct subject *like,
                                     size_t *next)
{
    struct subject *found = NULL;
    for (size_t tried = 0; !found && tried < diagnosis->subject_count; tried++) {
        struct subject *subject = diagnosis->subjects[(*next)++ % diagnosis->subject_count];
        if (subject->kind == like->kind && strcmp(subject->id, like->id) == 0)
            found = subject;
    }
    found = found ? found : add_subject(diagnosis, like);
    found->device = like->device;
    found->unit = like->unit;
    return *slot_of(diagnosis, like->device, like->unit) = found;
}

/* A log may give its rooms' system, and no row of that system. The system is judged all the same,
 * by its members alone. Returns NULL if the number fits no slot. */
static struct subject *place_unlisted_owner(const struct subject *member,
                                            const struct relation *relation)
{
    struct diagnosis *diagnosis = member->diagnosis;
    const struct device *device = member->device;
    const struct unit_type *type = relation->target->type;
    struct value number = unit_value(diagnosis->site, device, member->unit, relation->number);
    double slot = number.number - type->first;
    if (!value_known(&number) || slot < 0 || slot >= type_slots(type))
        return NULL;
    struct subject like = {.kind = relation->target, .diagnosis = diagnosis, .device = device};
    char id[sizeof member->unit->id];
    size_t next = 0;
    like.unit = &device->units[device_unit_index(device, type, (int)slot, 0)];
    kind_unit_id(like.kind, (int)number.number, 0, id, sizeof id);
    text_format(like.id, sizeof like.id, "%s%s", device->prefix, id);
    return place_subject(diagnosis, &like, &next);
}

/* On a pair of gateways, the units of both belong to the listed copy of their system. */
static struct subject *find_owner(const struct subject *member)
{
    const struct site *site = member->diagnosis->site;
    const struct relation *relation = type_owner_relation(member->kind->type);
    const struct unit *owner = unit_owner(site, member->device, member->unit);
    if (owner && owner->duplicate)
        owner = pair_other_unit(site, member->device, owner);
    if (!owner)
        return relation && site->features.imported ? place_unlisted_owner(member, relation) : NULL;
    struct subject *subject = roster_subject(member->diagnosis, site_device_of(site, owner), owner);
    return subject && subject->kind->type == type_owner(member->kind->type) ? subject : NULL;
}

static void link_to_owner(struct subject *member)
{
    member->owner = find_owner(member);
    if (member->owner) {
        member->next_member = member->owner->first_member;
        member->owner->first_member = member;
    }
}

/* Whether it is known which units a device has, and to which owner each belongs. */
static bool owners_known(const struct site *site, const struct device *device)
{
    for (const struct unit *unit = device->units; unit < device->units + device->unit_count;
         unit++) {
        if (!unit->present)
            continue;
        const struct relation *relation = type_owner_relation(unit->type);
        if (!unit->kind_known ||
            (relation &&
             unit_value(site, device, unit, relation->number).quality == QUALITY_UNREAD))
            return false;
    }
    return device_units_known(site, device);
}

/* Two gateways are found to be a pair only once both have been read. */
static bool may_yet_be_paired(const struct site *site, const struct device *device)
{
    for (size_t d = 0; site->features.live && d < site->device_count; d++) {
        const struct device *other = &site->devices[d];
        if (pair_candidates(device, other) && !device_lost(other) &&
            !(device->first_read_done && other->first_read_done))
            return true;
    }
    return false;
}

static bool members_known(const struct site *site, const struct device *device)
{
    return owners_known(site, device) &&
           (device->paired ? owners_known(site, &site->devices[device->partner])
                           : !may_yet_be_paired(site, device));
}

/* An imported log never says that it has every unit, so there the rules count the members that it
 * has. If it has none of a unit's members, it says nothing about them. */
static void note_members_known(struct diagnosis *diagnosis, const struct device *device)
{
    const struct site *site = diagnosis->site;
    bool known = !site->features.imported && members_known(site, device);
    for (size_t u = 0; u < device->unit_count; u++) {
        struct subject *subject = roster_subject(diagnosis, device, &device->units[u]);
        if (subject)
            subject->members_known =
                site->features.imported ? subject->first_member != NULL : known;
    }
}

static void clear_places(struct diagnosis *diagnosis)
{
    const struct site *site = diagnosis->site;
    size_t slot_count = 0;
    free(diagnosis->first_slots);
    diagnosis->first_slots = memory_new(site->device_count, sizeof *diagnosis->first_slots);
    for (size_t d = 0; d < site->device_count; d++) {
        diagnosis->first_slots[d] = slot_count;
        slot_count += site->devices[d].unit_count;
    }
    free(diagnosis->by_slot);
    diagnosis->by_slot = memory_new(slot_count, sizeof(struct subject *));
    for (size_t i = 0; i < diagnosis->subject_count; i++) {
        struct subject *subject = diagnosis->subjects[i];
        subject->device = NULL;
        subject->unit = NULL;
        subject->members_known = false;
        subject->owner = subject->first_member = subject->next_member = NULL;
        for (unsigned n = 0; n < subject->kind->type->input_count; n++)
            subject->inputs[n].current = false;
    }
}

static void place_units(struct diagnosis *diagnosis, const struct device *device, size_t *next)
{
    for (const struct unit *unit = device->units; unit < device->units + device->unit_count;
         unit++) {
        if (!unit_listed(unit) || !unit->kind_known)
            continue;
        struct subject like = {
            .kind = unit->kind, .diagnosis = diagnosis, .device = device, .unit = unit};
        unit_full_id(device, unit, like.id, sizeof like.id);
        place_subject(diagnosis, &like, next);
    }
}

void roster_update(struct diagnosis *diagnosis)
{
    const struct site *site = diagnosis->site;
    size_t next = 0;
    clear_places(diagnosis);
    for (size_t d = 0; d < site->device_count; d++)
        place_units(diagnosis, &site->devices[d], &next);
    for (size_t i = 0; i < diagnosis->subject_count; i++) {
        struct subject *subject = diagnosis->subjects[i];
        if (subject->unit && subject->unit->present)
            link_to_owner(subject);
        subject->changed = CHANGED_ALL;
    }
    for (size_t d = 0; d < site->device_count; d++)
        note_members_known(diagnosis, &site->devices[d]);
}
