#include "ui/snapshot.h"

#include "ui/lock.h"

#include <string.h>

static bool owner_differs(const struct source_status *a, const struct source_status *b)
{
    bool attached = a->sharing == SHARING_ATTACHED;
    return attached != (b->sharing == SHARING_ATTACHED) ||
           (attached && strcmp(a->owner, b->owner) != 0);
}

static void report_new_owner(struct console *console, bool relocked)
{
    const struct source_status *status = &console->status;
    const char *lock = relocked ? " Writing is locked again." : "";
    if (status->sharing == SHARING_ATTACHED)
        message_show(&console->message, ROLE_NOTICE, "This console is now attached to %s.%s",
                     status->owner, lock);
    else
        message_show(&console->message, ROLE_NOTICE,
                     "The other vrftop has gone, so this console takes the line over.%s", lock);
}

void snapshot_take(struct console *console)
{
    struct source_status before = console->status;
    source_snapshot(console->source, &console->site);
    source_status(console->source, &console->status);
    console->has_past = source_has_past(console->source);
    console->travel.in_past = source_has_sought(console->source);

    bool new_owner = owner_differs(&before, &console->status);
    bool relocked = (new_owner || lock_is_permanent(console)) && lock_end_editing(console);
    console->has_owned_line |= console->status.sharing == SHARING_OWNER;
    if (new_owner && (relocked || before.sharing == SHARING_ATTACHED || console->has_owned_line))
        report_new_owner(console, relocked);
    else if (relocked)
        message_show(&console->message, ROLE_NOTICE, "Writing is locked again%s%s.",
                     console->status.read_only[0] && !console->travel.in_past ? ": " : "",
                     console->travel.in_past ? "" : console->status.read_only);
}
