/* Tests the console's layout arithmetic at every screen size. */
#include "ui/term/layout.h"

#include "base/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define PANES 5
#define SLOTS 10

static int random_below(uint32_t *seed, int limit)
{
    *seed = *seed * 1664525U + 1013904223U;
    return (int)(*seed >> 16) % limit;
}

static bool overlap(struct rect a, struct rect b)
{
    return layout_max(a.y, b.y) < layout_min(a.y + a.height, b.y + b.height) &&
           layout_max(a.x, b.x) < layout_min(a.x + a.width, b.x + b.width);
}

/* Returns the number of cells that the parts cover. */
static int assert_apart_within(struct rect whole, const struct rect *parts, size_t count)
{
    int cells = 0;
    for (size_t i = 0; i < count; i++) {
        assert_true(parts[i].height >= 0 && parts[i].width >= 0);
        assert_true(parts[i].y >= whole.y && parts[i].x >= whole.x);
        assert_true(parts[i].y + parts[i].height <= whole.y + whole.height);
        assert_true(parts[i].x + parts[i].width <= whole.x + whole.width);
        for (size_t j = 0; j < i; j++)
            assert_false(overlap(parts[i], parts[j]));
        cells += parts[i].height * parts[i].width;
    }
    return cells;
}

static void test_the_areas_tile_every_screen(void **state)
{
    (void)state;
    for (int height = 1; height <= 70; height++) {
        for (int width = 1; width <= 260; width++) {
            int banners = (width + height) % 9;
            struct screen_areas areas = layout_screen(height, width, banners);
            struct rect side = layout_take_side(&areas.body);
            struct rect parts[] = {areas.title,  areas.verdict, areas.banners,
                                   areas.footer, areas.body,    side};
            int divider = side.width ? side.height : 0;
            assert_int_equal(
                assert_apart_within((struct rect){0, 0, height, width}, parts, COUNT_OF(parts)),
                height * width - divider);
            assert_int_equal(areas.verdict.height, 1);
            assert_true(!banners || height < 4 || areas.banners.height > 0);
            assert_true(areas.body.width >= layout_min(width, 80));
        }
    }
}

static void test_panes_fit_and_waste_nothing(void **state)
{
    (void)state;
    uint32_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        struct rect area = {2, 0, round % 64, 80};
        struct pane_box boxes[PANES];
        struct rect parts[PANES];
        for (size_t i = 0; i < PANES; i++)
            boxes[i] =
                (struct pane_box){.rows = random_below(&seed, random_below(&seed, 2) ? 4 : 130),
                                  .extra_lines = random_below(&seed, 2),
                                  .secondary = random_below(&seed, 2)};
        size_t focus = (size_t)random_below(&seed, PANES);
        layout_panes(area, boxes, PANES, focus);

        for (size_t i = 0; i < PANES; i++)
            parts[i] = boxes[i].area;
        int spare = area.height - assert_apart_within(area, parts, PANES) / area.width;
        for (const struct pane_box *box = boxes; box < boxes + PANES; box++) {
            assert_in_range(box->visible_rows, 0, box->rows);
            if (box->visible_rows)
                assert_int_equal(box->area.height, 1 + box->extra_lines + box->visible_rows);
            else
                assert_in_range(box->area.height, 0, box->rows > 0);
            if (box->visible_rows < box->rows)
                assert_true(spare < (box->visible_rows ? 1 : 1 + box->extra_lines));
        }
        assert_true(boxes[focus].visible_rows || !boxes[focus].rows || area.height < 3);
    }
}

static void test_the_focus_gets_the_spare_lines(void **state)
{
    (void)state;
    for (size_t focus = 1; focus < 3; focus++) {
        struct pane_box boxes[] = {
            {.rows = 3}, {.rows = 16, .extra_lines = 1}, {.rows = 120, .extra_lines = 1}};
        layout_panes((struct rect){2, 0, 21, 80}, boxes, COUNT_OF(boxes), focus);
        assert_int_equal(boxes[0].visible_rows, 3);
        assert_true(boxes[3 - focus].visible_rows > 0);
        assert_true(boxes[focus].visible_rows > boxes[3 - focus].visible_rows);
    }
}

static void test_a_secondary_pane_costs_a_short_screen_nothing(void **state)
{
    (void)state;
    struct pane_box boxes[] = {{.rows = 3},
                               {.rows = 2, .extra_lines = 1},
                               {.rows = 60, .extra_lines = 1},
                               {.rows = 2, .extra_lines = 1},
                               {.rows = 4, .extra_lines = 1, .secondary = true}};
    const struct pane_box *secondary = &boxes[4];
    for (size_t focus = 0; focus < 4; focus++) {
        layout_panes((struct rect){2, 0, 21, 80}, boxes, COUNT_OF(boxes), focus);
        assert_int_equal(secondary->area.height, 0);
        assert_int_equal(boxes[3].visible_rows, 2);
        layout_panes((struct rect){2, 0, 47, 160}, boxes, COUNT_OF(boxes), focus);
        assert_true(secondary->visible_rows > 0);
    }
    layout_panes((struct rect){2, 0, 21, 80}, boxes, COUNT_OF(boxes), 4);
    assert_int_equal(secondary->visible_rows, 4);
}

static void test_slots_never_touch_and_are_never_cut_too_far(void **state)
{
    (void)state;
    uint32_t seed = 2;
    for (int round = 0; round < 20000; round++) {
        int width = round % 200 - 5;
        struct layout_slot slots[SLOTS];
        for (size_t i = 0; i < SLOTS; i++)
            slots[i] = (struct layout_slot){
                .wanted_width = random_below(&seed, 30),
                .min_width = random_below(&seed, 3) ? 0 : random_below(&seed, 15),
                .priority = random_below(&seed, LAYOUT_LAST_PRIORITY + 1)};
        layout_slots(width, 2, slots, SLOTS);
        int free_from = 0;
        for (const struct layout_slot *slot = slots; slot < slots + SLOTS; slot++) {
            if (!slot->width)
                continue;
            assert_in_range(slot->width,
                            slot->min_width ? layout_min(slot->min_width, slot->wanted_width)
                                            : slot->wanted_width,
                            slot->wanted_width);
            assert_true(slot->x >= free_from && slot->x + slot->width <= width);
            free_from = slot->x + slot->width + 2;
        }
    }
}

static void test_slots_drop_by_priority(void **state)
{
    (void)state;
    struct layout_slot slots[] = {{.wanted_width = 10, .priority = 9},
                                  {.wanted_width = 10, .priority = 1},
                                  {.wanted_width = 10, .priority = 5}};
    layout_slots(33, 2, slots, COUNT_OF(slots));
    assert_true(!slots[0].width && slots[1].width && slots[2].width);
    layout_slots(21, 2, slots, COUNT_OF(slots));
    assert_true(!slots[0].width && slots[1].width && !slots[2].width);
}

static void test_scrolling_keeps_the_cursor_in_view(void **state)
{
    (void)state;
    for (int height = 1; height < 14; height++) {
        for (int cursor = 0; cursor < 10; cursor++) {
            for (int before = -1; before < 14; before++) {
                int top = layout_scroll(before, cursor, 10, height);
                assert_in_range(cursor, top, top + height - 1);
                assert_true(top == 0 || top + height <= 10);
                assert_int_equal(layout_scroll(top, cursor, 10, height), top);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_areas_tile_every_screen),
        cmocka_unit_test(test_panes_fit_and_waste_nothing),
        cmocka_unit_test(test_the_focus_gets_the_spare_lines),
        cmocka_unit_test(test_a_secondary_pane_costs_a_short_screen_nothing),
        cmocka_unit_test(test_slots_never_touch_and_are_never_cut_too_far),
        cmocka_unit_test(test_slots_drop_by_priority),
        cmocka_unit_test(test_scrolling_keeps_the_cursor_in_view),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
