#include "link/modbus/ledger.h"

#include <string.h>

static uint32_t function_bit(uint8_t function)
{
    return function ? UINT32_C(1) << function : 0;
}

bool ledger_allows(const struct ledger *ledger, const struct message *request)
{
    uint8_t function = request->bytes[OFFSET_FUNCTION];
    /* A write cannot be retried, so its first answer must be unambiguous. */
    if (message_is_write(request))
        return !ledger->older_functions && !ledger->has_unanswered && function != ledger->function;
    if (function == ledger->function)
        return !ledger->unanswered_sizes[message_answer_size(request)];
    return !(ledger->older_functions & function_bit(function));
}

bool ledger_last_reply_matches(const struct ledger *ledger, const struct message *request)
{
    return message_exception(&ledger->last_reply) < 0 &&
           message_answers(request, &ledger->last_reply);
}

struct message ledger_build_sync_read(const struct ledger *ledger, int address)
{
    uint32_t in_use = ledger->older_functions | function_bit(ledger->function);
    enum space space = message_space(ledger->function);
    if (!(in_use & function_bit(MODBUS_FC_READ_HOLDING_REGISTERS)))
        space = SPACE_HOLDING;
    else if (!(in_use & function_bit(MODBUS_FC_READ_COILS)))
        space = SPACE_COIL;
    return message_build_read(address, (struct address){space, ledger->readable_address[space]}, 1);
}

static void clear_run(struct ledger *ledger)
{
    ledger->has_unanswered = false;
    memset(ledger->unanswered_sizes, 0, sizeof ledger->unanswered_sizes);
}

void ledger_record_request(struct ledger *ledger, const struct message *request, int64_t now_ms)
{
    if (request->bytes[OFFSET_FUNCTION] != ledger->function) {
        ledger->older_functions |= function_bit(ledger->function);
        ledger->older_ended_ms = now_ms;
        ledger->function = request->bytes[OFFSET_FUNCTION];
        clear_run(ledger);
    }
    size_t size = message_answer_size(request);
    ledger->had_unanswered = ledger->has_unanswered;
    ledger->had_same_size_unanswered = ledger->unanswered_sizes[size];
    ledger->has_unanswered = ledger->unanswered_sizes[size] = true;
}

enum ledger_certainty ledger_record_answer(struct ledger *ledger, const struct message *request,
                                           const struct message *reply)
{
    bool exception = message_exception(reply) >= 0;
    bool same = message_equal(reply, &ledger->last_reply);
    ledger->older_functions = 0;
    ledger->last_reply = *reply;
    if (exception ? ledger->had_unanswered : ledger->had_same_size_unanswered)
        return LEDGER_MAYBE_LATE;
    if (same)
        return LEDGER_MAYBE_DUPLICATE;

    clear_run(ledger);
    if (!exception && !message_is_write(request))
        ledger->readable_address[message_space(ledger->function)] =
            (uint16_t)message_word(request->bytes + OFFSET_START);
    return LEDGER_CERTAIN;
}

void ledger_expire(struct ledger *ledger, int64_t cutoff_ms)
{
    if (ledger->older_ended_ms < cutoff_ms)
        ledger->older_functions = 0;
}
