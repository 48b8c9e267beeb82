/* The review: an edit's old and new values, and what the rules say about each change. This is the
 * only view that asks for an edit to be sent. */
#include "ui/views/review.h"

#include "base/clock.h"
#include "base/text.h"
#include "ui/views/changes.h"

/* The send key does nothing until the review has been visible for this long. */
#define ARM_DELAY_MS 400

#define READABLE_HEIGHT 5
#define READABLE_WIDTH 24
#define NOTES_ON_TOP 4 /* more notes than this would push the changes off the screen */

struct review_state {
    struct proposal proposal;
    int64_t visible_since_ms; /* 0 until the review is first shown */
    bool armed;               /* the review has been visible for ARM_DELAY_MS */
};

void review_set_proposal(struct review_state *review, struct proposal proposal)
{
    proposal_free(&review->proposal);
    *review = (struct review_state){.proposal = proposal};
}

struct view_request review_key_ignored(void)
{
    return view_request_message(ROLE_NOTICE, "Not sent: read the review, then press %s once.",
                                action_key_name(ACTION_SEND).text);
}

static bool is_refused(const struct change *change)
{
    return change->review_result == REVIEW_REFUSED;
}

static void write_summary(struct page *page, const struct edit *edit, bool unlocked)
{
    size_t allowed = edit_count_review_result(edit, REVIEW_ALLOWED);
    size_t refused = edit_count_review_result(edit, REVIEW_REFUSED);
    size_t held = edit_count_review_result(edit, REVIEW_HELD_BACK);
    size_t warned = 0;
    for (size_t i = 0; i < edit->count; i++)
        warned += edit->changes[i].review_result == REVIEW_ALLOWED && edit->changes[i].warnings;

    char text[256] = "Nothing can be sent";
    if (allowed)
        text_format(text, sizeof text, "%zu change%s to send", allowed, text_plural(allowed));
    if (warned)
        text_append(text, sizeof text, ", %zu with a warning", warned);
    if (refused)
        text_append(text, sizeof text, "; %zu refused", refused);
    if (held)
        text_append(text, sizeof text, ", which holds back %zu more", held);
    text_append(text, sizeof text, ".");
    if (allowed && !unlocked)
        text_append(text, sizeof text, " Writing is locked: %s unlocks it.",
                    action_key_name(ACTION_LOCK).text);
    page_text(page, 0, refused || warned ? ROLE_NOTICE : ROLE_TEXT, text);
    changes_list_units(page, edit, "Not for", is_refused);
}

static size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == '\n' || !text[1];
    return count;
}

static void write_remark(struct page *page, enum role role, const char *kind, const char *text)
{
    struct screen_span span = page_line(page);
    span.x += CHANGES_INDENT;
    span_print(&span, role, kind);
    page_wrap(page, span, role, text);
}

static void write_change(const struct view_context *context, struct page *page,
                         const struct edit *edit, size_t index)
{
    static const struct {
        enum role role;
        const char *label;
    } review_results[] = {
        [REVIEW_ALLOWED] = {ROLE_GOOD, "will be sent"},
        [REVIEW_UNCHANGED] = {ROLE_DIM, "already so"},
        [REVIEW_REFUSED] = {ROLE_FAULT, "REFUSED"},
        [REVIEW_HELD_BACK] = {ROLE_NOTICE, "held back"},
    };
    const struct change *change = &edit->changes[index];
    changes_write(context, page, edit, index, review_results[change->review_result].role,
                  review_results[change->review_result].label);
    if (change->review_result == REVIEW_REFUSED)
        page_text(page, CHANGES_INDENT, ROLE_FAULT, change->reason);
    if (change->review_result != REVIEW_ALLOWED)
        return;
    if (change->warnings)
        write_remark(page, ROLE_NOTICE, "Warning: ", change->warnings);
    if (change->hazard[0])
        write_remark(page, ROLE_FAULT, "HAZARD: ", change->hazard);
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    const struct review_state *review = state;
    const struct proposal *proposal = &review->proposal;
    write_summary(page, &proposal->edit, context->unlocked);
    size_t notes = count_lines(proposal->notes);
    bool notes_last = notes > NOTES_ON_TOP && proposal->edit.count;
    char see_below[64];
    text_format(see_below, sizeof see_below, "%zu notes follow the changes.", notes);
    page_text(page, 0, ROLE_NOTICE, notes_last ? see_below : proposal->notes);
    for (size_t i = 0; i < proposal->edit.count; i++)
        write_change(context, page, &proposal->edit, i);
    if (notes_last) {
        page_heading(page, "Notes");
        page_text(page, 0, ROLE_NOTICE, proposal->notes);
    }
    page_end(page, proposal->is_undo ? "Review the undo" : "Review");
}

/* The user must have had the time and the room to read a review before agreeing to it, so the delay
 * starts again for as long as the screen is too small. */
static void update(void *state, const struct view_context *context)
{
    struct review_state *review = state;
    bool readable =
        context->area.height >= READABLE_HEIGHT && context->area.width >= READABLE_WIDTH;
    if (!review->visible_since_ms || !readable)
        review->visible_since_ms = clock_ms();
    review->armed = clock_ms() - review->visible_since_ms >= ARM_DELAY_MS;
}

static int redraw_after_ms(const void *state)
{
    const struct review_state *review = state;
    return review->armed ? 0 : ARM_DELAY_MS / 4;
}

static void get_focus(const void *state, const struct view_context *context,
                      struct view_focus *focus)
{
    const struct review_state *review = state;
    changes_collect_units(&review->proposal.edit, context->site, &focus->visible);
}

static bool can_send(const struct review_state *review, const struct view_context *context)
{
    return context->unlocked && edit_count_review_result(&review->proposal.edit, REVIEW_ALLOWED);
}

static bool offers(const void *state, const struct view_context *context, enum action action)
{
    const struct review_state *review = state;
    return action != ACTION_SEND || (review->armed && can_send(review, context));
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    const struct review_state *review = state;
    if (action != ACTION_SEND)
        return view_request(REQUEST_DEFAULT);
    if (!can_send(review, context))
        return view_request(REQUEST_NONE);
    if (!review->armed)
        return review_key_ignored();
    return (struct view_request){.type = REQUEST_SUBMIT, .edit = &review->proposal.edit};
}

static void release(void *state)
{
    struct review_state *review = state;
    proposal_free(&review->proposal);
}

const struct view review_view = {
    .state_size = sizeof(struct review_state),
    .release = release,
    .update = update,
    .write_page = write_page,
    .get_focus = get_focus,
    .redraw_after_ms = redraw_after_ms,
    .offers = offers,
    .on_action = on_action,
};
