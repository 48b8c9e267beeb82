#include "poll/blank.h"

#define WITNESS_BITS 64 /* the size of a witness */
#define LEAST_ZEROS 8   /* fewer bits might all be set by chance */

/* True readings stay below these: no device has 512 flags set in a row, or three words of FFFF
 * before it has shown any other. */
#define IMPLAUSIBLE_BITS 512
#define IMPLAUSIBLE_WORDS 3
#define IMPOSSIBLE_WORDS 8 /* in a row, whatever else the device has shown */

static unsigned bits_in(enum space space)
{
    return space_info(space)->form == CELL_BIT ? 1 : 16;
}

static unsigned zeros_in(struct address address, uint32_t raw)
{
    return bits_in(address.space) - (unsigned)__builtin_popcount(raw & UINT16_MAX);
}

bool blank_cell(struct address address, uint32_t raw)
{
    return zeros_in(address, raw) == 0;
}

bool blank_reply(const struct link_cell *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!blank_cell(cells[i].address, cells[i].raw))
            return false;
    }
    return true;
}

void blank_note_reply(struct witnesses *witnesses, const struct link_cell *cells, size_t count)
{
    struct witness *best = &witnesses->in[cells->address.space];
    size_t width = WITNESS_BITS / bits_in(cells->address.space);
    for (size_t first = 0; first < count; first += width) {
        struct witness part = {.first = cells[first].address};
        for (size_t i = first; i < count && part.count < width; i++, part.count++)
            part.zeros += zeros_in(cells[i].address, cells[i].raw);
        if (part.zeros >= LEAST_ZEROS && part.zeros >= best->zeros)
            *best = part;
    }
}

struct witness blank_witness(const struct witnesses *witnesses, const struct map *map,
                             struct address first)
{
    struct witness witness = witnesses->in[first.space];
    for (enum space space = 0; !witness.count && space < SPACE_COUNT; space++)
        witness = witnesses->in[space];
    for (size_t t = 0; map && t < map->type_count; t++) {
        for (size_t i = 0; !witness.count && i < map->types[t].cell_count; i++) {
            struct address word = map->types[t].cells[i].place.base;
            if (bits_in(word.space) > 1 && address_compare(word, first) != 0)
                witness = (struct witness){.first = word, .count = 1};
        }
    }
    return witness;
}

bool blank_is_implausible(const struct witnesses *witnesses, enum space space, size_t count)
{
    return !witnesses->in[space].count &&
           count >= (bits_in(space) == 1 ? IMPLAUSIBLE_BITS : IMPLAUSIBLE_WORDS);
}

bool blank_is_impossible(enum space space, size_t count)
{
    return count >= (bits_in(space) == 1 ? IMPLAUSIBLE_BITS : IMPOSSIBLE_WORDS);
}
