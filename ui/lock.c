#include "ui/lock.h"

#include "base/clock.h"

bool lock_is_permanent(const struct console *console)
{
    return console->travel.in_past || !source_can_write(console->source);
}

bool lock_require_present(struct console *console)
{
    if (!console->travel.in_past)
        return true;
    if (console->travel.has_present)
        message_show(&console->message, ROLE_NOTICE,
                     "This is the past, which is read-only. %s returns to now.",
                     action_key_name(ACTION_NOW).text);
    else
        message_show(&console->message, ROLE_NOTICE, "This is the past, which is read-only.");
    return false;
}

bool lock_require_unlocked(struct console *console, enum after_unlock then)
{
    console->after_unlock = then;
    if (!lock_require_present(console))
        return false;
    if (!console->site.features.live)
        message_show(&console->message, ROLE_NOTICE, "This is a saved %s: nothing can be changed.",
                     console->site.features.saved_as);
    else if (lock_is_permanent(console) && console->status.read_only[0])
        message_show(&console->message, ROLE_NOTICE, "Writing cannot be unlocked: %s.",
                     console->status.read_only);
    else if (lock_is_permanent(console) && !console->options->journal)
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

bool lock_end_editing(struct console *console)
{
    bool ended = console->unlocked;
    console->unlocked = false;
    if (console->prompt.purpose == PROMPT_UNLOCK || console->prompt.purpose == PROMPT_HAZARD) {
        prompt_close(&console->prompt);
        ended = true;
    }
    while (console_view_is_open(console, VIEW_REVIEW) ||
           console_view_is_open(console, VIEW_EDITOR)) {
        console_close_view(console);
        ended = true;
    }
    return ended;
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
