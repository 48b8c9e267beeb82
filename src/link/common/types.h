/* The options, arguments and results of the functions in link/link.h, which the transports use as
 * well. They are plain data. Code outside src/link gets them from link/link.h. */
#ifndef LINK_COMMON_TYPES_H
#define LINK_COMMON_TYPES_H

#include "base/address.h"
#include "base/error.h"
#include "base/serial.h"
#include "link/common/target.h"

#include <stdio.h>

struct link_options {
    struct link_target target;
    struct serial serial; /* every field set; for RTU over TCP, the server's serial port */
    int timeout_ms;       /* how long to wait for a reply to begin */
    int pause_ms;         /* the gap between frames, if a device needs over 3.5 characters */
    bool shared_bus;      /* keep sending even if another master is detected */
    int priority;         /* the BACnet priority of writes: 1-16, or 0 for none */
    int cancel_fd;        /* once readable, every call returns LINK_CANCELLED; -1 for none */
    FILE *trace;          /* receives one whole line for each frame; may be NULL or shared */
    /* Explains to the user what LINK_NO_DATA means for this device. The link does not copy the
     * text. May be NULL. */
    const char *no_data_hint;
};

enum link_result {
    LINK_OK,
    LINK_REFUSED, /* the device rejects this function, address, length or value */
    LINK_NO_DATA, /* the device replies, but has lost its source of data (exception 04) */
    LINK_BUSY,    /* the device replies, and asks us to retry later */
    LINK_TIMEOUT, /* no reply arrived, or a bridge reports that it got no reply */
    LINK_DAMAGED, /* bytes arrived, but no valid reply */
    LINK_DOWN,    /* the port or connection failed and is closed; the next call reopens it */
    /* Another master is on the bus. Nothing is sent until link_allow_shared_bus() or
     * link_forget_other_master() is called. */
    LINK_OTHER_MASTER,
    LINK_CANCELLED,
};

/* One cell of a read. The caller sets `address`, and the link sets the other fields. */
struct link_cell {
    struct address address;
    uint32_t raw; /* the value that was read */
    bool missing; /* the device has no such cell; only a scattered read sets this */
};

/* What one read can hold, and its estimated duration: request_us + count * cell_us. */
struct link_shape {
    /* If true, a read may name any addresses of any spaces. If false, it names consecutive
     * addresses of one space. */
    bool scattered;
    uint32_t max_cells; /* the maximum number of cells; may change once the device has replied */
    double request_us;
    double cell_us;
};

/* How far a write got. */
struct link_receipt {
    bool sent;     /* at least one byte of the write was sent */
    bool answered; /* the device or a bridge replied to the write, possibly with an exception */
};

#define LINK_PRIORITIES 16

/* The priority array of a BACnet object. Index 0 is priority 1, which outranks all others. */
struct link_priorities {
    bool held[LINK_PRIORITIES];
    /* The value at each priority that is held, or CELL_NO_VALUE for a value of another type. */
    uint32_t raw[LINK_PRIORITIES];
};

#endif
