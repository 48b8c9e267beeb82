/* How `check` and `dump` tell of a failure, for main.c. */
#ifndef CLI_CMD_REPORT_H
#define CLI_CMD_REPORT_H

#include "cli/options.h"

/* These print the result that stands for a failure, or nothing if the format has none. Any thread
 * may call them. */
void cmd_check_print_failure(FILE *out, const struct options *options, const struct error *error);
void cmd_dump_print_failure(FILE *out, const struct options *options, const struct error *error);

/* As cmd_check_fail() in commands.h. Main thread only. */
int cmd_dump_fail(const struct options *options, const struct error *error);

#endif
