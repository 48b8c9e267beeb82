/* Writes a diff as text or as JSON, to the caller's stream. Other programs parse the JSON, so its
 * fields may be added to, but never changed or removed. Any thread may call these functions. */
#ifndef DIFF_PRINT_H
#define DIFF_PRINT_H

#include "diff/diff.h"

#include <stdio.h>

/* Where one side came from. */
struct diff_origin {
    time_t time;
    char source[256]; /* a file or a target; safe to print */
};

struct diff_report {
    const struct diff *diff;
    struct diff_origin old, new;
    bool fahrenheit; /* for the text; JSON is always in Celsius */
    FILE *out;
};

void diff_print_text(const struct diff_report *report);
void diff_print_json(const struct diff_report *report);

#endif
