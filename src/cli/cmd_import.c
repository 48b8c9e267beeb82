#include "cli/commands.h"

#include "cli/errors.h"

int cmd_import(const struct options *options)
{
    (void)options;
    return EXIT_TROUBLE;
}
