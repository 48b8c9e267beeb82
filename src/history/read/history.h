/* Reads a history, from a file or from the vrftop that is recording it. Either way it sends queries
 * and decodes their replies, so both give the same results. One thread at a time uses a history. */
#ifndef HISTORY_READ_HISTORY_H
#define HISTORY_READ_HISTORY_H

#include "map/load/catalog.h"
#include "site/names.h"
#include "source/past.h"

/* What these point to must outlive the history, and every site that is read from it. */
struct history_options {
    struct catalog *catalog;
    const struct map *map;     /* replaces the maps that the history names; may be NULL */
    const struct names *names; /* take precedence over the recorded names; may be NULL */
};

struct history;

/* Opens a history file for reading, or returns NULL with an error. */
struct history *history_open_file(const char *path, const struct history_options *options,
                                  struct error *error);

/* Reads the history that the owner of a source's lines keeps. The source is borrowed. */
struct history *history_open_source(struct source *source, const struct history_options *options);

void history_close(struct history *history);

/* Makes a history file show only some of its devices, each with a prefix of the reader's choice.
 * The pairs must outlive the history. */
void history_choose_devices(struct history *history, const struct prefix_pair *pairs, size_t count);

/* As source_recorded_period() and source_events() in source/past.h. */
bool history_recorded_period(struct history *history, struct period *out, struct error *error);
bool history_events(struct history *history, const struct event_filter *filter,
                    struct event_page *out, struct error *error);

/* The full ids of all units that the history has ever had, ending in NULL. They belong to the
 * arena. Returns NULL with an error if they cannot be read. */
const char *const *history_unit_ids(struct history *history, struct arena *arena,
                                    struct error *error);

/* The same for the keys of all points. */
const char *const *history_point_keys(struct history *history, struct arena *arena,
                                      struct error *error);

#endif
