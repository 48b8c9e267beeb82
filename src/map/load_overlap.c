/* Refuses a map in which two points claim the same bit of the same address. */
#include "map/loader.h"

#include <stdlib.h>

/* Returns false to stop the walk. */
typedef bool claim_visitor(void *context, uint32_t index, uint16_t bits);

static bool walk_claims(const struct draft *draft, enum space space, claim_visitor *visit,
                        void *context)
{
    const struct unit_type *type = draft->kind->type;
    if (!draft->placed || draft->alias)
        return true;
    const struct point *point = &type->points[draft->index];
    struct place place = point_place(type, point);
    if (place.base.space != space)
        return true;
    int outers = place.outer_stride ? type_slots(type->parent) : 1;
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
    uint16_t *taken; /* by address */
    uint32_t index;  /* of the clash */
    uint16_t bits;
};

static bool take(void *context, uint32_t index, uint16_t bits)
{
    struct claims *claims = context;
    claims->index = index;
    claims->bits = claims->taken[index] & bits;
    claims->taken[index] |= bits;
    return !claims->bits;
}

static bool misses_clash(void *context, uint32_t index, uint16_t bits)
{
    const struct claims *claims = context;
    return index != claims->index || !(bits & claims->bits);
}

static bool report(struct loader *loader, const struct draft *later, enum space space,
                   struct claims *claims)
{
    const struct draft *earlier = loader->drafts;
    while (walk_claims(earlier, space, misses_clash, claims))
        earlier++;
    const struct conf *here = conf_child(later->settings, "at");
    const struct conf *there = conf_child(earlier->settings, "at");
    return conf_fail(here, loader->error, "'%s' of %s overlaps '%s' of %s%s (%s:%d) at %s:%u",
                     later->key, later->kind->id, earlier->key, earlier == later ? "another " : "",
                     earlier->kind->id, there->file, there->line, space_info(space)->name,
                     (unsigned)claims->index);
}

bool load_check_overlaps(struct loader *loader)
{
    bool clear = true;
    for (int s = 0; clear && s < SPACE_COUNT; s++) {
        enum space space = (enum space)s;
        struct claims claims = {0};
        for (size_t i = 0; clear && i < loader->draft_count; i++) {
            const struct draft *draft = &loader->drafts[i];
            const struct unit_type *type = draft->kind->type;
            if (!draft->placed ||
                point_place(type, &type->points[draft->index]).base.space != space)
                continue;
            if (!claims.taken)
                claims.taken =
                    memory_new((size_t)space_info(space)->last + 1, sizeof *claims.taken);
            clear =
                walk_claims(draft, space, take, &claims) || report(loader, draft, space, &claims);
        }
        free(claims.taken);
    }
    return clear;
}
