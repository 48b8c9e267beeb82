#include "history/import/skips.h"

void skips_add(struct skips *skips, int line, const struct error *reason)
{
    size_t place = skips->count < SKIPS_NAMED ? skips->count : SKIPS_NAMED;
    for (; place > 0 && skips->first[place - 1].line > line; place--) {
        if (place < SKIPS_NAMED)
            skips->first[place] = skips->first[place - 1];
    }
    if (place < SKIPS_NAMED)
        skips->first[place] = (struct skipped_row){line, *reason};
    skips->count++;
}
