/* A change is a new value for one point of one unit, with the result of its review and its outcome.
 * An edit is a list of changes. The rest of src/edit builds on these types; to make and review an
 * edit, see edit.h.
 *
 * The caller owns each edit. Any thread may call these functions on an edit that no other thread is
 * changing. */
#ifndef EDIT_CHANGE_H
#define EDIT_CHANGE_H

#include "site/reading.h"

/* Large, because a detail may list the units that ignored a command. */
#define EDIT_DETAIL_SIZE 2048

/* What the review decided about a change. */
enum review_result {
    REVIEW_ALLOWED,
    REVIEW_UNCHANGED, /* the unit has this value already, so nothing is sent */
    REVIEW_REFUSED,
    REVIEW_HELD_BACK, /* not sent, because another change to the same unit is refused */
};

/* How far a change has got. change_was_sent() relies on this order. */
enum outcome {
    OUTCOME_WAITING,  /* not sent yet */
    OUTCOME_WATCHING, /* sent; the unit's status has not confirmed it yet */
    OUTCOME_CONFIRMED,
    OUTCOME_ACCEPTED,    /* acknowledged, and the device offers no read-back */
    OUTCOME_NOT_APPLIED, /* rejected, or the status still shows something else */
    OUTCOME_UNKNOWN,     /* sent, but its effect could not be read */
    OUTCOME_SKIPPED,     /* not sent: unchanged, or left out by the review */
    OUTCOME_REFUSED,     /* not sent: a rule refused it on fresh values, or the journal failed */
    OUTCOME_OUTDATED,    /* not sent: the site changed after the review, so ask the user again */
    OUTCOME_FAILED,      /* not sent: the link, or an earlier write to the unit, failed */
};

struct change {
    size_t device, unit;
    const struct map *map; /* the device's map; the indexes are valid only with this map */
    char unit_id[SITE_ID_SIZE];
    const struct point *point;
    struct value wanted; /* from codec_parse(..., AS_WRITTEN, ...), or edit_release */

    /* Set by edit_review(). */
    struct value old;
    enum review_result review_result;
    char reason[ERROR_SIZE]; /* why it is refused */
    char *warnings;          /* side effects and unchecked rules, one on each line; NULL for none */
    char hazard[ERROR_SIZE]; /* why the user must type the unit's id; empty if not hazardous */

    /* Set by the source while it carries out the edit. */
    enum outcome outcome;
    bool stable; /* while it is watched: its effect has lasted for the map's settling time */
    char detail[EDIT_DETAIL_SIZE];
    bool has_priorities; /* the BACnet object has a priority array */
    /* The value at our BACnet priority before the write; edit_release if there was none. */
    struct value old_at_our_priority;
};

/* Start from a zeroed struct. */
struct edit {
    struct change *changes;
    size_t count;
};

/* A callback that is called for each cell on which a result depends. The writer uses it to learn
 * which cells it must read again. */
struct dependency_hook {
    cell_visitor *visit;
    void *context;
};

/* A change whose wanted value is edit_release gives up our BACnet priority on the point. */
#define EDIT_RELEASE_WORD "release"
extern const struct value edit_release;
bool change_is_release(const struct change *change);

/* Returns the index after the last of the consecutive changes, starting at `first`, that are to the
 * same unit. */
size_t edit_unit_end(const struct edit *edit, size_t first);

/* Returns the change's unit, or NULL if its slot is empty or holds a unit of another number or
 * kind. */
const struct unit *change_unit(const struct change *change, const struct site *site);

bool change_was_sent(const struct change *change);

/* Whether the change has not been sent yet, or has been sent and is not stable yet. */
bool change_is_pending(const struct change *change);

void change_add_warning(struct change *change, const char *warning);

/* Adds those warnings of `other` that the change lacks. */
void change_merge_warnings(struct change *change, const struct change *other);

void change_set_outcome(struct change *change, enum outcome outcome, const char *detail);

/* Compares the review that the user agreed to with a fresh review of the same change. Returns true,
 * with the reason in `why`, if the old value or the result differs or if there is a new warning. */
bool change_review_outdated(const struct change *agreed, const struct change *fresh, char *why,
                            size_t size);

/* The outcome as the journal records it: "confirmed", "accepted", "not-applied", "unknown" or
 * "not-sent". */
const char *outcome_key(enum outcome outcome);

/* The outcome as the user sees it: "confirmed", "accepted, no read-back", "not applied", ... */
const char *outcome_label(enum outcome outcome);

#endif
