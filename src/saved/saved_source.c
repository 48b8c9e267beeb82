#include "saved/saved_source.h"

#include "source/source_ops.h"

#include <stdlib.h>

struct saved_source {
    struct source source;
    struct store *store;
};

static struct store *store_of(struct source *source)
{
    return ((struct saved_source *)source)->store;
}

static bool saved_close(struct source *source)
{
    store_free(store_of(source));
    free(source);
    return true;
}

static void saved_snapshot(struct source *source, struct site *snapshot)
{
    site_copy(snapshot, store_site(store_of(source)));
}

static void saved_acknowledge(struct source *source)
{
    store_acknowledge(store_of(source));
}

/* The review refuses every change, because the site is not live. */
static unsigned saved_review(struct source *source, struct edit *edit)
{
    edit_review(edit, store_site(store_of(source)));
    return 0;
}

struct source *saved_source_open(struct store *store)
{
    static const struct source_ops ops = {.close = saved_close,
                                          .snapshot = saved_snapshot,
                                          .acknowledge = saved_acknowledge,
                                          .review = saved_review};
    struct saved_source *saved = memory_new(1, sizeof *saved);
    *saved = (struct saved_source){{.ops = &ops, .fd = -1}, store};
    return &saved->source;
}
