#include "link/bacnet/exchange.h"

#include "link/bacnet/describe.h"
#include "link/bacnet/object.h"

void exchange_begin(struct exchange *exchange, enum bacnet_service service)
{
    exchange->request =
        (struct bacnet_message){.kind = BACNET_REQUEST, .service = (uint8_t)service};
    exchange->answer.kind = BACNET_OTHER;
}

bool exchange_add(struct exchange *exchange, struct address address, enum bacnet_property property,
                  struct error *error)
{
    struct bacnet_item *item = &exchange->request.items[exchange->request.count++];
    item->property = property;
    return bacnet_address_to_object(address, &item->object) ||
           error_set(error, "BACnet has no object %s:%u: choose a map for this protocol",
                     space_info(address.space)->name, (unsigned)address.index);
}

enum link_result exchange_read(struct exchange *exchange, struct error *error)
{
    struct bacnet_message *answer = &exchange->answer;
    bool sent;
    enum link_result result =
        channel_ask(exchange->channel, &exchange->request, answer, &sent, error);
    if (result != LINK_OK)
        answer->kind = BACNET_OTHER; /* it may hold a stray message */
    else if (answer->kind != BACNET_ACK)
        result = exchange_refusal(exchange, answer->kind, answer->failure, error);
    return result;
}

static bool is_passing(enum bacnet_kind kind, struct bacnet_value failure)
{
    uint32_t code = failure.number;
    if (kind == BACNET_ABORT)
        return code == BACNET_ABORT_PREEMPTED || code == BACNET_ABORT_TOO_SLOW ||
               code == BACNET_ABORT_RESOURCES;
    return kind == BACNET_ERROR && (code == BACNET_ERROR_CONFIGURING ||
                                    code == BACNET_ERROR_DEVICE_BUSY || code == BACNET_ERROR_BUSY);
}

enum link_result exchange_refusal(const struct exchange *exchange, enum bacnet_kind kind,
                                  struct bacnet_value failure, struct error *error)
{
    char asked[BACNET_WORDS_SIZE], answered[BACNET_WORDS_SIZE];
    bacnet_describe(&exchange->request, asked, sizeof asked);
    bacnet_describe_failure(kind, failure, answered, sizeof answered);
    error_set(error, "the device would not %s (%s)", asked, answered);
    return is_passing(kind, failure) ? LINK_BUSY : LINK_REFUSED;
}

bool exchange_too_long(const struct exchange *exchange)
{
    const struct bacnet_message *answer = &exchange->answer;
    uint32_t code = answer->failure.number;
    if (answer->kind == BACNET_ABORT)
        return code == BACNET_ABORT_OVERFLOW || code == BACNET_ABORT_SEGMENTATION ||
               code == BACNET_ABORT_RESOURCES || code == BACNET_ABORT_TOO_LONG;
    if (answer->kind == BACNET_REJECT)
        return code == BACNET_REJECT_OVERFLOW || code == BACNET_REJECT_ARGUMENTS;
    return answer->kind == BACNET_ERROR && answer->failure.error_class == BACNET_CLASS_RESOURCES;
}
