#include "ui/lock.h"

#include "base/clock.h"

bool lock_is_permanent(const struct console *console)
{
    return !source_can_write(console->source);
}

bool lock_require_unlocked(struct console *console, enum after_unlock then)
{
    console->after_unlock = then;
    if (!console->site.features.live)
        message_show(&console->message, ROLE_NOTICE, "This is a saved %s: nothing can be changed.",
                     console->site.features.saved_as);
    else if (!console->options->journal)
        message_show(
            &console->message, ROLE_NOTICE,
            "Writing cannot be unlocked: there is no place for the journal. Give --journal FILE.");
    else if (lock_is_permanent(console))
        message_show(&console->message, ROLE_NOTICE,
                     "Writing cannot be unlocked: --read-only or the site file forbids it.");
    else if (console->unlocked)
        return true;
    else
        prompt_open_confirmation(&console->prompt, PROMPT_UNLOCK, "unlock", "to allow changes");
    return false;
}

void lock_unlock(struct console *console)
{
    console->unlocked = true;
}

void lock_toggle(struct console *console)
{
    if (console->unlocked)
        console->unlocked = false;
    else
        lock_require_unlocked(console, AFTER_UNLOCK_NOTHING);
}

void lock_expire(struct console *console)
{
    if (!console->unlocked || clock_ms() - console->input.last_ms < console->options->relock_ms)
        return;
    console->unlocked = false;
    if (console->prompt.word[0])
        prompt_close(&console->prompt);
    message_show(&console->message, ROLE_TEXT,
                 "Writing is locked again, as no key was pressed for a while.");
}
