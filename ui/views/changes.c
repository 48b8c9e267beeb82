#include "ui/views/changes.h"

#include "base/text.h"
#include "edit/review.h"

#define UNITS_LISTED 12

static bool starts_unit(const struct edit *edit, size_t index)
{
    return !index || edit_unit_end(edit, index - 1) == index;
}

void changes_list_units(struct page *page, const struct edit *edit, const char *title,
                        bool (*matches)(const struct change *change))
{
    char text[64 + UNITS_LISTED * (SITE_ID_SIZE + 2)];
    text_format(text, sizeof text, "%s:", title);
    size_t count = 0;
    for (size_t i = 0; i < edit->count; i++) {
        if (!matches(&edit->changes[i]))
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

/* The result's `unit` is NULL if the site does not have the change's unit any more. */
static struct located_unit locate_unit(const struct change *change, const struct site *site)
{
    if (change->device >= site->device_count) /* the site of an earlier moment */
        return (struct located_unit){.site = site};
    return (struct located_unit){site, &site->devices[change->device], change_unit(change, site)};
}

void changes_collect_units(const struct edit *edit, const struct site *site, struct unit_set *units)
{
    for (size_t i = 0; i < edit->count; i = edit_unit_end(edit, i)) {
        struct located_unit located = locate_unit(&edit->changes[i], site);
        if (located.unit)
            unit_set_put(units, unit_key_of(located), true);
    }
}

static void write_unit(const struct site *site, struct page *page, const struct change *change)
{
    struct located_unit located = locate_unit(change, site);
    page_heading(page, located.unit ? display_name(located).text : change->unit_id);
}

static struct display_text format_old_and_new(const struct display *display,
                                              const struct change *change)
{
    struct display_text values = {0};
    if (change->point->readable)
        text_format(values.text, sizeof values.text, "%s ",
                    display_value(display, change->point, &change->old).text);
    text_append(values.text, sizeof values.text, "%s %s",
                canvas_glyph(&display->canvas, GLYPH_ARROW),
                display_value(display, change->point, &change->wanted).text);
    return values;
}

void changes_write(const struct view_context *context, struct page *page, const struct edit *edit,
                   size_t index, enum role role, const char *status)
{
    const struct change *change = &edit->changes[index];
    if (starts_unit(edit, index))
        write_unit(context->site, page, change);

    /* Text that the user agrees to is never cut short. If it does not fit on one line, it takes
     * several. */
    struct display_text values = format_old_and_new(context->display, change);
    int label_width = layout_max(24, canvas_width(page->canvas, change->point->label));
    int values_width = layout_max(24, canvas_width(page->canvas, values.text));
    if (6 + label_width + values_width + canvas_width(page->canvas, status) >
        page->area.width - 2) {
        page_text(page, 2, ROLE_TEXT, change->point->label);
        page_text(page, CHANGES_INDENT, ROLE_CHOSEN, values.text);
        page_text(page, CHANGES_INDENT, role, status);
        return;
    }
    struct screen_span span = page_line(page);
    span.x += 2;
    span_print_column(&span, ROLE_TEXT, change->point->label, label_width);
    span_print_column(&span, ROLE_CHOSEN, values.text, values_width);
    span_print(&span, role, status);
}
