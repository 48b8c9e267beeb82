#include "edit/edit.h"

#include "base/text.h"
#include "edit/review.h"

#include <stdlib.h>

/* Returns the index of the change to a unit's point, or edit->count if there is none. */
static size_t find_change(const struct edit *edit, size_t device, size_t unit,
                          const struct point *point)
{
    size_t at = 0;
    while (at < edit->count &&
           (edit->changes[at].point != point || edit->changes[at].unit != unit ||
            edit->changes[at].device != device))
        at++;
    return at;
}

void edit_add(struct edit *edit, const struct site *site, size_t device, size_t unit,
              const struct point *point, const struct value *wanted)
{
    size_t at = find_change(edit, device, unit, point);
    if (at == edit->count)
        edit->changes = memory_resize(edit->changes, ++edit->count, sizeof *edit->changes);
    else
        free(edit->changes[at].warnings);
    const struct device *owner = &site->devices[device];
    struct change *change = &edit->changes[at];
    *change = (struct change){
        .device = device, .unit = unit, .map = owner->map, .point = point, .wanted = *wanted};
    unit_full_id(owner, &owner->units[unit], change->unit_id, sizeof change->unit_id);
}

/* Returns the position of a change in the write order of its unit's kind. A step without a point
 * gives the position of all the points that the order does not name. */
static size_t write_rank(const struct kind *kind, const struct change *change)
{
    size_t default_rank = kind->order_count;
    for (size_t i = 0; i < kind->order_count; i++) {
        const struct write_step *step = &kind->order[i];
        if (!step->point)
            default_rank = i;
        else if (step->point == change->point &&
                 (!step->choice || step->choice == change->wanted.choice))
            return i;
    }
    return default_rank;
}

/* Whether the change is to a unit that the rules of other units refer to, such as a system's master
 * unit. If the edit changes the flag that marks such a unit, the new value counts. */
static bool is_to_master_unit(const struct edit *edit, const struct change *change,
                              const struct site *site)
{
    const struct device *device = &site->devices[change->device];
    if (device->map != change->map)
        return false;
    const struct unit *unit = &device->units[change->unit];
    for (size_t r = 0; r < unit->type->relation_count; r++) {
        const struct point *flag = unit->type->relations[r].flag;
        if (!flag)
            continue;
        size_t at =
            flag->writable ? find_change(edit, change->device, change->unit, flag) : edit->count;
        struct value value =
            at < edit->count ? edit->changes[at].wanted : unit_value(site, device, unit, flag);
        if (codec_is_on(&value))
            return true;
    }
    return false;
}

/* The keys, most significant first: master units before others, the device, the unit, the position
 * in the write order, and the change's index before sorting. */
struct change_sort_key {
    size_t keys[5];
};

static int compare_sort_keys(const void *left, const void *right)
{
    const size_t *a = ((const struct change_sort_key *)left)->keys,
                 *b = ((const struct change_sort_key *)right)->keys;
    size_t i = 0;
    while (i < 4 && a[i] == b[i])
        i++;
    return (a[i] > b[i]) - (a[i] < b[i]);
}

static void sort_changes(struct edit *edit, const struct site *site)
{
    struct change_sort_key *entries = memory_new(edit->count, sizeof *entries);
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        const struct device *device = &site->devices[change->device];
        bool same_map = device->map == change->map;
        entries[i] = (struct change_sort_key){
            {!is_to_master_unit(edit, change, site), change->device, change->unit,
             same_map ? write_rank(device->units[change->unit].kind, change) : 0, i}};
    }
    qsort(entries, edit->count, sizeof *entries, compare_sort_keys);
    struct change *sorted = memory_new(edit->count, sizeof *sorted);
    for (size_t i = 0; i < edit->count; i++)
        sorted[i] = edit->changes[entries[i].keys[4]];
    free(entries);
    free(edit->changes);
    edit->changes = sorted;
}

void edit_review(struct edit *edit, const struct site *site)
{
    sort_changes(edit, site);
    for (size_t i = 0; i < edit->count; i++) {
        /* Other changes must not rely on this change until it has been reviewed. */
        edit->changes[i].review_result = REVIEW_HELD_BACK;
        edit->changes[i].outcome = OUTCOME_WAITING;
        edit->changes[i].stable = false;
        edit->changes[i].detail[0] = '\0';
    }
    for (size_t first = 0; first < edit->count; first = edit_unit_end(edit, first))
        edit_review_unit(edit, first, site, NULL);
}

void edit_refuse_all(struct edit *edit, const char *reason)
{
    for (size_t i = 0; i < edit->count; i++) {
        struct change *change = &edit->changes[i];
        change->review_result = REVIEW_REFUSED;
        text_copy(change->reason, sizeof change->reason, reason);
        change_set_outcome(change, OUTCOME_WAITING, "");
    }
}

static struct change copy_change(const struct change *change)
{
    struct change copy = *change;
    copy.warnings = NULL;
    if (change->warnings)
        change_add_warning(&copy, change->warnings);
    return copy;
}

bool edit_would_refuse(const struct edit *edit, const struct site *site, size_t device, size_t unit,
                       const struct point *point, const struct value *wanted, char *why,
                       size_t size)
{
    /* A form calls this for every choice and every marked unit. To save time, the trial includes
     * only the changes that can affect the result: those to this unit and to master units. */
    struct edit trial = {.changes = memory_new(edit->count, sizeof *edit->changes)};
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *other = &edit->changes[i];
        if ((other->device == device && other->unit == unit) ||
            is_to_master_unit(edit, other, site))
            trial.changes[trial.count++] = copy_change(other);
    }
    edit_add(&trial, site, device, unit, point, wanted);
    edit_review(&trial, site);
    const struct change *change = &trial.changes[find_change(&trial, device, unit, point)];
    bool refused = change->review_result == REVIEW_REFUSED;
    text_copy(why, size, change->reason);
    edit_free(&trial);
    return refused;
}

/* Adds the change that reverses `change`, if there is one. `note` gets a message if the earlier
 * setting is unknown or uncertain. */
static void add_undo_change(const struct change *change, const struct site *site, struct edit *undo,
                            char *note, size_t size)
{
    const struct point *point = change->point;
    struct value setting;
    char old_text[VALUE_TEXT_SIZE];
    /* Restore what our BACnet priority held. Writing the old reading instead would leave our
     * priority overriding whoever controlled the object before. */
    if (change->has_priorities && point->readback) {
        edit_add(undo, site, change->device, change->unit, point, &change->old_at_our_priority);
        return;
    }
    codec_format(point, &change->old, FORMAT_UNIT, old_text, sizeof old_text);
    /* Sending the same value again would repeat a command instead of undoing it. */
    bool known = point->readable && codec_setting_for(point, &change->old, &setting) &&
                 !codec_same(&setting, &change->wanted);
    if (known)
        edit_add(undo, site, change->device, change->unit, point, &setting);
    if (!known && !point->readback)
        text_copy(note, size, "the earlier state cannot be known, so this cannot be undone");
    else if (!known)
        text_format(note, size, "it read %s, so the earlier setting cannot be known", old_text);
    else if (point->ambiguous || !point->readback)
        text_format(note, size, "it read %s, which need not be what was set", old_text);
}

void edit_make_undo(const struct edit *done, const struct site *site, struct edit *undo,
                    char *notes, size_t size)
{
    text_copy(notes, size, "");
    for (size_t i = 0; i < done->count; i++) {
        const struct change *change = &done->changes[i];
        if (!change_was_sent(change) || change->outcome == OUTCOME_NOT_APPLIED)
            continue;
        char note[320] = "";
        if (change_unit(change, site))
            add_undo_change(change, site, undo, note, sizeof note);
        else
            text_copy(note, sizeof note, "the device no longer lists this unit");
        if (note[0])
            text_append(notes, size, "%s%s %s: %s", notes[0] ? "\n" : "", change->unit_id,
                        change->point->key, note);
    }
}

size_t edit_count_review_result(const struct edit *edit, enum review_result result)
{
    size_t count = 0;
    for (size_t i = 0; i < edit->count; i++)
        count += edit->changes[i].review_result == result;
    return count;
}

size_t edit_count_outcome(const struct edit *edit, enum outcome outcome)
{
    size_t count = 0;
    for (size_t i = 0; i < edit->count; i++)
        count += edit->changes[i].outcome == outcome;
    return count;
}

bool edit_finished(const struct edit *edit)
{
    return !edit_count_outcome(edit, OUTCOME_WAITING) &&
           !edit_count_outcome(edit, OUTCOME_WATCHING);
}

void edit_copy(struct edit *copy, const struct edit *edit)
{
    edit_free(copy);
    copy->changes = memory_resize(NULL, edit->count, sizeof *edit->changes);
    for (; copy->count < edit->count; copy->count++)
        copy->changes[copy->count] = copy_change(&edit->changes[copy->count]);
}

void edit_free(struct edit *edit)
{
    for (size_t i = 0; i < edit->count; i++)
        free(edit->changes[i].warnings);
    free(edit->changes);
    *edit = (struct edit){0};
}
