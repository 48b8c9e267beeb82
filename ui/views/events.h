/* What the console needs from the events view. Main thread only. */
#ifndef UI_VIEWS_EVENTS_H
#define UI_VIEWS_EVENTS_H

#include "ui/model/event_list.h"

/* The view's state. The console adds pages to the list, and the view moves its cursor. */
struct events_state {
    struct event_list list;
    struct error error; /* why the list cannot be read; empty if it can */
    int visible;        /* how many events fit on the screen, from list.top on */
    bool searching;     /* the list needs more pages than were read for this redraw */
    bool user_selected; /* until this is set, the cursor stays on the newest event */
};

#endif
