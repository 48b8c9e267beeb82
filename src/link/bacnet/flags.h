/* Tracks which objects of one device have Status_Flags. It decides when to ask for the flags, and
 * whether the reply allows the value to be used. It does no I/O. Only the link's thread may call
 * these functions.
 *
 * The standard requires the property, but some devices lack it for some or all objects, and they
 * report that in many different ways. A combined read asks for the flags in the
 * ReadPropertyMultiple that reads the value. Where that fails, a separate read asks for them with
 * ReadProperty. An object that lacks flags is always asked again later. */
#ifndef LINK_BACNET_FLAGS_H
#define LINK_BACNET_FLAGS_H

#include "base/address.h"
#include "link/bacnet/message.h"

enum flags_verdict {
    FLAGS_GOOD,    /* the flags are clear, or the object has no flags */
    FLAGS_FAULT,   /* the fault flag is set, but the object is in service */
    FLAGS_BAD,     /* out of service, or the object's flags could not be read */
    FLAGS_UNKNOWN, /* the reply does not say */
};

struct flags_tracker;

/* The caller frees the tracker with flags_free(). */
struct flags_tracker *flags_new(void);
void flags_free(struct flags_tracker *tracker);

/* Whether reads should leave room for flags. */
bool flags_expected(const struct flags_tracker *tracker);

/* Whether a combined read of this type of object has been answered properly. */
bool flags_combined_works(const struct flags_tracker *tracker, enum space space);

/* Whether the request for this object's value should ask for its flags too. */
bool flags_should_combine(const struct flags_tracker *tracker, struct address address);

/* Records the flags from a combined read. `value` is BACNET_NOTHING if the reply omitted them. */
enum flags_verdict flags_record_combined(struct flags_tracker *tracker, struct address address,
                                         struct bacnet_value value);

/* Records that a combined read was refused as a whole or, if `refused` is false, got no conclusive
 * reply. */
void flags_record_combined_failure(struct flags_tracker *tracker,
                                   const struct bacnet_message *request, bool refused);

/* Whether to read the object's flags separately. If not, the value is used as it is. Call this
 * exactly once for each value that has been read and has no verdict, because it counts the calls.
 * `no_read_multiple` says that the device does not support ReadPropertyMultiple. */
bool flags_should_read_separately(struct flags_tracker *tracker, struct address address,
                                  bool no_read_multiple);

/* Records the reply to a separate read, which is an ack or a definite refusal. If `is_retry` is
 * set, the verdict is never FLAGS_UNKNOWN. */
enum flags_verdict flags_record_separate(struct flags_tracker *tracker, struct address address,
                                         const struct bacnet_message *reply, bool is_retry);

/* Records that a separate read got no conclusive reply, just after the device returned the value.
 * Returns true if the device is assumed from here on to ignore such reads, in which case the value
 * is used. The device is asked again later, and sooner if the failure was not a timeout. */
bool flags_record_separate_failure(struct flags_tracker *tracker, enum space space, bool timed_out);

#endif
