/* One request and its answer on a Modbus line: keeps the silences, waits for what comes back, and
 * stops for another master. The ledger and confirm.h decide whether an answer can be believed.
 * The link's thread only. */
#ifndef LINK_MODBUS_LINE_H
#define LINK_MODBUS_LINE_H

#include "link/common/stats.h"
#include "link/modbus/other_masters.h"

struct line;

/* Does no I/O. Both arguments must outlive the line, which the caller frees with line_free(). */
struct line *line_new(const struct link_options *options, struct meter *meter);
void line_free(struct line *line);

enum link_result line_open(struct line *line, struct error *error);

/* LINK_OK means that `reply` has the shape of the answer, or is an exception to its function.
 * Sets *sent if any byte of the request left. */
enum link_result line_exchange(struct line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error);

/* Sends nothing, and listens for long enough after the last answer to hear the true one, if that
 * was not it. It does not wait on a server that echoes transaction ids. */
enum link_result line_listen(struct line *line, struct error *error);
int64_t line_listen_us(const struct line *line);

/* Whether the last request was answered, and one more would take less time than that listening. */
bool line_probe_is_quicker(const struct line *line);

/* The line owns the result. */
struct others *line_others(struct line *line);

/* Whether anything has lately been lost, damaged or dropped. */
bool line_troubled(const struct line *line);

/* The time that a character takes on the serial side, and the silence kept between frames. */
double line_character_us(const struct line *line);
double line_silence_us(const struct line *line);

#endif
