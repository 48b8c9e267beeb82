/* The prompt on the bottom line. It asks for a search text, a time, or a word that the user must
 * type to confirm something. While it is open, it takes every key. Main thread only. */
#ifndef UI_PROMPT_H
#define UI_PROMPT_H

#include "ui/message.h"
#include "ui/term/input.h"

enum prompt_purpose {
    PROMPT_CLOSED,
    PROMPT_SEARCH,
    PROMPT_TIME,    /* to go to a time */
    PROMPT_COMPARE, /* for a time or a saved dump to compare with */
    PROMPT_UNLOCK,  /* to unlock writing */
    PROMPT_HAZARD,  /* to allow the hazardous changes to one unit */
    PROMPT_QUIT,    /* to quit while an edit is under way */
};

/* Start from a zeroed struct. */
struct prompt {
    enum prompt_purpose purpose;
    char question[160];
    char text[256];          /* what has been typed so far */
    char word[SITE_ID_SIZE]; /* the confirmation word; empty for a search or a time */
};

enum prompt_result {
    PROMPT_NO_EFFECT,
    PROMPT_EDITED,    /* `text` may have changed */
    PROMPT_ENTERED,   /* a time or a path; the prompt stays open, so that it can be corrected */
    PROMPT_CONFIRMED, /* the word was typed and entered by hand, and the prompt has closed */
};

void prompt_open_search(struct prompt *prompt);
void prompt_open_time(struct prompt *prompt);
void prompt_open_compare(struct prompt *prompt, const char *question);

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
