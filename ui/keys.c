#include "ui/keys.h"

#include "ui/compare.h"
#include "ui/editing.h"
#include "ui/fetch.h"
#include "ui/footer.h"
#include "ui/lock.h"
#include "ui/reporting.h"
#include "ui/requests.h"
#include "ui/travel.h"
#include "ui/views/details.h"
#include "ui/views/overview.h"

static void next_theme(struct console *console)
{
    struct error error;
    if (!has_colors()) {
        message_show(&console->message, ROLE_TEXT, "This terminal has no colours.");
    } else if (theme_load_next(&console->theme, &error)) {
        theme_apply(&console->theme, console->display.canvas.attributes);
        message_show(&console->message, ROLE_TEXT, "Theme: %s", console->theme.name);
    } else {
        message_show(&console->message, ROLE_FAULT, "%s", error.text);
    }
}

/* The quit key also means "back" in other views. One press too many must not abandon an edit. */
static void quit(struct console *console)
{
    if (edit_finished(&console->last_edit))
        console->quit = true;
    else
        prompt_open_confirmation(&console->prompt, PROMPT_QUIT, "quit",
                                 "to abandon the edit under way");
}

static void open_next_device(struct console *console)
{
    struct unit_key current =
        console_top_id(console) == VIEW_DETAILS ? console->details_unit : (struct unit_key){0};
    struct unit_key next = details_next_device_unit(&console->site, current);
    if (next.map)
        console_open_details(console, next);
    else
        message_show(&console->message, ROLE_TEXT, "There is no gateway to show.");
}

/* Opens the view that the action toggles, or closes that view if it is on top. Returns false if the
 * action toggles no view. */
static bool toggle_view(struct console *console, enum action action)
{
    enum view_id id = 0;
    while (id < VIEW_COUNT && console->views[id].view->toggled_by != action)
        id++;
    if (id == VIEW_COUNT)
        return false;
    if (console_top_id(console) == id)
        console_close_view(console);
    else if (fetch_for_opening(console, id))
        console_open_view(console, id);
    return true;
}

static void scroll_page(struct console *console, enum action action)
{
    struct scroll *scroll = &console->views[console_top_id(console)].scroll;
    int top =
        action_move(action, scroll->top, scroll->length - scroll->height + 1, scroll->height - 1);
    if (top >= 0)
        scroll->top = top;
}

/* Returns false if the action has nothing to do with time. */
static bool move_in_time(struct console *console, enum action action)
{
    int seconds = travel_step_of(console, action);
    if (seconds)
        travel_step(console, seconds);
    else if (action == ACTION_GO_TO_TIME)
        travel_ask_for_time(console);
    else if (action == ACTION_NOW)
        travel_return(console);
    else if (action == ACTION_ZOOM_OUT || action == ACTION_ZOOM_IN)
        travel_zoom(console, action == ACTION_ZOOM_OUT ? 1 : -1);
    else
        return false;
    return true;
}

/* Performs an action that the view on top has left to the console. */
static void perform_default(struct console *console, enum action action)
{
    switch (action) {
    case ACTION_NONE:
        break;
    case ACTION_BACK:
        console_close_view(console);
        break;
    case ACTION_DEVICE:
        open_next_device(console);
        break;
    case ACTION_ACKNOWLEDGE:
        if (lock_require_present(console))
            source_acknowledge(console->source);
        break;
    case ACTION_RESUME:
        if (lock_require_present(console) && input_is_deliberate(&console->input))
            source_resume(console->source);
        break;
    case ACTION_REPORT:
        reporting_save(console);
        break;
    case ACTION_SIGN_REPORT:
        reporting_sign(console);
        break;
    case ACTION_COMPARE:
        compare_ask(console);
        break;
    case ACTION_LOCK:
        lock_toggle(console);
        break;
    case ACTION_UNDO:
        editing_undo(console);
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
        quit(console);
        break;
    default:
        if (!move_in_time(console, action) && !toggle_view(console, action))
            scroll_page(console, action);
    }
}

static void perform(struct console *console, enum action action)
{
    const struct view_instance *top = console_top(console);
    struct view_context context = console_context(console);
    struct view_request request = view_request(REQUEST_DEFAULT);
    if (top->view->on_action)
        request = top->view->on_action(top->state, &context, action);
    if (request.type == REQUEST_DEFAULT)
        perform_default(console, action);
    else
        requests_carry_out(console, request);
}

static void handle_click(struct console *console, int y, int x)
{
    const struct view_instance *top = console_top(console);
    struct rect footer = layout_screen(LINES, COLS, 0).footer;
    if (footer.height && y == footer.y) {
        /* Only the keyboard can send an edit. Otherwise the second click of a double click on
         * "review" could land on "send". */
        enum action action = footer_action_at(console, footer, x);
        perform(console, action == ACTION_SEND ? ACTION_NONE : action);
    } else if (top->view->on_click) {
        struct view_context context = console_context(console);
        requests_carry_out(console, top->view->on_click(top->state, &context, y, x));
    }
}

static void handle_prompt_key(struct console *console, const struct key_event *key)
{
    struct prompt answered = console->prompt; /* a confirmation closes the prompt */
    enum prompt_purpose purpose = answered.purpose;
    enum prompt_result result =
        prompt_handle_key(&console->prompt, key, &console->input, &console->message);
    if (result == PROMPT_EDITED && purpose == PROMPT_SEARCH)
        overview_set_search(console->views[VIEW_OVERVIEW].state, console->prompt.text);
    if (purpose == PROMPT_TECHNICIAN || purpose == PROMPT_NOTE) {
        if (result == PROMPT_ENTERED || !prompt_is_open(&console->prompt))
            reporting_answer(console, purpose, result == PROMPT_ENTERED ? answered.text : NULL);
        return;
    }
    if (result == PROMPT_ENTERED && purpose == PROMPT_COMPARE &&
        compare_with_typed(console, answered.text))
        prompt_close(&console->prompt);
    if (result == PROMPT_ENTERED && purpose == PROMPT_TIME &&
        travel_to_typed_time(console, answered.text))
        prompt_close(&console->prompt);
    if (result != PROMPT_CONFIRMED)
        return;
    if (purpose == PROMPT_UNLOCK) {
        lock_unlock(console);
        editing_continue_after_unlock(console);
    } else if (purpose == PROMPT_HAZARD) {
        editing_continue_after_hazard(console, answered.text);
    } else if (purpose == PROMPT_QUIT) {
        console->quit = true;
    }
}

void keys_handle(struct console *console, const struct key_event *key)
{
    const struct view_instance *top = console_top(console);
    enum action action = action_for_key(VIEW_SCOPE(console_top_id(console)), key->code);
    if (!travel_step_of(console, action))
        travel_finish_steps(console);
    message_hide(&console->message);
    if (prompt_is_open(&console->prompt))
        handle_prompt_key(console, key);
    else if (key->pasted)
        message_show(&console->message, ROLE_NOTICE, "Pasted text is ignored here.");
    else if (key->code == KEY_MOUSE)
        handle_click(console, key->y, key->x);
    else if (!top->view->on_text || !top->view->on_text(top->state, key->code))
        perform(console, action);
}
