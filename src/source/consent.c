#include "source/consent.h"

#include "site/unit_id.h"

#include <strings.h>

unsigned consent_review(struct kept_review *kept, struct edit *edit, const struct site *site)
{
    edit_review(edit, site);
    edit_copy(&kept->edit, edit);
    kept->open = true;
    return ++kept->number;
}

/* Other spellings count, such as "IDU 7". A bare number does not: it is too easily typed by
 * habit. */
static bool id_names_unit(const char *typed, const struct change *change, const struct site *site)
{
    struct unit_id parsed;
    struct unit_ref found;
    struct error ignored;
    if (strcasecmp(typed, change->unit_id) == 0)
        return true;
    return unit_id_parse(typed, &parsed) && parsed.kind[0] &&
           site_find_unit(site, typed, &found.device, &found.unit, &ignored) &&
           found.device == change->device && found.unit == change->unit;
}

const struct change *consent_find_change(const char *typed, const struct edit *edit,
                                         const struct site *site)
{
    for (size_t i = 0; i < edit->count; i++) {
        if (id_names_unit(typed, &edit->changes[i], site))
            return &edit->changes[i];
    }
    return NULL;
}

static bool unit_was_typed(const struct change *change, const struct consent *consent,
                           const struct site *site)
{
    for (size_t i = 0; i < consent->unit_id_count; i++) {
        if (id_names_unit(consent->unit_ids[i], change, site))
            return true;
    }
    return false;
}

enum submit_result consent_check(const struct kept_review *kept, const struct consent *consent,
                                 const struct site *site, struct error *error)
{
    if (!kept->open || consent->review != kept->number) {
        error_set(error, CONSENT_OUTDATED);
        return SUBMIT_OUTDATED;
    }
    for (size_t i = 0; i < consent->unit_id_count; i++) {
        if (!consent_find_change(consent->unit_ids[i], &kept->edit, site)) {
            error_set(error, "the id that was typed is not that of a unit in the edit");
            return SUBMIT_WRONG_UNIT;
        }
    }
    for (size_t i = 0; i < kept->edit.count; i++) {
        const struct change *change = &kept->edit.changes[i];
        if (change->review_result == REVIEW_ALLOWED && change->hazard[0] &&
            !unit_was_typed(change, consent, site)) {
            error_set(error, "the change to %s is hazardous, so its id must be typed",
                      change->unit_id);
            return SUBMIT_NEEDS_UNIT_ID;
        }
    }
    if (!consent->agreed) {
        error_set(error, "it was not agreed to");
        return SUBMIT_NEEDS_AGREEMENT;
    }
    return SUBMIT_STARTED;
}
