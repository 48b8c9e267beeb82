#include "link/modbus/crosscheck.h"

#define MAX_READS 8

/* After this many replies of which no two agree, we assume that the values are really changing. */
#define CHANGING_READS 4

/* The replies to one read so far. */
struct reply_set {
    const struct read_request *read;
    struct message replies[MAX_READS + 1];
    size_t count;
    bool can_pad;
    /* Set once two replies have agreed, or a reply was an exception or a copy of an older reply. */
    bool values_stable;
};

static bool replies_agree(const struct message *a, const struct message *b, size_t cells)
{
    if (message_exception(a) >= 0 || message_exception(b) >= 0)
        return message_equal(a, b);
    for (size_t i = 0; i < cells; i++) {
        if (message_cell(a, i) != message_cell(b, i))
            return false;
    }
    return true;
}

/* Whether two agreeing reads of the same length are enough. They have to be enough if the device
 * allows no other length, or if another master's replies keep being mistaken for the replies of the
 * other length. */
static bool same_length_is_enough(const struct reply_set *seen, const struct other_masters *masters,
                                  const struct message *reply)
{
    bool other_length_in_use = false;
    for (size_t i = 0; i < seen->count; i++)
        other_length_in_use |= other_masters_use_signature(masters, &seen->replies[i]);
    return !other_masters_use_signature(masters, reply) && (!seen->can_pad || other_length_in_use);
}

/* Whether the earlier replies justify accepting this reply: either an earlier reply agrees with it,
 * or the values change with every read. */
static bool is_corroborated(const struct reply_set *seen, const struct other_masters *masters,
                            const struct message *reply)
{
    bool refusal = message_exception(reply) >= 0;
    bool changing = !seen->values_stable && !refusal && seen->count + 1 >= CHANGING_READS &&
                    !other_masters_use_signature(masters, reply);
    for (size_t i = 0; i < seen->count; i++) {
        const struct message *earlier = &seen->replies[i];
        bool same = replies_agree(earlier, reply, seen->read->count);
        if (same && (refusal || earlier->size != reply->size ||
                     same_length_is_enough(seen, masters, reply)))
            return true;
        changing &= !same && !other_masters_use_signature(masters, earlier);
    }
    return changing;
}

static void add_reply(struct reply_set *seen, const struct remote_device *device,
                      const struct modbus_transaction *transaction)
{
    const struct message *reply = &transaction->reply;
    seen->values_stable |=
        message_exception(reply) >= 0 || transaction_log_entry(device, transaction)->repeated;
    for (size_t i = 0; i < seen->count; i++)
        seen->values_stable |= replies_agree(&seen->replies[i], reply, seen->read->count);
    seen->replies[seen->count++] = *reply;
}

/* Sends the plain or the padded read, whichever gets a reply of a different length from the last
 * reply. */
static enum link_result send_next_read(struct remote_device *device, const struct reply_set *seen,
                                       struct modbus_transaction *transaction, struct error *error)
{
    bool padded = seen->can_pad && transaction_should_pad(device, seen->read);
    bool was_synchronized = !device->ledger.has_unanswered;
    transaction->request = padded ? seen->read->padded : seen->read->plain;
    enum link_result result = transaction_run(device, transaction, error);
    if (padded)
        transaction_record_padding(device,
                                   result == LINK_OK ? message_result(&transaction->reply) : result,
                                   was_synchronized);
    return result;
}

enum link_result crosscheck_read(struct remote_device *device, const struct read_request *read,
                                 struct modbus_transaction *transaction, struct error *error)
{
    const struct other_masters *masters = line_other_masters(device->line);
    struct reply_set seen = {read, .can_pad = read->padded.size &&
                                              device->padding_failures < MAX_PADDING_FAILURES};
    if (transaction->reply.size)
        add_reply(&seen, device, transaction);

    for (int i = 0; i < MAX_READS; i++) {
        enum link_result result = send_next_read(device, &seen, transaction, error);
        if (result != LINK_OK)
            return result;
        enum link_result reply_result = message_result(&transaction->reply);
        /* The poller draws no conclusion from these results, so they need no check. */
        if (reply_result == LINK_BUSY || reply_result == LINK_DAMAGED)
            return transaction_result(device, transaction, error);
        if (transaction->certainty == LEDGER_MAYBE_LATE)
            continue;

        bool padding_refused =
            reply_result != LINK_OK && !message_equal(&transaction->request, &read->plain);
        bool accepted = padding_refused || is_corroborated(&seen, masters, &transaction->reply);
        /* If there is no evidence of another master, and the first two reads agree, there is no
         * need to wait for a further reply. */
        if (accepted && (other_masters_need_crosscheck(masters) || seen.count > 1))
            result = line_listen(device->line, error);
        if (result != LINK_OK)
            return result;
        accepted &= !transaction_log_entry(device, transaction)->ambiguous;
        if (accepted && !padding_refused)
            return transaction_result(device, transaction, error);
        if (!padding_refused) {
            add_reply(&seen, device, transaction);
        } else if (accepted) {
            seen.can_pad = false;
            device->padding_failures++;
        }
    }
    error_set(error,
              "the replies from address %d cannot be told from another master's: stop the other "
              "program that polls %s",
              read->plain.bytes[OFFSET_ADDRESS], device->options->target.text);
    return LINK_DAMAGED;
}

bool crosscheck_write(struct remote_device *device, const struct modbus_transaction *transaction,
                      struct error *error)
{
    const struct other_masters *masters = line_other_masters(device->line);
    const struct request_log_entry *entry = transaction_log_entry(device, transaction);
    /* These results leave the outcome of the write unknown, whichever master the reply was for. */
    enum link_result reply_result = message_result(&transaction->reply);
    if (reply_result == LINK_BUSY || reply_result == LINK_TIMEOUT)
        return true;

    /* An acknowledgement identifies the cells that were written, but an exception identifies only
     * the function, so an exception is always checked. */
    bool refusal = reply_result != LINK_OK;
    if (refusal || entry->repeated || other_masters_need_crosscheck(masters))
        line_listen(device->line, error);
    if (!entry->ambiguous &&
        !(refusal && other_masters_use_signature(masters, &transaction->reply)))
        return true;
    return error_set(error, "the reply to the write cannot be told from another master's");
}
