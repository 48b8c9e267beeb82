#include "edit/effect.h"

#include "base/text.h"
#include "edit/judgement.h"
#include "site/condition.h"
#include "site/discovery.h"
#include "site/verdict.h"

#include <string.h>

#define LIST_SIZE 940 /* every unit of a Mini; beyond that they are counted */

/* Some of the units that a command to all has reached. */
struct unit_list {
    size_t count, named;
    char ids[LIST_SIZE];
};

struct followers {
    struct unit_list ignoring, unread;
    bool second_unlisted; /* the other gateway of the pair has not told which units it has */
};

static void list_unit(struct unit_list *list, const struct device *device, const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(device, unit, id, sizeof id);
    if (list->count++ == list->named && strlen(list->ids) + strlen(id) + 2 < sizeof list->ids) {
        text_join(list->ids, sizeof list->ids, ", ", id);
        list->named++;
    }
}

struct needs {
    const struct judgement *judgement;
    bool unread;
};

static void note_need(void *context, const struct unit *unit, const struct point *point)
{
    struct needs *needs = context;
    const struct judgement *judgement = needs->judgement;
    judgement_needs(judgement, unit, point);
    needs->unread |=
        unit_unchecked_value(judgement->site, judgement->device, unit, point).quality ==
        QUALITY_UNREAD;
}

/* A unit's kind is read only if the unit seems not to follow: that can cost more than the rest. */
static enum truth follows(struct judgement *judgement, const struct point *command)
{
    const struct unit *unit = judgement->unit;
    if (unit->kind_known && unit->kind != command->effect_on)
        return TRUTH_YES;
    struct needs needs = {.judgement = judgement};
    struct condition_context inquiry = {.site = judgement->site,
                                        .device = judgement->device,
                                        .depends = note_need,
                                        .user = &needs,
                                        .unchecked = true};
    enum truth truth = condition_test(&inquiry, unit, command->effect);
    judgement_needs(judgement, unit, unit->kind->link_fault);
    if (truth != TRUTH_YES && !needs.unread && !unit->kind_known && judgement->hook)
        discovery_kind_cells(judgement->site, judgement->device, unit, judgement->hook->visit,
                             judgement->hook->context);
    return unit_unreachable(judgement->device, unit) || (truth == TRUTH_NO && !unit->kind_known)
               ? TRUTH_UNKNOWN
               : truth;
}

static void look_behind(struct judgement judgement, const struct device *device,
                        struct followers *followers)
{
    const struct kind *gateway = map_kind(device->map, judgement.unit->kind->id);
    const struct point *command =
        gateway ? kind_point(gateway, judgement.change->point->key) : NULL;
    judgement.device = device;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = judgement.unit = &device->units[u];
        if (!unit->present || !command || !command->effect_on ||
            unit->type != command->effect_on->type)
            continue;
        enum truth truth = follows(&judgement, command);
        if (truth != TRUTH_YES)
            list_unit(truth == TRUTH_NO ? &followers->ignoring : &followers->unread, device, unit);
    }
}

const struct device *change_second_gateway(const struct change *change, const struct site *site)
{
    const struct device *device = &site->devices[change->device];
    return change->point->reaches_all && device->paired ? &site->devices[device->partner] : NULL;
}

static struct followers look_at_all(const struct judgement *judgement)
{
    struct followers followers = {0};
    const struct device *second = change_second_gateway(judgement->change, judgement->site);
    look_behind(*judgement, judgement->device, &followers);
    if (!second || second->line != judgement->device->line)
        return followers;
    followers.second_unlisted = !device_units_known(judgement->site, second);
    if (second->map)
        look_behind(*judgement, second, &followers);
    return followers;
}

enum truth change_shows(const struct change *change, const struct site *site,
                        const struct review_hook *hook)
{
    const struct point *point = change->point;
    struct judgement judgement = judgement_of(NULL, change, site, hook);
    if (!judgement.unit)
        return TRUTH_UNKNOWN;
    judgement_needs_contact(&judgement);
    judgement_needs(&judgement, judgement.unit, point->effect ? NULL : point);
    if (judgement_obstacle(&judgement))
        return TRUTH_UNKNOWN;
    if (point->effect_on) {
        struct followers followers = look_at_all(&judgement);
        return followers.ignoring.count                              ? TRUTH_NO
               : followers.unread.count || followers.second_unlisted ? TRUTH_UNKNOWN
                                                                     : TRUTH_YES;
    }
    if (point->effect)
        return judgement_test(&judgement, point->effect);
    struct value now = unit_value(site, judgement.device, judgement.unit, point);
    if (now.quality != QUALITY_GOOD && now.quality != QUALITY_INVALID)
        return TRUTH_UNKNOWN;
    return codec_confirms(&change->wanted, &now) ? TRUTH_YES : TRUTH_NO;
}

static bool has_units(const struct device *device, const struct unit_type *type)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        if (device->units[u].present && device->units[u].type == type)
            return true;
    }
    return false;
}

bool change_can_be_seen(const struct edit *edit, const struct change *change,
                        const struct site *site)
{
    const struct point *point = change->point;
    const struct choice *choice = change->wanted.choice;
    struct judgement judgement = judgement_of(edit, change, site, NULL);
    /* Reading every unit beforehand would hold up a command that may be urgent. */
    if (point->effect_on)
        return has_units(judgement.device, point->effect_on->type);
    if (!point->effect && (!point->readback || (choice && !choice->shows[0]) ||
                           (point->blind && judgement_test(&judgement, point->blind) == TRUTH_YES)))
        return false;
    /* What shows already would confirm even a write that was ignored. */
    return change_shows(change, site, NULL) == TRUTH_NO;
}

static void describe_list(const struct unit_list *list, const char *what, char *out, size_t size)
{
    if (!list->count)
        return;
    text_append(out, size, "%s%zu unit%s %s: %s", out[0] ? "; " : "", list->count,
                text_plural(list->count), what, list->ids);
    if (list->named < list->count)
        text_append(out, size, " and %zu more", list->count - list->named);
}

void change_describe_end(const struct change *change, const struct site *site, enum truth shows,
                         char *out, size_t size)
{
    struct judgement judgement = judgement_of(NULL, change, site, NULL);
    text_copy(out, size, "");
    if (change->point->effect_on && judgement.unit && !judgement_obstacle(&judgement)) {
        struct followers followers = look_at_all(&judgement);
        describe_list(&followers.ignoring, "did not follow", out, size);
        describe_list(&followers.unread, "could not be read", out, size);
        if (followers.second_unlisted)
            text_join(out, size, "; ", "the other gateway of the pair could not be read");
    } else if (shows == TRUTH_UNKNOWN || !judgement.unit) {
        text_copy(out, size, "the unit could not be read afterwards");
    } else if (change->point->effect) {
        text_copy(out, size, shows == TRUTH_YES ? "" : "the unit's state does not show it");
    } else {
        struct value now = unit_value(site, judgement.device, judgement.unit, change->point);
        char words[VALUE_TEXT_SIZE];
        codec_format(change->point, &now, FORMAT_UNIT, words, sizeof words);
        if (shows == TRUTH_NO || !codec_same(&now, &change->wanted))
            text_format(out, size, "it %sreads %s", codec_same(&now, &change->old) ? "still " : "",
                        words);
    }
}
