/* Brings together the entries that many units share. */
#include "diff/internal.h"

#include <stdlib.h>
#include <string.h>

#define MANY_UNITS 4

struct diff_wording {
    char text[DIFF_TEXT_SIZE];
    size_t first; /* the index of the first entry that has this text */
    size_t count; /* for that first entry: how many have it */
};

static struct diff_wording *word_entries(const struct diff *diff)
{
    struct diff_wording *wordings = memory_new(diff->count, sizeof *wordings);
    for (size_t i = 0; i < diff->count; i++) {
        struct diff_wording *wording = &wordings[i];
        diff_describe(&diff->entries[i], false, wording->text, sizeof wording->text);
        while (strcmp(wordings[wording->first].text, wording->text) != 0)
            wording->first++;
        wordings[wording->first].count++;
    }
    return wordings;
}

void group_shared_entries(struct diff *diff)
{
    struct diff_wording *wordings = word_entries(diff);
    struct diff_entry *ordered = memory_new(diff->count, sizeof *ordered), *next = ordered;
    for (size_t i = 0; i < diff->count; i++) {
        if (wordings[wordings[i].first].count < MANY_UNITS)
            *next++ = diff->entries[i];
    }
    for (size_t first = 0; first < diff->count; first++) {
        if (wordings[first].count < MANY_UNITS)
            continue;
        diff->entries[first].group_size = wordings[first].count;
        for (size_t i = first; i < diff->count; i++) {
            if (wordings[i].first == first)
                *next++ = diff->entries[i];
        }
    }
    free(diff->entries);
    diff->entries = ordered;
    free(wordings);
}
