/* The unit ids and point keys of a history, each with the number that stands for it in blocks. One
 * thread at a time uses a dictionary. */
#ifndef HISTORY_FILE_DICTIONARY_H
#define HISTORY_FILE_DICTIONARY_H

#include "base/memory.h"

#include <stdint.h>

#define DICTIONARY_WORD_SIZE 128

/* A unit's word is this followed by its full id. Any other word is a key. */
#define UNIT_WORD "unit "

/* Start from a zeroed struct. A word stays in place until the dictionary is freed. */
struct dictionary {
    const char **words; /* by number */
    size_t count;
    uint32_t *sorted; /* the numbers, in the order of their words */
    struct arena arena;
};

/* Returns the word's number, and gives it the next one if it is new. */
uint32_t dictionary_add(struct dictionary *dictionary, const char *word);
void dictionary_free(struct dictionary *dictionary);

#endif
