#include "link/modbus/other_masters.h"

#include "base/clock.h"

#include <string.h>

/* The number of leftover replies that are tolerated. It is the number of requests that an earlier
 * run of vrftop sends to a silent device before it gives up. */
#define MAX_LEFTOVERS 10

/* How long reads are cross-checked after the last ambiguous answer. */
#define CROSSCHECK_PERIOD_MS 300000

static size_t signature_bucket(const struct message *reply)
{
    size_t head = (size_t)reply->bytes[OFFSET_ADDRESS] << 8 | reply->bytes[OFFSET_FUNCTION];
    return (head << 8 | reply->size) % SIGNATURE_BUCKETS;
}

static void invalidate_values(struct other_masters *masters)
{
    masters->invalidation_pending = masters->writes_blocked = true;
    for (size_t i = 0; i < REQUEST_LOG_SIZE; i++)
        masters->log.entries[i].used_unchecked = false;
}

static void record_hidden_master(struct other_masters *masters)
{
    if (!masters->requests_hidden)
        invalidate_values(masters);
    masters->detected = masters->requests_hidden = true;
}

static void record_ambiguous_answer(struct other_masters *masters)
{
    invalidate_values(masters);
    masters->crosscheck_until_ms = clock_ms() + CROSSCHECK_PERIOD_MS;
}

void other_masters_record_request(struct other_masters *masters, const struct message *request)
{
    masters->detected = true;
    masters->request = *request;
    /* Functions 05 and 06 are acknowledged by a copy of the request, so this frame may be the reply
     * to a request that we did not receive. */
    uint8_t function = request->bytes[OFFSET_FUNCTION];
    if (function == MODBUS_FC_WRITE_SINGLE_COIL || function == MODBUS_FC_WRITE_SINGLE_REGISTER)
        record_hidden_master(masters);
}

bool other_masters_match_reply(struct other_masters *masters, const struct message *reply)
{
    if (!masters->request.size || !message_answers(&masters->request, reply))
        return false;
    masters->request.size = 0;
    return true;
}

bool other_masters_record_stray(struct other_masters *masters, const struct message *reply,
                                size_t pending, bool may_be_other_master)
{
    struct stray_verdict stray = request_log_add_stray(&masters->log, reply, pending);
    bool explained = stray.kind == STRAY_OURS || !may_be_other_master ||
                     (stray.kind == STRAY_LEFTOVER && masters->leftovers++ < MAX_LEFTOVERS);
    if (stray.invalidates_used_answer)
        record_ambiguous_answer(masters);
    else if (other_masters_need_crosscheck(masters))
        masters->crosscheck_until_ms = clock_ms() + CROSSCHECK_PERIOD_MS;
    if (!explained)
        record_hidden_master(masters);
    /* The signature is recorded even if the stray is our own reply, because our reply is a stray
     * only when another reply with the same signature was accepted in its place. */
    if (masters->requests_hidden)
        masters->signatures[signature_bucket(reply)] = true;
    return !explained;
}

void other_masters_record_noise(struct other_masters *masters, size_t size, size_t pending)
{
    if (request_log_add_noise(&masters->log, size, pending))
        record_ambiguous_answer(masters);
}

void other_masters_record_lost_bytes(struct other_masters *masters)
{
    masters->shares_port = true;
    record_hidden_master(masters);
}

void other_masters_reset(struct other_masters *masters)
{
    if (masters->log.answers)
        invalidate_values(masters);
    masters->detected = masters->requests_hidden = false;
    masters->crosscheck_until_ms = 0;
    memset(masters->signatures, 0, sizeof masters->signatures);
}

bool other_masters_need_crosscheck(const struct other_masters *masters)
{
    return masters->requests_hidden || clock_ms() < masters->crosscheck_until_ms;
}

bool other_masters_use_signature(const struct other_masters *masters, const struct message *reply)
{
    return masters->signatures[signature_bucket(reply)];
}

void other_masters_record_used_answer(struct other_masters *masters, const struct message *request)
{
    masters->writes_blocked = masters->invalidation_pending;
    if (!other_masters_need_crosscheck(masters))
        request_log_find(&masters->log, request)->used_unchecked = true;
}

const char *other_masters_hint(const struct other_masters *masters)
{
    if (masters->requests_hidden)
        return "Another master's replies arrive here too, so a value is shown only when two reads "
               "agree.";
    if (other_masters_need_crosscheck(masters))
        return "Requests draw more than one reply (a repeating bridge, or another master), so a "
               "value is shown only when two reads agree.";
    return masters->detected ? "Another master is polling this bus too, so requests may collide."
                             : NULL;
}
