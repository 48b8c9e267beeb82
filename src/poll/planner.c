#include "poll/planner.h"

#include "base/memory.h"

#include <stdlib.h>

void wants_add(struct wants *wants, struct want want)
{
    wants->items = memory_extend(wants->items, wants->count, sizeof want);
    wants->items[wants->count++] = want;
}

static int compare_wants(const void *a, const void *b)
{
    return address_compare(((const struct want *)a)->address, ((const struct want *)b)->address);
}

void wants_sort(struct wants *wants)
{
    if (!wants->count)
        return;
    qsort(wants->items, wants->count, sizeof *wants->items, compare_wants);
    size_t kept = 1;
    for (size_t i = 1; i < wants->count; i++) {
        if (compare_wants(&wants->items[kept - 1], &wants->items[i]) != 0)
            wants->items[kept++] = wants->items[i];
    }
    wants->count = kept;
}

uint32_t wants_span(const struct want *run, size_t count)
{
    return run[count - 1].address.index - run[0].address.index + 1;
}

/* The cheapest cover of the first n wants ends with a read from want `start`. There is one for
 * each cell of a site, hence the small types. */
struct best {
    float cost;
    uint32_t start;
};

struct search {
    const struct want *wants;
    const struct link_shape *shapes;
    struct best *best;
};

/* A read's cost is linear in the distance between the positions of its ends. */
static double position(const struct search *search, size_t i)
{
    const struct want *want = &search->wants[i];
    return search->shapes[want->address.space].scattered ? (double)i : want->address.index;
}

/* What starting a read at want `i` costs, apart from where it ends. */
static double start_cost(const struct search *search, size_t i, const struct link_shape *shape)
{
    return search->best[i].cost - position(search, i) * shape->cell_us;
}

static bool must_start(const struct search *search, size_t i)
{
    const struct want *want = &search->wants[i];
    return i == 0 || want->split ||
           (!search->shapes[want->address.space].scattered &&
            want->address.space != want[-1].address.space);
}

/* Dynamic programming in linear time: `queue` holds the starts that are still within reach, each
 * dearer than the one before, so its head is the best start for a read that ends here. */
static void search_all(struct search *search, size_t count)
{
    uint32_t *queue = memory_new(count, sizeof *queue);
    size_t head = 0, tail = 0;
    for (size_t i = 0; i < count; i++) {
        const struct link_shape *shape = &search->shapes[search->wants[i].address.space];
        if (must_start(search, i))
            head = tail;
        if (head == tail || !search->wants[i].joined) {
            while (tail > head &&
                   start_cost(search, queue[tail - 1], shape) > start_cost(search, i, shape))
                tail--;
            queue[tail++] = (uint32_t)i;
        }
        /* Joined cells stay together even if that makes a read too long. */
        while (tail - head > 1 &&
               position(search, i) - position(search, queue[head]) >= shape->most)
            head++;
        double cost = start_cost(search, queue[head], shape) + shape->request_us +
                      (position(search, i) + 1) * shape->cell_us;
        search->best[i + 1] = (struct best){(float)cost, queue[head]};
    }
    free(queue);
}

struct cover *planner_cover(const struct wants *wants, const struct link_shape *shapes,
                            size_t *count)
{
    struct search search = {wants->items, shapes,
                            memory_new(wants->count + 1, sizeof *search.best)};
    search_all(&search, wants->count);

    *count = 0;
    for (size_t end = wants->count; end > 0; end = search.best[end].start)
        ++*count;
    struct cover *covers = memory_new(*count, sizeof *covers);
    for (size_t end = wants->count, n = *count; end > 0; end = search.best[end].start) {
        size_t start = search.best[end].start;
        covers[--n] =
            (struct cover){start, end - start, search.best[end].cost - search.best[start].cost};
    }
    free(search.best);
    return covers;
}
