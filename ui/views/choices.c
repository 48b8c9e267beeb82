#include "ui/views/choices.h"

#include "base/text.h"
#include "ui/term/page.h"

#include <string.h>

/* One choice for the field under the cursor, and whether the rules forbid it. */
struct editor_choice {
    struct form_field trial; /* the field as it would be with this choice */
    size_t forbidden;        /* the number of units for which the choice is forbidden */
    char reason[240];
};

/* The chosen value is in brackets and forbidden values are in parentheses, so that they can be told
 * apart without colour. */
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
    text_append(text, sizeof text, ": %s", choice->reason);
    page_text(page, 1, role, text);
}

/* Writes each reason once, after a list of the choices that it forbids. The reason `already_shown`
 * is skipped. */
static void write_reasons(const struct form *form, struct page *page, struct editor_choice *choices,
                          size_t count, const char *already_shown)
{
    for (size_t i = 0; i < count; i++) {
        if (!choices[i].forbidden || strcmp(choices[i].reason, already_shown) == 0)
            continue;
        char keys[256];
        text_copy(keys, sizeof keys, choices[i].trial.text);
        for (size_t j = i + 1; j < count; j++) {
            if (choices[j].forbidden && strcmp(choices[j].reason, choices[i].reason) == 0) {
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
        choice.forbidden =
            form_count_forbidden(form, edit, &trial, choice.reason, sizeof choice.reason);
    return choice;
}

void choices_draw(const struct form *form, const struct edit *edit, struct rect area)
{
    const struct form_field *field = &form->fields[form->cursor];
    struct page page = page_begin(&form->display->canvas, area, 0);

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
    write_reasons(form, &page, choices, count, chosen.reason);
    if (field->point->hazard) {
        text_format(text, sizeof text, "Hazardous: %s", field->point->hazard);
        page_text(&page, 1, ROLE_NOTICE, text);
    }
    struct screen_span span = span_at(page.canvas, page.title, 0);
    span_print_rule(&span, ROLE_TITLE, field->point->label, "");
}
