#include "ui/keys.h"

#include "ui/footer.h"
#include "ui/lock.h"
#include "ui/prompt.h"
#include "ui/views/views.h"

#include <limits.h>

static void next_theme(struct console *console)
{
    struct error error;
    if (!has_colors()) {
        console_say(console, ROLE_TEXT, "This terminal has no colours.");
    } else if (theme_load_next(&console->theme, &error)) {
        theme_apply(&console->theme, console->display.canvas.attributes);
        console_say(console, ROLE_TEXT, "Theme: %s", console->theme.name);
    } else {
        console_say(console, ROLE_FAULT, "%s", error.text);
    }
}

static void save_report(struct console *console)
{
    const struct console_options *options = console->options;
    char path[PATH_MAX];
    struct error error;
    if (options->save_report(options->context, &console->site, path, sizeof path, &error))
        console_say(console, ROLE_GOOD, "Saved the service report as %s", path);
    else
        console_say(console, ROLE_FAULT, "No report was saved: %s", error.text);
}

static void quit(struct console *console)
{
    console->quit = true;
}

/* The key that opens a view also closes it. */
static void toggle(struct console *console, const struct view *view)
{
    if (console_view(console) == view)
        console_back(console);
    else
        console_show(console, view);
}

static void scroll_page(struct console *console, enum action action)
{
    struct scroll *scroll = console_scroll(console);
    int top =
        action_move(action, scroll->top, scroll->length - scroll->height + 1, scroll->height - 1);
    if (top >= 0)
        scroll->top = top;
}

static void perform(struct console *console, enum action action)
{
    const struct view *view = console_view(console);
    if (view->act && view->act(console, action))
        return;
    switch (action) {
    case ACTION_BACK:
        console_back(console);
        break;
    case ACTION_DEVICE:
        details_open_next_device(console);
        break;
    case ACTION_EVENTS:
        toggle(console, &events_view);
        break;
    case ACTION_LINE:
        toggle(console, &line_view);
        break;
    case ACTION_JOURNAL:
        if (journal_view_load(console))
            toggle(console, &journal_view);
        break;
    case ACTION_OUTCOME:
        toggle(console, &outcome_view);
        break;
    case ACTION_HELP:
        toggle(console, &help_view);
        break;
    case ACTION_ACKNOWLEDGE:
        poller_acknowledge(console->poller);
        break;
    case ACTION_RESUME:
        if (input_is_deliberate(&console->input))
            poller_resume(console->poller);
        break;
    case ACTION_REPORT:
        save_report(console);
        break;
    case ACTION_LOCK:
        lock_toggle(console);
        break;
    case ACTION_UNDO:
        lock_require(console, review_open_undo);
        break;
    case ACTION_THEME:
        next_theme(console);
        break;
    case ACTION_FAHRENHEIT:
        console->display.fahrenheit = !console->display.fahrenheit;
        break;
    case ACTION_REPAINT:
        clearok(curscr, TRUE);
        break;
    case ACTION_QUIT:
        /* The key also means "back", so one press too many must not leave an edit half done. */
        if (edit_finished(&console->sent))
            quit(console);
        else
            prompt_for_word(console, "quit", "to abandon the edit under way", quit);
        break;
    default:
        scroll_page(console, action);
    }
}

static void click(struct console *console, int y, int x)
{
    const struct view *view = console_view(console);
    struct rect footer = layout_screen(LINES, COLS, 0).footer;
    if (footer.height && y == footer.y) {
        /* Consent takes the keyboard: the second half of a double click must not give it. */
        enum action action = footer_action_at(console, footer, x);
        perform(console, action == ACTION_SEND ? ACTION_NONE : action);
    } else if (view->click) {
        view->click(console, y, x);
    }
}

void keys_handle(struct console *console, const struct key_event *key)
{
    const struct view *view = console_view(console);
    console->message.until_ms = 0;
    if (prompt_is_open(console))
        prompt_key(console, key);
    else if (key->pasted)
        console_say(console, ROLE_NOTICE, "Pasted text is ignored here.");
    else if (key->code == KEY_MOUSE)
        click(console, key->y, key->x);
    else if (!view->type || !view->type(console, key->code))
        perform(console, action_for_key(view->scope, key->code));
}
