/* Old and new values, and what the rules say of them. This is the only code that sends an edit. */
#include "edit/review.h"
#include "base/clock.h"
#include "base/text.h"
#include "ui/prompt.h"
#include "ui/views/changes.h"
#include "ui/views/views.h"

#include <stdlib.h>
#include <string.h>

#define READABLE_HEIGHT 5
#define READABLE_WIDTH 24
#define NOTE_SIZE 1024
#define NOTES_ON_TOP 4 /* more would push the changes out of sight */

void review_free(struct review *review)
{
    edit_free(&review->edit);
    free(review->notes);
    *review = (struct review){0};
}

struct review *review_begin(struct console *console, size_t notes)
{
    struct review *review = &console->review;
    review_free(review);
    review->notes_size = notes * NOTE_SIZE + 1;
    review->notes = memory_new(review->notes_size, 1);
    return review;
}

void review_open(struct console *console)
{
    edit_review(&console->review.edit, &console->site);
    console_show(console, &review_view);
    input_discard(&console->input);
}

void review_open_undo(struct console *console)
{
    if (!edit_finished(&console->sent)) {
        console_say(console, ROLE_TEXT, "Wait until the last edit has ended.");
    } else if (!console->undoable.count) {
        console_say(console, ROLE_TEXT, "There is no edit to undo.");
    } else {
        struct review *review = review_begin(console, console->undoable.count);
        review->undo = true;
        edit_reverse(&console->undoable, &console->site, &review->edit, review->notes,
                     review->notes_size);
        review_open(console);
    }
}

static bool is_refused(const struct change *change)
{
    return change->ruling == RULING_REFUSED;
}

static void write_summary(const struct console *console, struct page *page)
{
    const struct edit *edit = &console->review.edit;
    size_t allowed = edit_count_ruling(edit, RULING_ALLOWED);
    size_t refused = edit_count_ruling(edit, RULING_REFUSED);
    size_t held = edit_count_ruling(edit, RULING_HELD);
    size_t warned = 0;
    for (size_t i = 0; i < edit->count; i++)
        warned += edit->changes[i].ruling == RULING_ALLOWED && edit->changes[i].warnings;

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
    if (allowed && !console->unlocked)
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

static void write_change(struct console *console, struct page *page, size_t index)
{
    static const struct {
        enum role role;
        const char *words;
    } rulings[] = {
        [RULING_ALLOWED] = {ROLE_GOOD, "will be sent"},
        [RULING_UNCHANGED] = {ROLE_DIM, "already so"},
        [RULING_REFUSED] = {ROLE_FAULT, "REFUSED"},
        [RULING_HELD] = {ROLE_NOTICE, "held back"},
    };
    const struct edit *edit = &console->review.edit;
    const struct change *change = &edit->changes[index];
    changes_write(console, page, edit, index, rulings[change->ruling].role,
                  rulings[change->ruling].words);
    if (change->ruling == RULING_REFUSED)
        page_text(page, CHANGES_INDENT, ROLE_FAULT, change->reason);
    if (change->ruling != RULING_ALLOWED)
        return;
    if (change->warnings)
        write_remark(page, ROLE_NOTICE, "Warning: ", change->warnings);
    if (change->hazard[0])
        write_remark(page, ROLE_FAULT, "HAZARD: ", change->hazard);
}

static void draw(struct console *console, struct rect area)
{
    struct review *review = &console->review;
    struct page page = console_page(console, area);
    write_summary(console, &page);
    size_t notes = count_lines(review->notes);
    bool notes_last = notes > NOTES_ON_TOP && review->edit.count;
    char pointer[64];
    text_format(pointer, sizeof pointer, "%zu notes follow the changes.", notes);
    page_text(&page, 0, ROLE_NOTICE, notes_last ? pointer : review->notes);
    for (size_t i = 0; i < review->edit.count; i++)
        write_change(console, &page, i);
    if (notes_last) {
        page_heading(&page, "Notes");
        page_text(&page, 0, ROLE_NOTICE, review->notes);
    }
    page_end(&page, review->undo ? "Review the undo" : "Review");

    /* Nobody can agree to what they have had no room or no time to see. */
    if (!review->shown_ms || area.height < READABLE_HEIGHT || area.width < READABLE_WIDTH)
        review->shown_ms = clock_ms();
    review->armed = clock_ms() - review->shown_ms >= REVIEW_ARMS_AFTER_MS;
}

static void submit(struct console *console)
{
    struct error error;
    if (!poller_submit(console->poller, &console->review.edit, &error)) {
        console_say(console, ROLE_FAULT, "Nothing was sent: %s", error.text);
        return;
    }
    if (!edit_finished(&console->sent)) /* its watch has ended for the sake of this edit */
        edit_copy(&console->undoable, &console->sent);
    edit_copy(&console->sent, &console->review.edit);
    unit_set_clear(&console->marks);
    while (console_view(console) == &review_view || console_view(console) == &editor_view)
        console_back(console);
    console_show(console, &outcome_view);
}

/* Asks for the id of each unit that has a hazardous change, and then sends. One id answers for
 * all the hazards of its unit, so all are told. */
static void vouch_and_submit(struct console *console)
{
    struct review *review = &console->review;
    const struct edit *edit = &review->edit;
    while (review->vouched < edit->count) {
        const char *id = edit->changes[review->vouched].unit_id;
        char hazards[sizeof console->message.text] = "";
        for (size_t end = edit_unit_end(edit, review->vouched); review->vouched < end;) {
            const struct change *change = &edit->changes[review->vouched++];
            if (change->ruling == RULING_ALLOWED && !strstr(hazards, change->hazard))
                text_join(hazards, sizeof hazards, " ", change->hazard);
        }
        if (hazards[0]) {
            console_say(console, ROLE_FAULT, "HAZARD on %s: %s", id, hazards);
            prompt_for_word(console, id, "to confirm", vouch_and_submit);
            return;
        }
    }
    submit(console);
}

static bool offers(const struct console *console, enum action action)
{
    return action != ACTION_SEND || (console->review.armed && console->unlocked &&
                                     edit_count_ruling(&console->review.edit, RULING_ALLOWED));
}

static bool act(struct console *console, enum action action)
{
    if (action != ACTION_SEND)
        return false;
    if (offers(console, action) && input_is_deliberate(&console->input)) {
        console->review.vouched = 0;
        vouch_and_submit(console);
    } else if (console->unlocked && edit_count_ruling(&console->review.edit, RULING_ALLOWED)) {
        console_say(console, ROLE_NOTICE, "Not sent: read the review, then press %s once.",
                    action_key_name(ACTION_SEND).text);
    }
    return true;
}

const struct view review_view = {.scope = IN_REVIEW, .draw = draw, .act = act, .offers = offers};
