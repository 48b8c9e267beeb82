/* The journal is the record of every write: an append-only file of JSON Lines. A change is recorded
 * with the outcome "unknown" before it is sent, and again under the same id when it has ended. The
 * file is therefore accurate even if the program is killed. At 4 MiB it is rotated, as
 * base/log_file.h describes.
 *
 * Any thread may call these functions. No file stays open between calls. */
#ifndef EDIT_JOURNAL_H
#define EDIT_JOURNAL_H

#include "edit/change.h"

/* All the text in an entry is free of control characters, and safe to show. */
struct journal_entry {
    char id[48];
    time_t time;
    char user[48]; /* if empty, journal_append() supplies the user of this process */
    char target[256];
    int address;
    char unit[SITE_ID_SIZE];
    char point[64];
    char old[VALUE_TEXT_SIZE]; /* empty when it was not known */
    char new[VALUE_TEXT_SIZE]; /* empty when a priority is released */
    int priority;              /* of a BACnet write; otherwise 0 */
    bool take_back;            /* this write undoes one that a higher priority overrode */
    bool numeric;              /* `old` and `new` are written as JSON numbers */
    char outcome[16];
    char detail[EDIT_DETAIL_SIZE];
};

/* Gives the path of vrftop/journal.jsonl in the XDG state folder. */
bool journal_default_path(char *out, size_t size, struct error *error);

/* Fills in the entry for a change that is about to be sent. `serial` must differ for each change
 * that this process makes, because it is part of the entry's id. */
void journal_init_entry(struct journal_entry *entry, const struct site *site,
                        const struct change *change, unsigned serial);

/* Updates an entry from journal_init_entry() with the change's outcome and the present time. */
void journal_set_outcome(struct journal_entry *entry, const struct change *change);

/* Appends the entries and flushes them to disk, creating the file and its folders if need be. */
bool journal_append(const char *path, const struct journal_entry *entries, size_t count,
                    struct error *error);

/* Formats what was written: "22", "22 at priority 8" or "release of priority 8". */
void journal_format_new_value(const struct journal_entry *entry, char *out, size_t size);

struct journal {
    struct journal_entry *entries; /* the latest changes, oldest first, each once; free() it */
    size_t count;
    size_t damaged; /* lines that could not be read */
    bool has_older; /* there are earlier changes than those in `entries` */
};

/* Reads the latest entries, also from before a rotation. A file that does not exist counts as
 * empty. */
bool journal_read(const char *path, struct journal *out, struct error *error);

#endif
