/* Prints the commands' errors and warnings. Main thread only. */
#ifndef CLI_ERRORS_H
#define CLI_ERRORS_H

#include "base/error.h"

/* The exit code of every command when the usage is wrong or nothing could be done. */
#define EXIT_TROUBLE 3

/* Prints "vrftop: message" on one line of stderr. */
void cli_print_error(const struct error *error);

/* Prints the error as cli_print_error() does, and returns `status`. */
int cli_fail(int status, const struct error *error);

#endif
