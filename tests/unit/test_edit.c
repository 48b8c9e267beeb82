/* Edits of several units, dimming and undo, through the real poller on a simulated gateway. */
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

#define PATIENCE_MS 60000

/* Every unit is on and cooling. Unit 3 is the master of system 1; system 2 can only cool. */
#define SCENARIO                                                                                   \
    "format = 1; extends = \"gateway\"; listen = \"tcp\"; delay = 0.2; addresses = [1, 2];"        \
    "units = ( { id = \"sys1-2 sys1.1 idu1-5\"; },"                                                \
    "  { id = \"sys2\"; set = { capability = \"cool-only\"; }; },"                                 \
    "  { id = \"idu3\"; set = { master = \"on\"; }; },"                                            \
    "  { id = \"idu4-5\"; set = { system = 2; }; } %s );"

struct rig {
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

static void await_news(struct rig *rig, int64_t since_ms)
{
    assert_true(clock_ms() - since_ms < PATIENCE_MS);
    poll(&(struct pollfd){.fd = source_fd(rig->source), .events = POLLIN}, 1, 100);
    source_snapshot(rig->source, &rig->site);
}

/* `more` is added to the scenario's units. */
static struct rig *start(void **state, const char *more, int wait_ms)
{
    struct rig *rig = *state = memory_new(1, sizeof *rig);
    *rig = (struct rig){.scenario = "/tmp/vrftop-XXXXXX", .journal = "/tmp/vrftop-XXXXXX"};
    close(mkstemp(rig->journal));
    int fd = mkstemp(rig->scenario);
    assert_true(dprintf(fd, SCENARIO, more) > 0 && close(fd) == 0);
    rig->sim = sim_start(rig->scenario, &(struct sim_options){.turnaround_ms = -1}, &rig->error);
    assert_string_equal(rig->error.text, "");

    const struct map *map = catalog_get(&rig->catalog, "gree-mini-2.1", &rig->error);
    rig->devices[0] = (struct device_config){.address = 1, .map = map};
    rig->devices[1] = (struct device_config){.address = 2, .map = map};
    rig->trace = tmpfile();
    rig->line =
        (struct line_config){{.timeout_ms = PATIENCE_MS, .trace = rig->trace}, rig->devices, 2};
    assert_true(link_parse_target(sim_target(rig->sim), &rig->line.link.target, &rig->error));
    rig->source = poller_open(&(struct poll_config){.lines = &rig->line,
                                                    .line_count = 1,
                                                    .catalog = &rig->catalog,
                                                    .depth = DEPTH_EVERYTHING,
                                                    .interval_ms = PATIENCE_MS,
                                                    .journal = rig->journal,
                                                    .wait_ms = wait_ms});
    double progress;
    for (int64_t since_ms = clock_ms(); !source_first_read_done(rig->source, &progress);)
        await_news(rig, since_ms);
    source_snapshot(rig->source, &rig->site);
    return rig;
}

static int stop(void **state)
{
    struct rig *rig = *state;
    assert_true(!rig->source || source_close(rig->source));
    if (rig->sim)
        sim_stop(rig->sim);
    edit_free(&rig->edit);
    site_free(&rig->site);
    catalog_free(&rig->catalog);
    fclose(rig->trace);
    unlink(rig->scenario);
    unlink(rig->journal);
    free(rig);
    return 0;
}

static struct change typed(struct rig *rig, const char *id, const char *key, const char *text)
{
    struct change change = {0};
    assert_true(site_find_unit(&rig->site, id, &change.device, &change.unit, &rig->error));
    change.point = kind_point(rig->site.devices[change.device].units[change.unit].kind, key);
    struct limits limits = codec_limits(change.point, AS_WRITTEN);
    assert_true(codec_parse(change.point, &limits, AS_WRITTEN, text, &change.wanted, &rig->error));
    return change;
}

static void add(struct rig *rig, const char *id, const char *key, const char *text)
{
    struct change change = typed(rig, id, key, text);
    edit_add(&rig->edit, &rig->site, change.device, change.unit, change.point, &change.wanted);
}

static bool forbids(struct rig *rig, const char *id, const char *key, const char *text)
{
    struct change change = typed(rig, id, key, text);
    return edit_forbids(&rig->edit, &rig->site, change.device, change.unit, change.point,
                        &change.wanted, rig->error.text, sizeof rig->error.text);
}

/* `typed_id` may be NULL. */
static enum submit_result answer(struct rig *rig, unsigned review, bool agreed,
                                 const char *typed_id)
{
    struct consent consent = {review, agreed, &typed_id, typed_id ? 1 : 0};
    return source_submit(rig->source, &consent, &rig->error);
}

/* Gives all the consent that the review asks for. */
static enum submit_result review_and_submit(struct rig *rig)
{
    unsigned review = source_review(rig->source, &rig->edit);
    return answer(rig, review, true, rig->edit.changes->unit_id);
}

static void submit(struct rig *rig)
{
    assert_int_equal(review_and_submit(rig), SUBMIT_STARTED);
}

static void await_end(struct rig *rig)
{
    source_edit_status(rig->source, &rig->edit);
    for (int64_t since_ms = clock_ms(); !edit_finished(&rig->edit);) {
        await_news(rig, since_ms);
        source_edit_status(rig->source, &rig->edit);
    }
}

static void carry_out(struct rig *rig)
{
    submit(rig);
    await_end(rig);
    source_snapshot(rig->source, &rig->site);
}

/* Each change as "1/idu3 mode=heat confirmed": with its ruling until it has an outcome. */
static void assert_edit(const struct edit *edit, const char *expected)
{
    static const char *const rulings[] = {"allowed", "unchanged", "refused", "held"};
    char all[1024] = "", value[VALUE_TEXT_SIZE];
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        codec_format(change->point, &change->wanted, 0, value, sizeof value);
        text_append(all, sizeof all, "%s%s %s=%s %s", i ? "; " : "", change->unit_id,
                    change->point->key, value,
                    change->outcome ? outcome_label(change->outcome) : rulings[change->ruling]);
    }
    assert_string_equal(all, expected);
}

/* The write requests so far, in hex from the device's address on. */
static void assert_written(struct rig *rig, const char *expected)
{
    static char trace[1 << 20];
    char all[1024] = "", *rest;
    ssize_t size = pread(fileno(rig->trace), trace, sizeof trace - 1, 0);
    assert_in_range(size, 1, sizeof trace - 2);
    trace[size] = '\0';
    for (char *line = strtok_r(trace, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, " > ") && strstr(line, " write "))
            text_join(all, sizeof all, "; ", strchr(line, '|') + strlen("| 00 00 00 00 00 09 "));
    }
    assert_string_equal(all, expected);
}

static void each_unit_has_its_own_verdict(void **state)
{
    struct rig *rig = start(state, "", PATIENCE_MS);
    add(rig, "2/idu1", "setpoint", "21");
    add(rig, "1/idu4", "setpoint", "21");
    add(rig, "1/idu4", "mode", "heat");
    add(rig, "1/idu2", "power", "on");
    add(rig, "1/idu1", "setpoint", "20");
    add(rig, "1/idu1", "setpoint", "21");
    edit_review(&rig->edit, &rig->site);
    assert_edit(&rig->edit, "1/idu1 setpoint=21 allowed; 1/idu2 power=on unchanged; "
                            "1/idu4 mode=heat refused; 1/idu4 setpoint=21 held; "
                            "2/idu1 setpoint=21 allowed");
    carry_out(rig);
    assert_int_equal(edit_count_outcome(&rig->edit, OUTCOME_CONFIRMED), 2);
    assert_written(rig, "01 10 00 68 00 01 02 00 D2; 02 10 00 68 00 01 02 00 D2");
}

static void the_master_goes_first(void **state)
{
    struct rig *rig = start(state, "", PATIENCE_MS);
    add(rig, "1/idu1", "mode", "heat");
    add(rig, "1/idu3", "mode", "heat");
    carry_out(rig);
    assert_edit(&rig->edit, "1/idu3 mode=heat confirmed; 1/idu1 mode=heat confirmed");
    assert_written(rig, "01 10 00 99 00 01 02 00 04; 01 10 00 67 00 01 02 00 04");
}

static void nobody_follows_a_master_that_did_not_change(void **state)
{
    struct rig *rig = start(state, ", { id = \"idu3\"; ignores_writes = true; }", 200);
    add(rig, "1/idu1", "mode", "heat");
    add(rig, "1/idu3", "mode", "heat");
    carry_out(rig);
    assert_edit(&rig->edit, "1/idu3 mode=heat not applied; 1/idu1 mode=heat refused, not sent");
    assert_written(rig, "01 10 00 99 00 01 02 00 04");
}

static void a_choice_is_judged_with_the_rest_of_the_edit(void **state)
{
    struct rig *rig = start(state, "", 0);
    assert_true(forbids(rig, "1/idu1", "mode", "heat"));
    assert_non_null(strstr(rig->error.text, "master unit"));
    add(rig, "2/idu3", "mode", "heat");
    assert_true(forbids(rig, "1/idu1", "mode", "heat"));
    assert_false(forbids(rig, "2/idu1", "mode", "heat"));
    add(rig, "2/idu3", "low_temp_dry", "on"); /* refused, so the master stays as it is */
    assert_true(forbids(rig, "2/idu1", "mode", "heat"));

    assert_false(forbids(rig, "1/idu1", "fan", "high"));
    add(rig, "1/idu1", "mode", "dry");
    assert_true(forbids(rig, "1/idu1", "fan", "high"));
    assert_int_equal(rig->edit.count, 3);
}

static void a_new_master_counts_only_if_it_is_allowed(void **state)
{
    struct rig *rig = start(state, ", { id = \"idu1\"; set = { mode = \"heat\"; }; }", 0);
    add(rig, "1/idu1", "master", "on");
    assert_false(forbids(rig, "1/idu2", "mode", "heat"));
    add(rig, "1/idu1", "low_temp_dry", "on");
    assert_true(forbids(rig, "1/idu2", "mode", "heat"));
}

static void a_system_gets_one_master(void **state)
{
    struct rig *rig = start(state, "", PATIENCE_MS);
    add(rig, "1/idu1", "master", "on");
    add(rig, "1/idu2", "master", "on");
    add(rig, "1/idu4", "master", "on");
    add(rig, "2/idu1", "master", "on");
    assert_true(forbids(rig, "2/idu3", "master", "on"));
    assert_non_null(strstr(rig->error.text, "2/idu1"));
    carry_out(rig);
    assert_edit(&rig->edit, "1/idu1 master=on not sent; 1/idu2 master=on not sent; "
                            "1/idu4 master=on confirmed; 2/idu1 master=on confirmed");
}

static void undo_writes_in_write_codes_and_owns_up_to_doubt(void **state)
{
    struct rig *rig =
        start(state,
              ", { id = \"idu1\"; set = { mode = \"auto-heat\"; fan = \"low\"; }; },"
              "{ id = \"idu2\"; set = { power = \"off\"; filter_reset = \"yes\"; }; }",
              PATIENCE_MS);
    add(rig, "1/idu1", "mode", "cool");
    add(rig, "1/idu1", "fan", "high");
    add(rig, "1/idu2", "fan", "high");
    add(rig, "1/idu2", "filter_reset", "yes");
    add(rig, "1/idu4", "mode", "heat");
    carry_out(rig);

    struct edit done = rig->edit;
    char notes[1024];
    rig->edit = (struct edit){0};
    edit_reverse(&done, &rig->site, &rig->edit, notes, sizeof notes);
    edit_free(&done);
    assert_string_equal(
        notes, "1/idu1 fan: it read low, which need not be what was set\n"
               "1/idu2 fan: it read stop, so the earlier setting cannot be known\n"
               "1/idu2 filter_reset: the earlier state cannot be known, so this cannot be undone");
    carry_out(rig);
    assert_edit(&rig->edit, "1/idu1 mode=auto confirmed; 1/idu1 fan=low confirmed");
    assert_written(rig, "01 10 00 67 00 01 02 00 01; 01 10 00 69 00 01 02 00 06; "
                        "01 10 00 82 00 01 02 00 06; 01 0F 01 6B 00 01 01 01; "
                        "01 10 00 67 00 01 02 00 05; 01 10 00 69 00 01 02 00 02");
}

static void a_value_that_could_not_be_typed_is_refused(void **state)
{
    struct rig *rig = start(state, "", 0);
    add(rig, "1/idu1", "setpoint", "22");
    add(rig, "1/idu2", "setpoint", "22");
    add(rig, "1/idu4", "setpoint", "22");
    rig->edit.changes[0].wanted.number = 35;
    rig->edit.changes[1].wanted.number = 22.4;
    edit_review(&rig->edit, &rig->site);
    assert_edit(&rig->edit, "1/idu1 setpoint=35 refused; 1/idu2 setpoint=22 refused; "
                            "1/idu4 setpoint=22 allowed");
}

static void a_lost_link_ends_every_waiting_change(void **state)
{
    struct rig *rig = start(state, "", 0);
    add(rig, "1/idu1", "lock", "on");
    add(rig, "1/idu2", "lock", "on");
    add(rig, "2/idu1", "lock", "on");
    sim_stop(rig->sim);
    rig->sim = NULL;
    carry_out(rig);
    assert_int_equal(edit_count_outcome(&rig->edit, OUTCOME_FAILED), 3);
    assert_written(rig, "");
}

static void stopping_in_mid_edit_sends_no_more_and_says_so(void **state)
{
    struct rig *rig = start(state, ", { id = \"idu3\"; ignores_writes = true; }", PATIENCE_MS);
    add(rig, "1/idu1", "mode", "heat");
    add(rig, "1/idu3", "mode", "heat");
    submit(rig);
    for (int64_t since_ms = clock_ms(); !edit_count_outcome(&rig->edit, OUTCOME_WATCHING);) {
        await_news(rig, since_ms);
        source_edit_status(rig->source, &rig->edit);
    }
    assert_int_equal(review_and_submit(rig), SUBMIT_REFUSED);
    assert_true(source_close(rig->source));
    rig->source = NULL;

    struct journal journal;
    assert_written(rig, "01 10 00 99 00 01 02 00 04");
    assert_true(journal_read(rig->journal, &journal, &rig->error));
    assert_int_equal(journal.count, 1);
    assert_string_equal(journal.entries->unit, "idu3");
    assert_string_equal(journal.entries->outcome, "unknown");
    assert_non_null(strstr(journal.entries->detail, "was ended"));
    free(journal.entries);
}

static void consent_is_for_the_latest_review_and_works_once(void **state)
{
    struct rig *rig = start(state, "", 0);
    assert_int_equal(answer(rig, 0, true, NULL), SUBMIT_OUTDATED);
    add(rig, "1/idu1", "setpoint", "21");
    unsigned earlier = source_review(rig->source, &rig->edit);
    add(rig, "1/idu1", "setpoint", "22");
    unsigned latest = source_review(rig->source, &rig->edit);
    assert_int_equal(answer(rig, earlier, true, NULL), SUBMIT_OUTDATED);
    assert_int_equal(answer(rig, latest, false, NULL), SUBMIT_NEEDS_AGREEMENT);

    /* What the caller does to its copy after the review is not sent. */
    add(rig, "1/idu1", "setpoint", "23");
    assert_int_equal(answer(rig, latest, true, NULL), SUBMIT_STARTED);
    await_end(rig);
    assert_int_equal(answer(rig, latest, true, NULL), SUBMIT_OUTDATED);
    assert_written(rig, "01 10 00 68 00 01 02 00 DC");
}

static void a_hazard_needs_the_id_of_each_unit(void **state)
{
    struct rig *rig = start(state, "", 0);
    add(rig, "1/sys1", "emergency_stop", "on");
    add(rig, "1/sys2", "emergency_stop", "on");
    unsigned review = source_review(rig->source, &rig->edit);
    assert_int_equal(answer(rig, review, true, NULL), SUBMIT_NEEDS_UNIT_ID);
    assert_int_equal(answer(rig, review, true, "1/sys1"), SUBMIT_NEEDS_UNIT_ID);
    assert_int_equal(answer(rig, review, true, "2/sys2"), SUBMIT_WRONG_UNIT);
    assert_int_equal(answer(rig, review, true, "1/1"), SUBMIT_WRONG_UNIT);
    assert_written(rig, "");

    const char *ids[] = {"1/SYS 2", "1/sys1"};
    struct consent consent = {review, true, ids, COUNT_OF(ids)};
    assert_int_equal(source_submit(rig->source, &consent, &rig->error), SUBMIT_STARTED);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(each_unit_has_its_own_verdict, stop),
        cmocka_unit_test_teardown(the_master_goes_first, stop),
        cmocka_unit_test_teardown(nobody_follows_a_master_that_did_not_change, stop),
        cmocka_unit_test_teardown(a_choice_is_judged_with_the_rest_of_the_edit, stop),
        cmocka_unit_test_teardown(a_new_master_counts_only_if_it_is_allowed, stop),
        cmocka_unit_test_teardown(a_system_gets_one_master, stop),
        cmocka_unit_test_teardown(undo_writes_in_write_codes_and_owns_up_to_doubt, stop),
        cmocka_unit_test_teardown(a_value_that_could_not_be_typed_is_refused, stop),
        cmocka_unit_test_teardown(a_lost_link_ends_every_waiting_change, stop),
        cmocka_unit_test_teardown(stopping_in_mid_edit_sends_no_more_and_says_so, stop),
        cmocka_unit_test_teardown(consent_is_for_the_latest_review_and_works_once, stop),
        cmocka_unit_test_teardown(a_hazard_needs_the_id_of_each_unit, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
