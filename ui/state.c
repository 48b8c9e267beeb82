#include "ui/state.h"

#include "base/clock.h"
#include "base/text.h"

#define MESSAGE_MS 10000

const struct view *console_view(const struct console *console)
{
    return console->stack[console->depth - 1].view;
}

struct scroll *console_scroll(struct console *console)
{
    return &console->stack[console->depth - 1].scroll;
}

void console_show(struct console *console, const struct view *view)
{
    size_t at = 0;
    while (at < console->depth && at < STACK_DEPTH - 1 && console->stack[at].view != view)
        at++;
    console->stack[at].view = view;
    console->stack[at].scroll = (struct scroll){0};
    console->depth = at + 1;
}

void console_back(struct console *console)
{
    if (console->depth > 1)
        console->depth--;
}

struct page console_page(struct console *console, struct rect area)
{
    return page_begin(&console->display.canvas, area, console_scroll(console));
}

void console_say(struct console *console, enum role role, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_vformat(console->message.text, sizeof console->message.text, format, args);
    va_end(args);
    console->message.role = role;
    console->message.until_ms = clock_ms() + MESSAGE_MS;
}
