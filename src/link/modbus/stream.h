/* Sends and receives bytes on the serial port or TCP connection of a Modbus line. Only the link's
 * thread may call these functions.
 *
 * Any function that returns LINK_DOWN has closed the stream. A USB adapter that is plugged in again
 * gets its old device name only if no process still has the old device open. */
#ifndef LINK_MODBUS_STREAM_H
#define LINK_MODBUS_STREAM_H

#include "link/modbus/port.h"

/* Start with `options` set and the rest zeroed. */
struct stream {
    const struct link_options *options;
    bool open;
    int fd;
    modbus_t *context; /* serial only; owns `fd`, and restores the port's settings on closing */
    struct claimed_port port; /* serial only */
    struct serial serial;     /* the current settings of the serial port */
};

/* Opens the stream if it is closed, and applies any change of the serial settings. */
enum link_result stream_open(struct stream *stream, struct error *error);
void stream_close(struct stream *stream);

/* Sets *sent if any byte was sent. */
enum link_result stream_send(struct stream *stream, const uint8_t *frame, size_t size, bool *sent,
                             struct error *error);

/* Waits for bytes, and appends them to the *size bytes that are already in `buffer`.
 * LINK_OTHER_MASTER means that bytes arrived but another program read them; it does not set
 * `error`. */
enum link_result stream_receive(struct stream *stream, uint8_t *buffer, size_t *size,
                                size_t capacity, int64_t deadline_us, struct error *error);

#endif
