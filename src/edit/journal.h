/* The record of changes: JSON Lines, append-only. A change is recorded with the outcome "unknown"
 * before it is sent, and again under the same id when it has ended, so the file is true whenever
 * the program dies. Any thread; nothing is kept open. */
#ifndef EDIT_JOURNAL_H
#define EDIT_JOURNAL_H

#include "edit/change.h"

/* All text is cleaned, and safe to show. */
struct journal_entry {
    char id[48];
    time_t time;
    char user[48]; /* supplied by journal_append() */
    char target[256];
    int address;
    char unit[SITE_ID_SIZE];
    char point[64];
    char old[VALUE_TEXT_SIZE]; /* empty when it was not known */
    char new[VALUE_TEXT_SIZE]; /* empty when a priority is released */
    int priority;              /* of a BACnet write; otherwise 0 */
    bool take_back;            /* it undoes a write that was outranked */
    bool numeric;              /* those two are written as numbers */
    char outcome[16];
    char detail[EDIT_DETAIL_SIZE];
};

/* vrftop/journal.jsonl in the XDG state folder. */
bool journal_default_path(char *out, size_t size, struct error *error);

/* Describes a change that is about to be sent. `serial` tells it from the process's others. */
void journal_describe(struct journal_entry *entry, const struct site *site,
                      const struct change *change, unsigned serial);

/* Turns that into the record of how the change has ended. */
void journal_conclude(struct journal_entry *entry, const struct change *change);

/* Appends the entries and flushes them to disk, creating the file and its folders if need be. */
bool journal_append(const char *path, const struct journal_entry *entries, size_t count,
                    struct error *error);

/* What was written, in words: "22", "22 at priority 8", "release of priority 8". */
void journal_describe_new(const struct journal_entry *entry, char *out, size_t size);

struct journal {
    struct journal_entry *entries; /* the latest changes, oldest first, each once; free() it */
    size_t count;
    size_t damaged; /* lines that could not be read */
};

/* A file that does not exist is an empty journal. */
bool journal_read(const char *path, struct journal *out, struct error *error);

#endif
