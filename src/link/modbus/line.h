/* One request and its answer on a Modbus line: keeps the silences, sorts out what comes back, and
 * notices another master. Whether an answer can be believed is the ledger's business.
 * The link's thread only. */
#ifndef LINK_MODBUS_LINE_H
#define LINK_MODBUS_LINE_H

#include "link/meter.h"
#include "link/modbus/message.h"

struct line;

/* Does no I/O. Both arguments must outlive the line, which the caller frees with line_free(). */
struct line *line_new(const struct link_options *options, struct meter *meter);
void line_free(struct line *line);

enum link_result line_open(struct line *line, struct error *error);

/* LINK_OK means that `reply` has the shape of the answer, or is an exception to its function.
 * Sets *sent if any byte of the request left. */
enum link_result line_exchange(struct line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error);

/* Whether anything has lately been lost, damaged or dropped. */
bool line_troubled(const struct line *line);

/* The time that a character takes on the serial side, and the silence kept between frames. */
double line_character_us(const struct line *line);
double line_silence_us(const struct line *line);

#endif
