/* `vrftop set [TARGET] UNIT POINT=VALUE...`: reads the unit, builds an edit, reviews it and submits
 * it. The source checks the edit and the consent exactly as it does for the console. */
#include "cli/commands.h"

#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/set_parse.h"
#include "cli/set_review.h"
#include "cli/set_submit.h"
#include "edit/journal.h"
#include "site/verdict.h"

#include <string.h>

static int review_and_send(struct set_state *set)
{
    int status = set_review(set);
    if (status != EXIT_DONE)
        return status;
    if (!edit_count_review_result(&set->edit, REVIEW_ALLOWED)) {
        puts("Nothing to change.");
        return EXIT_DONE;
    }
    return set_submit(set);
}

/* Finds the unit. A device that cannot be read might have a unit with the same id, so any such
 * device is an error, unless the id names another device by its prefix. */
static int find_unit(struct set_state *set, const char *id)
{
    const struct site *site = &set->session.site;
    bool found = site_find_unit(site, id, &set->device, &set->unit, &set->error);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        bool has_the_unit = found && d == set->device, id_names_device = found && strchr(id, '/');
        if (device_lost(device) && (has_the_unit || !id_names_device)) {
            session_print_problems(&set->session);
            return EXIT_TROUBLE;
        }
        if (!device_units_known(site, device) && !has_the_unit && !id_names_device) {
            error_set(&set->error,
                      "nothing was sent: the units of device %d could not all be "
                      "listed; --trace FILE records why",
                      device->address);
            return cli_fail(EXIT_TROUBLE, &set->error);
        }
    }
    if (!found)
        return cli_fail(EXIT_REFUSED, &set->error);
    error_set(
        &set->error,
        "nothing was sent: the kind of this unit could not be read; the site file can state it");
    bool kind_known = site->devices[set->device].units[set->unit].kind_known;
    return kind_known ? EXIT_DONE : cli_fail(EXIT_TROUBLE, &set->error);
}

static bool check_owner_can_write(struct source *source, struct error *error)
{
    struct source_status status;
    source_status(source, &status);
    return !status.read_only[0] || error_set(error, "refused, nothing sent: %s", status.read_only);
}

/* Reads the unit and makes the edit. */
static int prepare(struct set_state *set, const char *target, const char **words)
{
    struct session *session = &set->session;
    struct error *error = &set->error;
    if (!set_parse_check_usage(words, error) ||
        !session_prepare(session, set->options, target, error))
        return cli_fail(EXIT_TROUBLE, &set->error);
    if (session->read_only)
        error_set(error, "refused, nothing sent: %s", session->read_only);
    if (session->read_only ||
        (!session->journal[0] &&
         !journal_default_path(session->journal, sizeof session->journal, error)))
        return cli_fail(EXIT_REFUSED, &set->error);
    session->config.journal = set->options->dry_run ? NULL : session->journal;
    if (!session_read(session, error))
        return cli_fail(EXIT_TROUBLE, &set->error);
    if (!set_check_deadline(set))
        return EXIT_TROUBLE;
    if (!check_owner_can_write(session->source, error))
        return cli_fail(EXIT_REFUSED, error);

    session_print_advice(session, false);
    int status = find_unit(set, words[0]);
    while (status == EXIT_DONE && *++words)
        status = set_parse_change(set, *words);
    return status;
}

int cmd_set(const struct options *options)
{
    const char **words = options->words;
    const char *target = session_take_target(&words);
    const char *only[] = {words[0], NULL};
    struct set_state set = {.options = options,
                            .session.config = {.depth = DEPTH_EVERYTHING, .only = only}};
    one_shot_expect(options->one_shot, EXIT_TROUBLE, ", and nothing was sent");
    int status = prepare(&set, target, words);
    if (status == EXIT_DONE) {
        do
            status = review_and_send(&set);
        while (status == SET_REVIEW_AGAIN);
    }
    edit_free(&set.edit);
    status = one_shot_finish(options->one_shot, status);
    session_close(&set.session);
    return status;
}
