/* What one device has shown of its objects' Status_Flags: when to ask for them, and whether an
 * answer lets the value stand. No I/O; the link's thread only.
 *
 * The standard requires the property, but devices lack it for some objects or for all, and show
 * that in many ways. Flags are asked for jointly, in the ReadPropertyMultiple that reads the value,
 * or where that fails alone, by ReadProperty. No lack is taken for permanent. */
#ifndef LINK_BACNET_FLAGS_H
#define LINK_BACNET_FLAGS_H

#include "base/address.h"
#include "link/bacnet/message.h"

enum flags_verdict {
    FLAGS_GOOD,    /* clear, or the object has none */
    FLAGS_FAULT,   /* fault, but in service */
    FLAGS_BAD,     /* out of service, or the object's flags could not be read */
    FLAGS_UNCLEAR, /* this answer does not tell */
};

struct flags;

/* The caller frees it with flags_free(). */
struct flags *flags_new(void);
void flags_free(struct flags *flags);

/* Whether reads should leave room for flags. */
bool flags_expected(const struct flags *flags);

/* Whether a joint request for this type of object has been answered properly. */
bool flags_joint_works(const struct flags *flags, enum space space);

bool flags_ask_jointly(const struct flags *flags, struct address address);

/* `value` is BACNET_NOTHING if the answer left the flags out. */
enum flags_verdict flags_judge_joint(struct flags *flags, struct address address,
                                     struct bacnet_value value);

/* A joint request was refused as a whole, or else drew no definite answer. */
void flags_joint_failed(struct flags *flags, const struct bacnet_message *request, bool refused);

/* Call it once for each value that has been read and has no verdict. `singly` says that the device
 * has no ReadPropertyMultiple. If it returns false, the value stands. */
bool flags_ask_alone(struct flags *flags, struct address address, bool singly);

/* `answer` is an ack or a definite refusal. The verdict on a `repeated` request is never unclear.
 */
enum flags_verdict flags_judge_alone(struct flags *flags, struct address address,
                                     const struct bacnet_message *answer, bool repeated);

/* A request for flags alone drew no definite answer, just after the value was served. Returns
 * whether the device is now taken to ignore such requests, so that the value stands. It is asked
 * again sooner if that costs no timeout. */
bool flags_alone_failed(struct flags *flags, enum space space, bool timed_out);

#endif
