/* The command line. One table declares each option for the parser and for --help. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "link/link.h"

#define OPTIONS_MOST_BAUDS 16

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_CSV,
    FORMAT_PROMETHEUS,
};

/* Strings point into argv. A number that was not given is -1, unless it says otherwise. */
struct options {
    const char **words; /* what is neither the command nor an option; ends in NULL; free() it */
    size_t word_count;

    int addresses[255];
    size_t address_count;
    struct serial serial;
    const char *map, *config, *names, *names_encoding, *journal, *trace, *theme, *confirm;
    int timeout_ms, pause_ms, interval_ms, priority;
    enum format format;
    bool shared_bus, read_only, fahrenheit, mouse, yes, dry_run, help, version;
    int wait_ms, relock_ms; /* these two have their defaults */

    int bauds[OPTIONS_MOST_BAUDS];
    size_t baud_count;
    int listen; /* an enum link_transport */
    int port;
    int turnaround_ms;
};

/* `argv` ends in NULL, and starts after the command. */
bool options_parse(struct options *options, char **argv, struct error *error);
void options_print_help(FILE *out);

/* Overrides the settings of a line with those that were given. */
void options_apply_link(const struct options *options, struct link_options *link);

#endif
