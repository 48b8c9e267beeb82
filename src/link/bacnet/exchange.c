#include "link/bacnet/exchange.h"

#include "link/bacnet/describe.h"
#include "link/bacnet/object.h"

void exchange_begin(struct bacnet_exchange *exchange, enum bacnet_service service)
{
    exchange->request =
        (struct bacnet_message){.kind = BACNET_REQUEST, .service = (uint8_t)service};
    exchange->reply.kind = BACNET_OTHER;
}

bool exchange_add(struct bacnet_exchange *exchange, struct address address,
                  enum bacnet_property property, struct error *error)
{
    struct bacnet_item *item = &exchange->request.items[exchange->request.count++];
    item->property = property;
    return bacnet_address_to_object(address, &item->object) ||
           error_set(error, "BACnet has no object %s:%u: choose a map for this protocol",
                     space_info(address.space)->name, (unsigned)address.index);
}

enum link_result exchange_read(struct bacnet_exchange *exchange, struct error *error)
{
    struct bacnet_message *reply = &exchange->reply;
    bool sent;
    enum link_result result =
        udp_socket_request(exchange->udp, &exchange->request, reply, &sent, error);
    if (result != LINK_OK)
        reply->kind = BACNET_OTHER; /* the buffer may hold an unrelated message */
    else if (reply->kind != BACNET_ACK)
        result = exchange_report_refusal(exchange, reply->kind, reply->failure, error);
    return result;
}

static bool is_temporary(enum bacnet_kind kind, struct bacnet_value failure)
{
    uint32_t code = failure.number;
    if (kind == BACNET_ABORT)
        return code == BACNET_ABORT_PREEMPTED || code == BACNET_ABORT_TOO_SLOW ||
               code == BACNET_ABORT_RESOURCES;
    return kind == BACNET_ERROR && (code == BACNET_ERROR_CONFIGURING ||
                                    code == BACNET_ERROR_DEVICE_BUSY || code == BACNET_ERROR_BUSY);
}

enum link_result exchange_report_refusal(const struct bacnet_exchange *exchange,
                                         enum bacnet_kind kind, struct bacnet_value failure,
                                         struct error *error)
{
    char request_text[BACNET_DESCRIPTION_SIZE], failure_text[BACNET_DESCRIPTION_SIZE];
    bacnet_describe(&exchange->request, request_text, sizeof request_text);
    bacnet_describe_failure(kind, failure, failure_text, sizeof failure_text);
    error_set(error, "the device would not %s (%s)", request_text, failure_text);
    return is_temporary(kind, failure) ? LINK_BUSY : LINK_REFUSED;
}

bool exchange_was_too_long(const struct bacnet_exchange *exchange)
{
    const struct bacnet_message *reply = &exchange->reply;
    uint32_t code = reply->failure.number;
    if (reply->kind == BACNET_ABORT)
        return code == BACNET_ABORT_OVERFLOW || code == BACNET_ABORT_SEGMENTATION ||
               code == BACNET_ABORT_RESOURCES || code == BACNET_ABORT_TOO_LONG;
    if (reply->kind == BACNET_REJECT)
        return code == BACNET_REJECT_OVERFLOW || code == BACNET_REJECT_ARGUMENTS;
    return reply->kind == BACNET_ERROR && reply->failure.error_class == BACNET_CLASS_RESOURCES;
}
