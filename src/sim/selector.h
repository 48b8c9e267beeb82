/* Parses and matches selectors, with which a scenario names one or more units: "idu7", "idu1-120",
 * "sys1-16.1", "idu*". The functions are pure, so any thread may call them. */
#ifndef SIM_SELECTOR_H
#define SIM_SELECTOR_H

#include <stdbool.h>
#include <stddef.h>

struct unit_selector {
    char text[32];
    char prefix[32];
    size_t depth; /* 0 for "gw", 1 for "idu7", 2 for "sys3.2" */
    int first[2], last[2];
    bool wildcard; /* the selector contains '*' */
};

/* Parses the selector at *text, and advances past it and the spaces that follow. */
bool selector_next(const char **text, struct unit_selector *out);

bool selector_matches(const struct unit_selector *selector, const char *id);

/* Returns the number of units that a selector without a wildcard names. */
size_t selector_count(const struct unit_selector *selector);

#endif
