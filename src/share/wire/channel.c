#include "share/wire/channel.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define LENGTH_BYTES 4
#define HEADER_BYTES (LENGTH_BYTES + 1)
#define READ_BYTES 16384
#define KEPT_BYTES 16384 /* a larger buffer is freed when it is empty */

void channel_close(struct channel *channel)
{
    close(channel->fd);
    free(channel->in.data);
    free(channel->out.data);
}

static void empty_buffer(struct byte_writer *buffer)
{
    buffer->size = 0;
    if (buffer->capacity <= KEPT_BYTES)
        return;
    free(buffer->data);
    *buffer = (struct byte_writer){0};
}

struct byte_writer *channel_begin(struct channel *channel, unsigned type)
{
    uint8_t header[HEADER_BYTES] = {[LENGTH_BYTES] = (uint8_t)type};
    channel->message_start = channel->out.size;
    bytes_put(&channel->out, header, sizeof header);
    return &channel->out;
}

void channel_send(struct channel *channel)
{
    size_t length = channel->out.size - channel->message_start - HEADER_BYTES;
    for (size_t i = 0; i < LENGTH_BYTES; i++)
        channel->out.data[channel->message_start + i] = (uint8_t)(length >> 8 * i);
    channel_flush(channel);
}

bool channel_flush(struct channel *channel)
{
    struct byte_writer *out = &channel->out;
    while (channel->out_sent < out->size) {
        ssize_t sent = send(channel->fd, out->data + channel->out_sent,
                            out->size - channel->out_sent, MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent < 0 && (errno == EAGAIN || errno == EINTR))
            return false;
        channel->out_sent = sent < 0 ? out->size : channel->out_sent + (size_t)sent;
    }
    channel->out_sent = 0;
    empty_buffer(out);
    return true;
}

static bool take_message(struct channel *channel, unsigned *type, struct byte_reader *body)
{
    size_t left = channel->in.size - channel->in_used, length = 0;
    if (left < HEADER_BYTES)
        return false;
    const uint8_t *header = channel->in.data + channel->in_used;
    for (size_t i = 0; i < LENGTH_BYTES; i++)
        length |= (size_t)header[i] << 8 * i;
    channel->ended |= length > channel->limit;
    if (channel->ended || left - HEADER_BYTES < length)
        return false;
    *type = header[LENGTH_BYTES];
    *body = (struct byte_reader){header + HEADER_BYTES, length, false};
    channel->in_used += HEADER_BYTES + length;
    return true;
}

static void drop_used_bytes(struct channel *channel)
{
    struct byte_writer *in = &channel->in;
    in->size -= channel->in_used;
    if (!in->size)
        empty_buffer(in);
    else if (channel->in_used)
        memmove(in->data, in->data + channel->in_used, in->size);
    channel->in_used = 0;
}

bool channel_receive(struct channel *channel, unsigned *type, struct byte_reader *body)
{
    while (!take_message(channel, type, body)) {
        uint8_t bytes[READ_BYTES];
        if (channel->ended)
            return false;
        drop_used_bytes(channel);
        ssize_t got = recv(channel->fd, bytes, sizeof bytes, MSG_DONTWAIT);
        if (got <= 0) {
            channel->ended = got == 0 || (errno != EAGAIN && errno != EINTR);
            return false;
        }
        bytes_put(&channel->in, bytes, (size_t)got);
    }
    return true;
}
