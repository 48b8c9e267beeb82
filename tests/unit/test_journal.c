/* Tests reading the journal, including damaged, long and missing files. */
#include "base/text.h"
#include "edit/journal.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

static int make_file(void **state)
{
    static char path[32];
    text_copy(path, sizeof path, "/tmp/vrftop-XXXXXX");
    *state = path;
    return close(mkstemp(path));
}

static int remove_file(void **state)
{
    unlink(*state);
    return 0;
}

static void append_text(const char *path, const char *text)
{
    FILE *file = fopen(path, "a");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static struct journal_entry entry_of(size_t id, const char *outcome)
{
    struct journal_entry entry = {.time = 1797775331,
                                  .target = "/dev/ttyUSB0",
                                  .address = 255,
                                  .unit = "chiller",
                                  .point = "cool_setpoint",
                                  .new = "7.1",
                                  .numeric = true};
    text_format(entry.id, sizeof entry.id, "%zu", id);
    text_copy(entry.outcome, sizeof entry.outcome, outcome);
    return entry;
}

static void append(const char *path, size_t id, const char *outcome)
{
    struct journal_entry entry = entry_of(id, outcome);
    assert_true(journal_append(path, &entry, 1, &(struct error){""}));
}

static struct journal read_back(const char *path)
{
    struct journal journal;
    assert_true(journal_read(path, &journal, &(struct error){""}));
    return journal;
}

static void a_change_appears_once_with_its_last_outcome(void **state)
{
    append(*state, 1, "unknown");
    append(*state, 2, "unknown");
    append(*state, 1, "confirmed");
    struct journal journal = read_back(*state);
    assert_int_equal(journal.count, 2);
    assert_string_equal(journal.entries[0].outcome, "confirmed");
    assert_string_equal(journal.entries[1].outcome, "unknown");
    assert_int_equal(journal.entries[0].time, 1797775331);
    assert_int_equal(journal.entries[0].address, 255);
    assert_string_equal(journal.entries[0].old, "");
    assert_string_equal(journal.entries[0].new, "7.1");
    assert_string_not_equal(journal.entries[0].user, "");
    free(journal.entries);
}

static void damaged_lines_are_counted_and_skipped(void **state)
{
    append(*state, 1, "unknown");
    append_text(*state, "\n[]\n{\"format\": 2, \"id\": \"9\", \"time\": \"2026-12-20T14:02:11Z\"}\n"
                        "{\"format\": 1, \"id\": \"1\", \"outcome\": \"conf");
    append(*state, 2, "accepted");
    struct journal journal = read_back(*state);
    assert_int_equal(journal.damaged, 3);
    assert_int_equal(journal.count, 2);
    assert_string_equal(journal.entries[0].outcome, "unknown");
    assert_string_equal(journal.entries[1].outcome, "accepted");
    free(journal.entries);
}

static void text_is_safe_to_show(void **state)
{
    append_text(*state, "{\"format\": 1, \"id\": \"1\", \"time\": \"2026-12-20T14:02:11Z\", "
                        "\"user\": \"a\\u001b[2Jb\"}\n");
    struct journal journal = read_back(*state);
    assert_int_equal(journal.count, 1);
    assert_string_equal(journal.entries[0].user, "a?[2Jb");
    free(journal.entries);
}

static void only_the_end_of_a_long_journal_is_read(void **state)
{
    enum {
        MANY = 4000
    };
    struct journal_entry *entries = memory_new(MANY, sizeof *entries);
    for (size_t i = 0; i < MANY; i++)
        entries[i] = entry_of(i, "confirmed");
    assert_true(journal_append(*state, entries, MANY, &(struct error){""}));
    struct journal journal = read_back(*state);
    assert_in_range(journal.count, 1000, MANY - 1);
    assert_int_equal(journal.damaged, 0);
    assert_string_equal(journal.entries[journal.count - 1].id, "3999");
    free(journal.entries);
    free(entries);
}

static void a_missing_file_is_empty_and_a_folder_is_an_error(void **state)
{
    struct journal journal;
    unlink(*state);
    assert_int_equal(read_back(*state).count, 0);
    assert_false(journal_read("/", &journal, &(struct error){""}));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, make_file, remove_file)
    const struct CMUnitTest tests[] = {
        TEST(a_change_appears_once_with_its_last_outcome),
        TEST(damaged_lines_are_counted_and_skipped),
        TEST(text_is_safe_to_show),
        TEST(only_the_end_of_a_long_journal_is_read),
        TEST(a_missing_file_is_empty_and_a_folder_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
