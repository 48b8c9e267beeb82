/* Reads and writes raw cells on one line, whatever the protocol. A link knows no point or unit.
 *
 * It returns a cell only from the reply to the request that asked for it, sends a write at most
 * once, and never broadcasts. One thread owns a link; calls block until the reply, the timeout or
 * `cancel_fd`. The process must ignore SIGPIPE. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "base/address.h"
#include "base/error.h"
#include "base/serial.h"
#include "base/traffic.h"

#include <stdio.h>

enum link_transport {
    LINK_SERIAL,
    LINK_TCP,
    LINK_RTU_TCP,
    LINK_BACNET,
};

struct link_target {
    enum link_transport transport;
    char text[256];  /* as the user typed it */
    char where[256]; /* the device path or the host */
    int port;
};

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
    LINK_REFUSED, /* the device will not serve this function, address, length or value */
    LINK_NO_DATA, /* the device is alive, but has lost what stands behind it (exception 04) */
    LINK_BUSY,    /* the device is alive and asks to be tried later */
    LINK_TIMEOUT, /* nothing came, or a bridge says that nothing came */
    LINK_DAMAGED, /* something came, but no sound reply */
    LINK_DOWN,    /* no port or connection; it is closed, and the next call opens it again */
    LINK_FOREIGN, /* another master is on the bus; nothing is sent until link_share() */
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

struct link;

/* Parses a TARGET. Anything without "://" is a serial device path. */
bool link_parse_target(const char *text, struct link_target *out, struct error *error);

/* Refuses, listing the possible ones, a baud rate that the port would silently replace. */
bool link_check_baud(int baud, struct error *error);

/* Whether this transport can address the space at all. */
bool link_reaches(enum link_transport transport, enum space space);

/* Does no I/O. The caller frees the link with link_free(). */
struct link *link_new(const struct link_options *options);
void link_free(struct link *link);

/* Opens the port or connection unless it is open. Reads and writes call it themselves. */
enum link_result link_open(struct link *link, struct error *error);

/* These apply to the following requests, and are cheap when nothing changes. */
void link_set_serial(struct link *link, struct serial serial);
void link_set_no_data_hint(struct link *link, const char *hint);

/* Goes on after LINK_FOREIGN, as if `shared_bus` had been set. */
void link_share(struct link *link);

struct link_shape link_shape(const struct link *link, enum space space);

/* One attempt to read from the device at `address` (1-255); the caller decides about retries.
 * It waits out at most one timeout. Any result but LINK_OK sets `error`, and no cell is valid. */
enum link_result link_read(struct link *link, int address, struct link_cell *cells, size_t count,
                           struct error *error);

/* Writes `count` consecutive cells, once. */
enum link_result link_write(struct link *link, int address, struct address first,
                            const uint32_t *raw, size_t count, struct link_receipt *receipt,
                            struct error *error);

/* The priority that our writes have, which is the lowest unless one was given; 0 if there are none.
 */
int link_priority(const struct link *link);

/* LINK_REFUSED if the protocol or this cell has no priorities. */
enum link_result link_read_priorities(struct link *link, struct address at,
                                      struct link_priorities *out, struct error *error);

/* Empties our priority of the cell, once. LINK_REFUSED if the protocol has no priorities. */
enum link_result link_release(struct link *link, struct address at, struct link_receipt *receipt,
                              struct error *error);

/* Sends nothing, and listens for long enough to hear the true reply to the last request, in case
 * another master's was taken for it. Call it before acting on what was read. */
enum link_result link_drain(struct link *link, struct error *error);

/* Whether cells that the link has returned may have come from replies to another master. If so,
 * all of them must be withdrawn. Asking clears the answer. */
bool link_take_doubt(struct link *link);

const struct traffic *link_traffic(const struct link *link);

#endif
