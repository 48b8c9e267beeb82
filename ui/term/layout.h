/* Where things go on the screen. Pure arithmetic, safe at any size, and needing no terminal. */
#ifndef UI_TERM_LAYOUT_H
#define UI_TERM_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>

struct rect {
    int y, x, height, width;
};

/* The bands of the screen, from the top. Any of them may have no height. */
struct screen_areas {
    struct rect title, verdict, banners, body, footer;
};

struct screen_areas layout_screen(int height, int width, int banner_lines);

/* Cuts a side pane off the right of a wide `body`; it has no width where there is no room. */
struct rect layout_take_side(struct rect *body);

/* Cuts up to `height` lines off the top or the bottom of `area`. */
struct rect layout_take_top(struct rect *area, int height);
struct rect layout_take_bottom(struct rect *area, int height);

/* A list under a title line. With no room for a row, it is the title alone, or nothing. */
struct pane_box {
    int rows;        /* that it has; with none it takes no room */
    int extra_lines; /* lines that come with its first row, such as column headings */
    bool secondary;  /* on a short screen it gets what the others leave, unless it has the focus */

    struct rect area; /* results */
    int visible_rows;
};

/* Stacks the panes. The first is served before the others, and `focus` gets the spare lines. */
void layout_panes(struct rect area, struct pane_box *boxes, size_t count, size_t focus);

/* One of several things that share a line. */
struct layout_slot {
    int wanted_width; /* 0 leaves it out */
    int min_width;    /* the width to which it may be cut; 0 if it must be whole */
    int priority;     /* from 0, which is kept longest, to LAYOUT_LAST_PRIORITY */

    int x, width; /* results; the width is 0 if it was dropped */
};
#define LAYOUT_LAST_PRIORITY 9

void layout_slots(int width, int gap, struct layout_slot *slots, size_t count);

/* The first row to show, as near to `top` as keeps `cursor` in view and the window full. */
int layout_scroll(int top, int cursor, int count, int height);

int layout_min(int a, int b);
int layout_max(int a, int b);

/* `low` wins if the bounds cross. */
int layout_clamp(int value, int low, int high);

#endif
