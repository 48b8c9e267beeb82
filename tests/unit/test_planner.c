/* Tests the planner on random lists of cells: a plan must read every cell, keep to the link's
 * limits, and have the lowest possible cost. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/memory.h"
#include "poll/plan/planner.h"
#include "random.h"

#include <math.h>
#include <stdlib.h>

#define SEED 9600
#define ROUNDS 2000
#define MAX_CELLS 80

static struct cell_list random_cells(uint64_t *seed)
{
    struct cell_list cells = {0};
    struct address address = {SPACE_COIL, 0};
    for (uint32_t left = 1 + random_below(seed, MAX_CELLS); left > 0; left--) {
        if (address.space < SPACE_INPUT && random_below(seed, 30) == 0)
            address = (struct address){address.space + 1, 0};
        address.index += 1 + random_below(seed, random_below(seed, 4) ? 3 : 90);
        cell_list_add(
            &cells, (struct wanted_cell){.address = address, .split = random_below(seed, 15) == 0});
        if (random_below(seed, 8) == 0) {
            address.index++;
            cell_list_add(&cells, (struct wanted_cell){.address = address, .joined = true});
        }
    }
    return cells;
}

/* Returns the cost of reading these cells in one request, or infinity if that is not allowed. */
static double cost_of(const struct cell_list *cells, size_t first, size_t end,
                      const struct link_shape *shape)
{
    const struct wanted_cell *run = &cells->items[first];
    size_t size = shape->scattered ? end - first : block_span(run, end - first);
    bool allowed = !run->joined && size <= shape->max_cells;
    for (size_t i = 1; i < end - first; i++)
        allowed &=
            !run[i].split && (shape->scattered || run[i].address.space == run->address.space);
    return allowed ? shape->request_us + (double)size * shape->cell_us : INFINITY;
}

/* Finds the lowest cost of any plan, by trying every position at which the last read could
 * start. */
static double lowest_cost(const struct cell_list *cells, const struct link_shape *shape)
{
    double best[2 * MAX_CELLS + 1] = {0};
    for (size_t end = 1; end <= cells->count; end++) {
        best[end] = INFINITY;
        for (size_t first = 0; first < end; first++)
            best[end] = fmin(best[end], best[first] + cost_of(cells, first, end, shape));
    }
    return best[cells->count];
}

static void test_random_plans(void **state)
{
    (void)state;
    uint64_t seed = SEED;
    for (int round = 0; round < ROUNDS; round++) {
        struct link_shape shape = {random_below(&seed, 5) == 0, 2 + random_below(&seed, 124), 0, 0};
        shape.request_us = 1000 + random_below(&seed, 40000);
        shape.cell_us = random_below(&seed, 2500);
        struct link_shape shapes[SPACE_COUNT];
        for (size_t i = 0; i < SPACE_COUNT; i++)
            shapes[i] = shape;

        struct cell_list cells = random_cells(&seed);
        size_t count, planned = 0;
        double cost = 0;
        struct block *blocks = planner_plan(&cells, shapes, &count);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(blocks[i].first, planned);
            planned += blocks[i].count;
            cost += cost_of(&cells, blocks[i].first, planned, &shape);
        }
        assert_int_equal(planned, cells.count);
        assert_true(isfinite(cost));
        assert_true(cost <= lowest_cost(&cells, &shape) * 1.00001);
        free(blocks);
        free(cells.items);
    }
}

static size_t count_reads(uint32_t gap, struct link_shape shape)
{
    struct link_shape shapes[SPACE_COUNT] = {[SPACE_HOLDING] = shape};
    struct cell_list cells = {0};
    size_t count;
    cell_list_add(&cells, (struct wanted_cell){.address = {SPACE_HOLDING, 101 + gap}});
    cell_list_add(&cells, (struct wanted_cell){.address = {SPACE_HOLDING, 100}});
    cell_list_add(&cells, (struct wanted_cell){.address = {SPACE_HOLDING, 100}});
    cell_list_sort(&cells);
    assert_int_equal(cells.count, 2);
    free(planner_plan(&cells, shapes, &count));
    free(cells.items);
    return count;
}

/* At 9600 baud a request costs 37 ms and a word 2.08 ms, so a gap of 17 words is worth reading. */
static void test_the_plan_depends_on_the_link(void **state)
{
    (void)state;
    struct link_shape serial = {false, 125, 37190, 2083}, network = {false, 125, 5000, 2};
    assert_int_equal(count_reads(17, serial), 1);
    assert_int_equal(count_reads(18, serial), 2);
    assert_int_equal(count_reads(123, network), 1);
    assert_int_equal(count_reads(124, network), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_random_plans),
        cmocka_unit_test(test_the_plan_depends_on_the_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
