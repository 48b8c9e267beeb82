/* The planner on random wants: it covers them all, keeps the limits, and is as cheap as can be. */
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
#define MOST_WANTS 80

static struct cell_list random_wants(uint64_t *seed)
{
    struct cell_list wants = {0};
    struct address address = {SPACE_COIL, 0};
    for (uint32_t left = 1 + random_below(seed, MOST_WANTS); left > 0; left--) {
        if (address.space < SPACE_INPUT && random_below(seed, 30) == 0)
            address = (struct address){address.space + 1, 0};
        address.index += 1 + random_below(seed, random_below(seed, 4) ? 3 : 90);
        cell_list_add(
            &wants, (struct wanted_cell){.address = address, .split = random_below(seed, 15) == 0});
        if (random_below(seed, 8) == 0) {
            address.index++;
            cell_list_add(&wants, (struct wanted_cell){.address = address, .joined = true});
        }
    }
    return wants;
}

/* What one read of these wants costs; infinite if it is not allowed. */
static double cost_of(const struct cell_list *wants, size_t first, size_t end,
                      const struct link_shape *shape)
{
    const struct wanted_cell *run = &wants->items[first];
    size_t cells = shape->scattered ? end - first : block_span(run, end - first);
    bool allowed = !run->joined && cells <= shape->most;
    for (size_t i = 1; i < end - first; i++)
        allowed &=
            !run[i].split && (shape->scattered || run[i].address.space == run->address.space);
    return allowed ? shape->request_us + (double)cells * shape->cell_us : INFINITY;
}

/* By trying every place to start the last read. */
static double cheapest(const struct cell_list *wants, const struct link_shape *shape)
{
    double best[2 * MOST_WANTS + 1] = {0};
    for (size_t end = 1; end <= wants->count; end++) {
        best[end] = INFINITY;
        for (size_t first = 0; first < end; first++)
            best[end] = fmin(best[end], best[first] + cost_of(wants, first, end, shape));
    }
    return best[wants->count];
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

        struct cell_list wants = random_wants(&seed);
        size_t count, covered = 0;
        double cost = 0;
        struct block *covers = planner_plan(&wants, shapes, &count);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(covers[i].first, covered);
            covered += covers[i].count;
            cost += cost_of(&wants, covers[i].first, covered, &shape);
        }
        assert_int_equal(covered, wants.count);
        assert_true(isfinite(cost));
        assert_true(cost <= cheapest(&wants, &shape) * 1.00001);
        free(covers);
        free(wants.items);
    }
}

static size_t count_reads(uint32_t gap, struct link_shape shape)
{
    struct link_shape shapes[SPACE_COUNT] = {[SPACE_HOLDING] = shape};
    struct cell_list wants = {0};
    size_t count;
    cell_list_add(&wants, (struct wanted_cell){.address = {SPACE_HOLDING, 101 + gap}});
    cell_list_add(&wants, (struct wanted_cell){.address = {SPACE_HOLDING, 100}});
    cell_list_add(&wants, (struct wanted_cell){.address = {SPACE_HOLDING, 100}});
    cell_list_sort(&wants);
    assert_int_equal(wants.count, 2);
    free(planner_plan(&wants, shapes, &count));
    free(wants.items);
    return count;
}

/* At 9600 baud a request costs 37 ms and a word 2.08 ms, so a gap of 17 words is worth reading. */
static void test_the_cover_depends_on_the_link(void **state)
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
        cmocka_unit_test(test_the_cover_depends_on_the_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
