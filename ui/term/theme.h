/* The colours and attributes of each role, read from a theme file (see vrftop-theme(5)). A theme
 * holds no pointers, and needs no freeing. Main thread only. */
#ifndef UI_TERM_THEME_H
#define UI_TERM_THEME_H

#include "base/error.h"

#include <curses.h>

#define THEME_DEFAULT "dark"
#define THEME_WITHOUT_COLOUR "monochrome"

enum role {
    ROLE_TEXT,
    ROLE_DIM,
    ROLE_BAR,
    ROLE_TITLE,
    ROLE_FOCUS,
    ROLE_HEADING,
    ROLE_SELECTED,
    ROLE_KEY,
    ROLE_CHOSEN,
    ROLE_GOOD,
    ROLE_STALE,
    ROLE_FINDING,
    ROLE_NOTICE,
    ROLE_FAULT,
    ROLE_CAUTION,
    ROLE_URGENT,
    ROLE_SERIES_1,
    ROLE_SERIES_2,
    ROLE_SERIES_3,
    ROLE_COUNT,
};

/* A colour's number on a terminal with 8 colours and with 256. -1 is the terminal's default
 * colour. */
struct theme_colour {
    int of_8, of_256;
};

struct role_style {
    struct theme_colour fg, bg;
    attr_t attributes;
};

struct theme {
    char name[64];
    struct role_style styles[ROLE_COUNT];
};

/* Loads a theme by name or path. This needs no terminal, and leaves *theme unchanged if it
 * fails. */
bool theme_load(struct theme *theme, const char *name, struct error *error);

/* Loads the next theme in the list of themes. A theme that does not load is reported as an error,
 * and the next call moves on past it. */
bool theme_load_next(struct theme *theme, struct error *error);

/* Sets up the terminal's colours and gives each role's attributes. */
void theme_apply(const struct theme *theme, attr_t attributes[ROLE_COUNT]);

#endif
