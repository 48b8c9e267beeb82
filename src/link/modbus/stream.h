/* The open port or connection of a Modbus line. The link's thread only.
 *
 * Whatever returns LINK_DOWN has closed the stream: a USB adapter that comes back keeps its name
 * only if nobody still holds the old one. */
#ifndef LINK_MODBUS_STREAM_H
#define LINK_MODBUS_STREAM_H

#include "link/modbus/port.h"

/* Start with `options` set and the rest zeroed. */
struct stream {
    const struct link_options *options;
    bool open;
    int fd;
    modbus_t *context;    /* of a serial port: it owns `fd`, and restores the settings */
    struct port port;     /* likewise */
    struct serial serial; /* as that port is set */
};

/* Opens the stream if it is closed, and follows a change of the serial settings. */
enum link_result stream_open(struct stream *stream, struct error *error);
void stream_close(struct stream *stream);

/* Sets *sent if any byte left. */
enum link_result stream_send(struct stream *stream, const uint8_t *frame, size_t size, bool *sent,
                             struct error *error);

/* Waits for bytes, and appends them to the *size that are already in `buffer`.
 * LINK_OTHER_MASTER, without an error, means that they came and another program read them. */
enum link_result stream_receive(struct stream *stream, uint8_t *buffer, size_t *size,
                                size_t capacity, int64_t deadline_us, struct error *error);

#endif
