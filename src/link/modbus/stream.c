#include "link/modbus/stream.h"

#include "link/common/io.h"
#include "link/modbus/connection.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

static bool is_serial(const struct stream *stream)
{
    return stream->options->target.transport == LINK_SERIAL;
}

static void close_context(struct stream *stream)
{
    modbus_close(stream->context);
    modbus_free(stream->context);
}

static enum link_result open_port(struct stream *stream, struct error *error)
{
    const char *path = stream->options->target.where;
    struct serial wanted = stream->options->serial;
    if (!stream->open) {
        if (!port_claim(path, &stream->port, error))
            return LINK_DOWN;
    } else if (serial_same(wanted, stream->serial)) {
        return LINK_OK;
    } else {
        close_context(stream);
    }
    stream->serial = wanted;
    stream->context = port_configure(&stream->port, path, wanted, error);
    if (!stream->context) {
        port_release(&stream->port);
        return LINK_DOWN;
    }
    stream->fd = modbus_get_socket(stream->context);
    return LINK_OK;
}

enum link_result stream_open(struct stream *stream, struct error *error)
{
    enum link_result result = LINK_OK;
    if (is_serial(stream))
        result = open_port(stream, error);
    else if (!stream->open)
        result = connection_open(stream->options, &stream->fd, error);
    stream->open = result == LINK_OK;
    return result;
}

void stream_close(struct stream *stream)
{
    if (!stream->open)
        return;
    stream->open = false;
    if (is_serial(stream)) {
        close_context(stream);
        port_release(&stream->port);
    } else {
        close(stream->fd);
    }
}

static enum link_result close_with_error(struct stream *stream, struct error *error)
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

enum link_result stream_send(struct stream *stream, const uint8_t *frame, size_t size, bool *sent,
                             struct error *error)
{
    ssize_t written = write(stream->fd, frame, size);
    if (written > 0)
        *sent = true;
    return written == (ssize_t)size ? LINK_OK : close_with_error(stream, error);
}

static bool has_hung_up(const struct stream *stream)
{
    return io_wait(stream->fd, 0, 0, -1) == LINK_OK;
}

enum link_result stream_receive(struct stream *stream, uint8_t *buffer, size_t *size,
                                size_t capacity, int64_t deadline_us, struct error *error)
{
    enum link_result result = io_wait(stream->fd, POLLIN, deadline_us, stream->options->cancel_fd);
    if (result != LINK_OK)
        return result;
    ssize_t got = read(stream->fd, buffer + *size, capacity - *size);
    if (got > 0) {
        *size += (size_t)got;
        return LINK_OK;
    }
    int cause = got < 0 ? errno : 0;
    if (is_serial(stream) && (!cause || cause == EAGAIN) && !has_hung_up(stream))
        return LINK_OTHER_MASTER;
    return cause == EAGAIN || cause == EINTR ? LINK_OK : close_with_error(stream, error);
}
