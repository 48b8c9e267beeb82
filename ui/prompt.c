#include "ui/prompt.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

#define MIN_TEXT_WIDTH 20

void prompt_open_search(struct prompt *prompt)
{
    *prompt = (struct prompt){.purpose = PROMPT_SEARCH, .question = "Find"};
}

void prompt_open_time(struct prompt *prompt)
{
    *prompt = (struct prompt){.purpose = PROMPT_TIME,
                              .question = "Go to (03:00, yesterday 03:00, 2026-12-19 03:00, 12h)"};
}

void prompt_open_text(struct prompt *prompt, enum prompt_purpose purpose, const char *question,
                      const char *text)
{
    *prompt = (struct prompt){.purpose = purpose};
    text_copy(prompt->question, sizeof prompt->question, question);
    text_copy(prompt->text, sizeof prompt->text, text);
}

static bool is_for_report(const struct prompt *prompt)
{
    return prompt->purpose == PROMPT_TECHNICIAN || prompt->purpose == PROMPT_NOTE;
}

void prompt_open_confirmation(struct prompt *prompt, enum prompt_purpose purpose, const char *word,
                              const char *reason)
{
    *prompt = (struct prompt){.purpose = purpose};
    text_copy(prompt->word, sizeof prompt->word, word);
    text_format(prompt->question, sizeof prompt->question, "Type %s %s", word, reason);
}

bool prompt_is_open(const struct prompt *prompt)
{
    return prompt->purpose != PROMPT_CLOSED;
}

void prompt_close(struct prompt *prompt)
{
    *prompt = (struct prompt){0};
}

static enum prompt_result handle_enter(struct prompt *prompt, const struct input *input,
                                       struct console_message *message)
{
    if (is_for_report(prompt) || prompt->purpose == PROMPT_COMPARE ||
        (prompt->purpose == PROMPT_TIME && prompt->text[0]))
        return PROMPT_ENTERED;
    if (!prompt->word[0]) {
        prompt_close(prompt);
        return PROMPT_NO_EFFECT;
    }
    if (strcasecmp(prompt->text, prompt->word) != 0) {
        message_show(message, ROLE_NOTICE, "That is not \"%s\", so nothing was done.",
                     prompt->word);
        prompt_close(prompt);
        return PROMPT_NO_EFFECT;
    }
    if (!input_is_deliberate(input)) {
        message_show(message, ROLE_NOTICE, "That came as fast as a paste. Wait, then press Enter.");
        return PROMPT_NO_EFFECT;
    }
    prompt_close(prompt);
    return PROMPT_CONFIRMED;
}

static void edit_text(struct prompt *prompt, int code)
{
    size_t length = strlen(prompt->text);
    if (code == KEY_BACKSPACE) {
        /* A UTF-8 character is removed whole, with its continuation bytes. */
        while (length && ((unsigned char)prompt->text[--length] & 0xC0) == 0x80)
            continue;
    } else if (code == KEY_CONTROL('U')) {
        length = 0;
    } else if (code >= ' ' && code <= 0xFF && length + 1 < sizeof prompt->text) {
        prompt->text[length++] = (char)code;
    }
    prompt->text[length] = '\0';
}

enum prompt_result prompt_handle_key(struct prompt *prompt, const struct key_event *key,
                                     const struct input *input, struct console_message *message)
{
    if (key->pasted && prompt->word[0]) {
        message_show(message, ROLE_NOTICE, "Pasted text does not count here: type it.");
        return PROMPT_NO_EFFECT;
    }
    if (key->pasted && (key->code < ' ' || key->code > 0xFF))
        return PROMPT_NO_EFFECT;
    if (key->code == KEY_ENTER)
        return handle_enter(prompt, input, message);
    if (key->code == KEY_ESCAPE)
        prompt_close(prompt);
    else
        edit_text(prompt, key->code);
    return PROMPT_EDITED;
}

static const char *keys_of(const struct prompt *prompt)
{
    if (is_for_report(prompt))
        return prompt->text[0] ? "  Enter keep  Esc cancel " : "  Enter skip  Esc cancel ";
    if (prompt->purpose == PROMPT_TIME || prompt->purpose == PROMPT_COMPARE)
        return "  Esc cancel ";
    return prompt->word[0] ? "  Enter confirm  Esc cancel " : "  Enter keep  Esc clear ";
}

/* As the text grows, it scrolls. Only to keep MIN_TEXT_WIDTH of it in view are the keys left out,
 * and then the question cut short. */
static int room_for_text(const struct prompt *prompt, const struct screen_span *span)
{
    int line = span_room(span) - (int)strlen(" : _");
    int spare = line - canvas_width(span->canvas, prompt->question);
    int beside_keys = spare - canvas_width(span->canvas, keys_of(prompt));
    if (beside_keys >= MIN_TEXT_WIDTH)
        return beside_keys;
    return layout_min(layout_max(spare, MIN_TEXT_WIDTH), line);
}

void prompt_draw(const struct prompt *prompt, struct screen_span span)
{
    const char *text = prompt->text, *mark = "";
    int room = room_for_text(prompt, &span);
    if (canvas_width(span.canvas, text) > room)
        mark = canvas_glyph(span.canvas, GLYPH_ELLIPSIS);
    while (*text && canvas_width(span.canvas, text) > room - canvas_width(span.canvas, mark))
        text_next_char(&text);
    char answer[sizeof prompt->text + 8];
    text_format(answer, sizeof answer, ": %s%s_", mark, text);
    span_fill(&span, prompt->word[0] ? ROLE_CAUTION : ROLE_BAR);

    struct screen_span question =
        span_part(&span, 1, span_room(&span) - canvas_width(span.canvas, answer) - 1);
    span_print(&question, ROLE_TEXT, prompt->question);
    span.x = question.x;
    span_print(&span, ROLE_TEXT, answer);
    span_print_right(&span, ROLE_TEXT, keys_of(prompt));
}
