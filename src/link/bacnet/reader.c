#include "link/bacnet/reader.h"

#include "base/memory.h"
#include "link/bacnet/flags.h"
#include "link/bacnet/object.h"

#include <stdlib.h>

/* The reply to a ReadPropertyMultiple is longer than the request, so the reply sets the limit.
 * These are the maximum sizes of its parts. */
#define REPLY_HEADER_SIZE 3
#define REPLY_VALUE_SIZE 16u
#define REPLY_FLAGS_SIZE 8u

/* A longer APDU would not fit an Ethernet frame, and some networks drop IP fragments. */
#define MAX_REPLY_SIZE 1466
#define MAX_OBJECTS ((MAX_REPLY_SIZE - REPLY_HEADER_SIZE) / REPLY_VALUE_SIZE)

struct object_reader {
    struct bacnet_exchange *exchange;
    struct flags_tracker *flags;

    /* The maximum number of objects in a request without flags, and in a request with flags. Both
     * shrink when the device refuses a request. If `max_objects` is 1, ReadProperty is used. */
    size_t max_objects, max_combined;
    bool halving_failed; /* the device refuses even one object with flags as too long */

    /* For each cell of the current request: whether its flags are requested, and what they say. */
    bool combined[MAX_OBJECTS];
    enum flags_verdict verdicts[MAX_OBJECTS];
};

struct object_reader *reader_new(struct bacnet_exchange *exchange)
{
    struct object_reader *reader = memory_new(1, sizeof *reader);
    reader->exchange = exchange;
    reader->flags = flags_new();
    reader->max_objects = reader->max_combined = MAX_OBJECTS;
    return reader;
}

void reader_free(struct object_reader *reader)
{
    flags_free(reader->flags);
    free(reader);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t reply_capacity(const struct object_reader *reader)
{
    uint32_t max_apdu = udp_socket_max_apdu(reader->exchange->udp);
    return smaller(max_apdu, MAX_REPLY_SIZE) - REPLY_HEADER_SIZE;
}

static size_t max_without_flags(const struct object_reader *reader)
{
    return smaller(reply_capacity(reader) / REPLY_VALUE_SIZE, reader->max_objects);
}

size_t reader_max_objects(const struct object_reader *reader)
{
    if (!flags_expected(reader->flags))
        return max_without_flags(reader);
    size_t fitting = reply_capacity(reader) / (REPLY_VALUE_SIZE + REPLY_FLAGS_SIZE);
    return smaller(fitting, smaller(reader->max_objects, reader->max_combined));
}

/* Plans a request for values and flags. Sets reader->combined, and returns how many of the cells
 * fit in the request. Returns 0 if the request would ask for no flags. */
static size_t plan_combined(struct object_reader *reader, const struct link_cell *cells,
                            size_t count)
{
    /* For a single object, ReadProperty is more likely to get any reply from the device. */
    if (reader->max_objects == 1 ||
        (count == 1 && !flags_combined_works(reader->flags, cells->address.space)))
        return 0;
    size_t length = 0, size = 0;
    bool any_flags = false;
    for (; length < smaller(count, smaller(reader->max_objects, reader->max_combined)); length++) {
        reader->combined[length] = flags_should_combine(reader->flags, cells[length].address);
        size += REPLY_VALUE_SIZE + (reader->combined[length] ? REPLY_FLAGS_SIZE : 0);
        if (size > reply_capacity(reader))
            break;
        any_flags |= reader->combined[length];
    }
    return any_flags ? length : 0;
}

static enum link_result request_values(struct object_reader *reader, const struct link_cell *cells,
                                       size_t count, bool combined, struct error *error)
{
    struct bacnet_exchange *exchange = reader->exchange;
    exchange_begin(exchange, count > 1 || combined ? BACNET_READ_MULTIPLE : BACNET_READ);
    for (size_t i = 0; i < count; i++) {
        if (!exchange_add(exchange, cells[i].address, BACNET_PRESENT_VALUE, error))
            return LINK_REFUSED;
        if (combined && reader->combined[i])
            exchange_add(exchange, cells[i].address, BACNET_STATUS_FLAGS, error);
    }
    return exchange_read(exchange, error);
}

static bool is_missing(struct bacnet_value value)
{
    return value.type == BACNET_FAILURE && (value.number == BACNET_ERROR_UNKNOWN_OBJECT ||
                                            value.number == BACNET_ERROR_UNKNOWN_PROPERTY ||
                                            value.number == BACNET_ERROR_OBJECT_TYPE);
}

/* Stores one value in its cell. An object that cannot be read gets no value, but does not fail the
 * whole read, because that would hide the faults that other objects in the request report. Only an
 * error that means "retry later" fails the read. */
static enum link_result store_value(const struct object_reader *reader, struct link_cell *cell,
                                    struct bacnet_value value, struct error *error)
{
    if (value.type == BACNET_FAILURE && !is_missing(value) &&
        exchange_report_refusal(reader->exchange, BACNET_ERROR, value, error) == LINK_BUSY)
        return LINK_BUSY;
    cell->raw = bacnet_value_to_cell(cell->address.space, value);
    cell->missing = is_missing(value);
    return LINK_OK;
}

/* Whether the result may come from a device that cannot handle a request for flags. An Error that
 * says "busy" is a proper reply, and does not count. */
static bool is_inconclusive(const struct object_reader *reader, enum link_result result)
{
    return result == LINK_TIMEOUT || result == LINK_DAMAGED ||
           (result == LINK_BUSY && reader->exchange->reply.kind == BACNET_ABORT);
}

static enum link_result read_flags_separately(struct object_reader *reader, struct address address,
                                              enum flags_verdict *verdict, struct error *error)
{
    struct bacnet_exchange *exchange = reader->exchange;
    for (bool is_retry = false; *verdict == FLAGS_UNKNOWN; is_retry = true) {
        exchange_begin(exchange, BACNET_READ);
        exchange_add(exchange, address, BACNET_STATUS_FLAGS, error);
        enum link_result result = exchange_read(exchange, error);
        if (result == LINK_OK || result == LINK_REFUSED)
            *verdict = flags_record_separate(reader->flags, address, &exchange->reply, is_retry);
        else if (!is_inconclusive(reader, result))
            return result;
        else if (flags_record_separate_failure(reader->flags, address.space,
                                               result == LINK_TIMEOUT))
            *verdict = FLAGS_GOOD;
        else
            return LINK_BUSY; /* not a timeout: the device has just returned the value */
    }
    return LINK_OK;
}

/* Fills the cells from the ack in the exchange, and separately reads any flags that are still
 * unknown. */
static enum link_result store_reply(struct object_reader *reader, struct link_cell *cells,
                                    size_t count, bool combined, struct error *error)
{
    const struct bacnet_message *reply = &reader->exchange->reply;
    enum link_result result = LINK_OK;
    for (size_t i = 0, at = 0; i < count && result == LINK_OK; i++) {
        result = store_value(reader, &cells[i], reply->items[at++].value, error);
        struct bacnet_value flags = {0};
        if (at < reply->count && reply->items[at].property == BACNET_STATUS_FLAGS)
            flags = reply->items[at++].value;
        if (result != LINK_OK || cells[i].raw == CELL_NO_VALUE)
            reader->verdicts[i] = FLAGS_BAD;
        else if (combined && reader->combined[i])
            reader->verdicts[i] = flags_record_combined(reader->flags, cells[i].address, flags);
        else
            reader->verdicts[i] = FLAGS_UNKNOWN;
    }
    for (size_t i = 0; i < count && result == LINK_OK; i++) {
        if (reader->verdicts[i] == FLAGS_UNKNOWN &&
            flags_should_read_separately(reader->flags, cells[i].address, reader->max_objects == 1))
            result = read_flags_separately(reader, cells[i].address, &reader->verdicts[i], error);
        bool on = space_info(cells[i].address.space)->form == CELL_BIT && cells[i].raw == 1;
        if (reader->verdicts[i] == FLAGS_FAULT)
            cells[i].raw = on ? CELL_FAULTY_ON : CELL_NO_VALUE;
        else if (reader->verdicts[i] == FLAGS_BAD)
            cells[i].raw = CELL_NO_VALUE;
    }
    return result;
}

/* Reads values and flags in one request, and lowers *count if the device needs a shorter request.
 * LINK_REFUSED means that the caller should read the cells without flags instead. */
static enum link_result read_combined(struct object_reader *reader, struct link_cell *cells,
                                      size_t *count, struct error *error)
{
    size_t length = *count;
    bool halved = false;
    enum link_result result = request_values(reader, cells, length, true, error);
    /* Retry once, so that an isolated refusal is not mistaken for a lack of support for flags. */
    if (result == LINK_REFUSED && !exchange_was_too_long(reader->exchange))
        result = request_values(reader, cells, length, true, error);
    while (length > 1 && !reader->halving_failed && exchange_was_too_long(reader->exchange)) {
        /* The device may have reported its maximum APDU size in the meantime, which would explain
         * the refusal. */
        size_t fitting = plan_combined(reader, cells, length);
        halved = fitting == length || fitting == 0;
        length = halved ? length / 2 : fitting;
        result = request_values(reader, cells, length, true, error);
    }
    if (result == LINK_OK) {
        /* This success proves that the refusal was caused by the length, and not by the flags. */
        if (halved)
            reader->max_combined = length;
        reader->halving_failed = false;
        *count = length;
        return store_reply(reader, cells, length, true, error);
    }
    if (exchange_was_too_long(reader->exchange)) {
        reader->halving_failed |= halved;
        result = LINK_REFUSED;
    }
    if (result == LINK_REFUSED || is_inconclusive(reader, result))
        flags_record_combined_failure(reader->flags, &reader->exchange->request,
                                      result == LINK_REFUSED);
    return result;
}

/* Reads values in one request. After LINK_REFUSED, the exchange holds the device's refusal, unless
 * the request was rejected here before it was sent. */
static enum link_result read_without_flags(struct object_reader *reader, struct link_cell *cells,
                                           size_t count, struct error *error)
{
    const struct bacnet_message *reply = &reader->exchange->reply;
    enum link_result result = request_values(reader, cells, count, false, error);
    if (result == LINK_OK)
        return store_reply(reader, cells, count, false, error);
    if (count == 1 && reply->kind == BACNET_ERROR)
        return store_value(reader, cells, reply->failure, error);
    return count > 1 && exchange_was_too_long(reader->exchange) ? LINK_REFUSED : result;
}

/* Lowers the limits after a failed ReadPropertyMultiple of `count` values. Returns false if the
 * reply says nothing about the device's limits. A lowered limit is permanent, so an isolated
 * refusal must not lower it. */
static bool learn_limit(struct object_reader *reader, size_t count)
{
    enum bacnet_kind kind = reader->exchange->reply.kind;
    struct bacnet_value failure = reader->exchange->reply.failure;
    if ((kind == BACNET_REJECT && failure.number == BACNET_REJECT_SERVICE) ||
        (kind == BACNET_ERROR && failure.error_class == BACNET_CLASS_SERVICES))
        reader->max_objects = 1;
    else if (!exchange_was_too_long(reader->exchange))
        return false;
    else if (count <= max_without_flags(reader)) /* if not, a new APDU size explains the refusal */
        reader->max_objects = count / 2;
    return true;
}

enum link_result reader_read(struct object_reader *reader, struct link_cell *cells, size_t count,
                             struct error *error)
{
    size_t one_by_one_until = 0, without_flags_until = 0;
    for (size_t done = 0; done < count;) {
        size_t left = done < one_by_one_until ? 1 : count - done;
        size_t batch = done < without_flags_until ? 0 : plan_combined(reader, cells + done, left);
        bool combined = batch > 0;
        if (!combined)
            batch = smaller(left, max_without_flags(reader));
        enum link_result result = combined ? read_combined(reader, cells + done, &batch, error)
                                           : read_without_flags(reader, cells + done, batch, error);
        if (result == LINK_OK) {
            done += batch;
        } else if (result != LINK_REFUSED || (!combined && batch == 1)) {
            return result;
        } else if (combined) {
            without_flags_until = done + batch;
        } else if (!learn_limit(reader, batch)) {
            /* Some devices refuse a whole request because of one object. */
            one_by_one_until = done + batch;
            without_flags_until = 0;
        }
    }
    return LINK_OK;
}
