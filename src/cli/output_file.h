/* The file that --output names, which is written whole or not at all.
 *
 * The result is collected in a file without a name, so nothing is left behind however the process
 * ends. It replaces the target in one rename. A target that cannot be replaced, such as a FIFO or
 * /dev/stdout, is written directly. One thread at a time may use a struct output_file. */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include "base/error.h"

#include <limits.h>

struct output_file {
    const char *name;    /* as the user gave it; borrowed */
    char path[PATH_MAX]; /* what is replaced, after symbolic links; empty if written directly */
    int fd;              /* the caller writes the result here, and closes it */
};

/* Leaves the target as it is. If the target is a FIFO, this waits for its reader. */
bool output_file_open(struct output_file *file, const char *name, struct error *error);

/* Whether a result has been collected, and is waiting for output_file_commit(). */
bool output_file_has_result(const struct output_file *file);

/* Flushes the result to disk, and replaces the target with it. */
bool output_file_commit(const struct output_file *file, struct error *error);

/* Sets the error for a write to `fd` that failed with `errno`. Returns false. */
bool output_file_fail(const struct output_file *file, struct error *error);

#endif
