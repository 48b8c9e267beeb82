/* The prompt on the bottom line. It asks for a search text, a time, a text for the report, or a
 * word that the user must type to confirm something. While it is open, it takes every key. Main
 * thread only. */
#ifndef UI_PROMPT_H
#define UI_PROMPT_H

#include "ui/message.h"
#include "ui/term/input.h"

enum prompt_purpose {
    PROMPT_CLOSED,
    PROMPT_SEARCH,
    PROMPT_TIME,       /* to go to a time */
    PROMPT_COMPARE,    /* for a time or a saved dump to compare with */
    PROMPT_TECHNICIAN, /* for the service report */
    PROMPT_NOTE,       /* for the service report */
    PROMPT_UNLOCK,     /* to unlock writing */
    PROMPT_HAZARD,     /* to allow the hazardous changes to one unit */
    PROMPT_QUIT,       /* to quit while an edit is under way */
};

#define PROMPT_TEXT_SIZE 512

/* Start from a zeroed struct. */
struct prompt {
    enum prompt_purpose purpose;
    char question[160];
    char text[PROMPT_TEXT_SIZE]; /* what has been typed so far */
    char word[SITE_ID_SIZE];     /* the confirmation word; empty if this is no confirmation */
};

enum prompt_result {
    PROMPT_NO_EFFECT,
    PROMPT_EDITED,    /* `text` may have changed */
    PROMPT_ENTERED,   /* a time or a text; the prompt stays open, so that it can be corrected */
    PROMPT_CONFIRMED, /* the word was typed and entered by hand, and the prompt has closed */
};

void prompt_open_search(struct prompt *prompt);
void prompt_open_time(struct prompt *prompt);

/* Asks for a text that may be left empty, starting from `text`. */
void prompt_open_text(struct prompt *prompt, enum prompt_purpose purpose, const char *question,
                      const char *text);

/* Asks "Type WORD REASON". */
void prompt_open_confirmation(struct prompt *prompt, enum prompt_purpose purpose, const char *word,
                              const char *reason);

bool prompt_is_open(const struct prompt *prompt);
void prompt_close(struct prompt *prompt);

/* Handles the key that was just read from `input`. If a confirmation is rejected, `message` shows
 * the reason. */
enum prompt_result prompt_handle_key(struct prompt *prompt, const struct key_event *key,
                                     const struct input *input, struct console_message *message);

void prompt_draw(const struct prompt *prompt, struct screen_span span);

#endif
