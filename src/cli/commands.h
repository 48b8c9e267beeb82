/* The commands. Each returns the exit code. Main thread only. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

int cmd_console(const struct options *options);
int cmd_check(const struct options *options);
int cmd_dump(const struct options *options);
int cmd_set(const struct options *options);
int cmd_scan(const struct options *options);
int cmd_maps(const struct options *options);
int cmd_demo(const struct options *options);
int cmd_sim(const struct options *options);

/* As `check` fails: with a verdict where a monitoring system looks for it. */
int check_fail(const struct options *options, const struct error *error);

#endif
