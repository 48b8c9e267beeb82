#include "link/modbus/crosscheck.h"

#define MOST_READS 8

/* After this many replies of which no two agree, the values are taken to be changing. */
#define CHANGING_READS 4

/* The replies to one read so far. */
struct tally {
    const struct read *read;
    struct message replies[MOST_READS + 1];
    size_t count;
    bool can_pad;
    bool steady; /* two of them have agreed, or one was an exception or a copy of an older reply */
};

static bool agree(const struct message *a, const struct message *b, size_t cells)
{
    if (message_exception(a) >= 0 || message_exception(b) >= 0)
        return message_equal(a, b);
    for (size_t i = 0; i < cells; i++) {
        if (message_cell(a, i) != message_cell(b, i))
            return false;
    }
    return true;
}

/* Whether two reads of this one length will do. They must where the device allows no other length,
 * or where another master's replies keep taking the place of the other. */
static bool one_length_will_do(const struct tally *tally, const struct others *others,
                               const struct message *reply)
{
    bool other_is_taken = false;
    for (size_t i = 0; i < tally->count; i++)
        other_is_taken |= others_use_shape(others, &tally->replies[i]);
    return !others_use_shape(others, reply) && (!tally->can_pad || other_is_taken);
}

/* Whether the earlier replies bear this one out. */
static bool is_supported(const struct tally *tally, const struct others *others,
                         const struct message *reply)
{
    bool refusal = message_exception(reply) >= 0;
    bool changing = !tally->steady && !refusal && tally->count + 1 >= CHANGING_READS &&
                    !others_use_shape(others, reply);
    for (size_t i = 0; i < tally->count; i++) {
        const struct message *earlier = &tally->replies[i];
        bool same = agree(earlier, reply, tally->read->count);
        if (same &&
            (refusal || earlier->size != reply->size || one_length_will_do(tally, others, reply)))
            return true;
        changing &= !same && !others_use_shape(others, earlier);
    }
    return changing;
}

static void add_reply(struct tally *tally, const struct station *station,
                      const struct exchange *exchange)
{
    const struct message *reply = &exchange->reply;
    tally->steady |= message_exception(reply) >= 0 || exchange_entry(station, exchange)->repeated;
    for (size_t i = 0; i < tally->count; i++)
        tally->steady |= agree(&tally->replies[i], reply, tally->read->count);
    tally->replies[tally->count++] = *reply;
}

/* Sends whichever of the two reads has another length than the last reply. */
static enum link_result ask_next(struct station *station, const struct tally *tally,
                                 struct exchange *exchange, struct error *error)
{
    bool padded = tally->can_pad && exchange_worth_padding(station, tally->read);
    bool in_step = !station->ledger.owing;
    exchange->request = padded ? tally->read->padded : tally->read->plain;
    enum link_result result = exchange_ask(station, exchange, error);
    if (padded)
        exchange_note_padding(
            station, result == LINK_OK ? message_result(&exchange->reply) : result, in_step);
    return result;
}

enum link_result confirm_read(struct station *station, const struct read *read,
                              struct exchange *exchange, struct error *error)
{
    const struct others *others = line_others(station->line);
    struct tally tally = {read, .can_pad = read->padded.size && station->pad_strikes < PAD_STRIKES};
    if (exchange->reply.size)
        add_reply(&tally, station, exchange);

    for (int i = 0; i < MOST_READS; i++) {
        enum link_result result = ask_next(station, &tally, exchange, error);
        if (result != LINK_OK)
            return result;
        enum link_result meaning = message_result(&exchange->reply);
        if (meaning == LINK_BUSY || meaning == LINK_DAMAGED) /* nothing is concluded from these */
            return exchange_outcome(station, exchange, error);
        if (exchange->proof == LEDGER_MAYBE_LATE)
            continue;

        bool pad_refused = meaning != LINK_OK && !message_equal(&exchange->request, &read->plain);
        bool decisive = pad_refused || is_supported(&tally, others, &exchange->reply);
        /* On a line with no sign of trouble, two reads that agree at once are enough. */
        if (decisive && (others_need_care(others) || tally.count > 1))
            result = line_listen(station->line, error);
        if (result != LINK_OK)
            return result;
        decisive &= !exchange_entry(station, exchange)->contested;
        if (decisive && !pad_refused)
            return exchange_outcome(station, exchange, error);
        if (!pad_refused) {
            add_reply(&tally, station, exchange);
        } else if (decisive) {
            tally.can_pad = false;
            station->pad_strikes++;
        }
    }
    error_set(error,
              "the replies from address %d cannot be told from another master's: stop the other "
              "program that polls %s",
              read->plain.bytes[AT_ADDRESS], station->options->target.text);
    return LINK_DAMAGED;
}

bool confirm_write(struct station *station, const struct exchange *exchange, struct error *error)
{
    const struct others *others = line_others(station->line);
    const struct history_entry *entry = exchange_entry(station, exchange);
    /* These leave the outcome open, whoever they were meant for. */
    enum link_result meaning = message_result(&exchange->reply);
    if (meaning == LINK_BUSY || meaning == LINK_TIMEOUT)
        return true;

    /* An acknowledgement names what was written, but an exception names only the function. */
    bool refusal = meaning != LINK_OK;
    if (refusal || entry->repeated || others_need_care(others))
        line_listen(station->line, error);
    if (!entry->contested && !(refusal && others_use_shape(others, &exchange->reply)))
        return true;
    return error_set(error, "the reply to the write cannot be told from another master's");
}
