/* Describes a BACnet message as text, for the line view, the trace and error messages. Any thread
 * may call these functions. */
#ifndef LINK_BACNET_DESCRIBE_H
#define LINK_BACNET_DESCRIBE_H

#include "link/bacnet/message.h"

#define BACNET_DESCRIPTION_SIZE 96

/* Examples: "read BI:131072 and 90 more", "write AV:131072 = 22 at priority 8", "error: unknown
 * object". */
void bacnet_describe(const struct bacnet_message *message, char *out, size_t size);

/* Describes only a failure. `kind` is BACNET_ERROR, BACNET_REJECT or BACNET_ABORT. */
void bacnet_describe_failure(enum bacnet_kind kind, struct bacnet_value failure, char *out,
                             size_t size);

#endif
