/* Tests edits, refusals, undo and consent, through the live source on a simulated gateway. */
#include "base/clock.h"
#include "base/text.h"
#include "edit/journal.h"
#include "poll/poller.h"
#include "sim/sim.h"
#include "site/unit_id.h"

#include <poll.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define TIMEOUT_MS 60000

/* Every unit is on and cooling. Unit 3 is the master of system 1; system 2 can only cool. */
#define SCENARIO                                                                                   \
    "format = 1; extends = \"gateway\"; listen = \"tcp\"; delay = 0.2; addresses = [1, 2];"        \
    "units = ( { id = \"sys1-2 sys1.1 idu1-5\"; },"                                                \
    "  { id = \"sys2\"; set = { capability = \"cool-only\"; }; },"                                 \
    "  { id = \"idu3\"; set = { master = \"on\"; }; },"                                            \
    "  { id = \"idu4-5\"; set = { system = 2; }; } %s );"

struct edit_env {
    char scenario[32], journal[32];
    FILE *trace;
    struct sim *sim;
    struct catalog catalog;
    struct device_config devices[2];
    struct line_config line;
    struct source *source;
    struct site site;
    struct edit edit;
    struct error error;
};

static void await_update(struct edit_env *env, int64_t since_ms)
{
    assert_true(clock_ms() - since_ms < TIMEOUT_MS);
    poll(&(struct pollfd){.fd = source_fd(env->source), .events = POLLIN}, 1, 100);
    source_snapshot(env->source, &env->site);
}

/* `units` is appended to the scenario's list of units. */
static struct edit_env *start(void **state, const char *units, int wait_ms)
{
    struct edit_env *env = *state = memory_new(1, sizeof *env);
    *env = (struct edit_env){.scenario = "/tmp/vrftop-XXXXXX", .journal = "/tmp/vrftop-XXXXXX"};
    close(mkstemp(env->journal));
    int fd = mkstemp(env->scenario);
    assert_true(dprintf(fd, SCENARIO, units) > 0 && close(fd) == 0);
    env->sim = sim_start(env->scenario, &(struct sim_options){.turnaround_ms = -1}, &env->error);
    assert_string_equal(env->error.text, "");

    const struct map *map = catalog_get(&env->catalog, "gree-mini-2.1", &env->error);
    env->devices[0] = (struct device_config){.address = 1, .map = map};
    env->devices[1] = (struct device_config){.address = 2, .map = map};
    env->trace = tmpfile();
    env->line =
        (struct line_config){{.timeout_ms = TIMEOUT_MS, .trace = env->trace}, env->devices, 2};
    assert_true(link_parse_target(sim_target(env->sim), &env->line.link.target, &env->error));
    env->source = poller_open(&(struct poll_config){.lines = &env->line,
                                                    .line_count = 1,
                                                    .catalog = &env->catalog,
                                                    .depth = DEPTH_EVERYTHING,
                                                    .interval_ms = TIMEOUT_MS,
                                                    .journal = env->journal,
                                                    .wait_ms = wait_ms});
    double progress;
    for (int64_t since_ms = clock_ms(); !source_first_read_done(env->source, &progress);)
        await_update(env, since_ms);
    source_snapshot(env->source, &env->site);
    return env;
}

static int stop(void **state)
{
    struct edit_env *env = *state;
    assert_true(!env->source || source_close(env->source));
    if (env->sim)
        sim_stop(env->sim);
    edit_free(&env->edit);
    site_free(&env->site);
    catalog_free(&env->catalog);
    fclose(env->trace);
    unlink(env->scenario);
    unlink(env->journal);
    free(env);
    return 0;
}

static struct change parse(struct edit_env *env, const char *id, const char *key, const char *text)
{
    struct change change = {0};
    assert_true(site_find_unit(&env->site, id, &change.device, &change.unit, &env->error));
    change.point = kind_point(env->site.devices[change.device].units[change.unit].kind, key);
    struct limits limits = codec_limits(change.point, AS_WRITTEN);
    assert_true(codec_parse(change.point, &limits, AS_WRITTEN, text, &change.wanted, &env->error));
    return change;
}

static void add(struct edit_env *env, const char *id, const char *key, const char *text)
{
    struct change change = parse(env, id, key, text);
    edit_add(&env->edit, &env->site, change.device, change.unit, change.point, &change.wanted);
}

static bool would_refuse(struct edit_env *env, const char *id, const char *key, const char *text)
{
    struct change change = parse(env, id, key, text);
    return edit_would_refuse(&env->edit, &env->site, change.device, change.unit, change.point,
                             &change.wanted, env->error.text, sizeof env->error.text);
}

/* `typed_id` may be NULL. */
static enum submit_result submit_consent(struct edit_env *env, unsigned review, bool agreed,
                                         const char *typed_id)
{
    struct consent consent = {review, agreed, &typed_id, typed_id ? 1 : 0};
    return source_submit(env->source, &consent, &env->error);
}

/* Gives all the consent that the review asks for. */
static enum submit_result review_and_submit(struct edit_env *env)
{
    unsigned review = source_review(env->source, &env->edit);
    return submit_consent(env, review, true, env->edit.changes->unit_id);
}

static void submit(struct edit_env *env)
{
    assert_int_equal(review_and_submit(env), SUBMIT_STARTED);
}

static void await_finish(struct edit_env *env)
{
    source_edit_status(env->source, &env->edit);
    for (int64_t since_ms = clock_ms(); !edit_finished(&env->edit);) {
        await_update(env, since_ms);
        source_edit_status(env->source, &env->edit);
    }
}

static void submit_and_wait(struct edit_env *env)
{
    submit(env);
    await_finish(env);
    source_snapshot(env->source, &env->site);
}

/* Lists each change as "1/idu3 mode=heat confirmed", or with its review result if it is waiting. */
static void assert_edit(const struct edit *edit, const char *expected)
{
    static const char *const review_results[] = {"allowed", "unchanged", "refused", "held"};
    char all[1024] = "", value[VALUE_TEXT_SIZE];
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        codec_format(change->point, &change->wanted, 0, value, sizeof value);
        text_append(all, sizeof all, "%s%s %s=%s %s", i ? "; " : "", change->unit_id,
                    change->point->key, value,
                    change->outcome ? outcome_label(change->outcome)
                                    : review_results[change->review_result]);
    }
    assert_string_equal(all, expected);
}

/* `expected` gives each write request sent so far, in hex, starting at the device's address. */
static void assert_written(struct edit_env *env, const char *expected)
{
    static char trace[1 << 20];
    char all[1024] = "", *rest;
    ssize_t size = pread(fileno(env->trace), trace, sizeof trace - 1, 0);
    assert_in_range(size, 1, sizeof trace - 2);
    trace[size] = '\0';
    for (char *line = strtok_r(trace, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, " > ") && strstr(line, " write "))
            text_join(all, sizeof all, "; ", strchr(line, '|') + strlen("| 00 00 00 00 00 09 "));
    }
    assert_string_equal(all, expected);
}

static void each_unit_is_reviewed_separately(void **state)
{
    struct edit_env *env = start(state, "", TIMEOUT_MS);
    add(env, "2/idu1", "setpoint", "21");
    add(env, "1/idu4", "setpoint", "21");
    add(env, "1/idu4", "mode", "heat");
    add(env, "1/idu2", "power", "on");
    add(env, "1/idu1", "setpoint", "20");
    add(env, "1/idu1", "setpoint", "21");
    edit_review(&env->edit, &env->site);
    assert_edit(&env->edit, "1/idu1 setpoint=21 allowed; 1/idu2 power=on unchanged; "
                            "1/idu4 mode=heat refused; 1/idu4 setpoint=21 held; "
                            "2/idu1 setpoint=21 allowed");
    submit_and_wait(env);
    assert_int_equal(edit_count_outcome(&env->edit, OUTCOME_CONFIRMED), 2);
    assert_written(env, "01 10 00 68 00 01 02 00 D2; 02 10 00 68 00 01 02 00 D2");
}

static void the_master_is_written_first(void **state)
{
    struct edit_env *env = start(state, "", TIMEOUT_MS);
    add(env, "1/idu1", "mode", "heat");
    add(env, "1/idu3", "mode", "heat");
    submit_and_wait(env);
    assert_edit(&env->edit, "1/idu3 mode=heat confirmed; 1/idu1 mode=heat confirmed");
    assert_written(env, "01 10 00 99 00 01 02 00 04; 01 10 00 67 00 01 02 00 04");
}

static void a_mode_is_refused_if_the_master_did_not_change(void **state)
{
    struct edit_env *env = start(state, ", { id = \"idu3\"; ignores_writes = true; }", 200);
    add(env, "1/idu1", "mode", "heat");
    add(env, "1/idu3", "mode", "heat");
    submit_and_wait(env);
    assert_edit(&env->edit, "1/idu3 mode=heat not applied; 1/idu1 mode=heat refused, not sent");
    assert_written(env, "01 10 00 99 00 01 02 00 04");
}

static void a_choice_is_reviewed_with_the_rest_of_the_edit(void **state)
{
    struct edit_env *env = start(state, "", 0);
    assert_true(would_refuse(env, "1/idu1", "mode", "heat"));
    assert_non_null(strstr(env->error.text, "master unit"));
    add(env, "2/idu3", "mode", "heat");
    assert_true(would_refuse(env, "1/idu1", "mode", "heat"));
    assert_false(would_refuse(env, "2/idu1", "mode", "heat"));
    add(env, "2/idu3", "low_temp_dry", "on"); /* refused, so the master stays as it is */
    assert_true(would_refuse(env, "2/idu1", "mode", "heat"));

    assert_false(would_refuse(env, "1/idu1", "fan", "high"));
    add(env, "1/idu1", "mode", "dry");
    assert_true(would_refuse(env, "1/idu1", "fan", "high"));
    assert_int_equal(env->edit.count, 3);
}

static void a_new_master_counts_only_if_it_is_allowed(void **state)
{
    struct edit_env *env = start(state, ", { id = \"idu1\"; set = { mode = \"heat\"; }; }", 0);
    add(env, "1/idu1", "master", "on");
    assert_false(would_refuse(env, "1/idu2", "mode", "heat"));
    add(env, "1/idu1", "low_temp_dry", "on");
    assert_true(would_refuse(env, "1/idu2", "mode", "heat"));
}

static void a_system_gets_one_master(void **state)
{
    struct edit_env *env = start(state, "", TIMEOUT_MS);
    add(env, "1/idu1", "master", "on");
    add(env, "1/idu2", "master", "on");
    add(env, "1/idu4", "master", "on");
    add(env, "2/idu1", "master", "on");
    assert_true(would_refuse(env, "2/idu3", "master", "on"));
    assert_non_null(strstr(env->error.text, "2/idu1"));
    submit_and_wait(env);
    assert_edit(&env->edit, "1/idu1 master=on not sent; 1/idu2 master=on not sent; "
                            "1/idu4 master=on confirmed; 2/idu1 master=on confirmed");
}

static void undo_uses_write_codes_and_notes_uncertain_values(void **state)
{
    struct edit_env *env =
        start(state,
              ", { id = \"idu1\"; set = { mode = \"auto-heat\"; fan = \"low\"; }; },"
              "{ id = \"idu2\"; set = { power = \"off\"; filter_reset = \"yes\"; }; }",
              TIMEOUT_MS);
    add(env, "1/idu1", "mode", "cool");
    add(env, "1/idu1", "fan", "high");
    add(env, "1/idu2", "fan", "high");
    add(env, "1/idu2", "filter_reset", "yes");
    add(env, "1/idu4", "mode", "heat");
    submit_and_wait(env);

    struct edit done = env->edit;
    char notes[1024];
    env->edit = (struct edit){0};
    edit_make_undo(&done, &env->site, &env->edit, notes, sizeof notes);
    edit_free(&done);
    assert_string_equal(
        notes, "1/idu1 fan: it read low, which need not be what was set\n"
               "1/idu2 fan: it read stop, so the earlier setting cannot be known\n"
               "1/idu2 filter_reset: the earlier state cannot be known, so this cannot be undone");
    submit_and_wait(env);
    assert_edit(&env->edit, "1/idu1 mode=auto confirmed; 1/idu1 fan=low confirmed");
    assert_written(env, "01 10 00 67 00 01 02 00 01; 01 10 00 69 00 01 02 00 06; "
                        "01 10 00 82 00 01 02 00 06; 01 0F 01 6B 00 01 01 01; "
                        "01 10 00 67 00 01 02 00 05; 01 10 00 69 00 01 02 00 02");
}

static void a_value_that_could_not_be_typed_is_refused(void **state)
{
    struct edit_env *env = start(state, "", 0);
    add(env, "1/idu1", "setpoint", "22");
    add(env, "1/idu2", "setpoint", "22");
    add(env, "1/idu4", "setpoint", "22");
    env->edit.changes[0].wanted.number = 35;
    env->edit.changes[1].wanted.number = 22.4;
    edit_review(&env->edit, &env->site);
    assert_edit(&env->edit, "1/idu1 setpoint=35 refused; 1/idu2 setpoint=22 refused; "
                            "1/idu4 setpoint=22 allowed");
}

static void a_lost_link_ends_every_waiting_change(void **state)
{
    struct edit_env *env = start(state, "", 0);
    add(env, "1/idu1", "lock", "on");
    add(env, "1/idu2", "lock", "on");
    add(env, "2/idu1", "lock", "on");
    sim_stop(env->sim);
    env->sim = NULL;
    submit_and_wait(env);
    assert_int_equal(edit_count_outcome(&env->edit, OUTCOME_FAILED), 3);
    assert_written(env, "");
}

static void closing_during_an_edit_sends_no_more_and_is_journalled(void **state)
{
    struct edit_env *env = start(state, ", { id = \"idu3\"; ignores_writes = true; }", TIMEOUT_MS);
    add(env, "1/idu1", "mode", "heat");
    add(env, "1/idu3", "mode", "heat");
    submit(env);
    for (int64_t since_ms = clock_ms(); !edit_count_outcome(&env->edit, OUTCOME_WATCHING);) {
        await_update(env, since_ms);
        source_edit_status(env->source, &env->edit);
    }
    assert_int_equal(review_and_submit(env), SUBMIT_REFUSED);
    assert_true(source_close(env->source));
    env->source = NULL;

    struct journal journal;
    assert_written(env, "01 10 00 99 00 01 02 00 04");
    assert_true(journal_read(env->journal, &journal, &env->error));
    assert_int_equal(journal.count, 1);
    assert_string_equal(journal.entries->unit, "idu3");
    assert_string_equal(journal.entries->outcome, "unknown");
    assert_non_null(strstr(journal.entries->detail, "was ended"));
    free(journal.entries);
}

static void consent_is_for_the_latest_review_and_works_once(void **state)
{
    struct edit_env *env = start(state, "", 0);
    assert_int_equal(submit_consent(env, 0, true, NULL), SUBMIT_OUTDATED);
    add(env, "1/idu1", "setpoint", "21");
    unsigned earlier = source_review(env->source, &env->edit);
    add(env, "1/idu1", "setpoint", "22");
    unsigned latest = source_review(env->source, &env->edit);
    assert_int_equal(submit_consent(env, earlier, true, NULL), SUBMIT_OUTDATED);
    assert_int_equal(submit_consent(env, latest, false, NULL), SUBMIT_NEEDS_AGREEMENT);

    /* Changes to the caller's copy of the edit after the review are not sent. */
    add(env, "1/idu1", "setpoint", "23");
    assert_int_equal(submit_consent(env, latest, true, NULL), SUBMIT_STARTED);
    await_finish(env);
    assert_int_equal(submit_consent(env, latest, true, NULL), SUBMIT_OUTDATED);
    assert_written(env, "01 10 00 68 00 01 02 00 DC");
}

static void a_hazard_needs_the_id_of_each_unit(void **state)
{
    struct edit_env *env = start(state, "", 0);
    add(env, "1/sys1", "emergency_stop", "on");
    add(env, "1/sys2", "emergency_stop", "on");
    unsigned review = source_review(env->source, &env->edit);
    assert_int_equal(submit_consent(env, review, true, NULL), SUBMIT_NEEDS_UNIT_ID);
    assert_int_equal(submit_consent(env, review, true, "1/sys1"), SUBMIT_NEEDS_UNIT_ID);
    assert_int_equal(submit_consent(env, review, true, "2/sys2"), SUBMIT_WRONG_UNIT);
    assert_int_equal(submit_consent(env, review, true, "1/1"), SUBMIT_WRONG_UNIT);
    assert_written(env, "");

    const char *ids[] = {"1/SYS 2", "1/sys1"};
    struct consent consent = {review, true, ids, COUNT_OF(ids)};
    assert_int_equal(source_submit(env->source, &consent, &env->error), SUBMIT_STARTED);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_teardown(name, stop)
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        TEST(each_unit_is_reviewed_separately),
        TEST(the_master_is_written_first),
        TEST(a_mode_is_refused_if_the_master_did_not_change),
        TEST(a_choice_is_reviewed_with_the_rest_of_the_edit),
        TEST(a_new_master_counts_only_if_it_is_allowed),
        TEST(a_system_gets_one_master),
        TEST(undo_uses_write_codes_and_notes_uncertain_values),
        TEST(a_value_that_could_not_be_typed_is_refused),
        TEST(a_lost_link_ends_every_waiting_change),
        TEST(closing_during_an_edit_sends_no_more_and_is_journalled),
        TEST(consent_is_for_the_latest_review_and_works_once),
        TEST(a_hazard_needs_the_id_of_each_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
