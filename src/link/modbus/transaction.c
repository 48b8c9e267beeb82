#include "link/modbus/transaction.h"

#include "base/clock.h"

enum link_result transaction_result(const struct remote_device *device,
                                    const struct modbus_transaction *transaction,
                                    struct error *error)
{
    enum link_result result = message_result(&transaction->reply);
    if (result != LINK_OK) {
        char description[128];
        message_describe_refusal(&transaction->request, &transaction->reply, description,
                                 sizeof description);
        const char *hint = result == LINK_NO_DATA ? device->options->no_data_hint
                           : result == LINK_TIMEOUT
                               ? "check the address, and the wiring behind the bridge"
                               : NULL;
        error_set(error, "%s%s%s", description, hint ? ": " : "", hint ? hint : "");
    }
    return result;
}

static enum link_result send_and_record(struct remote_device *device,
                                        struct modbus_transaction *transaction, struct error *error)
{
    enum link_result result = line_transact(device->line, &transaction->request,
                                            &transaction->reply, &transaction->sent, error);
    if (transaction->sent)
        ledger_record_request(&device->ledger, &transaction->request, clock_ms());
    if (result != LINK_OK)
        return result;
    /* A bridge that reports a timeout may still forward the device's late reply, so the ledger
     * keeps the request as unanswered. */
    if (message_result(&transaction->reply) == LINK_TIMEOUT)
        return transaction_result(device, transaction, error);
    transaction->certainty =
        ledger_record_answer(&device->ledger, &transaction->request, &transaction->reply);
    return LINK_OK;
}

enum link_result transaction_sync(struct remote_device *device, int address, struct error *error)
{
    struct modbus_transaction transaction = {.request =
                                                 ledger_build_sync_read(&device->ledger, address)};
    return send_and_record(device, &transaction, error);
}

enum link_result transaction_run(struct remote_device *device,
                                 struct modbus_transaction *transaction, struct error *error)
{
    transaction->sent = false;
    transaction->reply.size = 0;
    enum link_result result = LINK_OK;
    while (result == LINK_OK && !ledger_allows(&device->ledger, &transaction->request))
        result = transaction_sync(device, transaction->request.bytes[OFFSET_ADDRESS], error);
    return result == LINK_OK ? send_and_record(device, transaction, error) : result;
}

const struct request_log_entry *transaction_log_entry(const struct remote_device *device,
                                                      const struct modbus_transaction *transaction)
{
    return request_log_find(&line_other_masters(device->line)->log, &transaction->request);
}

bool transaction_should_pad(const struct remote_device *device, const struct read_request *read)
{
    const struct ledger *ledger = &device->ledger;
    return read->padded.size && device->padding_failures < MAX_PADDING_FAILURES &&
           message_exception(&ledger->last_reply) < 0 &&
           (ledger_last_reply_matches(ledger, &read->plain) ||
            !ledger_allows(ledger, &read->plain)) &&
           !ledger_last_reply_matches(ledger, &read->padded) &&
           ledger_allows(ledger, &read->padded);
}

void transaction_record_padding(struct remote_device *device, enum link_result reply_result,
                                bool was_synchronized)
{
    if (reply_result == LINK_OK)
        device->padding_failures = 0;
    if (reply_result == LINK_TIMEOUT && was_synchronized)
        device->padding_failures++;
}
