/* Chooses the command, checks its usage and runs it. */
#include "cli/commands.h"

#include "base/memory.h"
#include "base/text.h"
#include "cli/errors.h"

#include <errno.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first entry is the default, which runs when no command is named. */
static const struct cli_command {
    const char *name;
    const char *arguments;
    const char *help;
    int (*run)(const struct options *options);
    size_t min_words, max_words;
    bool has_formats;
} commands[] = {
    {"", "[TARGET]", "the console", cmd_console, 0, 1, false},
    {"check", "[TARGET]", "health verdict, then exit", cmd_check, 0, 1, true},
    {"dump", "[TARGET] [UNIT...]", "every readable point, once", cmd_dump, 0, SIZE_MAX, true},
    {"set", "[TARGET] UNIT POINT=VALUE...", "change settings", cmd_set, 2, SIZE_MAX, false},
    {"record", "[TARGET]", "keep history and serve the line", cmd_record, 0, 1, false},
    {"history", "[TARGET] [UNIT...]", "what happened, or the values", cmd_history, 0, SIZE_MAX,
     true},
    {"import", "FILE", "make a history from a CSV", cmd_import, 1, 1, false},
    {"scan", "TARGET", "find the devices on a line", cmd_scan, 1, 1, false},
    {"maps", "[NAME|FILE]", "list the maps, or check and print one", cmd_maps, 0, 1, false},
    {"demo", "[SCENARIO]", "the console on a simulated site", cmd_demo, 0, 1, false},
    {"sim", "SCENARIO", "serve a simulated site", cmd_sim, 1, 1, false},
};

static void print_help(void)
{
    puts("vrftop: htop for a building's air conditioning\n\nUsage:");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  vrftop %-5s %-28s %s\n", commands[i].name, commands[i].arguments,
               commands[i].help);
    puts("\nTARGET is a serial port (/dev/ttyUSB0), tcp://HOST[:502], rtu-tcp://HOST:PORT,\n"
         "bacnet://HOST[:47808] or a saved JSON dump. Without one, the site file is used.");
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

static bool check_usage(const struct cli_command *command, const struct options *options,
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
    for (size_t i = 1; i < options->word_count; i++) {
        const char *word = options->words[i];
        if (word[0] == '/' || strstr(word, "://"))
            return error_set(error,
                             "put the TARGET before the unit, and only one: vrftop %s %s ...",
                             command->name, word);
    }
    if (options->format != OUTPUT_TEXT && !command->has_formats)
        return error_set(error, "--format is for `vrftop check` and `vrftop dump`");
    /* The console has no dry run. Ignoring the option would let the user believe that nothing can
     * be sent. */
    if (options->dry_run && (command->run == cmd_console || command->run == cmd_demo))
        return error_set(error, "--dry-run is for `vrftop set`; for the console use --read-only");
    return true;
}

static bool is_help(const struct cli_command *command, const struct options *options)
{
    return command == commands && options->word_count && strcmp(options->words[0], "help") == 0;
}

static int run(const struct cli_command *command, struct options *options, char **argv)
{
    struct error error;
    bool usable = options_parse(options, argv, &error);
    if (usable && (options->help || is_help(command, options)))
        print_help();
    else if (usable && options->version)
        puts("vrftop " VRFTOP_VERSION);
    else if (usable && check_usage(command, options, &error))
        return command->run(options);
    else
        return command->run == cmd_check ? cmd_check_fail(options, &error)
                                         : cli_fail(EXIT_TROUBLE, &error);
    return 0;
}

int main(int argc, char **argv)
{
    /* LC_NUMERIC stays "C", so that machine formats never get a decimal comma. */
    setlocale(LC_CTYPE, "");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* so that a journal at the file size limit gives an error message */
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

    /* Only `check` and `dump` fail if their output cannot be written. The exit code of `set` must
     * tell the outcome of the write even then. */
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE && command->has_formats) {
        struct error error;
        error_set(&error, "cannot write the output: %s", strerror(errno));
        return cli_fail(EXIT_TROUBLE, &error);
    }
    return status;
}
