#include "cli/options.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"
#include "sim/sim.h"

#include <stddef.h>
#include <string.h>
#include <strings.h>

struct option_spec;
typedef bool option_parser(const struct option_spec *option, struct options *options,
                           const char *text, struct error *error);

struct option_spec {
    const char *heading; /* starts a section of the help */
    char letter;
    const char *name;
    const char *argument; /* NULL if the option takes no value */
    const char *help;
    option_parser *parse;
    size_t field; /* the offset of the option's field in struct options */
    double min, max;
};

static void *field_of(const struct option_spec *option, struct options *options)
{
    return (char *)options + option->field;
}

static bool parse_text(const struct option_spec *option, struct options *options, const char *text,
                       struct error *error)
{
    if (!text[0])
        return error_set(error, "it cannot be empty");
    *(const char **)field_of(option, options) = text;
    return true;
}

static bool parse_int(const struct option_spec *option, struct options *options, const char *text,
                      struct error *error)
{
    int64_t number;
    if (!text_to_integer(text, (int64_t)option->min, (int64_t)option->max, &number))
        return error_set(error, "give a whole number from %.0f to %.0f", option->min, option->max);
    *(int *)field_of(option, options) = (int)number;
    return true;
}

static bool parse_seconds(const struct option_spec *option, struct options *options,
                          const char *text, struct error *error)
{
    double seconds;
    const char *rest;
    if (!text_to_number(text, &seconds, &rest) || (*rest && strcmp(rest, "s") != 0) ||
        seconds < option->min || seconds > option->max)
        return error_set(error, "give seconds, from %g to %g", option->min, option->max);
    *(int *)field_of(option, options) = (int)number_round(seconds * 1000);
    return true;
}

static bool find_word(const char *const *words, const char *text, int *out, struct error *error)
{
    char valid[128] = "";
    for (*out = 0; words[*out]; ++*out) {
        if (strcasecmp(text, words[*out]) == 0)
            return true;
        text_join(valid, sizeof valid, ", ", words[*out]);
    }
    return error_set(error, "use one of: %s", valid);
}

static bool parse_format(const struct option_spec *option, struct options *options,
                         const char *text, struct error *error)
{
    static const char *const formats[] = {"text", "json", "csv", "prometheus", "html", NULL};
    int format;
    options->format_given = true;
    bool found = find_word(formats, text, &format, error);
    *(enum output_format *)field_of(option, options) =
        found ? (enum output_format)format : OUTPUT_TEXT;
    return found;
}

static bool parse_listen(const struct option_spec *option, struct options *options,
                         const char *text, struct error *error)
{
    return find_word(sim_listen_names, text, field_of(option, options), error);
}

static bool parse_parity(const struct option_spec *option, struct options *options,
                         const char *text, struct error *error)
{
    for (int i = 0; serial_parity_names[i]; i++) {
        *(char *)field_of(option, options) = SERIAL_PARITY_LETTERS[i];
        if (text[0] && strncasecmp(text, serial_parity_names[i], strlen(text)) == 0)
            return true;
    }
    return error_set(error, "use one of: none, even, odd");
}

static bool parse_baud(const struct option_spec *option, struct options *options, const char *text,
                       struct error *error)
{
    return parse_int(option, options, text, error) && link_check_baud(options->serial.baud, error);
}

/* Copies the next item of a comma-separated list. Returns false when no item is left. */
static bool next_item(const char **list, char *item, size_t size)
{
    if (!*list)
        return false;
    *list += strspn(*list, " ");
    size_t length = strcspn(*list, ",");
    text_format(item, size, "%.*s", (int)length, *list);
    *list = (*list)[length] ? *list + length + 1 : NULL;
    return true;
}

static bool parse_addresses(const struct option_spec *option, struct options *options,
                            const char *text, struct error *error)
{
    bool listed[256] = {false};
    options->address_count = 0;
    for (char item[32]; next_item(&text, item, sizeof item);) {
        char *last = strpbrk(item, "-:");
        int64_t from, to;
        if (last)
            *last++ = '\0';
        if (!text_to_integer(item, (int64_t)option->min, (int64_t)option->max, &from) ||
            !text_to_integer(last ? last : item, from, (int64_t)option->max, &to))
            return error_set(error, "give addresses from 1 to 255, as 1 or 1,2 or 1-4");
        for (; from <= to; listed[from++] = true) {
            if (!listed[from])
                options->addresses[options->address_count++] = (int)from;
        }
    }
    return true;
}

static bool parse_bauds(const struct option_spec *option, struct options *options, const char *text,
                        struct error *error)
{
    if (strcasecmp(text, "all") == 0)
        text = "9600,19200,38400,4800,57600,115200,2400,1200";
    options->baud_count = 0;
    for (char item[32]; next_item(&text, item, sizeof item);) {
        int64_t baud;
        if (options->baud_count == OPTIONS_MAX_BAUDS ||
            !text_to_integer(item, (int64_t)option->min, (int64_t)option->max, &baud))
            return error_set(error, "give baud rates, as 9600,19200, or all");
        if (!link_check_baud((int)baud, error))
            return false;
        options->bauds[options->baud_count++] = (int)baud;
    }
    return true;
}

#define AT(member) offsetof(struct options, member)

/* clang-format off */
static const struct option_spec option_specs[] = {
    {"The line", 'a', "address", "LIST", "Modbus addresses: 1, or 1,2, or 1-4 (1)", parse_addresses, 0, 1, 255},
    {0, 'b', "baud", "RATE", "baud rate (the map's)", parse_baud, AT(serial.baud), 1, 4000000},
    {0, 'P', "parity", "WORD", "none, even or odd (the map's)", parse_parity, AT(serial.parity), 0, 0},
    {0, 's', "stop-bits", "N", "1 or 2 (the map's)", parse_int, AT(serial.stop_bits), 1, 2},
    {0, 0, "map", "NAME|FILE", "the device's map (identified)", parse_text, AT(map), 0, 0},
    {0, 0, "timeout", "SECONDS", "wait for a reply to begin (1)", parse_seconds, AT(timeout_ms), 0.001, 60},
    {0, 0, "pause", "SECONDS", "keep at least this silence between frames", parse_seconds, AT(pause_ms), 0, 10},
    {0, 0, "interval", "SECONDS", "read nothing again sooner than this (1)", parse_seconds, AT(interval_ms), 0, 3600},
    {0, 0, "shared-bus", NULL, "keep sending when another master is heard", NULL, AT(shared_bus), 0, 0},
    {0, 0, "priority", "N", "of BACnet writes, 1 to 16 (none)", parse_int, AT(priority), 1, 16},
    {0, 0, "trace", "FILE", "record every frame", parse_text, AT(trace), 0, 0},
    {"The site", 'c', "config", "FILE", "the site file; see vrftop.conf(5)", parse_text, AT(config), 0, 0},
    {0, 0, "names", "FILE", "unit names, from a CSV", parse_text, AT(names), 0, 0},
    {0, 0, "names-encoding", "NAME", "its encoding, such as GBK (recognised)", parse_text, AT(names_encoding), 0, 0},
    {0, 0, "read-only", NULL, "no write can be made or unlocked", NULL, AT(read_only), 0, 0},
    {0, 0, "journal", "FILE", "where changes are recorded", parse_text, AT(journal), 0, 0},
    {0, 0, "wait", "SECONDS", "watch this long for a change to show (20)", parse_seconds, AT(wait_ms), 0, 3600},
    {"The console", 0, "theme", "NAME|FILE", "colours; see vrftop-theme(5)", parse_text, AT(theme), 0, 0},
    {0, 0, "fahrenheit", NULL, "show and enter temperatures in Fahrenheit", NULL, AT(fahrenheit), 0, 0},
    {0, 0, "mouse", NULL, "use the mouse", NULL, AT(mouse), 0, 0},
    {0, 0, "relock", "SECONDS", "lock writing after this long idle (300)", parse_seconds, AT(relock_ms), 1, 300},
    {"History", 0, "history", "FILE", "where the history is kept", parse_text, AT(history), 0, 0},
    {0, 0, "at", "TIME", "the site as it was: 03:00, 2026-12-19 03:00, 12h", parse_text, AT(at), 0, 0},
    {0, 0, "since", "TIME", "the start of the period (30 days before its end)", parse_text, AT(since), 0, 0},
    {0, 0, "until", "TIME", "the end of the period (the last record)", parse_text, AT(until), 0, 0},
    {0, 0, "points", "LIST", "print these points' values, and not the events", parse_text, AT(points), 0, 0},
    {"Commands that end by themselves", 0, "format", "WORD", "text, json, csv, prometheus or html (text)", parse_format, AT(format), 0, 0},
    {0, 'o', "output", "FILE", "write the result there, whole or not at all", parse_text, AT(output), 0, 0},
    {0, 't', "deadline", "SECONDS", "end by then, with what has been read", parse_seconds, AT(deadline_ms), 0.1, 86400},
    {"check", 0, "findings", NULL, "list findings too, and count them as notices", NULL, AT(findings), 0, 0},
    {"set", 0, "yes", NULL, "do not ask", NULL, AT(yes), 0, 0},
    {0, 0, "dry-run", NULL, "review the change, and send nothing", NULL, AT(dry_run), 0, 0},
    {0, 0, "confirm", "UNIT", "allow a hazardous change to this unit", parse_text, AT(confirm), 0, 0},
    {"report", 0, "technician", "NAME", "who made the visit", parse_text, AT(technician), 0, 0},
    {0, 0, "notes", "TEXT", "the technician's notes; may have several lines", parse_text, AT(notes), 0, 0},
    {"scan", 0, "bauds", "LIST|all", "try each of these baud rates", parse_bauds, 0, 1, 4000000},
    {"sim and demo", 0, "listen", "WORD", "pty, tcp, rtu-tcp or bacnet (the scenario's)", parse_listen, AT(listen), 0, 0},
    {0, 0, "port", "N", "on 127.0.0.1 (any free one)", parse_int, AT(port), 0, 65535},
    {0, 0, "turnaround", "SECONDS", "before each reply, when paced by --baud", parse_seconds, AT(turnaround_ms), 0, 10},
    {"Other", 'h', "help", NULL, "show this", NULL, AT(help), 0, 0},
    {0, 'V', "version", NULL, "show the version", NULL, AT(version), 0, 0},
};
/* clang-format on */

/* Unlike getopt_long(), this accepts no abbreviations, because adding an option could make one
 * ambiguous. *attached is set to the value within the same word ("--baud=9600", "-b9600"), or to
 * NULL. */
static const struct option_spec *find_option(const char *word, const char **attached,
                                             struct error *error)
{
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;
    char name[40];
    const char *nearest = NULL;
    text_format(name, sizeof name, "%.*s", (int)(is_long ? length - 2 : strlen(word) - 1),
                word + 1 + is_long);
    *attached = word[length] ? word + length + is_long : NULL;
    for (const struct option_spec *option = option_specs;
         option < option_specs + COUNT_OF(option_specs); option++) {
        if (is_long ? strcmp(name, option->name) == 0 : word[1] == option->letter)
            return option;
        nearest = text_closer_match(name, nearest, option->name);
    }
    error_set(error, "unknown option '%s'; did you mean --%s? `vrftop --help` lists them", word,
              nearest);
    return NULL;
}

static bool parse_option(struct options *options, char ***argv, struct error *error)
{
    const char *value;
    const struct option_spec *option = find_option(**argv, &value, error);
    if (!option)
        return false;
    if (!option->argument) {
        *(bool *)field_of(option, options) = true;
        return !value || error_set(error, "--%s takes no value", option->name);
    }
    /* A word that starts with "--" is never taken as a value. Otherwise `--journal $FILE --dry-run`
     * with an empty $FILE would take --dry-run for the file name, and really write. */
    if (!value && (!(*argv)[1] || strncmp((*argv)[1], "--", 2) == 0))
        return error_set(error, "--%s needs a value: --%s %s", option->name, option->name,
                         option->argument);
    if (!value)
        value = *++*argv;
    return option->parse(option, options, value, error) ||
           error_wrap(error, "--%s '%s'", option->name, value);
}

bool options_parse(struct options *options, char **argv, struct error *error)
{
    size_t count = 0;
    while (argv[count])
        count++;
    *options = (struct options){.words = memory_new(count + 1, sizeof(char *)),
                                .timeout_ms = -1,
                                .pause_ms = -1,
                                .interval_ms = -1,
                                .priority = -1,
                                .deadline_ms = -1,
                                .wait_ms = 20000,
                                .relock_ms = 300000,
                                .listen = -1,
                                .port = -1,
                                .turnaround_ms = -1};
    /* Parsing goes on after the first error, so that `check` can still report that error in the
     * format and the file that were asked for. */
    bool valid = true;
    struct error later;
    for (bool ended = false; *argv; argv++) {
        if (!ended && strcmp(*argv, "--") == 0)
            ended = true;
        else if (ended || (*argv)[0] != '-' || !(*argv)[1])
            options->words[options->word_count++] = *argv;
        else
            valid &= parse_option(options, &argv, valid ? error : &later);
    }
    return valid;
}

void options_print_help(FILE *out)
{
    for (const struct option_spec *option = option_specs;
         option < option_specs + COUNT_OF(option_specs); option++) {
        char usage[48] = "    ";
        if (option->heading)
            fprintf(out, "\n%s:\n", option->heading);
        if (option->letter)
            text_format(usage, sizeof usage, "-%c, ", option->letter);
        text_append(usage, sizeof usage, "--%s %s", option->name,
                    option->argument ? option->argument : "");
        fprintf(out, "  %-26s %s\n", usage, option->help);
    }
}

void options_apply_link(const struct options *options, struct link_options *link)
{
    link->serial = serial_merge(options->serial, link->serial);
    link->shared_bus |= options->shared_bus;
    if (options->timeout_ms >= 0)
        link->timeout_ms = options->timeout_ms;
    if (options->pause_ms >= 0)
        link->pause_ms = options->pause_ms;
    if (options->priority >= 0)
        link->priority = options->priority;
}
