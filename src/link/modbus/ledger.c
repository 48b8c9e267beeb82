#include "link/modbus/ledger.h"

#include <string.h>

static uint32_t bit(uint8_t function)
{
    return function ? UINT32_C(1) << function : 0;
}

bool ledger_admits(const struct ledger *ledger, const struct message *request)
{
    uint8_t function = request->bytes[AT_FUNCTION];
    /* A write cannot be repeated, so its answer must be beyond doubt the first time. */
    if (message_writes(request))
        return !ledger->older && !ledger->owing && function != ledger->function;
    if (function == ledger->function)
        return !ledger->owed[message_answer_size(request)];
    return !(ledger->older & bit(function));
}

bool ledger_resembles(const struct ledger *ledger, const struct message *request)
{
    return message_exception(&ledger->last) < 0 && message_answers(request, &ledger->last);
}

struct message ledger_probe(const struct ledger *ledger, int address)
{
    uint32_t taken = ledger->older | bit(ledger->function);
    enum space space = message_space(ledger->function);
    if (!(taken & bit(MODBUS_FC_READ_HOLDING_REGISTERS)))
        space = SPACE_HOLDING;
    else if (!(taken & bit(MODBUS_FC_READ_COILS)))
        space = SPACE_COIL;
    return message_read(address, (struct address){space, ledger->served[space]}, 1);
}

static void clear_run(struct ledger *ledger)
{
    ledger->owing = false;
    memset(ledger->owed, 0, sizeof ledger->owed);
}

void ledger_sent(struct ledger *ledger, const struct message *request, int64_t now_ms)
{
    if (request->bytes[AT_FUNCTION] != ledger->function) {
        ledger->older |= bit(ledger->function);
        ledger->older_ms = now_ms;
        ledger->function = request->bytes[AT_FUNCTION];
        clear_run(ledger);
    }
    size_t size = message_answer_size(request);
    ledger->was_owing = ledger->owing;
    ledger->was_owed = ledger->owed[size];
    ledger->owing = ledger->owed[size] = true;
}

enum ledger_proof ledger_answered(struct ledger *ledger, const struct message *request,
                                  const struct message *reply)
{
    bool exception = message_exception(reply) >= 0;
    bool same = message_equal(reply, &ledger->last);
    ledger->older = 0;
    ledger->last = *reply;
    if (exception ? ledger->was_owing : ledger->was_owed)
        return LEDGER_MAYBE_LATE;
    if (same)
        return LEDGER_MAYBE_DOUBLE;

    clear_run(ledger);
    if (!exception && !message_writes(request))
        ledger->served[message_space(ledger->function)] =
            (uint16_t)message_word(request->bytes + AT_FIRST);
    return LEDGER_SURE;
}

void ledger_forget(struct ledger *ledger, int64_t when_ms)
{
    if (ledger->older_ms < when_ms)
        ledger->older = 0;
}
