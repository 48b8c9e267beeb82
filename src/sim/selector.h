/* How a scenario names several units at once: "idu7", "idu1-120", "sys1-16.1", "idu*". Pure. */
#ifndef SIM_SELECTOR_H
#define SIM_SELECTOR_H

#include <stdbool.h>
#include <stddef.h>

struct selector {
    char text[32];
    char prefix[32];
    size_t depth; /* 0 for "gw", 1 for "idu7", 2 for "sys3.2" */
    int first[2], last[2];
    bool open; /* it has a star */
};

/* Parses the word at *text, and steps past it and the spaces that follow. */
bool selector_next(const char **text, struct selector *out);

bool selector_matches(const struct selector *selector, const char *id);

/* The number of units that a selector without a star names. */
size_t selector_count(const struct selector *selector);

#endif
