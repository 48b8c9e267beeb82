/* Reads the present values of objects, with their status flags, in as few requests as the device
 * allows. An object that is flagged as faulty or out of service reads as CELL_NO_VALUE, except that
 * a faulty binary object that is on reads as CELL_FAULTY_ON. Only the link's thread may call these
 * functions. */
#ifndef LINK_BACNET_READER_H
#define LINK_BACNET_READER_H

#include "link/bacnet/exchange.h"

struct object_reader;

/* The exchange must outlive the reader. The caller frees the reader with reader_free(). */
struct object_reader *reader_new(struct bacnet_exchange *exchange);
void reader_free(struct object_reader *reader);

/* How many objects one request is likely to hold. */
size_t reader_max_objects(const struct object_reader *reader);

/* Reads the cells as link_read() describes. */
enum link_result reader_read(struct object_reader *reader, struct link_cell *cells, size_t count,
                             struct error *error);

#endif
