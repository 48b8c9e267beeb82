/* The help view: what the marks mean, and every key from the table of key bindings. */
#include "base/text.h"
#include "ui/term/input.h"
#include "ui/views/view.h"

#define KEYS_WIDTH 13

static void write_item(struct page *page, enum role role, const char *name, const char *meaning)
{
    struct screen_span span = page_line(page);
    span.x++;
    span_print_column(&span, role, name, KEYS_WIDTH);
    page_wrap(page, span, ROLE_TEXT, meaning);
}

static void write_binding(struct page *page, const struct key_binding *binding)
{
    char keys[64] = "";
    for (size_t i = 0; i < BINDING_KEYS && binding->keys[i]; i++) {
        char name[16];
        input_key_name(binding->keys[i], name, sizeof name);
        text_join(keys, sizeof keys, " ", name);
    }
    write_item(page, ROLE_KEY, keys, binding->help);
}

static void write_marks(struct page *page)
{
    page_heading(page, "Marks");
    write_item(page, ROLE_FAULT, MARK_FAULT, "a fault");
    write_item(page, ROLE_NOTICE, MARK_NOTICE, "a notice");
    write_item(page, ROLE_FINDING, MARK_FINDING,
               "a finding: something measured that is not as it should be");
    write_item(page, ROLE_STALE, MARK_UNCERTAIN,
               "a stale value, an unsure count, or alarms that are not known");
    write_item(page, ROLE_DIM, canvas_glyph(page->canvas, GLYPH_UNREAD), "not read yet");
    write_item(page, ROLE_DIM, "-", "no valid value; the unit's details say why");
    write_item(page, ROLE_CHOSEN, "+", "marked for editing");
}

static void write_page(const void *state, const struct view_context *context, struct page *page)
{
    (void)state;
    (void)context;
    write_marks(page);
    for (size_t i = 0; i < binding_count; i++) {
        if (bindings[i].action == ACTION_NONE)
            page_heading(page, bindings[i].help);
        else
            write_binding(page, &bindings[i]);
    }
    page_end(page, "Help");
}

const struct view help_view = {.toggled_by = ACTION_HELP, .write_page = write_page};
