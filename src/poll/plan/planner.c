#include "poll/plan/planner.h"

#include "base/memory.h"

#include <stdlib.h>

void cell_list_add(struct cell_list *list, struct wanted_cell cell)
{
    list->items = memory_extend(list->items, list->count, sizeof cell);
    list->items[list->count++] = cell;
}

static int compare_cells(const void *a, const void *b)
{
    return address_compare(((const struct wanted_cell *)a)->address,
                           ((const struct wanted_cell *)b)->address);
}

void cell_list_sort(struct cell_list *list)
{
    if (!list->count)
        return;
    qsort(list->items, list->count, sizeof *list->items, compare_cells);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (compare_cells(&list->items[kept - 1], &list->items[i]) != 0)
            list->items[kept++] = list->items[i];
    }
    list->count = kept;
}

uint32_t block_span(const struct wanted_cell *cells, size_t count)
{
    return cells[count - 1].address.index - cells[0].address.index + 1;
}

/* The cheapest way to read the first n cells: its cost, and the cell at which its last read starts.
 * There is one of these for each cell of a site, so the types are small. */
struct prefix_plan {
    float cost;
    uint32_t start;
};

struct plan_search {
    const struct wanted_cell *cells;
    const struct link_shape *shapes;
    struct prefix_plan *best;
};

/* A read's cost is linear in the distance between the positions of its ends. */
static double position(const struct plan_search *search, size_t i)
{
    const struct wanted_cell *cell = &search->cells[i];
    return search->shapes[cell->address.space].scattered ? (double)i : cell->address.index;
}

/* The part of the total cost that depends only on starting the last read at cell `i`. */
static double start_cost(const struct plan_search *search, size_t i, const struct link_shape *shape)
{
    return search->best[i].cost - position(search, i) * shape->cell_us;
}

static bool must_start(const struct plan_search *search, size_t i)
{
    const struct wanted_cell *cell = &search->cells[i];
    return i == 0 || cell->split ||
           (!search->shapes[cell->address.space].scattered &&
            cell->address.space != cell[-1].address.space);
}

/* Dynamic programming in linear time. `queue` holds the possible starts of a read that ends at cell
 * `i`, in order of rising cost, so the best start is at its head. */
static void search_all(struct plan_search *search, size_t count)
{
    uint32_t *queue = memory_new(count, sizeof *queue);
    size_t head = 0, tail = 0;
    for (size_t i = 0; i < count; i++) {
        const struct link_shape *shape = &search->shapes[search->cells[i].address.space];
        if (must_start(search, i))
            head = tail;
        if (head == tail || !search->cells[i].joined) {
            while (tail > head &&
                   start_cost(search, queue[tail - 1], shape) > start_cost(search, i, shape))
                tail--;
            queue[tail++] = (uint32_t)i;
        }
        /* Joined cells stay together even if that makes a read too long. */
        while (tail - head > 1 &&
               position(search, i) - position(search, queue[head]) >= shape->max_cells)
            head++;
        double cost = start_cost(search, queue[head], shape) + shape->request_us +
                      (position(search, i) + 1) * shape->cell_us;
        search->best[i + 1] = (struct prefix_plan){(float)cost, queue[head]};
    }
    free(queue);
}

struct block *planner_plan(const struct cell_list *list, const struct link_shape *shapes,
                           size_t *count)
{
    struct plan_search search = {list->items, shapes,
                                 memory_new(list->count + 1, sizeof *search.best)};
    search_all(&search, list->count);

    *count = 0;
    for (size_t end = list->count; end > 0; end = search.best[end].start)
        ++*count;
    struct block *blocks = memory_new(*count, sizeof *blocks);
    for (size_t end = list->count, n = *count; end > 0; end = search.best[end].start) {
        size_t start = search.best[end].start;
        blocks[--n] =
            (struct block){start, end - start, search.best[end].cost - search.best[start].cost};
    }
    free(search.best);
    return blocks;
}
