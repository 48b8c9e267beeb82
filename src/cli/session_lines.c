/* Opens the source for a session's lines. */
#include "cli/session.h"

struct source *session_open_lines(struct session *session, struct error *error)
{
    session->config.once = session->purpose == SESSION_ONE_SHOT;
    if (session->purpose != SESSION_READ_HISTORY)
        return poller_open(&session->config);
    error_set(error, "no other vrftop has the line");
    return NULL;
}
