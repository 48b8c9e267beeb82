/* Changes and journal entries as bytes. The readers trust nothing: they check every index, clean
 * every text, and set the reader's `failed`. Any thread may call these functions. */
#ifndef SHARE_WIRE_EDIT_BYTES_H
#define SHARE_WIRE_EDIT_BYTES_H

#include "base/bytes.h"
#include "edit/edit.h"
#include "edit/journal.h"

/* Writes what a change asks for: its unit, its point and its value. `device` is the index of its
 * device in the reader's site. */
void edit_bytes_put_change(struct byte_writer *out, const struct change *change, size_t device);

/* Adds that change to the edit. Returns false if the bytes are damaged, or if the device has
 * another map by now. */
bool edit_bytes_get_change(struct byte_reader *in, const struct site *site, struct edit *edit);

/* All that the review and the source have set in a change. */
void edit_bytes_put_results(struct byte_writer *out, const struct change *change);
void edit_bytes_get_results(struct byte_reader *in, struct change *change);

/* The caller frees the entries that are read, even after a failure. */
void edit_bytes_put_journal(struct byte_writer *out, const struct journal *journal);
void edit_bytes_get_journal(struct byte_reader *in, struct journal *out);

#endif
