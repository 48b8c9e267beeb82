/* `vrftop import`: makes a history from a CSV file. */
#include "cli/commands.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "history/import/import.h"

#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#define EXIT_ROWS_SKIPPED 1

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};

static bool go_on(void *context, struct error *error)
{
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        if (sigismember(&pending, stop_signals[i]))
            return error_set(error, "the import was interrupted");
    }
    return !one_shot_is_due(context) || error_set(error, "the deadline passed during the import");
}

/* While the history is written, a signal waits for go_on(), so that no unfinished file is left. */
static void defer_stop_signals(sigset_t *previous)
{
    sigset_t deferred;
    sigemptyset(&deferred);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        struct sigaction action;
        if (sigaction(stop_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&deferred, stop_signals[i]);
    }
    pthread_sigmask(SIG_BLOCK, &deferred, previous);
}

static void print_skips(const char *file, const struct skips *skips)
{
    struct error message;
    size_t named = skips->count < SKIPS_NAMED ? skips->count : SKIPS_NAMED;
    for (size_t i = 0; i < named; i++) {
        error_set(&message, "%s:%d: %s", file, skips->first[i].line, skips->first[i].reason.text);
        cli_print_error(&message);
    }
    if (!skips->count)
        return;
    error_set(&message, "%zu row%s skipped", skips->count, text_plural(skips->count));
    if (skips->count > named)
        text_append(message.text, sizeof message.text, "; only the first are named");
    cli_print_error(&message);
}

static void print_summary(const struct import_result *result, const char *path)
{
    char from[32], to[32];
    clock_format_local(result->period.from, "%Y-%m-%d %H:%M", from, sizeof from);
    clock_format_local(result->period.to, "%Y-%m-%d %H:%M", to, sizeof to);
    printf("Imported %zu row%s of %zu unit%s, from %s to %s, into %s\n", result->rows,
           text_plural(result->rows), result->units, text_plural(result->units), from, to, path);
}

static int run_import(const struct options *options, const struct import_config *config)
{
    struct import *import = import_new(config);
    const struct import_result *result = import_result(import);
    struct error error;
    sigset_t signals;
    bool done = import_read(import, &error);
    defer_stop_signals(&signals);
    done = done && import_write(import, options->history, &error);

    print_skips(textfile_name(config->input), &result->skips);
    if (done && result->quality_note.text[0])
        cli_print_error(&result->quality_note);
    if (result->notice.text[0])
        cli_print_error(&result->notice);
    if (done)
        print_summary(result, options->history);
    else
        cli_print_error(&error);
    int status = !done ? EXIT_TROUBLE : result->skips.count ? EXIT_ROWS_SKIPPED : 0;
    status = one_shot_finish(options->one_shot, status);
    import_free(import);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    return status;
}

/* Returns the last part of a path, or NULL if its folder cannot be examined. */
static const char *name_in_folder(const char *path, struct stat *folder)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char folder_path[PATH_MAX];
    text_format(folder_path, sizeof folder_path, "%.*s.", (int)(name - path), path);
    return stat(folder_path, folder) == 0 ? name : NULL;
}

/* Neither file need exist yet. */
static bool is_same_place(const char *a, const char *b)
{
    struct stat folder_a, folder_b;
    const char *name_a = name_in_folder(a, &folder_a), *name_b = name_in_folder(b, &folder_b);
    return name_a && name_b && strcmp(name_a, name_b) == 0 && file_is_same(&folder_a, &folder_b);
}

static bool configure(struct import_config *config, const struct options *options,
                      struct names *names, struct error *error)
{
    if (!options->map)
        return error_set(error, "say which device the values are from with --map NAME; `vrftop "
                                "maps` lists the names");
    if (!options->history)
        return error_set(error, "say which file to make with --history FILE");
    if (options->output && is_same_place(options->output, options->history))
        return error_set(error, "--output would replace the history; give it another name");
    config->options.map = catalog_get(config->options.catalog, options->map, error);
    if (!config->options.map ||
        (options->names && !names_load_csv(names, options->names, options->names_encoding, error)))
        return false;
    config->input =
        textfile_open(options->words[0], options->names ? NULL : options->names_encoding, error);
    return config->input != NULL;
}

int cmd_import(const struct options *options)
{
    struct catalog catalog = {0};
    struct names names = {0};
    struct import_config config = {.options = {.catalog = &catalog, .names = &names},
                                   .go_on = go_on,
                                   .context = options->one_shot};
    struct error error;
    int status = configure(&config, options, &names, &error) ? run_import(options, &config)
                                                             : cli_fail(EXIT_TROUBLE, &error);
    textfile_close(config.input);
    names_free(&names);
    catalog_free(&catalog);
    return status;
}
