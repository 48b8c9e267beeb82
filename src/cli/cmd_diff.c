/* `vrftop diff`: what differs between an earlier state of a site and a later one. */
#include "cli/cmd_diff.h"
#include "cli/commands.h"

#include "base/text.h"
#include "base/time_text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/session.h"
#include "diff/print.h"
#include "history/file/format.h"
#include "report/report.h"
#include "saved/dump.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define EXIT_DIFFERENT 1

/* Each side has options of its own, because --at is for OLD and --trace for NEW. */
struct diff_input {
    struct options options;
    const char *target; /* NULL for the site file's */
    struct session session;
};

/* An unquoted `yesterday 03:00` arrives as OLD and NEW. */
static bool check_new_is_no_time(const char *new_target, struct error *error)
{
    struct stat status;
    time_t when;
    if (!new_target || stat(new_target, &status) == 0 ||
        !time_parse(new_target, time(NULL), &when, error))
        return true;
    return error_set(error,
                     "NEW is a target, and cannot be the time '%s'; put a time of two words in "
                     "quotes, as \"yesterday 03:00\"",
                     new_target);
}

/* A word that names a file is a file, even if it could be a time too. */
static bool choose_old(struct diff_input *old, const char *word, const char *new_target,
                       struct error *error)
{
    struct stat status;
    time_t when;
    bool exists = stat(word, &status) == 0;
    int cause = errno;
    if (exists && (S_ISREG(status.st_mode) || S_ISFIFO(status.st_mode))) {
        old->target = word;
        return true;
    }
    if (exists || strstr(word, "://"))
        return error_set(error,
                         "OLD is a saved dump, a history file or a time, and %s is none; save a "
                         "site with `vrftop dump --format json`",
                         word);
    if (!time_parse(word, time(NULL), &when, error))
        return word[0] >= '0' && word[0] <= '9' && !strstr(word, ".json")
                   ? error_wrap(error, "OLD is no file")
                   : error_set(error,
                               "cannot open %s: %s; OLD is a saved dump, a history file, or a "
                               "time such as 12h or \"yesterday 03:00\"",
                               word, strerror(cause));
    if (old->options.at)
        return error_set(error, "OLD is a time already; --at is for a history file as OLD");
    if (new_target && stat(new_target, &status) == 0 && S_ISREG(status.st_mode) &&
        !history_is_database(new_target))
        return error_set(error, "%s is no history, so '%s' cannot be looked up in it", new_target,
                         word);
    old->options.at = word;
    old->target = new_target;
    return true;
}

static bool prepare(struct diff_input *input, struct error *error)
{
    input->session.config.depth = DEPTH_EVERYTHING;
    return session_prepare(&input->session, &input->options, input->target, error);
}

/* OLD is read first, so that nothing is sent to a device if OLD is wrong. */
static bool read_both(struct diff_input *old, struct diff_input *new, struct error *error)
{
    const char *const *words = new->options.words;
    new->target = words[1];
    new->options.at = old->options.trace = NULL;
    if (!check_new_is_no_time(new->target, error) ||
        !choose_old(old, words[0], new->target, error) || !prepare(old, error) ||
        !session_read(&old->session, error))
        return false;
    /* Without a site file, the file of --history is the target. */
    if (!new->target && !old->session.file.line_count)
        new->target = new->options.history;
    return prepare(new, error) && session_read(&new->session, error);
}

static struct diff_origin origin_of(const struct session *session)
{
    const struct site *site = &session->site;
    struct diff_origin origin = {.time = site->time};
    char source[sizeof origin.source] = "";
    for (size_t i = 0; i < site->line_count; i++)
        text_join(source, sizeof source, ", ", site->lines[i].target);
    if (session->file_target)
        text_clean(origin.source, sizeof origin.source, session->file_target);
    else
        text_format(origin.source, sizeof origin.source, "%s%s",
                    site->features.live ? "" : "the history of ", source);
    return origin;
}

static int compare(const struct session *old, const struct session *new)
{
    const struct options *options = new->options;
    struct diff diff = {0};
    diff_sites(&diff, &old->site, &new->site);
    struct diff_report report = {&diff, origin_of(old), origin_of(new),
                                 options->fahrenheit || new->file.fahrenheit, stdout};
    /* If nothing could be compared, there is no result to replace the file of --output with. */
    if (diff.compared || diff.differences || !options->output)
        (options->format == OUTPUT_JSON ? diff_print_json : diff_print_text)(&report);
    fflush(stdout);

    struct error error;
    double progress;
    session_print_problems(new);
    session_print_advice(new, false);
    int status = diff.differences ? EXIT_DIFFERENT : diff_is_complete(&diff) ? 0 : EXIT_TROUBLE;
    if (!site_first_read_done(&new->site, &progress))
        error_set(&error, REPORT_CUT_SHORT);
    else
        error_set(&error, "%s could be compared", diff.compared ? "not everything" : "nothing");
    if (!diff_is_complete(&diff))
        cli_print_error(&error);
    diff_free(&diff);
    return status;
}

int cmd_diff(const struct options *options)
{
    struct diff_input old = {.options = *options}, new = {.options = *options};
    struct error error;
    bool known_format = options->format == OUTPUT_TEXT || options->format == OUTPUT_JSON ||
                        error_set(&error, "`vrftop diff` has the formats text and json");
    int status = known_format && read_both(&old, &new, &error) ? compare(&old.session, &new.session)
                                                               : cli_fail(EXIT_TROUBLE, &error);
    status = one_shot_finish(options->one_shot, status);
    session_close(&new.session);
    session_close(&old.session);
    return status;
}

bool cmd_diff_load_dump(void *session, const char *path, struct site *out, struct error *error)
{
    struct session *own = session;
    if (history_is_database(path))
        return error_set(error, "%s is a history; give a saved dump here, or use `vrftop diff`",
                         path);
    struct store *store =
        dump_load(path, &(struct dump_options){&own->catalog, own->map, &own->names}, error);
    if (!store)
        return false;
    site_copy(out, store_site(store));
    store_free(store);
    return true;
}
