#include "base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ARENA_BLOCK_SIZE 8192

struct arena_block {
    struct arena_block *next;
    size_t used, size;
    alignas(max_align_t) unsigned char bytes[];
};

/* Returns count * size, but at least 1. Aborts if the product is too large. */
static size_t checked_size(size_t count, size_t size)
{
    if (size && count > SIZE_MAX / 2 / size)
        abort();
    return count * size > 0 ? count * size : 1;
}

void *memory_new(size_t count, size_t size)
{
    void *block = calloc(1, checked_size(count, size));
    if (!block)
        abort();
    return block;
}

void *memory_resize(void *block, size_t count, size_t size)
{
    block = realloc(block, checked_size(count, size));
    if (!block)
        abort();
    return block;
}

void *memory_extend(void *array, size_t count, size_t size)
{
    /* The capacity is not stored: it doubles whenever the count reaches a power of two. */
    if ((count & (count - 1)) == 0)
        array = memory_resize(array, count ? 2 * count : 1, size);
    memset((char *)array + count * size, 0, size);
    return array;
}

void *arena_new(struct arena *arena, size_t count, size_t size)
{
    size_t needed = (checked_size(count, size) + 7) & ~(size_t)7;
    struct arena_block *block = arena->blocks;
    if (!block || block->size - block->used < needed) {
        size_t capacity = needed > ARENA_BLOCK_SIZE ? needed : ARENA_BLOCK_SIZE;
        block = memory_new(1, sizeof *block + capacity);
        block->size = capacity;
        block->next = arena->blocks;
        arena->blocks = block;
    }
    block->used += needed;
    return block->bytes + block->used - needed;
}

char *arena_strdup(struct arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(arena_new(arena, size, 1), text, size);
}

void arena_free(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
