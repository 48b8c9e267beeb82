/* Allocation that never returns NULL. When memory runs out the program aborts, and the console's
 * signal handler restores the terminal. Any thread may call these functions, but only one thread at
 * a time may use a given arena. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Like calloc() and realloc(). The caller frees the result with free(). */
void *memory_new(size_t count, size_t size);
void *memory_resize(void *block, size_t count, size_t size);

/* Makes room for element `count` of an array, and zeroes that element. The array must have been
 * grown only by this function: `list = memory_extend(list, n, sizeof *list); list[n++] = ...`. */
void *memory_extend(void *array, size_t count, size_t size);

/* A pool of zero-filled allocations that are freed together. A zeroed struct is an empty arena. */
struct arena {
    struct arena_block *blocks;
};

void *arena_new(struct arena *arena, size_t count, size_t size);
char *arena_strdup(struct arena *arena, const char *text);
void arena_free(struct arena *arena);

#endif
