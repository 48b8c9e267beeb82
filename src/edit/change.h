/* The changes of an edit. */
#ifndef EDIT_CHANGE_H
#define EDIT_CHANGE_H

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

/* Told of each cell that a ruling rests on. */
struct review_hook {
    cell_visitor *visit;
    void *context;
};

/* In place of a value: gives up our BACnet priority on the point. */
#define EDIT_RELEASE_WORD "release"
extern const struct value edit_release;
bool change_is_release(const struct change *change);

/* The end of the run of changes, from `first`, that are to one unit. */
size_t edit_unit_end(const struct edit *edit, size_t first);

/* The change's unit; NULL if its slot is empty now, or holds a unit of another number or kind. */
const struct unit *change_unit(const struct change *change, const struct site *site);

bool change_was_sent(const struct change *change);

/* Whether the change has yet to be sent, or to be seen to hold. */
bool change_is_pending(const struct change *change);

void change_warn(struct change *change, const char *warning);
void change_settle(struct change *change, enum outcome outcome, const char *detail);

/* Whether the user agreed to `agreed` in ignorance of something that `fresh` says. */
bool change_overtaken(const struct change *agreed, const struct change *fresh, char *why,
                      size_t size);

/* "confirmed", "accepted", "not-applied", "unknown", "not-sent": the journal's words. */
const char *outcome_key(enum outcome outcome);

/* "confirmed", "accepted, no read-back", "not applied", ...: for people. */
const char *outcome_label(enum outcome outcome);

#endif
