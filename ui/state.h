/* The console's state, and its stack of open views. Only the files of this folder see the state; a
 * view gets a `struct view_context` instead. Main thread only. */
#ifndef UI_STATE_H
#define UI_STATE_H

#include "ui/chart_cache.h"
#include "ui/console.h"
#include "ui/fault_watch.h"
#include "ui/finding_watch.h"
#include "ui/message.h"
#include "ui/prompt.h"
#include "ui/term/input.h"
#include "ui/views/view.h"

struct view_instance {
    const struct view *view;
    void *state;          /* private to the view */
    struct scroll scroll; /* used for a view that has `write_page` */
};

/* What the user asked for while writing was locked. */
enum after_unlock {
    AFTER_UNLOCK_NOTHING,
    AFTER_UNLOCK_EDIT,
    AFTER_UNLOCK_UNDO,
};

/* Where in time the console is; see travel.h. */
struct travel {
    bool in_past;            /* the snapshot is of a moment that the user has gone to */
    bool has_present;        /* returning leads to a live site, and not to the end of a file */
    int64_t pending_seconds; /* the sum of the steps that have not been made yet */
    char unit[SITE_ID_SIZE]; /* the full id of the details view's unit, when it was last listed */
    struct fault_watch watch;
};

/* See reporting.h. */
struct console_report {
    char technician[PROMPT_TEXT_SIZE], note[PROMPT_TEXT_SIZE]; /* kept for the next report */
};

struct console {
    const struct console_options *options;
    struct source *source;
    struct site site;       /* the snapshot */
    struct site first_read; /* see compare.h; zeroed if there is a history */
    struct source_status status;
    struct source_status settled_status; /* the latest at which the line had an owner */
    struct travel travel;
    struct finding_watch findings;
    struct display display;
    struct theme theme;
    struct input input;
    bool has_past;           /* the source has a history, as of the snapshot */
    bool relocked_for_owner; /* writing was locked because the line is changing hands */
    bool quit;

    struct screen_areas areas; /* as laid out for the latest redraw */
    struct view_instance views[VIEW_COUNT];
    enum view_id stack[VIEW_COUNT]; /* the open views, from the bottom; none is listed twice */
    size_t depth;
    struct unit_key details_unit;
    struct prompt prompt;
    struct console_message message;
    struct console_report report;

    /* What fetch.h has read, and when it is to be read again. */
    struct journal journal;
    int64_t journal_expires_ms;
    struct chart_cache charts;
    int64_t events_expire_ms;
    uint32_t events_hash; /* of the snapshot's events, to notice a new one */
    struct retry events_retry;

    bool unlocked;
    enum after_unlock after_unlock;
    unsigned review;               /* the source's number for the review that is shown */
    const struct edit *confirming; /* the review's edit, while its hazards are being confirmed */
    size_t next_to_confirm;        /* the first change of that edit not yet asked about */
    const char **typed_ids;        /* the ids that the user has typed for it, kept in the arena */
    size_t typed_count;
    struct arena typed_arena;
    struct edit last_edit; /* the latest edit that was submitted, with its outcomes */
    struct edit undoable;  /* the latest edit that reached a device */
};

/* Allocates the state of every view, and opens the overview. */
void console_create_views(struct console *console);
void console_free_views(struct console *console);

enum view_id console_top_id(const struct console *console);
const struct view_instance *console_top(const struct console *console);

/* The context for a view's callbacks. It points into the console. */
struct view_context console_context(const struct console *console);

/* What the view on top shows. The caller clears the set of visible units. */
struct view_focus console_focus(const struct console *console);

/* Rebuilds the overview's rows from the snapshot, whichever view is on top. */
void console_refresh_overview(struct console *console);

bool console_view_is_open(const struct console *console, enum view_id id);

/* Puts a view on top, scrolled to its start. If it is open already, the views above it close. */
void console_open_view(struct console *console, enum view_id id);

/* Closes the view on top, unless it is the overview. */
void console_close_view(struct console *console);

void console_open_details(struct console *console, struct unit_key unit);

#endif
