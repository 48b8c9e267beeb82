#include "edit/change.h"

#include "base/text.h"

#include <string.h>

const struct value edit_release = {.quality = QUALITY_INVALID, .why = EDIT_RELEASE_WORD};

bool change_is_release(const struct change *change)
{
    return !value_known(&change->wanted);
}

size_t edit_unit_end(const struct edit *edit, size_t first)
{
    size_t end = first;
    while (end < edit->count && edit->changes[end].device == edit->changes[first].device &&
           edit->changes[end].unit == edit->changes[first].unit)
        end++;
    return end;
}

const struct unit *change_unit(const struct change *change, const struct site *site)
{
    const struct device *device = &site->devices[change->device];
    char id[SITE_ID_SIZE];
    if (device->map != change->map || !device->units[change->unit].present)
        return NULL;
    unit_full_id(device, &device->units[change->unit], id, sizeof id);
    return strcmp(id, change->unit_id) == 0 ? &device->units[change->unit] : NULL;
}

static const struct {
    const char *key, *label;
} outcomes[] = {
    [OUTCOME_WAITING] = {"unknown", "waiting"},
    [OUTCOME_WATCHING] = {"unknown", "sent, watching"},
    [OUTCOME_CONFIRMED] = {"confirmed", "confirmed"},
    [OUTCOME_ACCEPTED] = {"accepted", "accepted, no read-back"},
    [OUTCOME_NOT_APPLIED] = {"not-applied", "not applied"},
    [OUTCOME_UNKNOWN] = {"unknown", "unknown"},
    [OUTCOME_SKIPPED] = {"not-sent", "not sent"},
    [OUTCOME_REFUSED] = {"not-sent", "refused, not sent"},
    [OUTCOME_OUTDATED] = {"not-sent", "changed meanwhile, not sent"},
    [OUTCOME_FAILED] = {"not-sent", "failed, not sent"},
};

const char *outcome_key(enum outcome outcome)
{
    return outcomes[outcome].key;
}

const char *outcome_label(enum outcome outcome)
{
    return outcomes[outcome].label;
}

bool change_was_sent(const struct change *change)
{
    return change->outcome != OUTCOME_WAITING && change->outcome < OUTCOME_SKIPPED;
}

bool change_is_pending(const struct change *change)
{
    return change->outcome == OUTCOME_WAITING ||
           (change->outcome == OUTCOME_WATCHING && !change->stable);
}

void change_set_outcome(struct change *change, enum outcome outcome, const char *detail)
{
    change->outcome = outcome;
    text_copy(change->detail, sizeof change->detail, detail);
}

void change_add_warning(struct change *change, const char *warning)
{
    text_append_alloc(&change->warnings, "%s%s", change->warnings ? "\n" : "", warning);
}

static bool has_line(const char *lines, const char *line, size_t length)
{
    for (; lines && *lines; lines += strcspn(lines, "\n"), lines += *lines != '\0') {
        if (strcspn(lines, "\n") == length && strncmp(lines, line, length) == 0)
            return true;
    }
    return false;
}

void change_merge_warnings(struct change *change, const struct change *other)
{
    for (const char *line = other->warnings; line && *line; line += *line != '\0') {
        size_t length = strcspn(line, "\n");
        if (!has_line(change->warnings, line, length))
            text_append_alloc(&change->warnings, "%s%.*s", change->warnings ? "\n" : "",
                              (int)length, line);
        line += length;
    }
}

bool change_review_outdated(const struct change *agreed, const struct change *fresh, char *why,
                            size_t size)
{
    if (!codec_same(&agreed->old, &fresh->old) || agreed->review_result != fresh->review_result) {
        char reading[VALUE_TEXT_SIZE];
        codec_format(fresh->point, &fresh->old, FORMAT_UNIT, reading, sizeof reading);
        bool changed =
            agreed->old.quality != QUALITY_UNREAD && !codec_same(&agreed->old, &fresh->old);
        text_format(why, size,
                    changed ? "%s has changed since the review, and is now %s"
                            : "%s had no fresh reading at the review, and is %s",
                    fresh->point->key, reading);
        return true;
    }
    for (const char *line = fresh->warnings; line && *line; line += *line != '\0') {
        size_t length = strcspn(line, "\n");
        text_format(why, size, "new since the review: %.*s", (int)length, line);
        if (!has_line(agreed->warnings, line, length))
            return true;
        line += length;
    }
    return false;
}
