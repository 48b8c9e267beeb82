/* The commands, which main.c chooses from. Each returns the exit code. Main thread only. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

int cmd_console(const struct options *options);
int cmd_check(const struct options *options);
int cmd_dump(const struct options *options);
int cmd_set(const struct options *options);
int cmd_record(const struct options *options);
int cmd_history(const struct options *options);
int cmd_diff(const struct options *options);
int cmd_service_report(const struct options *options);
int cmd_import(const struct options *options);
int cmd_scan(const struct options *options);
int cmd_maps(const struct options *options);
int cmd_demo(const struct options *options);
int cmd_sim(const struct options *options);

/* Reports an error of `vrftop check`, and returns EXIT_TROUBLE. In the text format it prints an
 * UNKNOWN verdict on stdout, where a monitoring system reads it. */
int cmd_check_fail(const struct options *options, const struct error *error);

#endif
