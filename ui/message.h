/* The message above the footer. It stays until the next key, or for some seconds. Main thread
 * only. */
#ifndef UI_MESSAGE_H
#define UI_MESSAGE_H

#include "ui/views/view.h"

/* Start from a zeroed struct. */
struct console_message {
    char text[VIEW_MESSAGE_SIZE];
    enum role role;
    int64_t until_ms;
};

void message_show(struct console_message *message, enum role role, const char *format, ...)
    PRINTF_LIKE(3, 4);
void message_hide(struct console_message *message);

/* Draws over the last lines of `body`, so that nothing moves when a message appears or
 * disappears. */
void message_draw(const struct console_message *message, const struct canvas *canvas,
                  struct rect body);

#endif
