/* The form: every setting that the units have in common, and what may be chosen for it. */
#include "base/text.h"
#include "ui/lock.h"
#include "ui/views/views.h"

#include <string.h>

#define PANEL_HEIGHT 6
#define NOW_WIDTH 20

/* A choice of the field under the cursor, as the rules see it now. */
struct editor_choice {
    struct form_field trial;
    size_t forbidden; /* for this many units */
    char why[240];
};

static void show_form(struct console *console)
{
    console_show(console, &editor_view);
}

void editor_open(struct console *console, const struct unit_set *units)
{
    if (lock_is_permanent(console) ||
        form_open(&console->form, units, &console->site, &console->display))
        lock_require(console, show_form);
    else
        console_say(console, ROLE_TEXT, "%s",
                    units->count > 1 ? "The marked units have no setting in common."
                                     : "There is nothing to set here.");
}

void editor_open_one(struct console *console, struct unit_key unit)
{
    editor_open(console, &(struct unit_set){&unit, 1});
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

static void write_fields(struct console *console, const struct edit *edit, struct rect area)
{
    const struct form *form = &console->form;
    struct scroll *scroll = console_scroll(console);
    int line = line_of(form, form->cursor);
    scroll->length = line_of(form, form->count - 1) + 1;
    scroll->top =
        layout_scroll(layout_min(scroll->top, line - 1), line, scroll->length, area.height - 1);

    int label_width = 0;
    for (int i = 0; i < form->count; i++)
        label_width = layout_max(
            label_width, canvas_width(&form->display->canvas, form->fields[i].point->label));
    label_width = layout_min(label_width, area.width * 2 / 5);
    struct page page = console_page(console, area);
    console->fields_area = page.area;
    for (int i = 0; i < form->count; i++) {
        if (starts_group(form, i))
            write_group(&page, form->fields[i].point->group, label_width);
        struct screen_span span = page_line(&page);
        if (span.y >= 0)
            write_field(form, edit, span, i, label_width);
    }
    page_end(&page, title_of(form).text);
}

/* The chosen one stands in brackets and the forbidden ones in parentheses, to need no colour. */
static void write_choices(const struct form *form, struct page *page,
                          const struct editor_choice *choices, size_t count)
{
    struct screen_span span = page_line(page);
    for (const struct editor_choice *choice = choices; choice < choices + count; choice++) {
        bool chosen = strcmp(choice->trial.text, form->fields[form->cursor].text) == 0;
        bool dimmed = choice->forbidden == form->units.count;
        char text[VALUE_TEXT_SIZE + 8];
        text_format(text, sizeof text, "%s%s%s%s%s", chosen ? "[" : " ", dimmed ? "(" : "",
                    choice->trial.text, dimmed ? ")" : "", chosen ? "]" : " ");
        if (canvas_width(span.canvas, text) > span_room(&span) && choice > choices)
            span = page_line(page);
        span_print(&span, dimmed ? ROLE_DIM : chosen ? ROLE_CHOSEN : ROLE_TEXT, text);
    }
}

static void write_reason(const struct form *form, struct page *page, enum role role,
                         const char *what, const struct editor_choice *choice)
{
    char text[640];
    text_copy(text, sizeof text, what);
    if (choice->forbidden < form->units.count)
        text_append(text, sizeof text, " (on %zu of %zu units)", choice->forbidden,
                    form->units.count);
    text_append(text, sizeof text, ": %s", choice->why);
    page_text(page, 1, role, text);
}

/* Each reason once, after the choices that it forbids. */
static void write_reasons(const struct form *form, struct page *page, struct editor_choice *choices,
                          size_t count, const char *already_shown)
{
    for (size_t i = 0; i < count; i++) {
        if (!choices[i].forbidden || strcmp(choices[i].why, already_shown) == 0)
            continue;
        char keys[256];
        text_copy(keys, sizeof keys, choices[i].trial.text);
        for (size_t j = i + 1; j < count; j++) {
            if (choices[j].forbidden && strcmp(choices[j].why, choices[i].why) == 0) {
                text_join(keys, sizeof keys, ", ", choices[j].trial.text);
                choices[j].forbidden = 0;
            }
        }
        write_reason(form, page, ROLE_DIM, keys, &choices[i]);
    }
}

static struct editor_choice check_choice(const struct form *form, const struct edit *edit,
                                         struct form_field trial)
{
    struct editor_choice choice = {.trial = trial};
    if (trial.text[0])
        choice.forbidden = form_count_forbidden(form, edit, &trial, choice.why, sizeof choice.why);
    return choice;
}

static void write_panel(const struct form *form, const struct edit *edit, struct rect area)
{
    const struct form_field *field = &form->fields[form->cursor];
    struct scroll scroll = {0};
    struct page page = page_begin(&form->display->canvas, area, &scroll);

    const char *keys[FORM_CHOICES_MAX];
    struct editor_choice choices[FORM_CHOICES_MAX];
    size_t count = form_accepts_typing(field) ? 0 : form_choices(field, keys);
    for (size_t i = 0; i < count; i++) {
        struct form_field trial = {.point = field->point};
        text_copy(trial.text, sizeof trial.text, keys[i]);
        choices[i] = check_choice(form, edit, trial);
    }
    char text[512];
    if (count) {
        write_choices(form, &page, choices, count);
    } else {
        char range[256];
        form_describe_range(form, field, range, sizeof range);
        text_format(text, sizeof text, "Type%s: %s",
                    codec_is_number(field->point) ? " or step" : "", range);
        page_text(&page, 1, ROLE_TEXT, text);
    }

    struct editor_choice chosen = check_choice(form, edit, *field);
    struct value wanted;
    struct error error;
    if (field->text[0] && !form_parse(form, field, &wanted, &error))
        page_text(&page, 1, ROLE_FAULT, error.text);
    else if (chosen.forbidden)
        write_reason(form, &page, ROLE_FAULT, field->text, &chosen);
    write_reasons(form, &page, choices, count, chosen.why);
    if (field->point->hazard) {
        text_format(text, sizeof text, "Hazardous: %s", field->point->hazard);
        page_text(&page, 1, ROLE_NOTICE, text);
    }
    struct screen_span span = span_at(page.canvas, page.title, 0);
    span_print_rule(&span, ROLE_TITLE, field->point->label, "");
}

static void draw(struct console *console, struct rect area)
{
    const struct form *form = &console->form;
    struct edit edit = {0};
    char no_notes[1];
    form_collect(form, &edit, no_notes, sizeof no_notes);
    write_panel(form, &edit, layout_take_bottom(&area, layout_min(PANEL_HEIGHT, area.height / 2)));
    write_fields(console, &edit, area);
    edit_free(&edit);

    console->selected = form->units.items[0];
    for (size_t i = 0; i < form->units.count; i++)
        unit_set_put(&console->visible, form->units.items[i], true);
}

static void review(struct console *console)
{
    struct form *form = &console->form;
    bool changed = false;
    for (int i = 0; i < form->count; i++) {
        struct value value;
        struct error error;
        changed |= form->fields[i].text[0] != '\0';
        if (form->fields[i].text[0] && !form_parse(form, &form->fields[i], &value, &error)) {
            form->cursor = i;
            console_say(console, ROLE_FAULT, "%s", error.text);
            return;
        }
    }
    if (!changed) {
        console_say(console, ROLE_TEXT, "Nothing is changed yet: %s and %s change a setting.",
                    action_key_name(ACTION_LEFT).text, action_key_name(ACTION_RIGHT).text);
        return;
    }
    struct review *review = review_begin(console, form->units.count);
    form_collect(form, &review->edit, review->notes, review->notes_size);
    review_open(console);
}

static bool act(struct console *console, enum action action)
{
    struct form *form = &console->form;
    struct form_field *field = &form->fields[form->cursor];
    int cursor =
        action_move(action, form->cursor, form->count, console_scroll(console)->height - 2);
    if (cursor >= 0)
        form->cursor = cursor;
    else if (action == ACTION_LEFT || action == ACTION_RIGHT)
        form_step(form, field, action == ACTION_LEFT ? -1 : 1);
    else if (action == ACTION_RESET)
        field->text[0] = '\0';
    else if (action == ACTION_REVIEW)
        review(console);
    else
        return false;
    return true;
}

static bool type(struct console *console, int code)
{
    return form_type(&console->form.fields[console->form.cursor], code);
}

static void click(struct console *console, int y, int x)
{
    (void)x;
    struct form *form = &console->form;
    int line = y - console->fields_area.y;
    for (int i = 0; i < form->count && line >= 0 && line < console->fields_area.height; i++)
        if (line_of(form, i) == console_scroll(console)->top + line)
            form->cursor = i;
}

const struct view editor_view = {
    .scope = IN_FORM, .draw = draw, .act = act, .type = type, .click = click};
