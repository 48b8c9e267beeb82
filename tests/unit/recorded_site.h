/* A history file in a folder of its own, with a store that is recorded in it. */
#ifndef TESTS_UNIT_RECORDED_SITE_H
#define TESTS_UNIT_RECORDED_SITE_H

#include "history/read/moment.h"
#include "history/record/recording.h"
#include "map/load/load.h"
#include "random_site.h"

#include <dirent.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

struct recorded_site {
    char folder[PATH_MAX], path[PATH_MAX];
    struct catalog catalog;
    struct map *map;
    struct store *store;
    struct history_writer *writer;
    struct recording *recording;
    struct event heard[SITE_EVENTS];
    size_t heard_count;
    struct history *history;
    struct moment moment;
    struct error error;
};

static inline int recorded_site_setup(void **state)
{
    struct recorded_site *test = *state = memory_new(1, sizeof *test);
    text_format(test->folder, sizeof test->folder, "%s/vrftop-test-XXXXXX",
                getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    assert_non_null(mkdtemp(test->folder));
    text_format(test->path, sizeof test->path, "%s/history.db", test->folder);
    test->map = map_parse("test", random_site_map, &test->error);
    assert_non_null(test->map);
    return 0;
}

static inline void hear_event(void *context, const struct event *event)
{
    struct recorded_site *test = context;
    assert_true(test->heard_count < SITE_EVENTS);
    test->heard[test->heard_count++] = *event;
}

/* Takes over the store. */
static inline void start_recording(struct recorded_site *test, struct store *store, int64_t limit)
{
    test->store = store;
    store_listen(store, (struct event_listener){hear_event, test});
    test->writer = history_writer_open(test->path, limit, &test->error);
    assert_non_null(test->writer);
    test->recording = recording_new(test->writer, 120000);
}

static inline void observe(struct recorded_site *test)
{
    recording_observe(test->recording, store_site(test->store), test->heard, test->heard_count);
    test->heard_count = 0;
}

static inline void flush(struct recorded_site *test)
{
    if (!history_writer_flush(test->writer, &test->error))
        fail_msg("%s", test->error.text);
}

/* Without a flush, as if the process were killed. */
static inline void stop_recording(struct recorded_site *test)
{
    recording_free(test->recording);
    history_writer_close(test->writer);
    store_free(test->store);
    test->store = NULL;
}

static inline struct history *read_history(struct recorded_site *test)
{
    struct history_options options = {&test->catalog, test->map, NULL};
    history_close(test->history);
    test->history = history_open_file(test->path, &options, &test->error);
    assert_non_null(test->history);
    return test->history;
}

static inline bool seek(struct recorded_site *test, time_t when, enum seek_rule rule)
{
    return moment_at(test->history, when, rule, &test->moment, &test->error);
}

static inline int recorded_site_teardown(void **state)
{
    struct recorded_site *test = *state;
    if (test->store)
        stop_recording(test);
    site_free(&test->moment.site);
    history_close(test->history);
    catalog_free(&test->catalog);
    map_free(test->map);
    DIR *folder = opendir(test->folder);
    for (struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(test->folder);
    free(test);
    return 0;
}

#define RECORDED_SITE_TEST(name)                                                                   \
    cmocka_unit_test_setup_teardown(name, recorded_site_setup, recorded_site_teardown)

#endif
