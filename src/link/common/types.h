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
    struct serial serial; /* complete; for RTU over TCP, the serial side of the server */
    int timeout_ms;       /* for a reply to begin */
    int pause_ms;         /* between frames, where a device needs more than 3.5 characters */
    bool shared_bus;      /* keep sending although another master is heard */
    int priority;         /* of writes, where the protocol has priorities: 1-16, or 0 for none */
    int cancel_fd;        /* once readable, every call returns LINK_CANCELLED; -1 for none */
    FILE *trace;          /* receives one whole line for each frame; may be NULL or shared */
    const char *no_data_hint; /* what LINK_NO_DATA means of the device; borrowed, may be NULL */
};

enum link_result {
    LINK_OK,
    LINK_REFUSED,      /* the device will not serve this function, address, length or value */
    LINK_NO_DATA,      /* the device is alive, but has lost what stands behind it (exception 04) */
    LINK_BUSY,         /* the device is alive and asks to be tried later */
    LINK_TIMEOUT,      /* nothing came, or a bridge says that nothing came */
    LINK_DAMAGED,      /* something came, but no sound reply */
    LINK_DOWN,         /* no port or connection; it is closed, and the next call opens it again */
    LINK_OTHER_MASTER, /* another master is on the bus; nothing is sent until
                          link_allow_shared_bus() */
    LINK_CANCELLED,
};

struct link_cell {
    struct address address;
    uint32_t raw; /* out */
    bool missing; /* out: the device has no such cell. Only a scattered read sets it. */
};

/* What one read can hold and what it costs: request_us + count * cell_us. */
struct link_shape {
    bool scattered; /* any addresses of any spaces; otherwise consecutive ones of one space */
    uint32_t most;  /* cells; may change once the device has answered */
    double request_us;
    double cell_us;
};

/* How far a write got. */
struct link_receipt {
    bool sent;     /* some byte of it left */
    bool answered; /* the device or a bridge replied to it, if only with an exception */
};

#define LINK_PRIORITIES 16

/* The priority array of a BACnet object. Index 0 is priority 1, which outranks all others. */
struct link_priorities {
    bool held[LINK_PRIORITIES];
    uint32_t raw[LINK_PRIORITIES]; /* where held; CELL_NO_VALUE for a value of another type */
};

#endif
