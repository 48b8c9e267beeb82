/* Tests what formulas and their comparisons say when some of their inputs are not good. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/text.h"
#include "map/diagnosis_rules.h"
#include "map/expr.h"
#include "map/load/load.h"

#include <math.h>

static const char map_form[] =
    "format = 1; units = { box = { label = \"Box\"; points = {"
    "  good = { at = \"holding:0\"; label = \"G\"; };"
    "  stale = { at = \"holding:1\"; label = \"S\"; };"
    "  unread = { at = \"holding:2\"; label = \"U\"; };"
    "  invalid = { at = \"holding:3\"; label = \"I\"; }; };"
    "  terms = { result = \"%s\"; };"
    "  findings = { f = { title = \"T\"; say = \"S\"; measure = \"result\";"
    "                     when = \"result >= 5\"; }; }; }; };";

/* Every point holds 6, with the quality that its key names. */
static bool fetch(void *context, const struct reference *reference, struct value *out)
{
    (void)context;
    char initial = reference->point->key[0];
    *out = (struct value){.number = 6,
                          .quality = initial == 'g'   ? QUALITY_GOOD
                                     : initial == 's' ? QUALITY_STALE
                                     : initial == 'u' ? QUALITY_UNREAD
                                                      : QUALITY_INVALID};
    return true;
}

static void a_range_holds_every_result_that_is_possible(void **state)
{
    (void)state;
    static const struct {
        const char *formula;
        struct range range;
        enum truth at_least_5;
    } cases[] = {
        {"good - 1", {5, 5}, TRUTH_YES},
        {"1 + 2 * good / 4", {4, 4}, TRUTH_NO},
        {"abs(1 - good)", {5, 5}, TRUTH_YES},
        {"good + stale", {-INFINITY, INFINITY}, TRUTH_UNKNOWN},
        {"good + invalid", {-INFINITY, INFINITY}, TRUTH_UNKNOWN},
        {"good / 0", {-INFINITY, INFINITY}, TRUTH_UNKNOWN},
        {"abs(unread)", {0, INFINITY}, TRUTH_UNKNOWN},
        {"max(good, unread)", {6, INFINITY}, TRUTH_YES},
        {"min(good, stale)", {-INFINITY, 6}, TRUTH_UNKNOWN},
        {"min(4, unread)", {-INFINITY, 4}, TRUTH_NO},
        {"min(invalid, good)", {6, 6}, TRUTH_YES},
        {"max(invalid, invalid)", {-INFINITY, INFINITY}, TRUTH_UNKNOWN},
        {"-2 * min(abs(unread), 3)", {-6, 0}, TRUTH_NO},
        {"if(good > 1, 7, unread)", {7, 7}, TRUTH_YES},
        {"if(stale > 1, 7, 1)", {-INFINITY, INFINITY}, TRUTH_UNKNOWN},
    };
    const struct expr_scope scope = {.fetch = fetch, .thorough = true};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error = {""};
        char text[sizeof map_form + 64];
        text_format(text, sizeof text, map_form, cases[i].formula);
        struct map *map = map_parse("test", text, &error);
        assert_string_equal(error.text, "");
        const struct finding_rule *rule = map->types->kinds->findings;
        struct range range = formula_range(rule->measure, &scope);
        if (range.min != cases[i].range.min || range.max != cases[i].range.max ||
            expr_test(rule->when, &scope) != cases[i].at_least_5)
            fail_msg("%s gave %g to %g", cases[i].formula, range.min, range.max);
        map_free(map);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_range_holds_every_result_that_is_possible),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
