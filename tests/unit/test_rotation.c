/* Tests that the journal and the trace stay bounded, and that rotation loses and cuts nothing. */
#include "base/log_file.h"
#include "base/text.h"
#include "edit/journal.h"

#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

#define JOURNAL_LIMIT (4L * 1024 * 1024)
#define WRITERS 4
#define LINES 500
#define LINE_BYTES 10L

static const char *const generations[] = {"log", "log.1", "log.2", "log.3", "log.4"};

static int enter_folder(void **state)
{
    static char folder[32];
    text_copy(folder, sizeof folder, "/tmp/vrftop-XXXXXX");
    *state = mkdtemp(folder);
    return chdir(folder);
}

/* This fails the test if any other file was made. */
static int remove_folder(void **state)
{
    for (size_t i = 0; i < COUNT_OF(generations); i++)
        unlink(generations[i]);
    unlink("link");
    return rmdir(*state);
}

static off_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

static void write_lines(const char *path, off_t limit, int first, int count)
{
    FILE *stream = log_file_stream(path, limit);
    for (int i = first; i < first + count; i++) {
        fprintf(stream, "%09d\n", i);
        fflush(stream);
    }
    fclose(stream);
}

static void test_the_oldest_lines_go_and_a_link_stays(void **state)
{
    (void)state;
    assert_int_equal(symlink("log", "link"), 0);
    write_lines("link", 10 * LINE_BYTES, 0, 100);
    for (size_t i = 0; i < COUNT_OF(generations); i++) {
        char line[16];
        FILE *file = fopen(generations[i], "r");
        assert_non_null(fgets(line, sizeof line, file));
        fclose(file);
        assert_int_equal(strtol(line, NULL, 10), 90 - 10 * i);
        assert_int_equal(size_of(generations[i]), 10 * LINE_BYTES);
    }
}

static void test_several_processes_lose_no_line(void **state)
{
    (void)state;
    for (int writer = 0; writer < WRITERS; writer++) {
        if (fork() == 0) {
            write_lines("log", LINE_BYTES * LINES * WRITERS / 4, writer * LINES, LINES);
            _exit(0);
        }
    }
    while (wait(NULL) > 0)
        continue;
    int seen[WRITERS * LINES] = {0};
    for (size_t i = 0; i < COUNT_OF(generations); i++) {
        FILE *file = fopen(generations[i], "r");
        for (char line[32]; file && fgets(line, sizeof line, file);) {
            if (line[0] == '\n')
                continue;
            assert_int_equal(strlen(line), LINE_BYTES);
            seen[strtol(line, NULL, 10)]++;
        }
        if (file)
            fclose(file);
    }
    assert_true(size_of("log.1") > 0);
    for (size_t i = 0; i < COUNT_OF(seen); i++)
        assert_int_equal(seen[i], 1);
}

static void test_a_stream_goes_on_after_a_full_disk(void **state)
{
    (void)state;
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    FILE *stream = log_file_stream("log", JOURNAL_LIMIT);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){3, before.rlim_max});
    fputs("first\n", stream);
    int flushed = fflush(stream);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_int_equal(flushed, EOF);
    fputs("second\n", stream);
    fclose(stream);

    char text[32] = "";
    stream = fopen("log", "r");
    assert_true(fread(text, 1, sizeof text - 1, stream) > 0);
    fclose(stream);
    assert_string_equal(text, "fir\nsecond\n");
}

static void record(const char *id, const char *outcome, const char *detail)
{
    struct journal_entry entry = {.time = 1797775331, .user = "alice"};
    text_copy(entry.id, sizeof entry.id, id);
    text_copy(entry.outcome, sizeof entry.outcome, outcome);
    text_copy(entry.detail, sizeof entry.detail, detail);
    assert_true(journal_append("log", &entry, 1, &(struct error){""}));
}

static void test_the_journal_is_rotated_between_changes_and_read_across(void **state)
{
    (void)state;
    int fd = log_file_open("log");
    assert_true(fchmod(fd, 0660) == 0 && ftruncate(fd, JOURNAL_LIMIT - 1) == 0 && close(fd) == 0);
    record("a", "unknown", "recorded before sending");
    record("a", "confirmed", "");
    assert_int_equal(size_of("log.1"), -1);
    record("b", "unknown", "recorded before sending");
    assert_true(size_of("log.1") > JOURNAL_LIMIT && size_of("log") < 1000);

    struct stat status;
    assert_true(stat("log", &status) == 0 && (status.st_mode & 0777) == 0660);
    struct journal journal;
    assert_true(journal_read("log", &journal, &(struct error){""}));
    assert_true(journal.count == 2 && journal.has_older && !journal.damaged);
    assert_string_equal(journal.entries[0].outcome, "confirmed");
    assert_string_equal(journal.entries[1].id, "b");
    assert_string_equal(journal.entries[1].user, "alice");
    free(journal.entries);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, enter_folder, remove_folder)
    const struct CMUnitTest tests[] = {
        TEST(test_the_oldest_lines_go_and_a_link_stays),
        TEST(test_several_processes_lose_no_line),
        TEST(test_a_stream_goes_on_after_a_full_disk),
        TEST(test_the_journal_is_rotated_between_changes_and_read_across),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
