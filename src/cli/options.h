/* Parses the command line. One table in options.c declares each option, for both the parser and
 * --help. Main thread only. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "link/link.h"

#define OPTIONS_MAX_BAUDS 16

enum output_format {
    OUTPUT_TEXT,
    OUTPUT_JSON,
    OUTPUT_CSV,
    OUTPUT_PROMETHEUS,
    OUTPUT_HTML,
};

/* Strings point into argv. A number that was not given is -1, unless it says otherwise. */
struct options {
    const char **words; /* the positional arguments, ending in NULL; free() the array */
    size_t word_count;

    int addresses[255];
    size_t address_count;
    struct serial serial;
    const char *map, *config, *names, *names_encoding, *journal, *trace, *theme, *confirm;
    const char *history, *at, *since, *until, *points, *output;
    int timeout_ms, pause_ms, interval_ms, priority, deadline_ms;
    const char *technician, *notes;
    enum output_format format;
    bool format_given;
    bool shared_bus, read_only, fahrenheit, mouse, yes, dry_run, findings, help, version;
    int wait_ms, relock_ms; /* never -1: these two start at their defaults */

    int bauds[OPTIONS_MAX_BAUDS];
    size_t baud_count;
    int listen; /* an enum link_transport */
    int port;
    int turnaround_ms;

    struct one_shot *one_shot; /* see one_shot.h; NULL unless the command ends by itself */
};

/* `argv` ends in NULL, and starts after the command. */
bool options_parse(struct options *options, char **argv, struct error *error);
void options_print_help(FILE *out);

/* Overrides a line's settings with the options that were given. */
void options_apply_link(const struct options *options, struct link_options *link);

#endif
