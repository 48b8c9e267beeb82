/* Reads the site file, which vrftop.conf(5) describes. Main thread only. */
#ifndef CLI_SITE_FILE_H
#define CLI_SITE_FILE_H

#include "base/conf.h"
#include "cli/site_findings.h"
#include "poll/poller.h"
#include "site/names.h"

/* A zeroed struct means that there is no site file. Except for `units`, all that it points to
 * belongs to the arena given to site_file_read(). */
struct site_file {
    const char *path;
    const char *name, *theme, *journal, *history, *names,
        *names_encoding; /* NULL where not stated */
    bool read_only, fahrenheit, mouse;
    int interval_ms;     /* 0 where not stated */
    int history_size_mb; /* likewise */
    struct line_config *lines;
    size_t line_count;
    struct names units; /* free it with names_free(), even after a failure */
    struct site_findings findings;
};

/* Fills `file` from the parsed text. The maps that the file names are added to the catalog. */
bool site_file_read(struct site_file *file, const struct conf *root, struct arena *arena,
                    struct catalog *catalog, struct error *error);

/* Returns the default settings of a line. */
struct link_options site_file_default_link(void);

/* Whether two targets are the same port or the same server. */
bool site_file_same_target(const struct link_target *a, const struct link_target *b);

#endif
