/* The interface between the console and its views. Main thread only.
 *
 * To add a view, write one file in this folder that defines a `const struct view`, and add one row
 * to VIEW_TABLE below. help.c is the shortest example. The view's keys, including the key that
 * opens it, are declared with all the other keys: an action in actions.h, and its row in actions.c.
 *
 * A view reads a `struct view_context` and changes only its own state. For anything else, such as
 * opening another view or sending an edit, it returns a request that the console carries out. */
#ifndef UI_VIEWS_VIEW_H
#define UI_VIEWS_VIEW_H

#include "ui/model/chart_data.h"
#include "ui/model/display.h"
#include "ui/model/proposal.h"
#include "ui/model/why.h"
#include "ui/term/page.h"
#include "ui/views/actions.h"

/* Each row gives a view's id and the name of its `struct view`. */
#define VIEW_TABLE(ROW)                                                                            \
    ROW(VIEW_OVERVIEW, overview_view)                                                              \
    ROW(VIEW_DETAILS, details_view)                                                                \
    ROW(VIEW_FINDINGS, findings_view)                                                              \
    ROW(VIEW_EVENTS, events_view)                                                                  \
    ROW(VIEW_LINE, line_view)                                                                      \
    ROW(VIEW_JOURNAL, journal_view)                                                                \
    ROW(VIEW_DIFF, diff_view)                                                                      \
    ROW(VIEW_EDITOR, editor_view)                                                                  \
    ROW(VIEW_REVIEW, review_view)                                                                  \
    ROW(VIEW_OUTCOME, outcome_view)                                                                \
    ROW(VIEW_HELP, help_view)

#define VIEW_ID(id, definition) id,
enum view_id {
    VIEW_TABLE(VIEW_ID) VIEW_COUNT
};

/* The view's bit in the scope of a key binding. */
#define VIEW_SCOPE(id) (1U << (id))

/* What a view may read. The console owns all of it. */
struct view_context {
    const struct site *site; /* the snapshot */
    const struct display *display;
    const struct why *why;        /* the findings, and the tags of the units' rows */
    struct rect area;             /* the view's part of the screen */
    struct unit_key unit;         /* the unit that was selected for the details view */
    const struct edit *last_edit; /* the latest edit that was submitted, with its outcomes */
    const struct journal *journal;
    const char *journal_path;       /* NULL if there is no journal, or it is another vrftop's */
    const struct chart_data *chart; /* for the unit in the view's focus; NULL without a history */
    bool has_past;                  /* there is a history */
    bool unlocked;                  /* writing is unlocked */
};

/* The units that a view shows. The console has them read first and more often. */
struct view_focus {
    struct unit_key selected; /* zeroed for none */
    struct unit_set visible;
    int details_width; /* of the area with the selected unit's charts; 0 if none is shown */
};

enum view_request_type {
    REQUEST_NONE,          /* The view has handled the key, and needs nothing more. */
    REQUEST_DEFAULT,       /* The view has not handled the key, so the console should. */
    REQUEST_MESSAGE,       /* Show `message` in `role`. */
    REQUEST_OPEN,          /* Open `view`. */
    REQUEST_CLOSE,         /* Go back to the previous view. */
    REQUEST_DETAILS,       /* Select `unit` and open its details. */
    REQUEST_ADJACENT_UNIT, /* Select the next (`step` is 1) or previous (-1) unit of the pane. */
    REQUEST_EVENT,         /* Go to the moment of `event`, and open its unit. */
    REQUEST_SEARCH,        /* Open the search prompt. */
    REQUEST_EDIT_UNIT,     /* Open the form for `unit`, once writing is unlocked. */
    REQUEST_EDIT_UNITS,    /* Open the form for `units`, once writing is unlocked. */
    REQUEST_REVIEW,        /* Open the review of `proposal`. */
    REQUEST_SUBMIT,        /* Send `edit`, once the user has confirmed its hazards. */
};

#define VIEW_MESSAGE_SIZE 800

/* The answer to a key that needs a history. */
#define VIEW_NO_HISTORY                                                                            \
    "No history is kept here. To keep one, run `vrftop record`, or start the console with "        \
    "--history FILE."

/* Only the fields that the type's comment names are used. */
struct view_request {
    enum view_request_type type;
    enum view_id view;
    struct unit_key unit;
    int step;
    struct event event;
    const struct unit_set *units; /* points into the view's state */
    const struct edit *edit;      /* points into the view's state */
    struct proposal proposal;     /* the console takes ownership */
    enum role role;
    char message[VIEW_MESSAGE_SIZE];
};

/* Builds a request of a type that uses no fields. */
struct view_request view_request(enum view_request_type type);
struct view_request view_request_message(enum role role, const char *format, ...) PRINTF_LIKE(2, 3);

/* A view must have either `write_page` or `draw`. Every other member is optional.
 *
 * For each redraw the console calls `update` on the view on top, and then `write_page` or
 * `draw`. It calls `get_focus` only after `update`. */
struct view {
    /* The action that opens the view, and that closes it if it is on top. */
    enum action toggled_by;

    /* The size of the view's private state. The console allocates it, zeroed, at the start, and
     * keeps it while the view is closed. `release` frees what the state points to, at exit. */
    size_t state_size;
    void (*release)(void *state);

    /* Brings the state up to date for drawing: positions, scrolling and timers. */
    void (*update)(void *state, const struct view_context *context);

    /* Writes all the lines of a view that is a single page, and ends with page_end(). The console
     * does the scrolling. It calls this twice: to measure the page, and then to draw it. */
    void (*write_page)(const void *state, const struct view_context *context, struct page *page);

    /* Draws a view that lays out context->area by itself. */
    void (*draw)(const void *state, const struct view_context *context);

    /* Fills in `focus`, which starts empty. */
    void (*get_focus)(const void *state, const struct view_context *context,
                      struct view_focus *focus);

    /* How soon the view must be redrawn even if nothing happens; 0 leaves it to the console. */
    int (*redraw_after_ms)(const void *state);

    /* Whether the footer should list the action at the moment. */
    bool (*offers)(const void *state, const struct view_context *context, enum action action);

    /* Sees each key before the key bindings do. Returns true if the key was taken as text. */
    bool (*on_text)(void *state, int code);
    struct view_request (*on_action)(void *state, const struct view_context *context,
                                     enum action action);
    struct view_request (*on_click)(void *state, const struct view_context *context, int y, int x);
};

#define VIEW_DECLARATION(id, definition) extern const struct view definition;
VIEW_TABLE(VIEW_DECLARATION)

#endif
