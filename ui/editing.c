#include "ui/editing.h"

#include "base/text.h"
#include "edit/review.h"
#include "ui/fetch.h"
#include "ui/lock.h"
#include "ui/views/editor.h"
#include "ui/views/outcome.h"
#include "ui/views/overview.h"
#include "ui/views/review.h"

#include <string.h>

void editing_open_form(struct console *console, const struct unit_set *units)
{
    struct view_context context = console_context(console);
    if (!lock_is_permanent(console) &&
        !editor_set_units(console->views[VIEW_EDITOR].state, &context, units))
        message_show(&console->message, ROLE_TEXT, "%s",
                     units->count > 1 ? "The marked units have no setting in common."
                                      : "There is nothing to set here.");
    else if (lock_require_unlocked(console, AFTER_UNLOCK_EDIT))
        console_open_view(console, VIEW_EDITOR);
}

void editing_open_review(struct console *console, struct proposal proposal)
{
    console->review = source_review(console->source, &proposal.edit);
    review_set_proposal(console->views[VIEW_REVIEW].state, proposal);
    console_open_view(console, VIEW_REVIEW);

    /* Keys that were typed before the review appeared must not count as agreement to it. */
    input_discard(&console->input);
}

static void review_undo(struct console *console)
{
    if (!edit_finished(&console->last_edit))
        message_show(&console->message, ROLE_TEXT, "Wait until the last edit has ended.");
    else if (!console->undoable.count)
        message_show(&console->message, ROLE_TEXT, "There is no edit to undo.");
    else
        editing_open_review(console, proposal_to_undo(&console->undoable, &console->site));
}

void editing_undo(struct console *console)
{
    if (lock_require_unlocked(console, AFTER_UNLOCK_UNDO))
        review_undo(console);
}

void editing_continue_after_unlock(struct console *console)
{
    if (console->after_unlock == AFTER_UNLOCK_EDIT)
        console_open_view(console, VIEW_EDITOR);
    else if (console->after_unlock == AFTER_UNLOCK_UNDO)
        review_undo(console);
}

static void submit_confirmed(struct console *console, const struct edit *edit)
{
    struct error error;
    struct consent consent = {console->review, true, console->typed_ids, console->typed_count};
    if (source_submit(console->source, &consent, &error) != SUBMIT_STARTED) {
        message_show(&console->message, ROLE_FAULT, "Nothing was sent: %s", error.text);
        return;
    }

    /* If the previous edit was still being watched, submitting this edit has ended that watch. */
    if (!edit_finished(&console->last_edit))
        edit_copy(&console->undoable, &console->last_edit);
    edit_copy(&console->last_edit, edit);
    overview_clear_marks(console->views[VIEW_OVERVIEW].state);
    while (console_top_id(console) == VIEW_REVIEW || console_top_id(console) == VIEW_EDITOR)
        console_close_view(console);
    console_open_view(console, VIEW_OUTCOME);
}

/* Opens the prompt for the next unit that has a hazardous change. Returns false if no such unit is
 * left. Typing a unit's id confirms all of that unit's hazards, so the message lists them all. */
static bool ask_about_next_hazard(struct console *console)
{
    const struct edit *edit = console->confirming;
    while (console->next_to_confirm < edit->count) {
        size_t first = console->next_to_confirm;
        console->next_to_confirm = edit_unit_end(edit, first);
        char hazards[sizeof console->message.text] = "";
        for (size_t i = first; i < console->next_to_confirm; i++) {
            const struct change *change = &edit->changes[i];
            if (change->review_result == REVIEW_ALLOWED && !strstr(hazards, change->hazard))
                text_join(hazards, sizeof hazards, " ", change->hazard);
        }
        if (hazards[0]) {
            const char *id = edit->changes[first].unit_id;
            message_show(&console->message, ROLE_FAULT, "HAZARD on %s: %s", id, hazards);
            prompt_open_confirmation(&console->prompt, PROMPT_HAZARD, id, "to confirm");
            return true;
        }
    }
    return false;
}

void editing_submit(struct console *console, const struct edit *edit)
{
    console->confirming = edit;
    console->next_to_confirm = console->typed_count = 0;
    arena_free(&console->typed_arena);
    if (!ask_about_next_hazard(console))
        submit_confirmed(console, edit);
}

void editing_continue_after_hazard(struct console *console, const char *typed_id)
{
    console->typed_ids =
        memory_resize(console->typed_ids, console->typed_count + 1, sizeof(char *));
    console->typed_ids[console->typed_count++] = arena_strdup(&console->typed_arena, typed_id);
    if (!ask_about_next_hazard(console))
        submit_confirmed(console, console->confirming);
}

static bool reached_a_device(const struct edit *edit)
{
    return edit_count_outcome(edit, OUTCOME_CONFIRMED) ||
           edit_count_outcome(edit, OUTCOME_ACCEPTED) ||
           edit_count_outcome(edit, OUTCOME_UNKNOWN) ||
           edit_count_outcome(edit, OUTCOME_NOT_APPLIED);
}

void editing_update(struct console *console)
{
    struct edit *edit = &console->last_edit;
    if (edit_finished(edit))
        return;
    source_edit_status(console->source, edit);
    if (!edit_finished(edit))
        return;
    if (reached_a_device(edit))
        edit_copy(&console->undoable, edit);
    fetch_after_edit(console);
    if (console_top_id(console) != VIEW_OUTCOME) {
        struct display_text summary = outcome_view_summary(edit);
        message_show(&console->message, summary.role, "Your edit. %s %s shows it.", summary.text,
                     action_key_name(ACTION_OUTCOME).text);
    }
}
