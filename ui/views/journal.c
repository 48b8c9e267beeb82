/* The journal view: the changes that the journal file records, newest first. */
#include "edit/journal.h"
#include "base/clock.h"
#include "base/text.h"
#include "ui/views/view.h"

#include <string.h>

static void write_entry(struct page *page, const struct journal_entry *entry)
{
    bool worked = strcmp(entry->outcome, outcome_key(OUTCOME_CONFIRMED)) == 0 ||
                  strcmp(entry->outcome, outcome_key(OUTCOME_ACCEPTED)) == 0;
    char text[512 + sizeof entry->detail], new[128];
    journal_format_new_value(entry, new, sizeof new);
    struct screen_span span = page_line(page);
    clock_format_local(entry->time, "%Y-%m-%d %H:%M:%S", text, sizeof text);
    span_printf(&span, ROLE_DIM, "%s  ", text);
    span_print_column(&span, worked ? ROLE_GOOD : ROLE_NOTICE, entry->outcome, 11);
    text_format(text, sizeof text, "%s %s: %s %s %s%s%s", entry->unit, entry->point,
                entry->old[0] ? entry->old : "unknown", canvas_glyph(span.canvas, GLYPH_ARROW), new,
                entry->detail[0] && !worked ? "\n" : "", worked ? "" : entry->detail);
    page_wrap(page, span, ROLE_TEXT, text);
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    (void)state;
    const struct journal *journal = context->journal;
    char text[512];
    if (journal->damaged) {
        text_format(text, sizeof text, "%zu damaged line%s could not be read.", journal->damaged,
                    text_plural(journal->damaged));
        page_text(page, 0, ROLE_NOTICE, text);
    }
    if (journal->has_older) {
        text_format(text, sizeof text, "Only the newest changes are shown: %zu of them.",
                    journal->count);
        page_text(page, 0, ROLE_NOTICE, text);
    }
    if (!journal->count && !journal->has_older)
        page_text(page, 0, ROLE_DIM, "No change has been recorded.");
    else if (context->display->fahrenheit)
        page_text(page, 0, ROLE_NOTICE, "The journal's temperatures are in Celsius.");

    char heading[sizeof text] = "";
    for (size_t i = journal->count; i > 0; i--) {
        const struct journal_entry *entry = &journal->entries[i - 1];
        text_format(text, sizeof text, "By %s on %s #%d", entry->user, entry->target,
                    entry->address);
        if (strcmp(text, heading) != 0)
            page_heading(page, text);
        text_copy(heading, sizeof heading, text);
        write_entry(page, entry);
    }
    if (context->journal_path) {
        page_line(page);
        page_text(page, 0, ROLE_DIM, context->journal_path);
    }
    page_end(page, "Journal, newest first");
}

const struct view journal_view = {.toggled_by = ACTION_JOURNAL, .write_page = write_page};
