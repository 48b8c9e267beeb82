/* Compares the functions of base/number.h with those of libm. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/memory.h"
#include "base/number.h"
#include "random.h"

static void assert_same(double ours, double theirs)
{
    assert_true(ours == theirs || (isnan(ours) && isnan(theirs)));
}

static void check(double number)
{
    assert_same(number_floor(number), floor(number));
    assert_same(number_ceil(number), ceil(number));
    assert_same(number_round(number), round(number));
    assert_same(number_min(number, 1), fmin(number, 1));
    assert_same(number_min(1, number), fmin(1, number));
    assert_same(number_max(number, 1), fmax(number, 1));
    assert_same(number_max(1, number), fmax(1, number));
}

static void test_edges(void **state)
{
    (void)state;
    const double edges[] = {0, 0.5, 1.5, 2.5, 0x1p52 - 0.5, 0x1p52, 0x1p63, 1e300, INFINITY, NAN};
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        for (int sign = -1; sign <= 1; sign += 2) {
            check(sign * edges[i]);
            check(sign * nextafter(edges[i], 0));
            check(sign * nextafter(edges[i], INFINITY));
        }
    }
    assert_false(signbit(number_round(-0.4)));
}

static void test_random_numbers(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++)
        check(ldexp(random_below(&seed, 1u << 30) - 0x1p29, (int)random_below(&seed, 80) - 40));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_edges),
        cmocka_unit_test(test_random_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
