#include "ui/snapshot.h"

#include "ui/lock.h"

#include <string.h>

/* Between two owners the line has none for a moment, which is no news yet. */
static bool has_new_owner(const struct console *console)
{
    const struct source_status *now = &console->status, *before = &console->settled_status;
    return now->sharing != SHARING_NONE && before->sharing != SHARING_NONE &&
           (now->sharing != before->sharing || strcmp(now->owner, before->owner) != 0);
}

static void report_new_owner(struct console *console)
{
    const char *lost = console->settled_status.keeps_history && !console->status.keeps_history
                           ? " The recorded events, times and changes are no longer shown."
                           : "";
    const char *lock = console->relocked_for_owner ? " Writing is locked again." : "";
    if (console->status.sharing == SHARING_ATTACHED)
        message_show(&console->message, ROLE_NOTICE, "This console is now attached to %s.%s%s",
                     console->status.owner, lock, lost);
    else
        message_show(&console->message, ROLE_NOTICE,
                     "The other vrftop has gone, so this console takes the line over.%s%s", lock,
                     lost);
}

/* A moment of the past cannot be explored without the history that it came from. */
static void read_source(struct console *console)
{
    source_snapshot(console->source, &console->site);
    source_status(console->source, &console->status);
    console->has_past = source_has_past(console->source);
    if (!console->has_past && source_has_sought(console->source)) {
        source_return(console->source);
        source_snapshot(console->source, &console->site);
        source_status(console->source, &console->status);
    }
    console->travel.in_past = source_has_sought(console->source);
}

void snapshot_take(struct console *console)
{
    bool was_attached = console->status.sharing == SHARING_ATTACHED;
    read_source(console);
    bool new_owner = has_new_owner(console);
    bool changing = new_owner || was_attached != (console->status.sharing == SHARING_ATTACHED);
    bool relocked = (changing || lock_is_permanent(console)) && lock_end_editing(console);
    console->relocked_for_owner |=
        relocked && (changing || console->status.sharing == SHARING_NONE);
    if (new_owner)
        report_new_owner(console);
    else if (relocked)
        message_show(&console->message, ROLE_NOTICE, "Writing is locked again%s%s.",
                     console->status.read_only[0] && !console->travel.in_past ? ": " : "",
                     console->travel.in_past ? "" : console->status.read_only);
    if (console->status.sharing != SHARING_NONE) {
        console->settled_status = console->status;
        console->relocked_for_owner = false;
    }
}
