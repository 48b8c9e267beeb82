#include "history/read/internal.h"

#include <string.h>

struct coverage {
    struct run *parts; /* in order of time, with no overlap */
    size_t count;
};

static void insert(struct coverage *coverage, size_t at, struct run part)
{
    coverage->parts = memory_extend(coverage->parts, coverage->count, sizeof part);
    memmove(&coverage->parts[at + 1], &coverage->parts[at], (coverage->count - at) * sizeof part);
    coverage->parts[at] = part;
    coverage->count++;
}

/* Adds the parts of a run that nothing covers yet. */
static void add_run(struct coverage *coverage, struct run run)
{
    size_t at = coverage->count;
    while (at && coverage->parts[at - 1].last >= run.first)
        at--;
    for (; run.first <= run.last; at++) {
        struct run part = run;
        if (at < coverage->count && coverage->parts[at].first <= run.last)
            part.last = coverage->parts[at].first - 1;
        if (part.first <= part.last)
            insert(coverage, at, part);
        run.first = coverage->parts[at].last + 1;
    }
}

struct run *coverage_of(const struct run *runs, size_t *count)
{
    struct coverage coverage = {0};
    for (size_t i = 0; i < *count; i++)
        add_run(&coverage, runs[i]);
    *count = coverage.count;
    return coverage.parts;
}
