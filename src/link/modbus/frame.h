/* Encodes requests as Modbus frames, and finds frames in received bytes. These are pure functions,
 * which any thread may call.
 *
 * The standard delimits RTU frames by silent intervals, but USB adapters and serial servers do not
 * preserve those intervals. A frame is therefore recognized only by its structure and its CRC. */
#ifndef LINK_MODBUS_FRAME_H
#define LINK_MODBUS_FRAME_H

#include "link/modbus/message.h"

#define FRAME_MAX_SIZE MODBUS_MAX_ADU_LENGTH

enum frame_kind {
    FRAME_NONE,          /* no frame yet; the bytes after the noise may still become a frame */
    FRAME_ANSWER,        /* matches the request; the transaction id is not checked */
    FRAME_OTHER_REPLY,   /* any other reply */
    FRAME_ECHO,          /* a copy of the request */
    FRAME_OTHER_REQUEST, /* any other request */
};

struct found_frame {
    enum frame_kind kind;
    size_t noise;        /* the number of bytes before the frame that belong to no frame */
    size_t size;         /* of the frame, including the CRC or the TCP header */
    bool answer_damaged; /* the noise includes what would be the answer if its CRC were correct */
    uint16_t id;         /* the transaction id of Modbus TCP; otherwise 0 */
    struct message message;
};

struct framing {
    /* Adds the CRC or the TCP header to a request, and returns the size. RTU ignores `id`. */
    size_t (*encode)(const struct message *request, uint16_t id, uint8_t out[FRAME_MAX_SIZE]);

    /* Returns the first frame in `bytes`. `request` is NULL if no request is waiting for its
     * answer. `at_end` means that no more bytes will arrive, so an incomplete frame is noise. If no
     * frame is found, fewer than FRAME_MAX_SIZE bytes follow the noise. */
    struct found_frame (*find)(const uint8_t *bytes, size_t size, const struct message *request,
                               bool at_end);
};

extern const struct framing frame_rtu, frame_tcp;

#endif
