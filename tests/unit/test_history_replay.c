/* A recorded moment shows what the live site showed, whatever had happened to that site. */
#include "recorded_site.h"
#include "site/alarm.h"
#include "site/reading.h"
#include "site/verdict.h"

#include <string.h>

#define SEEDS 4
#define STEPS 150

static void list_unit(const struct site *site, const struct device *device, const struct unit *unit,
                      char **text)
{
    text_append_alloc(text, "%s%s \"%s\" kind known %d:", device->prefix, unit->id, unit->name,
                      unit->kind_known);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        struct value value = unit_value(site, device, unit, unit->kind->points[i]);
        /* Only this test can give a word of bit fields no value, and a history keeps no such word.
         */
        if (unit->kind->points[i]->bit >= 0 && value.quality == QUALITY_INVALID)
            value.quality = QUALITY_UNREAD;
        text_append_alloc(text, " %s=%s", unit->kind->points[i]->key, quality_name(value.quality));
        if (value_known(&value))
            text_append_alloc(text, "/%g", value.number);
    }
    text_append_alloc(text, "\n");
}

/* The caller frees the result. */
static char *list_site(const struct site *site)
{
    char *text = NULL;
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        text_append_alloc(&text, "device %s #%d %s guess %d, all listed %d\n", device->prefix,
                          device->address, device_state_name(device->state), device->guess,
                          device_units_known(site, device));
        for (size_t u = 0; u < device->unit_count; u++) {
            if (device->units[u].present)
                list_unit(site, device, &device->units[u], &text);
        }
    }
    return text;
}

/* Shows only the first line that differs. */
static void assert_same_lines(const char *recorded, const char *live)
{
    for (size_t length; *recorded || *live; recorded += length, live += length) {
        length = strcspn(live, "\n") + 1;
        if (strncmp(recorded, live, length) != 0)
            fail_msg("recorded: %.*s\nlive: %.*s", (int)strcspn(recorded, "\n"), recorded,
                     (int)length, live);
    }
}

static void check_one_site(struct recorded_site *test, uint64_t seed, const struct names *names)
{
    struct {
        time_t time;
        char *text;
        enum health health;
    } seen[STEPS];
    unlink(test->path);
    start_recording(test, random_site_new(&seed, names), 0);
    const struct site *site = store_site(test->store);
    for (size_t i = 0; i < STEPS; i++) {
        advance_clock(test->store, 60000);
        for (uint32_t updates = random_below(&seed, 6); updates > 0; updates--)
            random_update(test->store, test->map, &seed);
        observe(test);
        if (!random_below(&seed, 100))
            flush(test);
        seen[i].time = site->time;
        seen[i].text = list_site(site);
        seen[i].health = site_verdict(site).health;
    }
    flush(test);
    stop_recording(test);
    read_history(test);
    for (size_t i = 0; i < STEPS; i++) {
        if (!seek(test, seen[i].time, SEEK_EXACT))
            fail_msg("%s", test->error.text);
        char *text = list_site(&test->moment.site);
        assert_same_lines(text, seen[i].text);
        assert_true(seen[i].health == HEALTH_OK ||
                    site_verdict(&test->moment.site).health != HEALTH_OK);
        free(text);
        free(seen[i].text);
    }
}

static void test_every_moment_of_a_random_site_is_as_it_was(void **state)
{
    struct names names = {0};
    random_site_names(&names);
    for (uint64_t seed = 1; seed <= SEEDS; seed++)
        check_one_site(*state, seed, &names);
    names_free(&names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RECORDED_SITE_TEST(test_every_moment_of_a_random_site_is_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
