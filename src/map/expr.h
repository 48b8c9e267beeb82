/* Evaluates the conditions in maps, such as "mode == dry and system.capability != cool-only", and
 * their formulas, such as "room_temp - setpoint".
 *
 * The logic has three values, so that a condition on an unread point is unknown and is never
 * mistaken for false. A parsed expression belongs to its map, and any thread may evaluate it. */
#ifndef MAP_EXPR_H
#define MAP_EXPR_H

#include "map/map.h"
#include "map/value.h"

enum truth {
    TRUTH_UNKNOWN,
    TRUTH_NO,
    TRUTH_YES,
};

/* A point that an expression names. If `relation` and `owner` are both NULL, the point is on the
 * unit for which the expression is evaluated. */
struct reference {
    const struct point *point;
    const struct relation *relation; /* the point is on this related unit */
    const struct unit_type *owner;   /* the point is on the parent or lone unit of this type */
    bool old;                        /* use the value from before the edit */
};

struct formula;

struct expr_scope {
    /* Gets the value of a point. Returns false if the unit does not exist, which makes every test
     * of the point false. */
    bool (*fetch)(void *context, const struct reference *reference, struct value *out);
    void *context;
    int slot;

    /* The rest serves the rules of diagnosis_rules.h. A map's loader allows each function only in
     * the kind of rule whose scope has it. */
    bool thorough; /* evaluation goes on after an unread point, and any() needs fresh ones */
    const double *thresholds;
    enum truth (*faulty)(void *context, const struct reference *unit);
    enum truth (*holds)(void *context, const struct finding_rule *rule);
    /* Gives the least and the greatest possible number of member units that meet a condition, or of
     * all if that is NULL. */
    struct range (*count)(void *context, const struct kind *kind, const struct expr *condition);
};

/* Evaluates from left to right, and stops at the first unread point. A caller can read the points
 * that were fetched and evaluate again, and so never reads more than the result needs. */
enum truth expr_test(const struct expr *expr, const struct expr_scope *scope);

/* False if the condition can never be true, because it needs a point that the map lacks. */
bool expr_is_possible(const struct expr *expr);

/* Returns the range in which the result must lie. Its ends are equal if all the inputs are good,
 * and infinite if nothing is known. */
struct range formula_range(const struct formula *formula, const struct expr_scope *scope);

/* Calls `visit` for every point that the expression names, outside its formulas. */
void expr_visit(const struct expr *expr, void (*visit)(void *, const struct reference *),
                void *context);

#endif
