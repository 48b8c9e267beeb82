#include "map/load/overlap.h"

#include <stdlib.h>

/* Called for each address that a point occupies, with the bits that the point uses there. Returns
 * false to stop the walk. */
typedef bool address_visitor(void *context, uint32_t index, uint16_t bits);

/* Visits the addresses that a point occupies in `space`, in every slot. Returns false if the
 * visitor stopped the walk. */
static bool walk_addresses(const struct point_draft *draft, enum space space,
                           address_visitor *visit, void *context)
{
    const struct unit_type *type = draft->kind->type;
    if (!draft->placed || draft->alias)
        return true;
    const struct point *point = &type->points[draft->index];
    struct place place = point_place(type, point);
    if (place.base.space != space)
        return true;
    int parent_slots = place.parent_stride ? type_parent_slots(type) : 1;
    int slots = place.stride || point->bit_stride ? type_slots(type) : 1;
    for (int n = 0; n < parent_slots * slots; n++) {
        uint32_t first = place_address(place, n % slots, n / slots).index;
        unsigned bits =
            point->bit < 0 ? 0xFFFF : ((1u << point->width) - 1) << point_bit(point, n % slots);
        for (uint32_t i = 0; i < point->cell_count; i++) {
            if (!visit(context, first + i, (uint16_t)bits))
                return false;
        }
    }
    return true;
}

struct space_usage {
    uint32_t lowest, highest;
    uint16_t *used_bits; /* the bits in use at each address, starting from `lowest` */
    uint32_t index;      /* the address of the overlap */
    uint16_t bits;
};

static bool extend_bounds(void *context, uint32_t index, uint16_t bits)
{
    struct space_usage *usage = context;
    usage->lowest = index < usage->lowest ? index : usage->lowest;
    usage->highest = index > usage->highest ? index : usage->highest;
    return bits != 0;
}

static bool mark_used(void *context, uint32_t index, uint16_t bits)
{
    struct space_usage *usage = context;
    uint16_t *used_bits = &usage->used_bits[index - usage->lowest];
    usage->index = index;
    usage->bits = *used_bits & bits;
    *used_bits |= bits;
    return !usage->bits;
}

static bool is_not_the_overlap(void *context, uint32_t index, uint16_t bits)
{
    const struct space_usage *usage = context;
    return index != usage->index || !(bits & usage->bits);
}

static bool report_overlap(struct loader *loader, const struct point_draft *later, enum space space,
                           struct space_usage *usage)
{
    const struct point_draft *earlier = loader->drafts;
    while (walk_addresses(earlier, space, is_not_the_overlap, usage))
        earlier++;
    const struct conf *here = conf_child(later->settings, "at");
    const struct conf *there = conf_child(earlier->settings, "at");
    return conf_fail(here, loader->error, "'%s' of %s overlaps '%s' of %s%s (%s:%d) at %s:%u",
                     later->key, later->kind->id, earlier->key, earlier == later ? "another " : "",
                     earlier->kind->id, there->file, there->line, space_info(space)->name,
                     (unsigned)usage->index);
}

static bool check_space(struct loader *loader, enum space space)
{
    const struct point_draft *end = loader->drafts + loader->draft_count, *draft;
    struct space_usage usage = {.lowest = UINT32_MAX};
    for (draft = loader->drafts; draft < end; draft++)
        walk_addresses(draft, space, extend_bounds, &usage);
    if (usage.lowest > usage.highest)
        return true;

    usage.used_bits =
        memory_new((size_t)(usage.highest - usage.lowest) + 1, sizeof *usage.used_bits);
    for (draft = loader->drafts; draft < end && walk_addresses(draft, space, mark_used, &usage);)
        draft++;
    free(usage.used_bits);
    return draft == end || report_overlap(loader, draft, space, &usage);
}

bool overlap_check(struct loader *loader)
{
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        if (!check_space(loader, space))
            return false;
    }
    return true;
}
