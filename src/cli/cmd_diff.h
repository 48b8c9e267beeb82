/* What the console borrows from `vrftop diff`. Main thread only. */
#ifndef CLI_CMD_DIFF_H
#define CLI_CMD_DIFF_H

#include "site/site.h"

/* The `load_dump` of struct console_options. `session` is the console's struct session, whose maps
 * and names the site borrows. */
bool cmd_diff_load_dump(void *session, const char *path, struct site *out, struct error *error);

#endif
