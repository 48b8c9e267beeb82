/* What the files of this folder share. */
#ifndef DIFF_INTERNAL_H
#define DIFF_INTERNAL_H

#include "diff/diff.h"

/* A unit as one of the two sites has it. */
struct diff_unit {
    const char *side; /* "old" or "new", for messages */
    const struct site *site;
    const struct device *device;
    const struct unit *unit; /* NULL for the device itself */
};

/* Adds an entry, which is valid until the next is added. */
struct diff_entry *entries_add(struct diff *diff, enum diff_type type,
                               const struct diff_unit *about, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* Counts a value that was not compared, because it is `why` on `side`, or on both if that is NULL.
 * A unit gets one entry for each reason. */
void entries_skip_value(struct diff *diff, const struct diff_unit *about, const struct point *point,
                        const char *why, const char *side);

/* Puts the entries in the order that struct diff describes. None may be added afterwards. */
void group_shared_entries(struct diff *diff);

/* Compares the alarms and the values of a unit that both sites have. */
void points_compare(struct diff *diff, const struct diff_unit *old, const struct diff_unit *new);

/* Lists the active alarms of a unit that only the new site has. */
void points_list_alarms(struct diff *diff, const struct diff_unit *new);

/* Adds the unit's values. */
void points_add_coverage(struct diff_coverage *coverage, const struct diff_unit *of);

/* Whether the point is ambiguous, and its reading may say nothing of its setting on this side.
 * `point` may be NULL. */
bool ambiguous_is_blind(const struct diff_unit *of, const struct point *point);

/* Whether one of the unit's entries, which must be the diff's last, accounts for a change in the
 * reading of an ambiguous point. */
bool ambiguous_is_explained(const struct diff *diff, const struct diff_unit *new,
                            const struct point *point);

/* "Fan now runs on high, was low; it may be on auto". */
void ambiguous_describe(const struct diff_entry *entry, const char *from, const char *to, char *out,
                        size_t size);

#endif
