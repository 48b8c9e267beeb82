#include "ui/views/changes.h"

#include "base/text.h"

bool changes_same_unit(const struct change *a, const struct change *b)
{
    return a->device == b->device && a->unit == b->unit;
}

bool changes_subject(const struct site *site, const struct change *change, struct subject *out)
{
    const struct device *device = &site->devices[change->device];
    if (device->map != change->map)
        return false;
    *out = (struct subject){site, device, &device->units[change->unit]};
    return out->unit->present;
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
    if (!index || !changes_same_unit(change - 1, change)) {
        struct subject subject;
        bool found = changes_subject(&console->site, change, &subject);
        char name[SITE_ID_SIZE + SITE_NAME_SIZE];
        text_format(name, sizeof name, "%s %s", change->unit_id, found ? subject.unit->name : "");
        page_heading(page, name);
        if (found)
            handles_put(&console->visible, handle_of(subject), true);
    }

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
