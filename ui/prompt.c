#include "ui/prompt.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

void prompt_for_word(struct console *console, const char *word, const char *purpose,
                     void (*accepted)(struct console *console))
{
    struct prompt *prompt = &console->prompt;
    *prompt = (struct prompt){.accepted = accepted};
    text_copy(prompt->word, sizeof prompt->word, word);
    text_format(prompt->question, sizeof prompt->question, "Type %s %s", word, purpose);
}

bool prompt_is_open(const struct console *console)
{
    return console->prompt.question[0];
}

void prompt_close(struct console *console)
{
    console->prompt = (struct prompt){0};
}

static void enter(struct console *console)
{
    struct prompt asked = console->prompt;
    if (asked.word[0] && strcasecmp(asked.text, asked.word) != 0) {
        console_say(console, ROLE_NOTICE, "That is not \"%s\", so nothing was done.", asked.word);
        asked.accepted = NULL;
    } else if (asked.word[0] && !input_is_deliberate(&console->input)) {
        console_say(console, ROLE_NOTICE, "That came as fast as a paste. Wait, then press Enter.");
        return;
    }
    prompt_close(console);
    if (asked.accepted)
        asked.accepted(console);
}

static void edit_text(struct prompt *prompt, int code)
{
    size_t length = strlen(prompt->text);
    if (code == KEY_BACKSPACE) {
        while (length && ((unsigned char)prompt->text[--length] & 0xC0) == 0x80)
            continue;
    } else if (code == KEY_ESCAPE || code == KEY_CONTROL('U')) {
        length = 0;
    } else if (code >= ' ' && code <= 0xFF && length + 1 < sizeof prompt->text) {
        prompt->text[length++] = (char)code;
    }
    prompt->text[length] = '\0';
}

void prompt_key(struct console *console, const struct key_event *key)
{
    struct prompt *prompt = &console->prompt;
    if (key->pasted && prompt->word[0]) {
        console_say(console, ROLE_NOTICE, "Pasted text does not count here: type it.");
        return;
    }
    if (key->pasted && (key->code < ' ' || key->code > 0xFF))
        return;
    if (key->code == KEY_ENTER) {
        enter(console);
        return;
    }
    edit_text(prompt, key->code);
    if (prompt->changed)
        prompt->changed(console);
    if (key->code == KEY_ESCAPE)
        prompt_close(console);
}

void prompt_draw(const struct console *console, struct screen_span span)
{
    const struct prompt *prompt = &console->prompt;
    char answer[sizeof prompt->text + 4];
    text_format(answer, sizeof answer, ": %s_", prompt->text);
    span_fill(&span, prompt->word[0] ? ROLE_CAUTION : ROLE_BAR);

    /* On a narrow screen the question gives way to the answer. */
    struct screen_span question =
        span_part(&span, 1, span_room(&span) - canvas_width(span.canvas, answer) - 1);
    span_print(&question, ROLE_TEXT, prompt->question);
    span.x = question.x;
    span_print(&span, ROLE_TEXT, answer);
    span_print_right(&span, ROLE_TEXT,
                     prompt->word[0] ? "  Enter confirm  Esc cancel " : "  Enter keep  Esc clear ");
}
