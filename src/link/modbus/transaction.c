#include "link/modbus/transaction.h"

#include "base/clock.h"

enum link_result exchange_outcome(const struct station *station, const struct exchange *exchange,
                                  struct error *error)
{
    enum link_result result = message_result(&exchange->reply);
    if (result != LINK_OK) {
        char words[128];
        message_describe_refusal(&exchange->request, &exchange->reply, words, sizeof words);
        const char *hint = result == LINK_NO_DATA ? station->options->no_data_hint
                           : result == LINK_TIMEOUT
                               ? "check the address, and the wiring behind the bridge"
                               : NULL;
        error_set(error, "%s%s%s", words, hint ? ": " : "", hint ? hint : "");
    }
    return result;
}

static enum link_result ask(struct station *station, struct exchange *exchange, struct error *error)
{
    enum link_result result =
        line_exchange(station->line, &exchange->request, &exchange->reply, &exchange->sent, error);
    if (exchange->sent)
        ledger_sent(&station->ledger, &exchange->request, clock_ms());
    if (result != LINK_OK)
        return result;
    /* A bridge that has given up may yet pass on the device's late reply. */
    if (message_result(&exchange->reply) == LINK_TIMEOUT)
        return exchange_outcome(station, exchange, error);
    exchange->proof = ledger_answered(&station->ledger, &exchange->request, &exchange->reply);
    return LINK_OK;
}

enum link_result exchange_probe(struct station *station, int address, struct error *error)
{
    struct exchange exchange = {.request = ledger_probe(&station->ledger, address)};
    return ask(station, &exchange, error);
}

enum link_result exchange_ask(struct station *station, struct exchange *exchange,
                              struct error *error)
{
    exchange->sent = false;
    exchange->reply.size = 0;
    enum link_result result = LINK_OK;
    while (result == LINK_OK && !ledger_admits(&station->ledger, &exchange->request))
        result = exchange_probe(station, exchange->request.bytes[AT_ADDRESS], error);
    return result == LINK_OK ? ask(station, exchange, error) : result;
}

const struct history_entry *exchange_entry(const struct station *station,
                                           const struct exchange *exchange)
{
    return history_find(&line_others(station->line)->history, &exchange->request);
}

bool exchange_worth_padding(const struct station *station, const struct read *read)
{
    const struct ledger *ledger = &station->ledger;
    return read->padded.size && station->pad_strikes < PAD_STRIKES &&
           message_exception(&ledger->last) < 0 &&
           (ledger_resembles(ledger, &read->plain) || !ledger_admits(ledger, &read->plain)) &&
           !ledger_resembles(ledger, &read->padded) && ledger_admits(ledger, &read->padded);
}

void exchange_note_padding(struct station *station, enum link_result meaning, bool in_step)
{
    if (meaning == LINK_OK)
        station->pad_strikes = 0;
    if (meaning == LINK_TIMEOUT && in_step)
        station->pad_strikes++;
}
