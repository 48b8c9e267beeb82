#include "poll/device/blank.h"

#define CONTROL_BITS 64 /* the size of a run of control cells */
#define MIN_ZEROS 8     /* fewer clear bits could all be set by chance later */

/* No true reply has 512 set flags in a row, or eight words of FFFF in a row. Three such words are
 * implausible from a device that has not yet given any other word. */
#define IMPLAUSIBLE_BITS 512
#define IMPLAUSIBLE_WORDS 3
#define IMPOSSIBLE_WORDS 8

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

void blank_note_reply(struct control_cells *controls, const struct link_cell *cells, size_t count)
{
    struct control_run *best = &controls->in[cells->address.space];
    size_t width = CONTROL_BITS / bits_in(cells->address.space);
    for (size_t first = 0; first < count; first += width) {
        struct control_run part = {.first = cells[first].address};
        for (size_t i = first; i < count && part.count < width; i++, part.count++)
            part.zeros += zeros_in(cells[i].address, cells[i].raw);
        if (part.zeros >= MIN_ZEROS && part.zeros >= best->zeros)
            *best = part;
    }
}

struct control_run blank_control(const struct control_cells *controls, const struct map *map,
                                 struct address first)
{
    struct control_run control = controls->in[first.space];
    for (enum space space = 0; !control.count && space < SPACE_COUNT; space++)
        control = controls->in[space];
    for (size_t t = 0; map && t < map->type_count; t++) {
        for (size_t i = 0; !control.count && i < map->types[t].cell_count; i++) {
            struct address word = map->types[t].cells[i].place.base;
            if (bits_in(word.space) > 1 && address_compare(word, first) != 0)
                control = (struct control_run){.first = word, .count = 1};
        }
    }
    return control;
}

bool blank_is_implausible(const struct control_cells *controls, enum space space, size_t count)
{
    return !controls->in[space].count &&
           count >= (bits_in(space) == 1 ? IMPLAUSIBLE_BITS : IMPLAUSIBLE_WORDS);
}

bool blank_is_impossible(enum space space, size_t count)
{
    return count >= (bits_in(space) == 1 ? IMPLAUSIBLE_BITS : IMPOSSIBLE_WORDS);
}
