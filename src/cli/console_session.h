/* Runs the console on a session, for `vrftop` and `vrftop demo`. Main thread only. */
#ifndef CLI_CONSOLE_SESSION_H
#define CLI_CONSOLE_SESSION_H

#include "cli/session.h"

/* Opens the source of a configured session, and runs the console until the user quits. The caller
 * still closes the session. */
bool console_session_run(struct session *session, const struct options *options, bool demo,
                         struct error *error);

#endif
