/* The constants in the three headers of a BACnet/IP datagram. Only encode.c and decode.c use
 * them. */
#ifndef LINK_BACNET_HEADER_FIELDS_H
#define LINK_BACNET_HEADER_FIELDS_H

/* The virtual link layer (annex J). */
enum {
    BVLC_TYPE = 0x81,
    BVLC_UNICAST = 0x0A,
    BVLC_BROADCAST = 0x0B,
};

/* The network layer (clause 6.2). */
enum {
    NPDU_VERSION = 1,
    NPDU_NOT_APDU = 0x80,
    NPDU_HAS_DESTINATION = 0x20,
    NPDU_HAS_SOURCE = 0x08,
    NPDU_EXPECTS_REPLY = 0x04,
    NPDU_EVERY_NETWORK = 0xFFFF,
};

/* The application layer (clause 20.1). */
enum {
    APDU_TYPE_BITS = 0xF0,
    APDU_CONFIRMED = 0x00,
    APDU_UNCONFIRMED = 0x10,
    APDU_SIMPLE_ACK = 0x20,
    APDU_COMPLEX_ACK = 0x30,
    APDU_ERROR = 0x50,
    APDU_REJECT = 0x60,
    APDU_ABORT = 0x70,
    APDU_SEGMENTED = 0x08,
    APDU_FROM_SERVER = 0x01,

    SERVICE_I_AM = 0,
    SERVICE_WHO_IS = 8,
};

/* A request gives the size of the longest reply that it accepts as an index into this list. */
static const unsigned apdu_sizes[] = {50, 128, 206, 480, 1024, 1476};

#endif
