/* Sends one request on a Modbus line and waits for a matching reply. It keeps the silent interval
 * between frames, reconnects, and stops sending when another master is detected. ledger.h and
 * crosscheck.h decide whether the reply really belongs to the request.
 *
 * Only the link's thread may call these functions. */
#ifndef LINK_MODBUS_LINE_H
#define LINK_MODBUS_LINE_H

#include "link/common/stats.h"
#include "link/modbus/other_masters.h"

struct modbus_line;

/* Does no I/O. Both arguments must outlive the line, which the caller frees with line_free(). */
struct modbus_line *line_new(const struct link_options *options, struct link_stats *stats);
void line_free(struct modbus_line *line);

enum link_result line_open(struct modbus_line *line, struct error *error);

/* Sends the request and waits. LINK_OK means that `reply` matches the request, possibly as an
 * exception. Sets *sent if any byte of the request was sent. */
enum link_result line_transact(struct modbus_line *line, const struct message *request,
                               struct message *reply, bool *sent, struct error *error);

/* Receives without sending, until the real reply to the last request would have arrived, in case
 * the accepted answer was not the real reply. It does not wait if the server echoes transaction
 * ids. */
enum link_result line_listen(struct modbus_line *line, struct error *error);

/* Takes in what has arrived, and then forgets that another master was detected. If replies have
 * been in doubt, reads go on being cross-checked. */
void line_forget_other_master(struct modbus_line *line);

/* How long after an answer line_listen() keeps receiving. */
int64_t line_listen_us(const struct modbus_line *line);

/* Whether the last request was answered, and a sync read would take less time than
 * line_listen(). */
bool line_sync_read_is_faster(const struct modbus_line *line);

/* The line owns the result. */
struct other_masters *line_other_masters(struct modbus_line *line);

/* Whether any recent request timed out, or any recent frame was damaged or dropped. */
bool line_has_recent_errors(const struct modbus_line *line);

/* These return the time that one character takes on the serial line, and the silent interval that
 * is kept between frames. */
double line_character_us(const struct modbus_line *line);
double line_silence_us(const struct modbus_line *line);

#endif
