/* The console's state, and what every view may do with it. Main thread only. */
#ifndef UI_STATE_H
#define UI_STATE_H

#include "edit/journal.h"
#include "ui/console.h"
#include "ui/model/form.h"
#include "ui/model/panes.h"
#include "ui/term/input.h"
#include "ui/term/page.h"
#include "ui/views/actions.h"

#define STACK_DEPTH 12 /* each view is open at most once */

struct console;

/* Only `draw` is required. */
struct view {
    unsigned scope; /* IN_... */
    void (*draw)(struct console *console, struct rect area);

    /* These return false to leave the action or the key to the console. */
    bool (*act)(struct console *console, enum action action);
    bool (*type)(struct console *console, int code);
    void (*click)(struct console *console, int y, int x);

    /* Whether an action is worth its place in the footer just now. */
    bool (*offers)(const struct console *console, enum action action);
};

/* A question on the bottom line. While it is open, it takes every key. */
struct prompt {
    char question[160]; /* empty while there is none */
    char text[64];
    char word[SITE_ID_SIZE]; /* if not empty, this must be typed by hand to go on */
    void (*changed)(struct console *console);
    void (*accepted)(struct console *console);
};

struct review {
    struct edit edit;
    char *notes; /* a line for each thing that is left out or in doubt */
    size_t notes_size;
    bool undo;
    int64_t shown_ms; /* when it was first drawn; 0 before */
    bool armed;       /* it has been on screen for long enough to be agreed to */
    size_t vouched;   /* the changes before this one need no more ids typed */
};

struct console {
    const struct console_options *options;
    struct poller *poller;
    struct site site; /* the snapshot */
    struct display display;
    struct theme theme;
    struct input input;
    bool quit;

    struct {
        const struct view *view;
        struct scroll scroll;
    } stack[STACK_DEPTH];
    size_t depth;
    struct prompt prompt;
    struct {
        char text[800];
        enum role role;
        int64_t until_ms;
    } message;

    struct panes panes;
    struct pane_box boxes[PANES_MAX]; /* where the panes were last drawn */
    struct unit_set marks;
    struct unit_key detailed;
    bool raw;
    struct traffic *held; /* of each line, while its frames are held still; otherwise NULL */

    bool unlocked;
    void (*after_unlock)(struct console *console);
    struct form form;
    struct rect fields_area; /* where the form was last drawn */
    struct review review;
    struct edit sent;     /* the latest edit, as it stands */
    struct edit undoable; /* the latest that reached a device */
    struct journal journal;

    /* What the last drawing showed, for the poller to read first. */
    struct unit_key selected;
    struct unit_set visible;
};

const struct view *console_view(const struct console *console);
struct scroll *console_scroll(struct console *console);

/* Goes to a view: back to it if it is open already, otherwise on top of the others. */
void console_show(struct console *console, const struct view *view);
void console_back(struct console *console);

/* A page for the view on top. */
struct page console_page(struct console *console, struct rect area);

/* Shows a message above the footer until the next key, or for some seconds. */
void console_say(struct console *console, enum role role, const char *format, ...)
    PRINTF_LIKE(3, 4);

#endif
