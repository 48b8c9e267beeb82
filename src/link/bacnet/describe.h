/* A BACnet message in words, for the line view, the trace and errors. Any thread. */
#ifndef LINK_BACNET_DESCRIBE_H
#define LINK_BACNET_DESCRIBE_H

#include "link/bacnet/message.h"

#define BACNET_WORDS_SIZE 96

/* "read BI:131072 and 90 more", "write AV:131072 = 22 at priority 8", "error: unknown object". */
void bacnet_describe(const struct bacnet_message *message, char *out, size_t size);

/* The same for a failure alone. `kind` is BACNET_ERROR, BACNET_REJECT or BACNET_ABORT. */
void bacnet_describe_failure(enum bacnet_kind kind, struct bacnet_value failure, char *out,
                             size_t size);

#endif
