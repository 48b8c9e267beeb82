#include "ui/lock.h"

#include "base/clock.h"
#include "ui/prompt.h"

bool lock_is_permanent(const struct console *console)
{
    return console->options->read_only || console->site.saved;
}

static void unlock(struct console *console)
{
    console->unlocked = true;
    if (console->after_unlock)
        console->after_unlock(console);
}

void lock_require(struct console *console, void (*then)(struct console *console))
{
    console->after_unlock = then;
    if (console->site.saved)
        console_say(console, ROLE_NOTICE, "This is a saved dump: nothing can be changed.");
    else if (!console->options->journal)
        console_say(
            console, ROLE_NOTICE,
            "Writing cannot be unlocked: there is no place for the journal. Give --journal FILE.");
    else if (lock_is_permanent(console))
        console_say(console, ROLE_NOTICE,
                    "Writing cannot be unlocked: --read-only or the site file forbids it.");
    else if (console->unlocked)
        unlock(console);
    else
        prompt_for_word(console, "unlock", "to allow changes", unlock);
}

void lock_toggle(struct console *console)
{
    if (console->unlocked)
        console->unlocked = false;
    else
        lock_require(console, NULL);
}

void lock_expire(struct console *console)
{
    if (!console->unlocked || clock_ms() - console->input.last_ms < console->options->relock_ms)
        return;
    console->unlocked = false;
    if (console->prompt.word[0])
        prompt_close(console);
    console_say(console, ROLE_TEXT, "Writing is locked again, as no key was pressed for a while.");
}
