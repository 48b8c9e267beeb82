/* The rules by which a map explains a unit: its reasons, its findings and its usage. Most fields
 * are named after the file's keys, which vrftop-map(5) explains. They belong to the map, so any
 * thread may read them. The code that applies them is in src/diagnose. */
#ifndef MAP_DIAGNOSIS_RULES_H
#define MAP_DIAGNOSIS_RULES_H

#include "map/map.h"

/* Something that stands in a unit's way now, such as a stopped system. */
struct reason_rule {
    const char *name;
    const struct expr *when;
    const struct phrase *tag; /* a word or two for the unit's row; NULL for none */
    const struct phrase *say; /* a sentence for its details */
    enum severity severity;   /* SEVERITY_NONE for what is ordinary, such as being switched off */
    bool unless_heat_recovery;
};

/* A number of a finding's rule that the site file may change. */
struct threshold {
    const char *name;
    double number;
};

#define RULE_MAX_THRESHOLDS 8

enum finding_test {
    TEST_CONDITION, /* `when` is true */
    TEST_STARTS,    /* one of `points` goes on more than `amount` times within the window */
    TEST_UNCHANGED, /* one of `points` keeps its value, having shown steps below `amount` */
    TEST_RECURS,    /* one fault is raised `amount` times within the window */
    TEST_RISES,     /* at its rate so far, one of `points` reaches `amount` within the window */
};

/* A rule over time. Its formulas may name its thresholds; `hours`, `amount` and `window_hours`
 * name nothing else. */
struct finding_rule {
    const char *name;  /* "setpoint_missed" */
    const char *title; /* "Misses its setpoint" */
    const char *tag;   /* a word or two for the unit's row */
    const struct phrase *say;
    const char *cause; /* the likely cause */
    const char *check; /* what a technician should check */
    struct threshold thresholds[RULE_MAX_THRESHOLDS];
    size_t threshold_count;

    enum finding_test test;
    const struct point **points; /* those that the test watches; ends in NULL */
    const struct formula *hours; /* how long the test must hold; NULL for no time at all */

    /* For TEST_CONDITION. All but `when` and `measure_unit` may be NULL. */
    const struct expr *when;
    const struct expr *keep;            /* takes the place of `when` once there is a finding */
    const struct formula *measure;      /* averaged over the episode, for `say` */
    const char *measure_unit;           /* "K"; "" for none */
    const struct formula *wait_minutes; /* the wait after a change of one of `points` */
    bool at_once;                       /* what holds at first sight does not wait for `hours` */

    /* For the other tests. */
    const struct formula *amount, *window_hours;

    const char **folds; /* the rules of member units that this one stands for; ends in NULL */
    const struct point *chart[MAP_TREND_SERIES]; /* the points that show it best */
    size_t chart_count;
};

/* How a unit's run hours, starts and time at its setpoint are counted. */
struct usage_rule {
    const struct point **runs; /* it runs while one of these is on; ends in NULL; may be empty */
    const struct expr *has_target; /* while true, it should be at its setpoint; or NULL */
    const struct expr *on_target;
    const char *target; /* what `on_target` means: "within 2 K of its setpoint" */
};

#endif
