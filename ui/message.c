#include "ui/message.h"

#include "base/clock.h"
#include "base/text.h"

#define MESSAGE_MS 10000

void message_show(struct console_message *message, enum role role, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_vformat(message->text, sizeof message->text, format, args);
    va_end(args);
    message->role = role;
    message->until_ms = clock_ms() + MESSAGE_MS;
}

void message_hide(struct console_message *message)
{
    message->until_ms = 0;
}

void message_draw(const struct console_message *message, const struct canvas *canvas,
                  struct rect body)
{
    if (clock_ms() >= message->until_ms)
        return;
    struct rect no_lines = {.width = body.width};
    int lines = span_print_banner(canvas, no_lines, 0, message->role, message->text);
    span_print_banner(canvas, layout_take_bottom(&body, lines), 0, message->role, message->text);
    struct screen_span span = span_at(canvas, layout_take_bottom(&body, 1), 0);
    span_print_rule(&span, ROLE_DIM, "", "");
}
