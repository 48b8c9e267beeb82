/* The thread of one line. Private to src/poll. */
#ifndef POLL_LINE_THREAD_H
#define POLL_LINE_THREAD_H

#include "poll/write/writer.h"

/* What one handle has on its screen. */
struct screen_focus {
    bool has_selected;
    struct unit_ref selected;
    unsigned selected_at; /* the `focus_count` at which the selection last moved */
    struct unit_ref *visible;
    size_t visible_count;
    struct screen_focus *next;
};

/* What the users of the source ask of the threads, and what they report. The site's lock guards it,
 * and each change is followed by shared_notify(). Start from a zeroed struct. */
struct thread_control {
    struct screen_focus *focuses;
    unsigned focus_count;  /* rises when they change */
    unsigned resume_count; /* rises with each request to resume */

    size_t running, opened, failed_to_open; /* numbers of lines */
};

struct line_thread;

/* Borrows all that it is given. Signals are not delivered to the new thread. */
struct line_thread *line_thread_start(struct shared_site *shared, struct thread_control *control,
                                      struct poll_line *line, struct write_queue *queue);

/* Waits for the thread to end, which it does after shared_stop(), and frees it. */
void line_thread_join(struct line_thread *thread);

#endif
