/* Loads a libconfig file into a tree in which every setting records its file and line. Text that
 * libconfig would misread is corrected or reported first (see conf_preprocess.h). A tree is
 * allocated in the caller's arena. Any thread may call these functions. */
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

/* Like conf_load(), for text in memory. `text` must be UTF-8, as textfile_decode() returns it. */
struct conf *conf_parse(struct arena *arena, const char *file, const char *text,
                        struct error *error);

/* These three functions accept NULL, which they treat as a setting with no children. */
const struct conf *conf_first(const struct conf *parent);
const struct conf *conf_child(const struct conf *group, const char *name);
size_t conf_length(const struct conf *parent);

/* Sets the error to "FILE:LINE: message" for the setting `at`, and returns false. */
bool conf_fail(const struct conf *at, struct error *error, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Checks that `group` is a group and that each of its keys is in `keys`, which ends in NULL. For an
 * unknown key, the error suggests the most similar valid key. */
bool conf_check_keys(const struct conf *group, const char *const *keys, struct error *error);

/* Checks that the root says `format = N`, with N from 1 to `newest`. */
bool conf_check_format(const struct conf *root, int newest, struct error *error);

/* Checks that `group` has a setting called `name`. */
bool conf_require(const struct conf *group, const char *name, struct error *error);

/* Checks the type of a setting. An integer is accepted as CONF_REAL. */
bool conf_expect(const struct conf *setting, enum conf_type type, struct error *error);

/* Typed look-ups. If the setting is absent, they succeed and leave *out unchanged. A setting of the
 * wrong type or out of range is an error. */
bool conf_string(const struct conf *group, const char *name, const char **out, struct error *error);
bool conf_bool(const struct conf *group, const char *name, bool *out, struct error *error);
bool conf_int(const struct conf *group, const char *name, int min, int max, int *out,
              struct error *error);
bool conf_real(const struct conf *group, const char *name, double min, double max, double *out,
               struct error *error);

/* Reads a number of seconds from `min` to `max`, and stores it in *ms as milliseconds. */
bool conf_seconds(const struct conf *group, const char *name, double min, double max, int *ms,
                  struct error *error);

/* Reads a string that must be one of `words` (ending in NULL), ignoring case. *out receives the
 * index of the word. */
bool conf_word(const struct conf *group, const char *name, const char *const *words, int *out,
               struct error *error);

/* Finds the setting `name` and checks its type. *out is NULL if the setting is absent. */
bool conf_nested(const struct conf *group, const char *name, enum conf_type type,
                 const struct conf **out, struct error *error);

#endif
