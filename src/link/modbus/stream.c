#include "link/modbus/stream.h"

#include "link/io.h"
#include "link/modbus/connection.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

static bool is_serial(const struct stream *stream)
{
    return stream->options->target.transport == LINK_SERIAL;
}

static void drop_context(struct stream *stream)
{
    modbus_close(stream->context);
    modbus_free(stream->context);
    stream->context = NULL;
}

static enum link_result open_port(struct stream *stream, struct error *error)
{
    const char *path = stream->options->target.where;
    struct serial wanted = stream->options->serial;
    if (!stream->context) {
        if (!port_claim(path, &stream->port, error))
            return LINK_DOWN;
    } else if (serial_same(wanted, stream->serial)) {
        return LINK_OK;
    } else {
        drop_context(stream);
    }
    stream->serial = wanted;
    stream->context = port_configure(&stream->port, path, wanted, error);
    if (stream->context)
        return LINK_OK;
    port_release(&stream->port);
    return LINK_DOWN;
}

enum link_result stream_open(struct stream *stream, struct error *error)
{
    if (is_serial(stream))
        return open_port(stream, error);
    return stream->context ? LINK_OK : connection_open(stream->options, &stream->context, error);
}

void stream_close(struct stream *stream)
{
    if (!stream->context)
        return;
    drop_context(stream);
    if (is_serial(stream))
        port_release(&stream->port);
}

static enum link_result lost(struct stream *stream, struct error *error)
{
    const struct link_target *target = &stream->options->target;
    stream_close(stream);
    if (is_serial(stream))
        error_set(error, "%s has gone: check that the adapter is plugged in", target->where);
    else
        error_set(error,
                  "%s port %d closed the connection: check that no other program is using it",
                  target->where, target->port);
    return LINK_DOWN;
}

enum link_result stream_send(struct stream *stream, const struct message *request, bool *sent,
                             struct error *error)
{
    /* Unlike the typed calls, a raw request reaches addresses 248-255. */
    struct message copy = *request; /* older versions of libmodbus lack the const */
    bool whole = modbus_send_raw_request(stream->context, copy.bytes, (int)copy.size) > 0;
    if (whole || errno == EMBBADDATA) /* a part of it */
        *sent = true;
    return whole ? LINK_OK : lost(stream, error);
}

enum link_result stream_receive(struct stream *stream, uint8_t *buffer, size_t *size,
                                size_t capacity, int64_t deadline_us, struct error *error)
{
    int fd = modbus_get_socket(stream->context);
    enum link_result result = io_wait(fd, POLLIN, deadline_us, stream->options->cancel_fd);
    if (result != LINK_OK)
        return result;
    ssize_t got = read(fd, buffer + *size, capacity - *size);
    if (got > 0)
        *size += (size_t)got;
    else if (got == 0 || (errno != EAGAIN && errno != EINTR))
        return lost(stream, error);
    return LINK_OK;
}
