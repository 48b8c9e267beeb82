/* Encodes and decodes the few BACnet/IP messages that are needed to read and command objects
 * (ASHRAE 135, clauses 6, 20 and 21, and annex J). The client and the simulator share this code.
 *
 * Broadcast, routing and segmentation are not supported. These are pure functions on plain data,
 * which any thread may call. */
#ifndef LINK_BACNET_MESSAGE_H
#define LINK_BACNET_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BACNET_MIN_APDU 50
#define BACNET_MAX_APDU 1476
#define BACNET_HEADER_SIZE 6 /* the bytes before the APDU in the datagrams that we send */
#define BACNET_MAX_DATAGRAM 1536
#define BACNET_MAX_ITEMS 164 /* more than the longest reply can hold */

#define BACNET_OBJECT(type, instance) ((uint32_t)(type) << 22 | (instance))
#define BACNET_TYPE_OF(object) ((object) >> 22)
#define BACNET_INSTANCE_OF(object) ((object)&0x3FFFFFu)
#define BACNET_DEVICE 8
/* The wildcard instance, which names whichever device receives the request. */
#define BACNET_THIS_DEVICE BACNET_OBJECT(BACNET_DEVICE, 0x3FFFFFu)

enum bacnet_kind {
    BACNET_OTHER, /* valid, but not for us: a routed or forwarded message, or a notification */
    BACNET_WHO_IS,
    BACNET_I_AM,
    BACNET_REQUEST,
    BACNET_ACK,   /* this kind and those below are replies */
    BACNET_ERROR, /* this kind and those below are refusals */
    BACNET_REJECT,
    BACNET_ABORT,
};

enum bacnet_service {
    BACNET_READ = 12,
    BACNET_READ_MULTIPLE = 14,
    BACNET_WRITE = 15,
};

enum bacnet_property {
    BACNET_MAX_APDU_ACCEPTED = 62,
    BACNET_PRESENT_VALUE = 85,
    BACNET_PRIORITY_ARRAY = 87,
    BACNET_STATUS_FLAGS = 111,
};

/* The status flags, as bits of the first byte of their bit string. */
enum {
    BACNET_FLAG_IN_ALARM = 0x80,
    BACNET_FLAG_FAULT = 0x40,
    BACNET_FLAG_OVERRIDDEN = 0x20,
    BACNET_FLAG_OUT_OF_SERVICE = 0x10,
};

/* The classes and codes of an Error, and the reasons of a Reject or Abort. Only those that the
 * program acts on are listed. */
enum {
    BACNET_CLASS_DEVICE = 0,
    BACNET_CLASS_OBJECT = 1,
    BACNET_CLASS_PROPERTY = 2,
    BACNET_CLASS_RESOURCES = 3,
    BACNET_CLASS_SERVICES = 5,

    BACNET_ERROR_CONFIGURING = 2,
    BACNET_ERROR_DEVICE_BUSY = 3,
    BACNET_ERROR_DATA_TYPE = 9,
    BACNET_ERROR_UNKNOWN_OBJECT = 31,
    BACNET_ERROR_UNKNOWN_PROPERTY = 32,
    BACNET_ERROR_OBJECT_TYPE = 36,
    BACNET_ERROR_OUT_OF_RANGE = 37,
    BACNET_ERROR_WRITE_DENIED = 40,
    BACNET_ERROR_BUSY = 82,

    BACNET_REJECT_OVERFLOW = 1,
    BACNET_REJECT_ARGUMENTS = 7,
    BACNET_REJECT_SERVICE = 9,

    BACNET_ABORT_OVERFLOW = 1,
    BACNET_ABORT_PREEMPTED = 3,
    BACNET_ABORT_SEGMENTATION = 4,
    BACNET_ABORT_TOO_SLOW = 8,
    BACNET_ABORT_RESOURCES = 9,
    BACNET_ABORT_TOO_LONG = 11,
};

enum bacnet_type {
    BACNET_NOTHING, /* no value, or a value of a type that is not listed here */
    BACNET_NULL,
    BACNET_UNSIGNED,
    BACNET_REAL,
    BACNET_ENUMERATED,
    BACNET_FLAGS,   /* the first four bits of a bit string */
    BACNET_FAILURE, /* an error code in place of the value */
};

struct bacnet_value {
    enum bacnet_type type;
    uint32_t number; /* the value; the bits of a real; or the code or reason of a failure */
    uint32_t error_class;
};

struct bacnet_item {
    uint32_t object;
    uint32_t property;
    struct bacnet_value value;
};

struct bacnet_message {
    enum bacnet_kind kind;
    uint8_t service; /* not set in a Reject or an Abort */
    uint8_t invoke_id;
    uint32_t max_apdu;           /* request, I-Am: the longest APDU that the sender accepts */
    uint32_t device;             /* I-Am: the sender's device object */
    uint32_t priority;           /* a write: 1-16, or 0 for none */
    uint32_t index;              /* ReadProperty: an array index, or 0 for the whole array */
    struct bacnet_value failure; /* Error, Reject, Abort */
    size_t count;
    struct bacnet_item items[BACNET_MAX_ITEMS];
};

/* Returns the size of the datagram, or 0 if it needs more than `size` bytes. */
size_t bacnet_encode(const struct bacnet_message *message, uint8_t *out, size_t size);

/* Returns false for a datagram that is truncated, too long or malformed. A request for a service
 * that is not listed above decodes with no items. A segment of a reply decodes as an Abort, which
 * is what the device should have sent. A whole priority array decodes as one item for each element,
 * and cannot be encoded. */
bool bacnet_decode(const uint8_t *datagram, size_t size, struct bacnet_message *out);

#endif
