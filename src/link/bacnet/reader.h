/* Reads the present values of objects, with their status flags, in as few requests as the device
 * allows. A flagged object reads as CELL_NO_VALUE or CELL_FAULTY_ON. The link's thread only. */
#ifndef LINK_BACNET_READER_H
#define LINK_BACNET_READER_H

#include "link/bacnet/exchange.h"

struct reader;

/* The exchange outlives the reader; the caller frees the reader with reader_free(). */
struct reader *reader_new(struct exchange *exchange);
void reader_free(struct reader *reader);

/* How many objects one request is likely to hold. */
size_t reader_most(const struct reader *reader);

/* As link_read(). */
enum link_result reader_read(struct reader *reader, struct link_cell *cells, size_t count,
                             struct error *error);

#endif
