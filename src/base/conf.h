/* libconfig files as a tree that remembers where each setting came from. The loader mends or
 * names what libconfig would misread. A tree lives in the caller's arena. Any thread. */
#ifndef BASE_CONF_H
#define BASE_CONF_H

#include "base/error.h"
#include "base/memory.h"

#include <stdint.h>

#define CONF_SIZE_LIMIT ((size_t)1 << 20)

enum conf_type {
    CONF_GROUP,
    CONF_LIST, /* both ( ) and [ ] */
    CONF_STRING,
    CONF_INTEGER,
    CONF_REAL,
    CONF_BOOL,
};

struct conf {
    const char *name; /* in lower case; "" for the root and for list elements */
    const char *file;
    const char *string; /* valid UTF-8, free of control characters */
    double number;      /* CONF_INTEGER, CONF_REAL, and 0 or 1 for CONF_BOOL */
    struct conf *first; /* the children of a group or a list, in order */
    struct conf *next;
    int line;
    enum conf_type type;
};

#define CONF_EACH(child, parent)                                                                   \
    for (const struct conf *(child) = conf_first(parent); (child); (child) = (child)->next)

struct conf *conf_load(struct arena *arena, const char *path, struct error *error);

/* `text` is UTF-8, as textfile_decode() returns it. */
struct conf *conf_parse(struct arena *arena, const char *file, const char *text,
                        struct error *error);

/* These three accept NULL, as an absent setting. */
const struct conf *conf_first(const struct conf *parent);
const struct conf *conf_child(const struct conf *group, const char *name);
size_t conf_length(const struct conf *parent);

/* Sets "FILE:LINE: message" and returns false. */
bool conf_fail(const struct conf *at, struct error *error, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Checks that `group` is a group with no keys but `keys` (ending in NULL); names the nearest. */
bool conf_keys(const struct conf *group, const char *const *keys, struct error *error);

/* Checks that the root says `format = N`, with N from 1 to `newest`. */
bool conf_format(const struct conf *root, int newest, struct error *error);

bool conf_require(const struct conf *group, const char *name, struct error *error);
bool conf_expect(const struct conf *setting, enum conf_type type, struct error *error);

/* Typed look-ups. An absent setting leaves *out alone; a wrong type or range is an error. */
bool conf_string(const struct conf *group, const char *name, const char **out, struct error *error);
bool conf_bool(const struct conf *group, const char *name, bool *out, struct error *error);
bool conf_int(const struct conf *group, const char *name, int min, int max, int *out,
              struct error *error);
bool conf_real(const struct conf *group, const char *name, double min, double max, double *out,
               struct error *error);

/* A number of seconds from `min` to `max`, given in milliseconds. */
bool conf_seconds(const struct conf *group, const char *name, double min, double max, int *ms,
                  struct error *error);

/* A string that must be one of `words` (ending in NULL), in any case; gives its index. */
bool conf_word(const struct conf *group, const char *name, const char *const *words, int *out,
               struct error *error);

/* A group or a list; *out is NULL when it is absent. */
bool conf_nested(const struct conf *group, const char *name, enum conf_type type,
                 const struct conf **out, struct error *error);

#endif
