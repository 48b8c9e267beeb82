/* Allocation that cannot fail: out of memory aborts, and the console's handler restores the
 * terminal. Any thread may call these; an arena belongs to one thread at a time. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed, never NULL; the caller frees. */
void *memory_new(size_t count, size_t size);
void *memory_resize(void *block, size_t count, size_t size);

/* Makes room for element `count` of an array that only ever grew through this function, and
 * zeroes that element: `list = memory_extend(list, n, sizeof *list); list[n++] = ...`. */
void *memory_extend(void *array, size_t count, size_t size);

/* Many allocations with one lifetime. Start from a zeroed struct. */
struct arena {
    struct arena_block *blocks;
};

void *arena_new(struct arena *arena, size_t count, size_t size);
char *arena_text(struct arena *arena, const char *text);
void arena_free(struct arena *arena);

#endif
