#include "ui/term/theme.h"

#include "base/assets.h"
#include "base/text.h"

#include <string.h>

static const char *const role_names[ROLE_COUNT + 1] = {
    [ROLE_TEXT] = "text",         [ROLE_DIM] = "dim",           [ROLE_BAR] = "bar",
    [ROLE_TITLE] = "title",       [ROLE_FOCUS] = "focus",       [ROLE_HEADING] = "heading",
    [ROLE_SELECTED] = "selected", [ROLE_KEY] = "key",           [ROLE_CHOSEN] = "chosen",
    [ROLE_GOOD] = "good",         [ROLE_STALE] = "stale",       [ROLE_NOTICE] = "notice",
    [ROLE_FAULT] = "fault",       [ROLE_CAUTION] = "caution",   [ROLE_URGENT] = "urgent",
    [ROLE_SERIES_1] = "series_1", [ROLE_SERIES_2] = "series_2", [ROLE_SERIES_3] = "series_3",
    [ROLE_FINDING] = "finding",
};

static bool read_colour(const struct conf *group, const char *key, const char *key_256,
                        struct theme_colour *colour, struct error *error)
{
    /* The names are in the order of curses' colour numbers, starting from -1. */
    static const char *const names[] = {"default", "black",   "red",  "green", "yellow",
                                        "blue",    "magenta", "cyan", "white", NULL};
    int index = -1;
    if (!conf_word(group, key, names, &index, error))
        return false;
    if (index >= 0)
        colour->of_8 = colour->of_256 = index - 1;
    return conf_int(group, key_256, 0, 255, &colour->of_256, error);
}

static bool read_style(const struct conf *group, struct role_style *style, struct error *error)
{
    static const char *const keys[] = {"bold",  "dim", "reverse", "underline", "fg",
                                       "fg256", "bg",  "bg256",   NULL};
    static const attr_t flags[] = {A_BOLD, A_DIM, A_REVERSE, A_UNDERLINE};
    if (!conf_check_keys(group, keys, error))
        return false;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        bool on = false;
        if (!conf_bool(group, keys[i], &on, error))
            return false;
        style->attributes |= on ? flags[i] : A_NORMAL;
    }
    return read_colour(group, "fg", "fg256", &style->fg, error) &&
           read_colour(group, "bg", "bg256", &style->bg, error);
}

static bool read_theme(const struct conf *root, struct theme *theme, struct error *error)
{
    static const char *const keys[] = {"format", "roles", NULL};
    if (!conf_check_format(root, 1, error) || !conf_check_keys(root, keys, error) ||
        !conf_require(root, "roles", error))
        return false;
    const struct conf *roles = conf_child(root, "roles");
    if (!conf_check_keys(roles, role_names, error))
        return false;

    theme->styles[ROLE_TEXT] = (struct role_style){.fg = {-1, -1}, .bg = {-1, -1}};
    for (size_t role = 0; role < ROLE_COUNT; role++) {
        const struct conf *group = conf_child(roles, role_names[role]);
        struct role_style style = {.fg = theme->styles[ROLE_TEXT].fg,
                                   .bg = theme->styles[ROLE_TEXT].bg};
        if (group && !read_style(group, &style, error))
            return false;
        theme->styles[role] = style;
    }
    return true;
}

bool theme_load(struct theme *theme, const char *name, struct error *error)
{
    struct arena arena = {0};
    struct theme loaded;
    text_clean(loaded.name, sizeof loaded.name, name);
    const struct conf *root = assets_load(&arena, "themes", name, error);
    bool ok = root && read_theme(root, &loaded, error);
    if (ok)
        *theme = loaded;
    arena_free(&arena);
    return ok;
}

bool theme_load_next(struct theme *theme, struct error *error)
{
    struct arena arena = {0};
    const char **names = assets_list(&arena, "themes");
    const char *next = names[0];
    for (size_t i = 0; names[i] && names[i + 1]; i++)
        if (strcmp(names[i], theme->name) == 0)
            next = names[i + 1];
    text_copy(theme->name, sizeof theme->name, next);
    bool ok = theme_load(theme, next, error);
    arena_free(&arena);
    return ok;
}

static short colour_number(struct theme_colour colour)
{
    return (short)(COLORS >= 256 ? colour.of_256 : colour.of_8);
}

void theme_apply(const struct theme *theme, attr_t attributes[ROLE_COUNT])
{
    for (int role = 0; role < ROLE_COUNT; role++) {
        const struct role_style *style = &theme->styles[role];
        short pair = (short)(role + 1);
        short fg = colour_number(style->fg);
        short bg = colour_number(style->bg);
        attributes[role] = style->attributes;
        if ((fg >= 0 || bg >= 0) && has_colors() && init_pair(pair, fg, bg) == OK)
            attributes[role] |= COLOR_PAIR(pair);
    }
    bkgdset(' ' | (attributes[ROLE_TEXT] & A_COLOR));
    clearok(curscr, TRUE);
}
