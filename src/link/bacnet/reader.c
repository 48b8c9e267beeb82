#include "link/bacnet/reader.h"

#include "base/memory.h"
#include "link/bacnet/flags.h"
#include "link/bacnet/object.h"

#include <stdlib.h>

/* The answer to ReadPropertyMultiple is longer than the request: this much, at most. */
#define ANSWER_HEADER_SIZE 3
#define ANSWER_VALUE_SIZE 16u
#define ANSWER_FLAGS_SIZE 8u

/* A longer APDU would not fit an Ethernet frame, and some networks drop IP fragments. */
#define LONGEST_ANSWER 1466
#define MOST_OBJECTS ((LONGEST_ANSWER - ANSWER_HEADER_SIZE) / ANSWER_VALUE_SIZE)

struct reader {
    struct exchange *exchange;
    struct flags *flags;

    /* Objects in a request, without flags and with them. Both shrink as the device refuses; a
     * `most` of 1 means ReadProperty. */
    size_t most, most_joint;
    bool halving_failed; /* the device calls even one object with flags too long */

    /* For each cell of the request in hand. */
    bool joint[MOST_OBJECTS];
    enum flags_verdict verdicts[MOST_OBJECTS];
};

struct reader *reader_new(struct exchange *exchange)
{
    struct reader *reader = memory_new(1, sizeof *reader);
    reader->exchange = exchange;
    reader->flags = flags_new();
    reader->most = reader->most_joint = MOST_OBJECTS;
    return reader;
}

void reader_free(struct reader *reader)
{
    flags_free(reader->flags);
    free(reader);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t answer_room(const struct reader *reader)
{
    uint32_t told = channel_max_apdu(reader->exchange->channel);
    return smaller(told, LONGEST_ANSWER) - ANSWER_HEADER_SIZE;
}

static size_t most_plain(const struct reader *reader)
{
    return smaller(answer_room(reader) / ANSWER_VALUE_SIZE, reader->most);
}

size_t reader_most(const struct reader *reader)
{
    if (!flags_expected(reader->flags))
        return most_plain(reader);
    size_t fitting = answer_room(reader) / (ANSWER_VALUE_SIZE + ANSWER_FLAGS_SIZE);
    return smaller(fitting, smaller(reader->most, reader->most_joint));
}

/* Sets `joint`, and returns how many of the cells fit one request; 0 if it would name no flags. */
static size_t plan_joint(struct reader *reader, const struct link_cell *cells, size_t count)
{
    /* For a lone object, ReadProperty is the surer way to hear from the device at all. */
    if (reader->most == 1 ||
        (count == 1 && !flags_joint_works(reader->flags, cells->address.space)))
        return 0;
    size_t length = 0, size = 0;
    bool any = false;
    for (; length < smaller(count, smaller(reader->most, reader->most_joint)); length++) {
        reader->joint[length] = flags_ask_jointly(reader->flags, cells[length].address);
        size += ANSWER_VALUE_SIZE + (reader->joint[length] ? ANSWER_FLAGS_SIZE : 0);
        if (size > answer_room(reader))
            break;
        any |= reader->joint[length];
    }
    return any ? length : 0;
}

static enum link_result ask(struct reader *reader, const struct link_cell *cells, size_t count,
                            bool joint, struct error *error)
{
    struct exchange *exchange = reader->exchange;
    exchange_begin(exchange, count > 1 || joint ? BACNET_READ_MULTIPLE : BACNET_READ);
    for (size_t i = 0; i < count; i++) {
        if (!exchange_add(exchange, cells[i].address, BACNET_PRESENT_VALUE, error))
            return LINK_REFUSED;
        if (joint && reader->joint[i])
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

/* An object that cannot be read has no value, but does not fail the read: that would hide the
 * faults that its neighbours in the request report. Only "ask again" fails it. */
static enum link_result store(const struct reader *reader, struct link_cell *cell,
                              struct bacnet_value value, struct error *error)
{
    if (value.type == BACNET_FAILURE && !is_missing(value) &&
        exchange_refusal(reader->exchange, BACNET_ERROR, value, error) == LINK_BUSY)
        return LINK_BUSY;
    cell->raw = bacnet_value_to_cell(cell->address.space, value);
    cell->missing = is_missing(value);
    return LINK_OK;
}

/* Whether the result may come from a device that cannot cope with being asked for flags. An Error
 * that says "busy" is a proper answer, and does not count. */
static bool is_indefinite(const struct reader *reader, enum link_result result)
{
    return result == LINK_TIMEOUT || result == LINK_DAMAGED ||
           (result == LINK_BUSY && reader->exchange->answer.kind == BACNET_ABORT);
}

static enum link_result read_flags_alone(struct reader *reader, struct address address,
                                         enum flags_verdict *verdict, struct error *error)
{
    struct exchange *exchange = reader->exchange;
    for (bool repeated = false; *verdict == FLAGS_UNCLEAR; repeated = true) {
        exchange_begin(exchange, BACNET_READ);
        exchange_add(exchange, address, BACNET_STATUS_FLAGS, error);
        enum link_result result = exchange_read(exchange, error);
        if (result == LINK_OK || result == LINK_REFUSED)
            *verdict = flags_judge_alone(reader->flags, address, &exchange->answer, repeated);
        else if (!is_indefinite(reader, result))
            return result;
        else if (flags_alone_failed(reader->flags, address.space, result == LINK_TIMEOUT))
            *verdict = FLAGS_GOOD;
        else
            return LINK_BUSY; /* it has just served the value, so it is not silent */
    }
    return LINK_OK;
}

/* Fills the cells from the ack in hand, and reads the flags that it leaves open. */
static enum link_result take_answer(struct reader *reader, struct link_cell *cells, size_t count,
                                    bool joint, struct error *error)
{
    const struct bacnet_message *answer = &reader->exchange->answer;
    enum link_result result = LINK_OK;
    for (size_t i = 0, at = 0; i < count && result == LINK_OK; i++) {
        result = store(reader, &cells[i], answer->items[at++].value, error);
        struct bacnet_value flags = {0};
        if (at < answer->count && answer->items[at].property == BACNET_STATUS_FLAGS)
            flags = answer->items[at++].value;
        if (result != LINK_OK || cells[i].raw == CELL_NO_VALUE)
            reader->verdicts[i] = FLAGS_BAD;
        else if (joint && reader->joint[i])
            reader->verdicts[i] = flags_judge_joint(reader->flags, cells[i].address, flags);
        else
            reader->verdicts[i] = FLAGS_UNCLEAR;
    }
    for (size_t i = 0; i < count && result == LINK_OK; i++) {
        if (reader->verdicts[i] == FLAGS_UNCLEAR &&
            flags_ask_alone(reader->flags, cells[i].address, reader->most == 1))
            result = read_flags_alone(reader, cells[i].address, &reader->verdicts[i], error);
        bool on = space_info(cells[i].address.space)->form == CELL_BIT && cells[i].raw == 1;
        if (reader->verdicts[i] == FLAGS_FAULT)
            cells[i].raw = on ? CELL_FAULTY_ON : CELL_NO_VALUE;
        else if (reader->verdicts[i] == FLAGS_BAD)
            cells[i].raw = CELL_NO_VALUE;
    }
    return result;
}

/* Reads values and flags in one request, and lowers *count if the device needs a shorter one.
 * LINK_REFUSED means that the cells are to be read without flags instead. */
static enum link_result read_joint(struct reader *reader, struct link_cell *cells, size_t *count,
                                   struct error *error)
{
    size_t length = *count;
    bool halved = false;
    enum link_result result = ask(reader, cells, length, true, error);
    /* One odd refusal must not be taken for the device's way with flags. */
    if (result == LINK_REFUSED && !exchange_too_long(reader->exchange))
        result = ask(reader, cells, length, true, error);
    while (length > 1 && !reader->halving_failed && exchange_too_long(reader->exchange)) {
        /* The size may have been told since, and explain the refusal. */
        size_t fitting = plan_joint(reader, cells, length);
        halved = fitting == length || fitting == 0;
        length = halved ? length / 2 : fitting;
        result = ask(reader, cells, length, true, error);
    }
    if (result == LINK_OK) {
        /* Only now is it known that the length was the cause, and not the flags. */
        if (halved)
            reader->most_joint = length;
        reader->halving_failed = false;
        *count = length;
        return take_answer(reader, cells, length, true, error);
    }
    if (exchange_too_long(reader->exchange)) {
        reader->halving_failed |= halved;
        result = LINK_REFUSED;
    }
    if (result == LINK_REFUSED || is_indefinite(reader, result))
        flags_joint_failed(reader->flags, &reader->exchange->request, result == LINK_REFUSED);
    return result;
}

/* Reads values in one request. After LINK_REFUSED, the exchange holds the device's refusal, if it
 * was the device's. */
static enum link_result read_plain(struct reader *reader, struct link_cell *cells, size_t count,
                                   struct error *error)
{
    const struct bacnet_message *answer = &reader->exchange->answer;
    enum link_result result = ask(reader, cells, count, false, error);
    if (result == LINK_OK)
        return take_answer(reader, cells, count, false, error);
    if (count == 1 && answer->kind == BACNET_ERROR)
        return store(reader, cells, answer->failure, error);
    return count > 1 && exchange_too_long(reader->exchange) ? LINK_REFUSED : result;
}

/* Learns from a failed ReadPropertyMultiple of `count` values. False if the answer says nothing
 * about the device's limits: they are kept for good, so one odd refusal must not lower them. */
static bool learn_limit(struct reader *reader, size_t count)
{
    enum bacnet_kind kind = reader->exchange->answer.kind;
    struct bacnet_value failure = reader->exchange->answer.failure;
    if ((kind == BACNET_REJECT && failure.number == BACNET_REJECT_SERVICE) ||
        (kind == BACNET_ERROR && failure.error_class == BACNET_CLASS_SERVICES))
        reader->most = 1;
    else if (!exchange_too_long(reader->exchange))
        return false;
    else if (count <= most_plain(reader)) /* or the size has been told since, and explains it */
        reader->most = count / 2;
    return true;
}

enum link_result reader_read(struct reader *reader, struct link_cell *cells, size_t count,
                             struct error *error)
{
    size_t singly_until = 0, plain_until = 0;
    for (size_t done = 0; done < count;) {
        size_t left = done < singly_until ? 1 : count - done;
        size_t pack = done < plain_until ? 0 : plan_joint(reader, cells + done, left);
        bool joint = pack > 0;
        if (!joint)
            pack = smaller(left, most_plain(reader));
        enum link_result result = joint ? read_joint(reader, cells + done, &pack, error)
                                        : read_plain(reader, cells + done, pack, error);
        if (result == LINK_OK) {
            done += pack;
        } else if (result != LINK_REFUSED || (!joint && pack == 1)) {
            return result;
        } else if (joint) {
            plain_until = done + pack;
        } else if (!learn_limit(reader, pack)) {
            singly_until = done + pack; /* some devices refuse them all for one's sake */
            plain_until = 0;
        }
    }
    return LINK_OK;
}
