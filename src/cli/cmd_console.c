/* `vrftop [TARGET]`: the console on a real site or a saved dump. */
#include "cli/commands.h"

#include "cli/console_session.h"
#include "cli/errors.h"

int cmd_console(const struct options *options)
{
    struct session session = {0};
    struct error error;
    bool ran = session_prepare(&session, options, options->words[0], &error) &&
               console_session_run(&session, options, false, &error);
    session_close(&session);
    return ran ? 0 : cli_fail(EXIT_TROUBLE, &error);
}
