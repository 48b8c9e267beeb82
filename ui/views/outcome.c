/* The outcome view: the progress and the result of each change of the latest edit. */
#include "ui/views/outcome.h"

#include "base/text.h"
#include "ui/views/changes.h"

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
    case OUTCOME_OUTDATED:
        return ROLE_NOTICE;
    default:
        return ROLE_FAULT;
    }
}

static bool needs_attention(const struct change *change)
{
    enum role role = role_of(change->outcome);
    return role == ROLE_FAULT || role == ROLE_NOTICE || change->review_result == REVIEW_REFUSED;
}

struct display_text outcome_view_summary(const struct edit *edit)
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

static bool can_retry(const struct view_context *context)
{
    const struct edit *edit = context->last_edit;
    return context->site->features.live && edit_finished(edit) &&
           edit_count_outcome(edit, OUTCOME_OUTDATED);
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    (void)state;
    const struct edit *edit = context->last_edit;
    struct display_text summary = outcome_view_summary(edit);
    page_text(page, 0, edit->count ? summary.role : ROLE_DIM,
              edit->count ? summary.text : "Nothing has been sent.");
    changes_list_units(page, edit, "Look at", needs_attention);
    if (can_retry(context)) {
        text_format(summary.text, sizeof summary.text,
                    "Things changed after your review. %s reviews the unsent changes again.",
                    action_key_name(ACTION_REVIEW).text);
        page_text(page, 0, ROLE_NOTICE, summary.text);
    }
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *change = &edit->changes[i];
        enum role role = role_of(change->outcome);
        changes_write(context, page, edit, i, role, outcome_label(change->outcome));
        page_text(page, CHANGES_INDENT, role == ROLE_GOOD ? ROLE_DIM : role,
                  change->detail[0] ? change->detail : change->reason);
    }
    page_end(page, "Last edit");
}

static void get_focus(const void *state, const struct view_context *context,
                      struct view_focus *focus)
{
    (void)state;
    changes_collect_units(context->last_edit, context->site, &focus->visible);
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    (void)state;
    return action != ACTION_REVIEW || can_retry(context);
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    (void)state;
    if (action != ACTION_REVIEW)
        return view_request(REQUEST_DEFAULT);
    if (!can_retry(context))
        return view_request(REQUEST_CLOSE);
    return (struct view_request){.type = REQUEST_REVIEW,
                                 .proposal = proposal_to_retry(context->last_edit, context->site)};
}

const struct view outcome_view = {
    .toggled_by = ACTION_OUTCOME,
    .write_page = write_page,
    .get_focus = get_focus,
    .offers = offers,
    .on_action = on_action,
};
