/* An edit: changes to one or more units, with what the rules say of them and how they ended.
 *
 * Every write goes the same way: edit_add(), source_review(), and source_submit() with the user's
 * consent.
 * The changes to one unit stand or fall together. An edit is owned by its caller. */
#ifndef EDIT_EDIT_H
#define EDIT_EDIT_H

#include "site/reading.h"

#define EDIT_DETAIL_SIZE 2048 /* it may list the units that did not follow a command */

enum ruling {
    RULING_ALLOWED,
    RULING_UNCHANGED, /* it has this value already, so nothing is sent */
    RULING_REFUSED,
    RULING_HELD, /* another change to the same unit is refused */
};

enum outcome {
    OUTCOME_WAITING,  /* not sent yet */
    OUTCOME_WATCHING, /* sent; the status has yet to show it */
    OUTCOME_CONFIRMED,
    OUTCOME_ACCEPTED,    /* acknowledged, and the device offers no read-back */
    OUTCOME_NOT_APPLIED, /* rejected, or the status still shows something else */
    OUTCOME_UNKNOWN,     /* sent, and then nothing could be learned */
    OUTCOME_SKIPPED,     /* not sent: unchanged, or left out by the review */
    OUTCOME_REFUSED,     /* not sent: the rules, on fresh values, or the journal said no */
    OUTCOME_OVERTAKEN,   /* not sent: things changed since the review, so ask again */
    OUTCOME_FAILED,      /* not sent: the link, or an earlier write to the unit, failed */
};

struct change {
    size_t device, unit;
    const struct map *map; /* the device's at the time, without which the indexes mean nothing */
    char unit_id[SITE_ID_SIZE];
    const struct point *point;
    struct value wanted; /* from codec_parse(..., AS_WRITTEN, ...), or edit_release */

    /* Set by edit_review(). */
    struct value old;
    enum ruling ruling;
    char reason[ERROR_SIZE]; /* why it is refused */
    char *warnings; /* side effects and what cannot be checked, one to a line; NULL for none */
    char hazard[ERROR_SIZE]; /* why the unit's id must be typed; empty for an everyday change */

    /* Set as the poller works on it. */
    enum outcome outcome;
    bool held; /* while it is watched: it has shown for the map's settling time */
    char detail[EDIT_DETAIL_SIZE];
    bool has_priorities;      /* the BACnet object has a priority array */
    struct value our_earlier; /* what our priority held there before; edit_release for nothing */
};

/* Start from a zeroed struct. */
struct edit {
    struct change *changes;
    size_t count;
};

/* In place of a value: gives up our BACnet priority on the point. */
#define EDIT_RELEASE_WORD "release"
extern const struct value edit_release;
bool change_is_release(const struct change *change);

/* Adds a change, or replaces the one to the same point of the same unit. */
void edit_add(struct edit *edit, const struct site *site, size_t device, size_t unit,
              const struct point *point, const struct value *wanted);

/* Judges the state that the whole edit leads to, and puts the changes in the order of writing,
 * unit by unit. Outcomes go back to OUTCOME_WAITING. */
void edit_review(struct edit *edit, const struct site *site);

/* Whether adding this change to the edit would be refused, and why: for dimming a choice. */
bool edit_forbids(const struct edit *edit, const struct site *site, size_t device, size_t unit,
                  const struct point *point, const struct value *wanted, char *why, size_t size);

/* Fills `undo` (empty) with the reverse of what `done` sent. `notes` gets a line for each earlier
 * setting that cannot be known or is only likely. */
void edit_reverse(const struct edit *done, const struct site *site, struct edit *undo, char *notes,
                  size_t size);

size_t edit_count_ruling(const struct edit *edit, enum ruling ruling);
size_t edit_count_outcome(const struct edit *edit, enum outcome outcome);

/* The change's unit; NULL if its slot is empty now, or holds a unit of another number or kind. */
const struct unit *change_unit(const struct change *change, const struct site *site);

bool change_was_sent(const struct change *change);

/* Whether no change is waiting or being watched. */
bool edit_finished(const struct edit *edit);

/* Makes `copy` (zeroed, or in use) the same as `edit`. */
void edit_copy(struct edit *copy, const struct edit *edit);
void edit_free(struct edit *edit);

/* "confirmed", "accepted", "not-applied", "unknown", "not-sent": the journal's words. */
const char *outcome_key(enum outcome outcome);

/* "confirmed", "accepted, no read-back", "not applied", ...: for people. */
const char *outcome_label(enum outcome outcome);

#endif
