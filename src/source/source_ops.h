/* What a kind of source implements. Its own struct begins with a struct source, and it has a
 * function that opens it and returns a pointer to that member. It keeps its site in a store
 * (site/store/store.h). cli/session.c chooses the kind for a target.
 *
 * Each operation is described in source.h. saved/saved_source.c is the smallest example. */
#ifndef SOURCE_SOURCE_OPS_H
#define SOURCE_SOURCE_OPS_H

#include "source/source.h"

struct source_ops {
    bool (*close)(struct source *source);
    void (*snapshot)(struct source *source, struct site *snapshot);
    void (*acknowledge)(struct source *source);
    unsigned (*review)(struct source *source, struct edit *edit);

    /* NULL if the site is complete when the source opens, and never changes. */
    bool (*wait_open)(struct source *source, int wait_ms, struct error *error);
    bool (*first_read_done)(struct source *source, double *progress);
    void (*focus)(struct source *source, const struct unit_ref *selected,
                  const struct unit_ref *visible, size_t visible_count);
    void (*resume)(struct source *source);

    /* NULL if the source can never write. `submit` must call consent_check() in consent.h. */
    bool (*refresh_review)(struct source *source, struct error *error);
    enum submit_result (*submit)(struct source *source, const struct consent *consent,
                                 struct error *error);
    void (*edit_status)(struct source *source, struct edit *out);

    /* NULL if the source is never shared and keeps no history. */
    void (*status)(struct source *source, struct source_status *out);
    bool (*read_journal)(struct source *source, const char *own_path, struct journal *out,
                         struct error *error);
    bool (*ask_history)(struct source *source, const uint8_t *query, size_t size,
                        struct byte_writer *reply, struct error *error);
    size_t (*prefixes)(struct source *source, const struct prefix_pair **pairs);
};

struct source {
    const struct source_ops *ops;
    int fd;                      /* stays the same while the source is open */
    bool can_write;              /* changes only within a call to the source */
    const struct past_ops *past; /* see past.h; NULL if the source never has a past */
};

/* The error of a source that cannot write. */
#define SOURCE_READ_ONLY "this session is read-only"

/* The error of a source that has no history to ask. */
#define SOURCE_NO_HISTORY "no history is kept"

#endif
