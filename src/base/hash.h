/* A small checksum (FNV-1a, a number at a time), for noticing that something has changed. It does
 * not resist an attacker. The packed form of a site contains it, so its results must not change. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define HASH_START 2166136261U

static inline uint32_t hash_add(uint32_t hash, size_t number)
{
    return (hash ^ (uint32_t)number) * 16777619U;
}

static inline uint32_t hash_text(uint32_t hash, const char *text)
{
    do
        hash = hash_add(hash, (unsigned char)*text);
    while (*text++);
    return hash;
}

#endif
