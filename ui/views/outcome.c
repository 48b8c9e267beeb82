/* How the latest edit is getting on, change by change. */
#include "base/text.h"
#include "ui/views/changes.h"
#include "ui/views/views.h"

static size_t count_worked(const struct edit *edit)
{
    return edit_count_outcome(edit, OUTCOME_CONFIRMED) + edit_count_outcome(edit, OUTCOME_ACCEPTED);
}

static enum role role_of(enum outcome outcome)
{
    switch (outcome) {
    case OUTCOME_WAITING:
    case OUTCOME_WATCHING:
        return ROLE_TEXT;
    case OUTCOME_CONFIRMED:
    case OUTCOME_ACCEPTED:
        return ROLE_GOOD;
    case OUTCOME_SKIPPED:
        return ROLE_DIM;
    case OUTCOME_OVERTAKEN:
        return ROLE_NOTICE;
    default:
        return ROLE_FAULT;
    }
}

static bool needs_attention(const struct change *change)
{
    enum role role = role_of(change->outcome);
    return role == ROLE_FAULT || role == ROLE_NOTICE || change->ruling == RULING_REFUSED;
}

/* "Finished: 2 confirmed; 1 not applied." */
static struct display_text summary_of(const struct edit *edit)
{
    bool finished = edit_finished(edit);
    struct display_text summary = {.role = finished ? ROLE_GOOD : ROLE_TEXT};
    char counts[sizeof summary.text] = "";
    for (enum outcome outcome = OUTCOME_WAITING; outcome <= OUTCOME_FAILED; outcome++) {
        size_t count = edit_count_outcome(edit, outcome);
        if (!count)
            continue;
        text_append(counts, sizeof counts, "%s%zu %s", counts[0] ? "; " : "", count,
                    outcome_label(outcome));
    }
    for (size_t i = 0; i < edit->count; i++)
        if (needs_attention(&edit->changes[i]))
            summary.role = ROLE_NOTICE;
    text_format(summary.text, sizeof summary.text, "%s: %s.", finished ? "Finished" : "Under way",
                counts);
    return summary;
}

void outcome_follow(struct console *console)
{
    struct edit *sent = &console->sent;
    if (edit_finished(sent))
        return;
    poller_edit(console->poller, sent);
    if (!edit_finished(sent))
        return;
    if (count_worked(sent) || edit_count_outcome(sent, OUTCOME_UNKNOWN) ||
        edit_count_outcome(sent, OUTCOME_NOT_APPLIED))
        edit_copy(&console->undoable, sent);
    if (console_view(console) == &journal_view)
        journal_view_load(console);
    if (console_view(console) != &outcome_view) {
        struct display_text summary = summary_of(sent);
        console_say(console, summary.role, "Your edit. %s %s shows it.", summary.text,
                    action_key_name(ACTION_OUTCOME).text);
    }
}

static bool offers(const struct console *console, enum action action)
{
    return action != ACTION_REVIEW ||
           (edit_finished(&console->sent) && edit_count_outcome(&console->sent, OUTCOME_OVERTAKEN));
}

static void draw(struct console *console, struct rect area)
{
    const struct edit *edit = &console->sent;
    struct page page = console_page(console, area);
    struct display_text summary = summary_of(edit);
    page_text(&page, 0, edit->count ? summary.role : ROLE_DIM,
              edit->count ? summary.text : "Nothing has been sent.");
    changes_list_units(&page, edit, "Look at", needs_attention);
    if (offers(console, ACTION_REVIEW)) {
        text_format(summary.text, sizeof summary.text,
                    "Things changed after your review. %s reviews the unsent changes again.",
                    action_key_name(ACTION_REVIEW).text);
        page_text(&page, 0, ROLE_NOTICE, summary.text);
    }
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        enum role role = role_of(change->outcome);
        changes_write(console, &page, edit, i, role, outcome_label(change->outcome));
        page_text(&page, CHANGES_INDENT, role == ROLE_GOOD ? ROLE_DIM : role,
                  change->detail[0] ? change->detail : change->reason);
    }
    page_end(&page, "Last edit");
}

static bool act(struct console *console, enum action action)
{
    if (action != ACTION_REVIEW)
        return false;
    if (!offers(console, action)) {
        console_back(console);
        return true;
    }
    struct review *review = review_begin(console, console->sent.count);
    for (size_t i = 0; i < console->sent.count; i++) {
        const struct change *change = &console->sent.changes[i];
        if (change->outcome != OUTCOME_OVERTAKEN)
            continue;
        if (change_unit(change, &console->site))
            edit_add(&review->edit, &console->site, change->device, change->unit, change->point,
                     &change->wanted);
        else
            text_append(review->notes, review->notes_size, "%s has gone.\n", change->unit_id);
    }
    review_open(console);
    return true;
}

const struct view outcome_view = {.scope = IN_OUTCOME, .draw = draw, .act = act, .offers = offers};
