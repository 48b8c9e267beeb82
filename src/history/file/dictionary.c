#include "history/file/dictionary.h"

#include <stdlib.h>
#include <string.h>

uint32_t dictionary_add(struct dictionary *dictionary, const char *word)
{
    size_t low = 0, count = dictionary->count;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = strcmp(word, dictionary->words[dictionary->sorted[middle]]);
        if (order == 0)
            return dictionary->sorted[middle];
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    dictionary->words = memory_extend(dictionary->words, count, sizeof *dictionary->words);
    dictionary->sorted = memory_extend(dictionary->sorted, count, sizeof *dictionary->sorted);
    memmove(&dictionary->sorted[low + 1], &dictionary->sorted[low],
            (count - low) * sizeof *dictionary->sorted);
    dictionary->words[count] = arena_strdup(&dictionary->arena, word);
    dictionary->sorted[low] = (uint32_t)dictionary->count++;
    return (uint32_t)count;
}

void dictionary_free(struct dictionary *dictionary)
{
    free(dictionary->words);
    free(dictionary->sorted);
    arena_free(&dictionary->arena);
    *dictionary = (struct dictionary){0};
}
