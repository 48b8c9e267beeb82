/* Reads a site once whose lines have different owners, or of which only some have one. Each line is
 * opened by itself, as share.h says, and their sites are joined. The result cannot write. One
 * thread uses it. */
#ifndef SHARE_SPLIT_H
#define SHARE_SPLIT_H

#include "share/config.h"

/* Whether no single vrftop has all the lines, and they are not all free. */
bool split_is_needed(const struct share_config *config);

/* The role must be SHARE_ONE_SHOT. The caller ends the source with source_close(). */
struct source *split_open(const struct share_config *config);

#endif
