/* Runs one request to one device, once the device's ledger allows the request. It also decides when
 * to pad a read. Only the link's thread may call these functions. */
#ifndef LINK_MODBUS_TRANSACTION_H
#define LINK_MODBUS_TRANSACTION_H

#include "link/modbus/ledger.h"
#include "link/modbus/line.h"

/* After this many consecutive padded reads have failed, reads of the device are not padded. */
#define MAX_PADDING_FAILURES 3

/* The state of one device on a line. Set `options` and `line`, and zero the other fields. */
struct remote_device {
    const struct link_options *options;
    struct modbus_line *line;
    struct ledger ledger;
    int padding_failures;
};

/* One request and its outcome. */
struct modbus_transaction {
    struct message request;
    struct message reply; /* has size 0 if no reply arrived */
    bool sent;
    enum ledger_certainty certainty;
};

/* A read in two forms. The padded form asks for a few extra cells, so that its reply has a
 * different length. The length distinguishes that reply from a duplicate or a late reply, which
 * costs far less than a sync read. */
struct read_request {
    struct message plain;
    struct message padded; /* has size 0 if the extra cells do not fit in a request */
    size_t count;          /* the number of cells that the caller wants */
};

/* Sends the request, after as many sync reads as the ledger requires. LINK_OK means that the device
 * replied, possibly with an exception. */
enum link_result transaction_run(struct remote_device *device,
                                 struct modbus_transaction *transaction, struct error *error);

/* Sends one sync read (see ledger.h), and waits for its answer. */
enum link_result transaction_sync(struct remote_device *device, int address, struct error *error);

/* Translates the reply to a result, and sets the error text if the reply is an exception. */
enum link_result transaction_result(const struct remote_device *device,
                                    const struct modbus_transaction *transaction,
                                    struct error *error);

/* Returns the request log's entry for a transaction that was answered. The line owns the entry. */
const struct request_log_entry *transaction_log_entry(const struct remote_device *device,
                                                      const struct modbus_transaction *transaction);

/* Whether the padded read should be sent in place of the plain one. */
bool transaction_should_pad(const struct remote_device *device, const struct read_request *read);

/* Records how a padded read ended. A timeout counts as a padding failure only if the device was
 * synchronized before the read. */
void transaction_record_padding(struct remote_device *device, enum link_result reply_result,
                                bool was_synchronized);

#endif
