#include "cli/set_submit.h"

#include "base/text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/set_review.h"

#include <strings.h>
#include <termios.h>
#include <unistd.h>

static bool ask(const char *question, char *answer, size_t size)
{
    char line[128] = "";
    fflush(stdout);
    fputs(question, stderr);
    bool answered = fgets(line, sizeof line, stdin);
    text_clean(answer, size, line);
    return answered;
}

/* Prints why nothing was sent. An outdated review is repeated, except with --yes, when there is no
 * user to ask again. */
static int explain_nothing_sent(struct set_state *set)
{
    const struct change *change = set->edit.changes;
    if (edit_count_outcome(&set->edit, OUTCOME_SKIPPED) == set->edit.count) {
        printf("Nothing to change: %s.\n", change->detail);
        return EXIT_DONE;
    }
    while (change->outcome == OUTCOME_SKIPPED)
        change++;
    error_set(&set->error, "nothing was sent: %s", change->detail);
    if (change->outcome == OUTCOME_OUTDATED && !set->options->yes) {
        tcflush(STDIN_FILENO, TCIFLUSH); /* earlier input must not answer the next review */
        return cli_fail(SET_REVIEW_AGAIN, &set->error);
    }
    return cli_fail(change->outcome == OUTCOME_FAILED ? EXIT_TROUBLE : EXIT_REFUSED, &set->error);
}

static void expect_nothing_sent(struct set_state *set)
{
    one_shot_expect(set->options->one_shot, EXIT_TROUBLE, ", and nothing was sent");
}

static int await_outcome(struct set_state *set)
{
    struct edit *edit = &set->edit;
    session_await_edit(&set->session, edit);

    bool sent = false;
    for (size_t i = 0; i < edit->count; i++)
        sent |= change_was_sent(&edit->changes[i]);
    if (!sent) {
        expect_nothing_sent(set);
        return explain_nothing_sent(set);
    }
    int status = EXIT_DONE;
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        if (change->outcome == OUTCOME_SKIPPED)
            continue;
        printf("%s %s: %s%s%s\n", change->unit_id, change->point->key,
               outcome_label(change->outcome), change->detail[0] ? "; " : "", change->detail);
        if (change->outcome != OUTCOME_CONFIRMED && change->outcome != OUTCOME_ACCEPTED)
            status = EXIT_UNCONFIRMED;
    }
    return status;
}

/* `typed_id` may be NULL. */
static enum submit_result submit_consent(struct set_state *set, const char *typed_id, bool agreed)
{
    struct consent consent = {set->review, agreed, &typed_id, typed_id ? 1 : 0};
    fflush(stdout);
    if (agreed)
        one_shot_expect(set->options->one_shot, EXIT_UNCONFIRMED,
                        ", and the change may have been sent; see the journal");
    enum submit_result result = source_submit(set->session.source, &consent, &set->error);
    if (result != SUBMIT_STARTED)
        expect_nothing_sent(set);
    return result;
}

static int fail_refused(struct set_state *set)
{
    error_wrap(&set->error, "refused, nothing sent");
    return cli_fail(EXIT_REFUSED, &set->error);
}

/* Asks on the terminal for the consent that the source reported as `missing`, and submits again. */
static int ask_and_submit(struct set_state *set, enum submit_result missing)
{
    char question[128] = "Send this? [y/N] ", answer[64];
    bool needs_id = missing == SUBMIT_NEEDS_UNIT_ID;
    if (needs_id)
        text_format(question, sizeof question,
                    "Type %s to send this: ", set->edit.changes->unit_id);
    bool agreed = ask(question, answer, sizeof answer) &&
                  (needs_id || strcasecmp(answer, "y") == 0 || strcasecmp(answer, "yes") == 0);
    if (!set_check_deadline(set))
        return EXIT_TROUBLE;
    enum submit_result result =
        submit_consent(set, needs_id ? answer : set->options->confirm, agreed);
    if (result == SUBMIT_STARTED)
        return await_outcome(set);
    if (result == SUBMIT_REFUSED)
        return cli_fail(EXIT_REFUSED, &set->error);
    error_set(&set->error, "it was not agreed to");
    return fail_refused(set);
}

int set_submit(struct set_state *set)
{
    const struct options *options = set->options;
    const char *id = set->edit.changes->unit_id;
    bool interactive = !options->yes && isatty(STDIN_FILENO);
    if (!set_check_deadline(set))
        return EXIT_TROUBLE;
    enum submit_result result =
        submit_consent(set, options->confirm, options->yes && !options->dry_run);
    if (result == SUBMIT_STARTED)
        return await_outcome(set);
    if (result == SUBMIT_REFUSED || result == SUBMIT_OUTDATED)
        return cli_fail(EXIT_REFUSED, &set->error);

    if (result == SUBMIT_WRONG_UNIT) {
        error_set(&set->error, "--confirm names another unit than %s", id);
    } else if (result == SUBMIT_NEEDS_UNIT_ID && !interactive) {
        error_set(&set->error, "this change is hazardous; to make it, add --confirm %s", id);
    } else if (options->dry_run) {
        puts("Dry run: this would be allowed. Nothing was sent.");
        return EXIT_DONE;
    } else if (interactive) {
        return ask_and_submit(set, result);
    } else {
        error_set(&set->error, "there is no terminal to ask on; add --yes to go ahead");
    }
    return fail_refused(set);
}
