/* The target of a link: the serial port or host that the user named, and the transport that this
 * implies. Code outside src/link gets these declarations from link/link.h. Any thread may call
 * these functions. */
#ifndef LINK_COMMON_TARGET_H
#define LINK_COMMON_TARGET_H

#include "base/address.h"
#include "base/error.h"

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

/* Parses the TARGET argument of a command. Any text without "://" is a serial device path. */
bool link_parse_target(const char *text, struct link_target *out, struct error *error);

/* Fails for a baud rate that the port would silently replace with another rate. The error lists the
 * supported rates. */
bool link_check_baud(int baud, struct error *error);

/* Whether this transport can address the space at all. */
bool link_supports_space(enum link_transport transport, enum space space);

#endif
