#include "cli/set_review.h"

#include "base/text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"

#include <string.h>

static void print_change(const struct change *change)
{
    char old[VALUE_TEXT_SIZE + 16], new[VALUE_TEXT_SIZE + 16];
    codec_format(change->point, &change->old, FORMAT_UNIT, old, sizeof old);
    codec_format(change->point, &change->wanted, FORMAT_UNIT, new, sizeof new);
    printf("  %s: %s%s%s%s\n", change->point->key, change->point->readable ? old : "",
           change->point->readable ? " -> " : "", new,
           change->review_result == REVIEW_UNCHANGED ? " (unchanged, so not sent)" : "");
    const char *line = change->review_result == REVIEW_REFUSED ? NULL : change->warnings;
    for (; line && *line; line += *line != '\0') {
        int length = (int)strcspn(line, "\n");
        printf("    warning: %.*s\n", length, line);
        line += length;
    }
    if (change->hazard[0])
        printf("    HAZARD: %s\n", change->hazard);
}

bool set_check_deadline(struct set_state *set)
{
    if (!one_shot_is_due(set->options->one_shot))
        return true;
    error_set(&set->error, "the deadline passed, and nothing was sent");
    cli_print_error(&set->error);
    return false;
}

int set_review(struct set_state *set)
{
    struct session *session = &set->session;
    struct edit refreshed = {0};
    source_review(session->source, &set->edit);
    if (!source_refresh_review(session->source, &set->error))
        return cli_fail(EXIT_TROUBLE, &set->error);
    session_await_edit(session, &refreshed);
    bool failed = edit_count_outcome(&refreshed, OUTCOME_FAILED);
    error_set(&set->error, "nothing was sent: %s", refreshed.changes->detail);
    edit_free(&refreshed);
    if (!set_check_deadline(set))
        return EXIT_TROUBLE;
    if (failed)
        return cli_fail(EXIT_TROUBLE, &set->error);

    source_snapshot(session->source, &session->site);
    set->review = source_review(session->source, &set->edit);
    const struct unit *unit = change_unit(set->edit.changes, &session->site);
    const char *name = unit ? unit->name : "";
    printf("%s%s%s\n", set->edit.changes->unit_id, name[0] ? " " : "", name);
    int status = EXIT_DONE;
    for (size_t i = 0; i < set->edit.count; i++)
        print_change(&set->edit.changes[i]);
    for (const struct change *change = set->edit.changes;
         change < set->edit.changes + set->edit.count; change++) {
        error_set(&set->error, "refused, nothing sent: %s: %s", change->point->key, change->reason);
        if (change->review_result == REVIEW_REFUSED)
            status = cli_fail(EXIT_REFUSED, &set->error);
    }
    return status;
}
