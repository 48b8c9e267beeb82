/* The editor: a form with every setting that the chosen units have in common. */
#include "ui/views/editor.h"

#include "base/text.h"
#include "ui/model/form.h"
#include "ui/views/choices.h"

#include <string.h>

#define CHOICES_HEIGHT 6
#define NOW_WIDTH 20 /* the width of the column of current values */

struct editor_state {
    struct form form;

    /* The scroll position and the places on the screen, as set by update(). */
    struct scroll scroll;
    struct rect fields_area, choices_area;
};

bool editor_set_units(struct editor_state *editor, const struct view_context *context,
                      const struct unit_set *units)
{
    editor->scroll = (struct scroll){0};
    return form_open(&editor->form, units, context->site, context->display);
}

static struct display_text reading_of(const struct form *form, const struct form_field *field)
{
    struct value value;
    if (!field->point->readable)
        return display_command();
    if (!form_reading(form, field, &value))
        return (struct display_text){.text = "(differs)", .role = ROLE_DIM};
    return display_value(form->display, field->point, &value);
}

static void write_new_value(const struct form *form, const struct edit *edit,
                            struct screen_span *span, const struct form_field *field, bool selected)
{
    struct value wanted;
    struct error error;
    bool valid = form_parse(form, field, &wanted, &error);
    span_printf(span, ROLE_CHOSEN, "%s ", canvas_glyph(span->canvas, GLYPH_ARROW));
    if (field->typed && (selected || !valid))
        span_printf(span, ROLE_CHOSEN, "%s%s", field->text, selected ? "_" : "");
    else
        span_print(span, ROLE_CHOSEN,
                   valid ? display_value(form->display, field->point, &wanted).text : field->text);
    if (form_count_forbidden(form, edit, field, error.text, sizeof error.text))
        span_print(span, ROLE_FAULT, valid ? " ! forbidden" : " ! not valid");
}

static int now_width(const struct screen_span *span)
{
    return layout_min(NOW_WIDTH, span_room(span) / 2);
}

static void write_field(const struct form *form, const struct edit *edit, struct screen_span span,
                        int index, int label_width)
{
    const struct form_field *field = &form->fields[index];
    bool selected = index == form->cursor;
    if (selected)
        span_fill(&span, ROLE_SELECTED);
    span_print(&span, ROLE_TEXT, selected ? "> " : "  ");
    span_print_column(&span, field->text[0] ? ROLE_CHOSEN : ROLE_TEXT, field->point->label,
                      label_width);
    struct display_text now = reading_of(form, field);
    span_print_column(&span, now.role, now.text,
                      layout_max(now_width(&span), canvas_width(span.canvas, now.text)));
    if (field->text[0])
        write_new_value(form, edit, &span, field, selected);
}

static bool starts_group(const struct form *form, int index)
{
    return !index ||
           strcmp(form->fields[index].point->group, form->fields[index - 1].point->group) != 0;
}

static int line_of(const struct form *form, int index)
{
    int line = index;
    for (int i = 0; i <= index; i++)
        line += starts_group(form, i);
    return line;
}

static struct display_text title_of(const struct form *form)
{
    struct display_text title = {.text = "Edit"};
    if (form->units.count > 1)
        text_append(title.text, sizeof title.text, " %zu units:", form->units.count);
    for (size_t i = 0; i < form->units.count && i < 6; i++) {
        struct located_unit located;
        if (!unit_key_locate(form->units.items[i], form->site, &located))
            text_append(title.text, sizeof title.text, " (gone)");
        else if (form->units.count > 1)
            text_append(title.text, sizeof title.text, " %s%s", located.device->prefix,
                        located.unit->id);
        else
            text_append(title.text, sizeof title.text, " %s", display_name(located).text);
    }
    if (form->units.count > 6)
        text_append(title.text, sizeof title.text, " and more");
    return title;
}

static void write_group(struct page *page, const char *group, int label_width)
{
    bool first = page->length == 0;
    struct screen_span span = page_line(page);
    span_print_column(&span, ROLE_HEADING, group, label_width + 2);
    if (first) {
        span_print_column(&span, ROLE_DIM, "NOW", now_width(&span));
        span_print(&span, ROLE_DIM, "  NEW");
    }
}

static void draw_fields(const struct editor_state *editor, const struct edit *edit)
{
    const struct form *form = &editor->form;
    const struct canvas *canvas = &form->display->canvas;
    int label_width = 0;
    for (int i = 0; i < form->count; i++)
        label_width = layout_max(label_width, canvas_width(canvas, form->fields[i].point->label));
    label_width = layout_min(label_width, editor->fields_area.width * 2 / 5);

    struct page page = page_begin(canvas, editor->fields_area, editor->scroll.top);
    for (int i = 0; i < form->count; i++) {
        if (starts_group(form, i))
            write_group(&page, form->fields[i].point->group, label_width);
        struct screen_span span = page_line(&page);
        if (span.y >= 0)
            write_field(form, edit, span, i, label_width);
    }
    page_end(&page, title_of(form).text);
}

static void update(void *state, const struct view_context *context)
{
    struct editor_state *editor = state;
    const struct form *form = &editor->form;
    struct rect area = context->area;
    editor->choices_area = layout_take_bottom(&area, layout_min(CHOICES_HEIGHT, area.height / 2));
    editor->fields_area = area;

    /* The line above the cursor is kept visible too, because it may be the group's heading. */
    struct scroll *scroll = &editor->scroll;
    int line = line_of(form, form->cursor);
    scroll->length = line_of(form, form->count - 1) + 1;
    scroll->top =
        layout_scroll(layout_min(scroll->top, line - 1), line, scroll->length, area.height - 1);
    page_fit_scroll(scroll, area);
}

static void draw(const void *state, const struct view_context *context)
{
    (void)context;
    const struct editor_state *editor = state;
    struct edit edit = {0};
    char no_notes[1];
    form_collect(&editor->form, &edit, no_notes, sizeof no_notes);
    choices_draw(&editor->form, &edit, editor->choices_area);
    draw_fields(editor, &edit);
    edit_free(&edit);
}

static void get_focus(const void *state, const struct view_context *context,
                      struct view_focus *focus)
{
    (void)context;
    const struct editor_state *editor = state;
    const struct unit_set *units = &editor->form.units;
    focus->selected = units->items[0];
    for (size_t i = 0; i < units->count; i++)
        unit_set_put(&focus->visible, units->items[i], true);
}

/* If a field is not valid, moves the cursor to that field and asks for a message instead. */
static struct view_request request_review(struct form *form)
{
    bool changed = false;
    for (int i = 0; i < form->count; i++) {
        struct value value;
        struct error error;
        changed |= form->fields[i].text[0] != '\0';
        if (form->fields[i].text[0] && !form_parse(form, &form->fields[i], &value, &error)) {
            form->cursor = i;
            return view_request_message(ROLE_FAULT, "%s", error.text);
        }
    }
    if (!changed)
        return view_request_message(
            ROLE_TEXT, "Nothing is changed yet: %s and %s change a setting.",
            action_key_name(ACTION_LEFT).text, action_key_name(ACTION_RIGHT).text);
    struct proposal proposal = proposal_new(form->units.count);
    form_collect(form, &proposal.edit, proposal.notes, proposal.notes_size);
    return (struct view_request){.type = REQUEST_REVIEW, .proposal = proposal};
}

static struct view_request on_action(void *state, const struct view_context *context,
                                     enum action action)
{
    (void)context;
    struct editor_state *editor = state;
    struct form *form = &editor->form;
    struct form_field *field = &form->fields[form->cursor];
    int cursor = action_move(action, form->cursor, form->count, editor->scroll.height - 2);
    if (cursor >= 0)
        form->cursor = cursor;
    else if (action == ACTION_LEFT || action == ACTION_RIGHT)
        form_step(form, field, action == ACTION_LEFT ? -1 : 1);
    else if (action == ACTION_RESET)
        field->text[0] = '\0';
    else if (action == ACTION_REVIEW)
        return request_review(form);
    else
        return view_request(REQUEST_DEFAULT);
    return view_request(REQUEST_NONE);
}

static bool on_text(void *state, int code)
{
    struct editor_state *editor = state;
    return form_type(&editor->form.fields[editor->form.cursor], code);
}

static struct view_request on_click(void *state, const struct view_context *context, int y, int x)
{
    (void)context;
    (void)x;
    struct editor_state *editor = state;
    struct form *form = &editor->form;
    struct rect area = page_text_area(editor->fields_area);
    int line = y - area.y;
    for (int i = 0; i < form->count && line >= 0 && line < area.height; i++)
        if (line_of(form, i) == editor->scroll.top + line)
            form->cursor = i;
    return view_request(REQUEST_NONE);
}

static void release(void *state)
{
    struct editor_state *editor = state;
    form_free(&editor->form);
}

const struct view editor_view = {
    .state_size = sizeof(struct editor_state),
    .release = release,
    .update = update,
    .draw = draw,
    .get_focus = get_focus,
    .on_text = on_text,
    .on_action = on_action,
    .on_click = on_click,
};
