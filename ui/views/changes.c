#include "ui/views/changes.h"

#include "base/text.h"
#include "edit/review.h"

#define UNITS_LISTED 12

static bool starts_unit(const struct edit *edit, size_t index)
{
    return !index || edit_unit_end(edit, index - 1) == index;
}

void changes_list_units(struct page *page, const struct edit *edit, const char *title,
                        bool (*such)(const struct change *change))
{
    char text[64 + UNITS_LISTED * (SITE_ID_SIZE + 2)];
    text_format(text, sizeof text, "%s:", title);
    size_t count = 0;
    for (size_t i = 0; i < edit->count; i++) {
        if (!such(&edit->changes[i]))
            continue;
        if (++count <= UNITS_LISTED)
            text_append(text, sizeof text, "%s %s", count > 1 ? "," : "", edit->changes[i].unit_id);
        i = edit_unit_end(edit, i) - 1;
    }
    if (count > UNITS_LISTED)
        text_append(text, sizeof text, " and %zu more", count - UNITS_LISTED);
    if (count && edit_unit_end(edit, 0) < edit->count)
        page_text(page, 0, ROLE_NOTICE, text);
}

static void write_unit(struct console *console, struct page *page, const struct change *change)
{
    const struct site *site = &console->site;
    struct subject subject = {site, &site->devices[change->device], change_unit(change, site)};
    page_heading(page, subject.unit ? display_name(subject).text : change->unit_id);
    if (subject.unit)
        handles_put(&console->visible, handle_of(subject), true);
}

static struct shown step_of(const struct display *display, const struct change *change)
{
    struct shown step = {0};
    if (change->point->readable)
        text_format(step.text, sizeof step.text, "%s ",
                    display_value(display, change->point, &change->old).text);
    text_append(step.text, sizeof step.text, "%s %s", canvas_glyph(&display->canvas, GLYPH_ARROW),
                display_value(display, change->point, &change->wanted).text);
    return step;
}

void changes_write(struct console *console, struct page *page, const struct edit *edit,
                   size_t index, enum role role, const char *verdict)
{
    const struct change *change = &edit->changes[index];
    if (starts_unit(edit, index))
        write_unit(console, page, change);

    /* What is agreed to is never cut: it takes more lines instead. */
    struct shown step = step_of(&console->display, change);
    int label_width = layout_max(24, canvas_width(page->canvas, change->point->label));
    int step_width = layout_max(24, canvas_width(page->canvas, step.text));
    if (6 + label_width + step_width + canvas_width(page->canvas, verdict) > page->area.width - 2) {
        page_text(page, 2, ROLE_TEXT, change->point->label);
        page_text(page, CHANGES_INDENT, ROLE_CHOSEN, step.text);
        page_text(page, CHANGES_INDENT, role, verdict);
        return;
    }
    struct pen pen = page_line(page);
    pen.x += 2;
    pen_column(&pen, ROLE_TEXT, change->point->label, label_width);
    pen_column(&pen, ROLE_CHOSEN, step.text, step_width);
    pen_text(&pen, role, verdict);
}
