/* The samples of one interval (see block.h), in memory. One thread at a time uses a list. */
#ifndef HISTORY_FILE_SAMPLE_LIST_H
#define HISTORY_FILE_SAMPLE_LIST_H

#include "base/memory.h"
#include "history/file/sample.h"

struct timed_sample {
    struct sample sample;
    uint32_t key;
    uint16_t second; /* within the interval */
    bool carried;    /* it only repeats, at the start of an interval, what was recorded before */
};

/* Start from a zeroed struct. */
struct sample_list {
    struct timed_sample *items;
    size_t count, capacity;
    struct arena texts;

    /* Where a sort puts its result. It is kept, because fresh memory costs more than the sort. */
    struct timed_sample *spare;
    size_t spare_capacity;
};

/* Copies the sample's text too. */
void sample_list_add(struct sample_list *list, struct timed_sample sample);

/* Appends samples for the caller to fill, and returns the first. */
struct timed_sample *sample_list_extend(struct sample_list *list, size_t count);

/* Empties the list, but keeps its memory. */
void sample_list_clear(struct sample_list *list);
void sample_list_free(struct sample_list *list);

/* Samples with the same second, or the same key, keep their order. */
void sample_list_sort_by_time(struct sample_list *list);
void sample_list_sort_by_key(struct sample_list *list);

#endif
