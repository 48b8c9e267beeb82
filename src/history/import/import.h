/* Makes a history from a trend log, or adds one to a history. It works in two steps, and writes
 * nothing until it has read the whole log. One thread at a time uses an import. */
#ifndef HISTORY_IMPORT_IMPORT_H
#define HISTORY_IMPORT_IMPORT_H

#include "base/textfile.h"
#include "history/import/skips.h"
#include "history/read/history.h"

/* What these point to must outlive the import. */
struct import_config {
    struct textfile_stream *input;
    struct history_options options; /* its map is required */

    /* Called every few thousand rows. To end the import, it sets the error and returns false. May
     * be NULL. */
    bool (*go_on)(void *context, struct error *error);
    void *context;
};

struct import_result {
    size_t rows; /* those that were taken */
    size_t units;
    struct period period;
    struct skips skips;
    struct error quality_note; /* that values are unknown for their quality; or "" */
    struct error notice;       /* that a damaged history was set aside; or "" */
};

struct import;

/* The caller frees the result with import_free(). */
struct import *import_new(const struct import_config *config);
void import_free(struct import *import);

/* Reads the log. Fails if none of its rows can be taken, or if its column of quality leaves no
 * value. */
bool import_read(struct import *import, struct error *error);

/* Writes the rows to a history file, unless their period overlaps what that has. A new file appears
 * whole or not at all. If adding to a file fails midway, the error says how far it has got. */
bool import_write(struct import *import, const char *path, struct error *error);

/* What has been done so far. It belongs to the import. */
const struct import_result *import_result(const struct import *import);

#endif
