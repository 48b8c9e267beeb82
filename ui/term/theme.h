/* Colours by role, from a theme file (see vrftop-theme(5)). */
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
    ROLE_NOTICE,
    ROLE_FAULT,
    ROLE_CAUTION,
    ROLE_URGENT,
    ROLE_SERIES_1,
    ROLE_SERIES_2,
    ROLE_SERIES_3,
    ROLE_COUNT,
};

/* Colour numbers; -1 is the terminal's own. */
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

/* By name or path. Needs no terminal, and leaves *theme alone if it fails. */
bool theme_load(struct theme *theme, const char *name, struct error *error);

/* Loads the theme whose name comes next. A broken one is reported, and passed over next time. */
bool theme_load_next(struct theme *theme, struct error *error);

/* Sets up the terminal's colours and gives each role's attributes. */
void theme_apply(const struct theme *theme, attr_t attributes[ROLE_COUNT]);

#endif
