/* Finds Modbus frames in received bytes. Pure functions; any thread.
 *
 * RTU is meant to be framed by silences, but USB adapters and serial servers move those about, so
 * a frame is known only by its shape and its CRC. */
#ifndef LINK_MODBUS_FRAME_H
#define LINK_MODBUS_FRAME_H

#include "link/modbus/message.h"

#define FRAME_MOST MODBUS_MAX_ADU_LENGTH

enum frame_kind {
    FRAME_NONE,    /* so far; what follows the noise may yet become one */
    FRAME_ANSWER,  /* has the address, function and length that answer the request; any id */
    FRAME_REPLY,   /* any other reply */
    FRAME_ECHO,    /* a copy of the request */
    FRAME_REQUEST, /* any other request */
};

struct frame {
    enum frame_kind kind;
    size_t noise; /* the bytes before it, which belong to no frame */
    size_t size;  /* with its envelope */
    bool spoilt;  /* the noise includes what would be the answer, but for its CRC */
    uint16_t id;  /* the transaction id of Modbus TCP; otherwise 0 */
    struct message message;
};

struct framing {
    /* Puts a request in its envelope, which on RTU has no id; returns the size. */
    size_t (*wrap)(const struct message *request, uint16_t id, uint8_t out[FRAME_MOST]);

    /* The first frame in `bytes`. `request` is NULL if none is waiting for its answer. With
     * `ended`, no more bytes will come, so an unfinished frame is noise. Unless a frame is found,
     * fewer than FRAME_MOST bytes follow the noise. */
    struct frame (*find)(const uint8_t *bytes, size_t size, const struct message *request,
                         bool ended);
};

extern const struct framing frame_rtu, frame_tcp;

#endif
