/* Computes where things go on the screen. This is pure arithmetic that works at any size and needs
 * no terminal. Any thread may call it. */
#ifndef UI_TERM_LAYOUT_H
#define UI_TERM_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>

struct rect {
    int y, x, height, width;
};

/* The areas of the screen, from the top. Any of them may have a height of 0. */
struct screen_areas {
    struct rect title, verdict, banners, body, footer;
};

struct screen_areas layout_screen(int height, int width, int banner_lines);

/* Removes a side pane from the right of a wide `body`, and returns it. The result has a width of 0
 * if there is no room. */
struct rect layout_take_side(struct rect *body);

/* Remove up to `height` lines from the top or the bottom of `area`, and return them. */
struct rect layout_take_top(struct rect *area, int height);
struct rect layout_take_bottom(struct rect *area, int height);

/* The place of a pane, which is a list under a title line. If there is no room for a row, the pane
 * gets only its title line, or nothing. */
struct pane_box {
    int rows;        /* the rows that the pane has; with none, it takes no room */
    int extra_lines; /* lines that are needed once any row is visible, such as column headings */
    bool secondary;  /* on a short screen it gets only leftover lines, unless focused */

    /* Set by layout_panes(). */
    struct rect area;
    int visible_rows;
};

/* Stacks the panes in `area`. The first pane is given its rows before the others, and the pane
 * `focus` gets the spare lines. */
void layout_panes(struct rect area, struct pane_box *boxes, size_t count, size_t focus);

/* The place of one of several items that share a line. */
struct layout_slot {
    int wanted_width; /* 0 leaves the item out */
    int min_width;    /* the width to which the item may be cut; 0 if it must not be cut */
    int priority;     /* from 0 to LAYOUT_LAST_PRIORITY; the highest numbers are dropped first */

    int x, width; /* set by layout_slots(); the width is 0 if the item was dropped */
};
#define LAYOUT_LAST_PRIORITY 9

void layout_slots(int width, int gap, struct layout_slot *slots, size_t count);

/* Returns the first row to show. It is as close to `top` as possible while the cursor is visible
 * and the window is full. */
int layout_scroll(int top, int cursor, int count, int height);

int layout_min(int a, int b);
int layout_max(int a, int b);

/* Returns `low` if `low` is greater than `high`. */
int layout_clamp(int value, int low, int high);

#endif
