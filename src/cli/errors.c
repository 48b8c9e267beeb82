#include "cli/errors.h"

#include "base/text.h"

#include <stdio.h>

void cli_print_error(const struct error *error)
{
    char line[sizeof error->text];
    text_clean(line, sizeof line, error->text);
    fflush(stdout);
    fprintf(stderr, "vrftop: %s\n", line);
}

int cli_fail(int status, const struct error *error)
{
    cli_print_error(error);
    return status;
}
