/* `vrftop set [TARGET] UNIT POINT=VALUE...`: the same path as the console's forms. */
#include "cli/commands.h"

#include "base/text.h"
#include "cli/errors.h"
#include "cli/session.h"
#include "edit/journal.h"
#include "site/verdict.h"

#include <poll.h>
#include <string.h>
#include <strings.h>
#include <termios.h>
#include <unistd.h>

enum {
    EXIT_DONE,
    EXIT_REFUSED,
    EXIT_UNCONFIRMED,
    ASK_AGAIN = -1, /* not an exit code */
};

struct setting {
    const struct options *options;
    struct session session;
    size_t device, unit;
    struct edit edit;
    unsigned review;
    struct error error;
};

static int fail(const struct setting *setting, int status)
{
    return cli_fail(status, &setting->error);
}

static int list_points(const struct unit *unit, const char *key, const struct point *point)
{
    char clean[64];
    int column = 80;
    text_clean(clean, sizeof clean, key);
    fprintf(stderr,
            point ? "vrftop: %s of %s is read-only; its settings are:"
                  : "vrftop: there is no point '%s' on %s; its settings are:",
            clean, unit->id);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *each = unit->kind->points[i];
        if (each->writable && column + (int)strlen(each->key) >= 78)
            column = fprintf(stderr, "\n ");
        if (each->writable)
            column += fprintf(stderr, " %s", each->key);
    }
    fputc('\n', stderr);
    return point ? EXIT_REFUSED : EXIT_TROUBLE;
}

static int parse_value(struct setting *setting, const struct point *point, const char *text,
                       struct value *value)
{
    const struct site *site = &setting->session.site;
    const struct device *device = &site->devices[setting->device];
    struct limits limits;
    double number;
    const char *rest;
    error_set(&setting->error, "%s: the device does not report its limits, so it cannot be set",
              point->key);
    if (!unit_limits(site, device, &device->units[setting->unit], point, &limits))
        return fail(setting, EXIT_REFUSED);
    if (codec_parse(point, &limits, AS_WRITTEN, text, value, &setting->error))
        return EXIT_DONE;
    /* A number out of range is understood, and refused. */
    return fail(setting, codec_is_number(point) && text_to_number(text, &number, &rest)
                             ? EXIT_REFUSED
                             : EXIT_TROUBLE);
}

static int add_change(struct setting *setting, const char *word)
{
    const struct site *site = &setting->session.site;
    const struct device *device = &site->devices[setting->device];
    const struct unit *unit = &device->units[setting->unit];
    const char *text = strchr(word, '=') + 1;
    char key[64];
    text_format(key, sizeof key, "%.*s", (int)(text - word - 1), word);
    const struct point *point = kind_point(unit->kind, key);
    if (!point || !point->writable)
        return list_points(unit, key, point);

    struct value value = edit_release;
    bool release = strcasecmp(text, EDIT_RELEASE_WORD) == 0 && !point_choice(point, text) &&
                   point->encoding != ENCODING_TEXT;
    int status = release ? EXIT_DONE : parse_value(setting, point, text, &value);
    if (status != EXIT_DONE)
        return status;

    size_t before = setting->edit.count;
    edit_add(&setting->edit, site, setting->device, setting->unit, point, &value);
    error_set(&setting->error, "%s is given twice; give each point once", point->key);
    return setting->edit.count > before ? EXIT_DONE : fail(setting, EXIT_TROUBLE);
}

static void await_edit(struct setting *setting, struct edit *out)
{
    struct source *source = setting->session.source;
    for (source_edit_status(source, out); !edit_finished(out); source_edit_status(source, out)) {
        double progress;
        poll(&(struct pollfd){.fd = source_fd(source), .events = POLLIN}, 1, 100);
        source_first_read_done(source, &progress);
    }
}

static void print_change(const struct change *change)
{
    char old[VALUE_TEXT_SIZE + 16], new[VALUE_TEXT_SIZE + 16];
    codec_format(change->point, &change->old, FORMAT_UNIT, old, sizeof old);
    codec_format(change->point, &change->wanted, FORMAT_UNIT, new, sizeof new);
    printf("  %s: %s%s%s%s\n", change->point->key, change->point->readable ? old : "",
           change->point->readable ? " -> " : "", new,
           change->ruling == RULING_UNCHANGED ? " (unchanged, so not sent)" : "");
    const char *line = change->ruling == RULING_REFUSED ? NULL : change->warnings;
    for (; line && *line; line += *line != '\0') {
        int length = (int)strcspn(line, "\n");
        printf("    warning: %.*s\n", length, line);
        line += length;
    }
    if (change->hazard[0])
        printf("    HAZARD: %s\n", change->hazard);
}

/* Reads what the rules need, judges the edit and shows it. */
static int review(struct setting *setting)
{
    struct session *session = &setting->session;
    struct edit refreshed = {0};
    source_review(session->source, &setting->edit);
    if (!source_refresh_review(session->source, &setting->error))
        return fail(setting, EXIT_TROUBLE);
    await_edit(setting, &refreshed);
    bool failed = edit_count_outcome(&refreshed, OUTCOME_FAILED);
    error_set(&setting->error, "nothing was sent: %s", refreshed.changes->detail);
    edit_free(&refreshed);
    if (failed)
        return fail(setting, EXIT_TROUBLE);

    source_snapshot(session->source, &session->site);
    setting->review = source_review(session->source, &setting->edit);
    const struct unit *unit = change_unit(setting->edit.changes, &session->site);
    const char *name = unit ? unit->name : "";
    printf("%s%s%s\n", setting->edit.changes->unit_id, name[0] ? " " : "", name);
    int status = EXIT_DONE;
    for (size_t i = 0; i < setting->edit.count; i++)
        print_change(&setting->edit.changes[i]);
    for (const struct change *change = setting->edit.changes;
         change < setting->edit.changes + setting->edit.count; change++) {
        error_set(&setting->error, "refused, nothing sent: %s: %s", change->point->key,
                  change->reason);
        if (change->ruling == RULING_REFUSED)
            status = fail(setting, EXIT_REFUSED);
    }
    return status;
}

static bool ask(const char *question, char *answer, size_t size)
{
    char line[128] = "";
    fflush(stdout);
    fputs(question, stderr);
    bool answered = fgets(line, sizeof line, stdin);
    text_clean(answer, size, line);
    return answered;
}

/* Says why nothing was sent. With --yes nobody is there to be asked again. */
static int report_unsent(struct setting *setting)
{
    const struct change *change = setting->edit.changes;
    if (edit_count_outcome(&setting->edit, OUTCOME_SKIPPED) == setting->edit.count) {
        printf("Nothing to change: %s.\n", change->detail);
        return EXIT_DONE;
    }
    while (change->outcome == OUTCOME_SKIPPED)
        change++;
    error_set(&setting->error, "nothing was sent: %s", change->detail);
    if (change->outcome == OUTCOME_OVERTAKEN && !setting->options->yes) {
        tcflush(STDIN_FILENO, TCIFLUSH); /* what was typed so far is no answer to the next review */
        return fail(setting, ASK_AGAIN);
    }
    return fail(setting, change->outcome == OUTCOME_FAILED ? EXIT_TROUBLE : EXIT_REFUSED);
}

static int report_outcome(struct setting *setting)
{
    struct edit *edit = &setting->edit;
    await_edit(setting, edit);

    bool sent = false;
    for (size_t i = 0; i < edit->count; i++)
        sent |= change_was_sent(&edit->changes[i]);
    if (!sent)
        return report_unsent(setting);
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
static enum submit_result try_submit(struct setting *setting, const char *typed_id, bool agreed)
{
    struct consent consent = {setting->review, agreed, &typed_id, typed_id ? 1 : 0};
    fflush(stdout);
    return source_submit(setting->session.source, &consent, &setting->error);
}

static int refuse(struct setting *setting)
{
    error_wrap(&setting->error, "refused, nothing sent");
    return fail(setting, EXIT_REFUSED);
}

/* Asks on the terminal for what the source has said is `missing`, and submits again. */
static int ask_and_submit(struct setting *setting, enum submit_result missing)
{
    char question[128] = "Send this? [y/N] ", answer[64];
    bool needs_id = missing == SUBMIT_NEEDS_UNIT_ID;
    if (needs_id)
        text_format(question, sizeof question,
                    "Type %s to send this: ", setting->edit.changes->unit_id);
    bool agreed = ask(question, answer, sizeof answer) &&
                  (needs_id || strcasecmp(answer, "y") == 0 || strcasecmp(answer, "yes") == 0);
    enum submit_result result =
        try_submit(setting, needs_id ? answer : setting->options->confirm, agreed);
    if (result == SUBMIT_STARTED)
        return report_outcome(setting);
    if (result == SUBMIT_REFUSED)
        return fail(setting, EXIT_REFUSED);
    error_set(&setting->error, "it was not agreed to");
    return refuse(setting);
}

/* Submits with the consent that the options give. The source says what more it needs, if anything.
 */
static int submit(struct setting *setting)
{
    const struct options *options = setting->options;
    const char *id = setting->edit.changes->unit_id;
    bool interactive = !options->yes && isatty(STDIN_FILENO);
    enum submit_result result =
        try_submit(setting, options->confirm, options->yes && !options->dry_run);
    if (result == SUBMIT_STARTED)
        return report_outcome(setting);
    if (result == SUBMIT_REFUSED || result == SUBMIT_OUTDATED)
        return fail(setting, EXIT_REFUSED);

    if (result == SUBMIT_WRONG_UNIT) {
        error_set(&setting->error, "--confirm names another unit than %s", id);
    } else if (result == SUBMIT_NEEDS_UNIT_ID && !interactive) {
        error_set(&setting->error, "this change is hazardous; to make it, add --confirm %s", id);
    } else if (options->dry_run) {
        puts("Dry run: this would be allowed. Nothing was sent.");
        return EXIT_DONE;
    } else if (interactive) {
        return ask_and_submit(setting, result);
    } else {
        error_set(&setting->error, "there is no terminal to ask on; add --yes to go ahead");
    }
    return refuse(setting);
}

static int review_and_send(struct setting *setting)
{
    int status = review(setting);
    if (status != EXIT_DONE)
        return status;
    if (!edit_count_ruling(&setting->edit, RULING_ALLOWED)) {
        puts("Nothing to change.");
        return EXIT_DONE;
    }
    return submit(setting);
}

static bool check_words(const char **words, struct error *error)
{
    struct unit_id id;
    if (!words[0] || !words[1] || !unit_id_parse(words[0], &id))
        return error_set(error,
                         "usage: vrftop set [TARGET] UNIT POINT=VALUE..., as in: idu7 setpoint=22");
    while (*++words) {
        if (!strchr(*words, '='))
            return error_set(
                error, "'%s' is not POINT=VALUE; write it with no spaces, as setpoint=22", *words);
    }
    return true;
}

/* A device that cannot be read might have this unit too, unless the id says which one. */
static int find_unit(struct setting *setting, const char *id)
{
    const struct site *site = &setting->session.site;
    bool found = site_find_unit(site, id, &setting->device, &setting->unit, &setting->error);
    for (size_t d = 0; d < site->device_count; d++) {
        const struct device *device = &site->devices[d];
        bool its_own = found && d == setting->device, ruled_out = found && strchr(id, '/');
        if (device_lost(device) && (its_own || !ruled_out)) {
            session_warn(&setting->session);
            return EXIT_TROUBLE;
        }
        if (!device_units_known(site, device) && !its_own && !ruled_out) {
            error_set(&setting->error,
                      "nothing was sent: the units of device %d could not all be "
                      "listed; --trace FILE records why",
                      device->address);
            return fail(setting, EXIT_TROUBLE);
        }
    }
    if (!found)
        return fail(setting, EXIT_REFUSED);
    error_set(
        &setting->error,
        "nothing was sent: the kind of this unit could not be read; the site file can state it");
    bool kind_known = site->devices[setting->device].units[setting->unit].kind_known;
    return kind_known ? EXIT_DONE : fail(setting, EXIT_TROUBLE);
}

/* Reads the unit and makes the edit. */
static int prepare(struct setting *setting, const char *target, const char **words)
{
    struct session *session = &setting->session;
    struct error *error = &setting->error;
    if (!check_words(words, error) || !session_prepare(session, setting->options, target, error))
        return fail(setting, EXIT_TROUBLE);
    if (session->read_only)
        error_set(error, "refused, nothing sent: %s", session->read_only);
    if (session->read_only ||
        (!session->journal[0] &&
         !journal_default_path(session->journal, sizeof session->journal, error)))
        return fail(setting, EXIT_REFUSED);
    session->config.journal = setting->options->dry_run ? NULL : session->journal;
    if (!session_read(session, error))
        return fail(setting, EXIT_TROUBLE);

    session_remark(session, false);
    int status = find_unit(setting, words[0]);
    while (status == EXIT_DONE && *++words)
        status = add_change(setting, *words);
    return status;
}

int cmd_set(const struct options *options)
{
    const char **words = options->words;
    const char *target = session_take_target(&words);
    const char *only[] = {words[0], NULL};
    struct setting setting = {.options = options,
                              .session.config = {.depth = DEPTH_EVERYTHING, .only = only}};
    int status = prepare(&setting, target, words);
    if (status == EXIT_DONE) {
        do
            status = review_and_send(&setting);
        while (status == ASK_AGAIN);
    }
    edit_free(&setting.edit);
    session_close(&setting.session);
    return status;
}
