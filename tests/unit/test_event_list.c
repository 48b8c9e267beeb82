/* Tests the console's window of recorded events against a history far larger than the window. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "ui/model/event_list.h"

/* The event with id N happened in second N / 3, so pages also end within a second. Every thousandth
 * is an alarm. */
#define PER_SECOND 3

struct list_fixture {
    struct event_list list;
    int recorded; /* the ids run from 0 up to this */
    int queries;
};

static void answer(struct list_fixture *f, const struct event_filter *filter)
{
    struct recorded_event events[EVENT_LIST_PAGE];
    struct event_page page = {events, 0};
    int step = filter->newest_first ? -1 : 1;
    int first = filter->newest_first ? f->recorded - 1 : 0;
    for (int id = filter->after ? (int)filter->after->id + step : first;
         id >= 0 && id < f->recorded && page.count < filter->limit; id += step) {
        time_t time = id / PER_SECOND;
        if (time >= filter->period.from && time <= filter->period.to)
            events[page.count++] = (struct recorded_event){
                .event = {.time = time, .type = id % 1000 ? EVENT_CHANGED : EVENT_RAISED},
                .id = id};
    }
    event_list_add_page(&f->list, filter, &page);
    f->queries++;
}

/* Fetches what the list asks for, checks that it has no hole, and returns the selected id. */
static int settle(struct list_fixture *f)
{
    struct event_filter filter;
    while (event_list_needs_page(&f->list, &filter))
        answer(f, &filter);
    assert_in_range(f->list.count, 1, EVENT_LIST_MAX);
    assert_in_range(f->list.cursor, 0, f->list.count - 1);
    for (int i = 1; i < f->list.count; i++)
        assert_int_equal(f->list.events[i].id,
                         f->list.events[0].id - (int64_t)i * (f->list.alarms_only ? 1000 : 1));
    return (int)f->list.events[f->list.cursor].id;
}

static void test_scrolling_reaches_every_event_with_a_query_for_each_page(void **state)
{
    (void)state;
    struct list_fixture f = {.recorded = 5001};
    event_list_start_at(&f.list, EVENT_LIST_END);
    for (int id = 5000; id > 0; id -= 20, f.list.cursor += 20)
        assert_int_equal(settle(&f), id);
    assert_int_equal(f.queries, 5001 / EVENT_LIST_PAGE + 1);
    for (int id = 0; id < 5000; id += 20, f.list.cursor -= 20)
        assert_int_equal(settle(&f), id);
    assert_int_equal(settle(&f), 5000);
    event_list_free(&f.list);
}

static void test_it_starts_at_any_moment(void **state)
{
    (void)state;
    struct list_fixture f = {.recorded = 5000};
    event_list_start_at(&f.list, 1000);
    assert_int_equal(settle(&f), 3002);
    assert_true(f.list.cursor > 100);
    event_list_start_at(&f.list, -1);
    assert_int_equal(settle(&f), 0);
    event_list_free(&f.list);
}

static void test_new_events_do_not_move_the_selection(void **state)
{
    (void)state;
    struct list_fixture f = {.recorded = 10};
    event_list_start_at(&f.list, EVENT_LIST_END);
    settle(&f);
    f.list.cursor = 2;
    f.recorded = 3000;
    f.list.may_have_newer = true;
    assert_int_equal(settle(&f), 7);
    assert_true(f.list.may_have_newer);
    event_list_free(&f.list);
}

static void test_events_that_are_left_out_are_read_only_once(void **state)
{
    (void)state;
    struct list_fixture f = {.recorded = 4900, .list.alarms_only = true};
    event_list_start_at(&f.list, EVENT_LIST_END);
    assert_int_equal(settle(&f), 4000);
    assert_int_equal(f.list.count, 5);
    f.queries = 0;
    f.recorded = 5001;
    f.list.may_have_newer = true;
    settle(&f);
    assert_int_equal(f.list.count, 6);
    assert_int_equal(f.queries, 1);
    event_list_free(&f.list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_scrolling_reaches_every_event_with_a_query_for_each_page),
        cmocka_unit_test(test_it_starts_at_any_moment),
        cmocka_unit_test(test_new_events_do_not_move_the_selection),
        cmocka_unit_test(test_events_that_are_left_out_are_read_only_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
