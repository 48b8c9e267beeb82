#include "map/load/overlap.h"

#include <stdlib.h>

/* Returns false to stop the walk. */
typedef bool claim_visitor(void *context, uint32_t index, uint16_t bits);

static bool walk_claims(const struct point_draft *draft, enum space space, claim_visitor *visit,
                        void *context)
{
    const struct unit_type *type = draft->kind->type;
    if (!draft->placed || draft->alias)
        return true;
    const struct point *point = &type->points[draft->index];
    struct place place = point_place(type, point);
    if (place.base.space != space)
        return true;
    int outers = place.outer_stride ? type_outers(type) : 1;
    int slots = place.stride || point->bit_stride ? type_slots(type) : 1;
    for (int n = 0; n < outers * slots; n++) {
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

struct claims {
    uint32_t lowest, highest;
    uint16_t *taken; /* by address, from the lowest */
    uint32_t index;  /* of the clash */
    uint16_t bits;
};

static bool widen(void *context, uint32_t index, uint16_t bits)
{
    struct claims *claims = context;
    claims->lowest = index < claims->lowest ? index : claims->lowest;
    claims->highest = index > claims->highest ? index : claims->highest;
    return bits != 0;
}

static bool take(void *context, uint32_t index, uint16_t bits)
{
    struct claims *claims = context;
    uint16_t *taken = &claims->taken[index - claims->lowest];
    claims->index = index;
    claims->bits = *taken & bits;
    *taken |= bits;
    return !claims->bits;
}

static bool misses_clash(void *context, uint32_t index, uint16_t bits)
{
    const struct claims *claims = context;
    return index != claims->index || !(bits & claims->bits);
}

static bool report(struct loader *loader, const struct point_draft *later, enum space space,
                   struct claims *claims)
{
    const struct point_draft *earlier = loader->drafts;
    while (walk_claims(earlier, space, misses_clash, claims))
        earlier++;
    const struct conf *here = conf_child(later->settings, "at");
    const struct conf *there = conf_child(earlier->settings, "at");
    return conf_fail(here, loader->error, "'%s' of %s overlaps '%s' of %s%s (%s:%d) at %s:%u",
                     later->key, later->kind->id, earlier->key, earlier == later ? "another " : "",
                     earlier->kind->id, there->file, there->line, space_info(space)->name,
                     (unsigned)claims->index);
}

static bool check_space(struct loader *loader, enum space space)
{
    const struct point_draft *end = loader->drafts + loader->draft_count, *draft;
    struct claims claims = {.lowest = UINT32_MAX};
    for (draft = loader->drafts; draft < end; draft++)
        walk_claims(draft, space, widen, &claims);
    if (claims.lowest > claims.highest)
        return true;

    claims.taken = memory_new((size_t)(claims.highest - claims.lowest) + 1, sizeof *claims.taken);
    for (draft = loader->drafts; draft < end && walk_claims(draft, space, take, &claims);)
        draft++;
    free(claims.taken);
    return draft == end || report(loader, draft, space, &claims);
}

bool overlap_check(struct loader *loader)
{
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        if (!check_space(loader, space))
            return false;
    }
    return true;
}
