/* The conditions that maps are written in: "mode == dry and system.capability != cool-only".
 *
 * Logic has three values, so that a condition on something unread is unknown and never passes for
 * false. A compiled expression lives in its map; any thread may evaluate it. */
#ifndef MAP_EXPR_H
#define MAP_EXPR_H

#include "map/map.h"
#include "map/value.h"

enum truth {
    TRUTH_UNKNOWN,
    TRUTH_NO,
    TRUTH_YES,
};

/* A point, as an expression names it. */
struct reference {
    const struct point *point;
    const struct relation *relation; /* on a related unit, or */
    const struct unit_type *owner;   /* on the parent or a lone unit; both NULL for our own */
    bool old;                        /* as it is before the edit */
};

struct expr_scope {
    /* Returns false if there is no such unit, which makes every test of the point false. */
    bool (*fetch)(void *context, const struct reference *reference, struct value *out);
    void *context;
    int slot;
};

/* Evaluates left to right, and stops at the first point that is unread, so that a caller who reads
 * what was fetched and asks again reads no more than the result needs. */
enum truth expr_test(const struct expr *expr, const struct expr_scope *scope);

/* Calls `visit` for every point that the expression names. */
void expr_visit(const struct expr *expr, void (*visit)(void *, const struct reference *),
                void *context);

#endif
