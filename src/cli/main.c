/* Chooses the command, checks its usage and runs it. */
#include "cli/commands.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/cmd_report.h"
#include "cli/errors.h"
#include "cli/one_shot.h"

#include <fcntl.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The options that only some commands take. The others refuse them, because a user who gives one
 * relies on its effect. */
enum {
    TAKES_FORMAT = 1 << 0,
    TAKES_PROMETHEUS = 1 << 1,
    TAKES_AT = 1 << 2,
    TAKES_SINCE = 1 << 3,
    TAKES_HISTORY = 1 << 4,
    TAKES_DRY_RUN = 1 << 5, /* also the commands that never change anything */
    ONE_SHOT = 1 << 6,      /* it ends by itself, and takes --deadline and --output */
    TAKES_POINTS = 1 << 7,
    TAKES_UNTIL = 1 << 8,
    TAKES_FINDINGS = 1 << 9,
    TAKES_NOTES = 1 << 10, /* and --technician and --format html */
};
#define CONSOLE (TAKES_AT | TAKES_HISTORY)
#define HARMLESS (ONE_SHOT | TAKES_DRY_RUN)
#define REPORT (HARMLESS | TAKES_FORMAT | TAKES_PROMETHEUS | TAKES_AT | TAKES_HISTORY)

/* The first entry is the default, which runs when no command is named. */
/* clang-format off */
static const struct cli_command {
    const char *name;
    const char *arguments;
    const char *help;
    int (*run)(const struct options *options);
    size_t min_words, max_words;
    unsigned takes;
    struct one_shot_rules rules;
} commands[] = {
    {"", "[TARGET]", "the console", cmd_console, 0, 1, CONSOLE, {0}},
    {"check", "[TARGET]", "health verdict, then exit", cmd_check, 0, 1, REPORT | TAKES_FINDINGS,
     {.print_failure = cmd_check_print_failure, .trouble_has_result = true}},
    {"dump", "[TARGET] [UNIT...]", "every readable point, once", cmd_dump, 0, SIZE_MAX, REPORT,
     {.print_failure = cmd_dump_print_failure, .trouble_has_result = true}},
    {"set", "[TARGET] UNIT POINT=VALUE...", "change settings", cmd_set, 2, SIZE_MAX,
     ONE_SHOT | TAKES_DRY_RUN, {.keeps_status = true}},
    {"record", "[TARGET]", "keep history and share the line", cmd_record, 0, 1, TAKES_HISTORY, {0}},
    {"history", "[TARGET] [UNIT...]", "what happened, or past values", cmd_history, 0, SIZE_MAX,
     HARMLESS | TAKES_FORMAT | TAKES_SINCE | TAKES_UNTIL | TAKES_POINTS | TAKES_HISTORY, {0}},
    {"report", "[TARGET]", "the service report", cmd_service_report, 0, 1,
     HARMLESS | TAKES_FORMAT | TAKES_SINCE | TAKES_UNTIL | TAKES_NOTES | TAKES_HISTORY, {0}},
    {"diff", "OLD [NEW]", "what has changed since then", cmd_diff, 1, 2,
     HARMLESS | TAKES_FORMAT | TAKES_AT | TAKES_HISTORY, {.trouble_has_result = true}},
    {"import", "FILE --map M --history FILE", "make a history from a CSV", cmd_import, 1, 1,
     ONE_SHOT | TAKES_HISTORY, {.keeps_status = true}},
    {"scan", "TARGET", "find the devices on a line", cmd_scan, 1, 1, HARMLESS, {0}},
    {"maps", "[NAME|FILE]", "list the maps, or check one", cmd_maps, 0, 1, HARMLESS, {0}},
    {"demo", "[SCENARIO]", "the console on a simulated site", cmd_demo, 0, 1,
     CONSOLE | TAKES_SINCE, {0}},
    {"sim", "SCENARIO", "serve a simulated site", cmd_sim, 1, 1, TAKES_DRY_RUN, {0}},
};
/* clang-format on */

static void print_help(void)
{
    puts("vrftop: htop for a building's air conditioning\n\nUsage:");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  vrftop %-7s %-28s  %s\n", commands[i].name, commands[i].arguments,
               commands[i].help);
    puts("\nTARGET is a serial port (/dev/ttyUSB0), tcp://HOST[:502], rtu-tcp://HOST:PORT,\n"
         "bacnet://HOST[:47808], a history file or a saved JSON dump. Without one, the\n"
         "site file is used. A line that a console or `record` has open is shared.");
    options_print_help(stdout);
}

static const struct cli_command *find_command(const char *word)
{
    for (size_t i = 1; word && i < COUNT_OF(commands); i++) {
        if (strcmp(word, commands[i].name) == 0)
            return &commands[i];
    }
    return commands;
}

static bool check_words(const struct cli_command *command, const struct options *options,
                        struct error *error)
{
    const char *first = options->words[0];
    if (command == commands && first && !strpbrk(first, "/.") && access(first, F_OK) != 0) {
        const char *nearest = NULL;
        for (size_t i = 1; i < COUNT_OF(commands); i++)
            nearest = text_closer_match(first, nearest, commands[i].name);
        if (strcmp(first, nearest) == 0)
            return error_set(error, "put the command before the options: vrftop %s ...", first);
        return error_set(error,
                         "'%s' is neither a command (did you mean %s?) nor a TARGET such as "
                         "/dev/ttyUSB0; see `vrftop --help`",
                         first, nearest);
    }
    if (options->word_count < command->min_words || options->word_count > command->max_words)
        return error_set(error, "usage: vrftop %s%s%s [options]; see `vrftop --help`",
                         command->name, command->name[0] ? " " : "", command->arguments);
    for (size_t i = 1; command->run != cmd_diff && i < options->word_count; i++) {
        const char *word = options->words[i];
        if (word[0] == '/' || strstr(word, "://"))
            return error_set(error,
                             "put the TARGET before the unit, and only one: vrftop %s %s ...",
                             command->name, word);
    }
    return true;
}

static bool check_options(const struct cli_command *command, const struct options *options,
                          struct error *error)
{
    const struct {
        bool given;
        unsigned needs;
        const char *advice;
    } limited[] = {
        {options->format == OUTPUT_HTML, TAKES_NOTES, "--format html is for `vrftop report`"},
        {options->technician || options->notes, TAKES_NOTES,
         "--technician and --notes are for `vrftop report`"},
        {options->format != OUTPUT_TEXT, TAKES_FORMAT,
         "--format is for `vrftop check`, `dump`, `history`, `report` and `diff`"},
        {options->format == OUTPUT_PROMETHEUS, TAKES_PROMETHEUS,
         "--format prometheus is for `vrftop check` and `dump`; use text or json"},
        {options->at, TAKES_AT,
         "--at is for the console, `vrftop check`, `dump` and `diff`; `history` takes --since and "
         "--until, as does `report`"},
        {options->since, TAKES_SINCE,
         "--since is for `vrftop history`, `report` and `demo`; for one moment use --at"},
        {options->until, TAKES_UNTIL,
         "--until is for `vrftop history` and `report`; for one moment use --at"},
        {options->points, TAKES_POINTS, "the values of --points are for `vrftop history`"},
        {options->history, TAKES_HISTORY, "--history is for the commands that keep or read one"},
        {options->deadline_ms >= 0, ONE_SHOT,
         "--deadline is for the commands that end by themselves, such as `vrftop check`"},
        {options->output, ONE_SHOT,
         "--output is for the commands that end by themselves; `record` takes --history FILE"},
        {options->findings, TAKES_FINDINGS,
         "--findings is for `vrftop check`; the console and `vrftop report` always show them"},
        {options->dry_run, TAKES_DRY_RUN,
         "--dry-run is for `vrftop set`; for the console or `record` use --read-only"},
    };
    for (size_t i = 0; i < COUNT_OF(limited); i++) {
        if (limited[i].given && !(command->takes & limited[i].needs))
            return error_set(error, "%s", limited[i].advice);
    }
    /* The review would go to the file, and the user would agree to it unseen. */
    if (command->run == cmd_set && options->output && !options->yes && !options->dry_run)
        return error_set(error, "with --output, `vrftop set` needs --yes or --dry-run");
    return true;
}

static bool check_output_is_no_input(const struct options *options, struct error *error)
{
    const char *inputs[] = {options->words[0], options->word_count ? options->words[1] : NULL,
                            options->config,   options->names,
                            options->map,      options->history,
                            options->trace,    options->journal};
    struct stat output, input;
    if (!options->output || stat(options->output, &output) != 0 || !S_ISREG(output.st_mode))
        return true;
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        if (inputs[i] && stat(inputs[i], &input) == 0 && file_is_same(&input, &output))
            return error_set(error,
                             "--output would replace %s, which this command uses; give it "
                             "another name",
                             inputs[i]);
    }
    return true;
}

static bool is_help(const struct cli_command *command, const struct options *options)
{
    return command == commands && options->word_count && strcmp(options->words[0], "help") == 0;
}

static int fail(const struct cli_command *command, const struct options *options,
                const struct error *error)
{
    return command->run == cmd_check  ? cmd_check_fail(options, error)
           : command->run == cmd_dump ? cmd_dump_fail(options, error)
                                      : cli_fail(EXIT_TROUBLE, error);
}

/* `misuse` is NULL if the usage is right. Otherwise the command does not run, but its output is
 * still opened, so that the file tells of the failure. */
static int run_one_shot(const struct cli_command *command, struct options *options,
                        const struct error *misuse)
{
    struct error error;
    if (!check_output_is_no_input(options, &error))
        return fail(command, options, &error);
    bool started = one_shot_start(options, command->rules, &error);
    int status = started && !misuse ? command->run(options)
                                    : fail(command, options, misuse ? misuse : &error);
    status = one_shot_finish(options->one_shot, status);
    one_shot_stop(options->one_shot);
    return status;
}

static int run(const struct cli_command *command, struct options *options, char **argv)
{
    struct error error;
    bool usable = options_parse(options, argv, &error);
    if (usable && (options->help || is_help(command, options))) {
        print_help();
        return 0;
    }
    if (usable && options->version) {
        puts("vrftop " VRFTOP_VERSION);
        return 0;
    }
    usable =
        usable && check_words(command, options, &error) && check_options(command, options, &error);
    /* The other commands have no HTML in which to tell of the failure. */
    if (options->format == OUTPUT_HTML && !(command->takes & TAKES_NOTES))
        options->format = OUTPUT_TEXT;
    if (command->takes & ONE_SHOT)
        return run_one_shot(command, options, usable ? NULL : &error);
    return usable ? command->run(options) : cli_fail(EXIT_TROUBLE, &error);
}

/* If a standard stream is closed, the next file or port to be opened would take its place. Writes
 * to the stand-in still fail. */
static void fill_closed_streams(void)
{
    int fd;
    do
        fd = open("/dev/null", O_RDONLY);
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

int main(int argc, char **argv)
{
    fill_closed_streams();
    /* LC_NUMERIC stays "C", so that machine formats never get a decimal comma. */
    setlocale(LC_CTYPE, "");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* so that a file at the size limit gives an error message */
#ifdef M_ARENA_MAX
    /* These save memory on small computers. With one arena, the threads reuse what loading the maps
     * has freed. With a low mmap threshold, the large temporary arrays of read planning do not
     * fragment the heap. */
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 32 * 1024);
#endif
    if (argc < 1)
        return EXIT_TROUBLE;

    struct options options;
    const struct cli_command *command = find_command(argv[1]);
    int status = run(command, &options, argv + 1 + (command != commands));
    free(options.words);
    return status;
}
