#include "link/bacnet/message.h"

#include "base/memory.h"
#include "link/bacnet/header_fields.h"
#include "link/bacnet/tag.h"

#define NO_SEGMENTATION 3
#define NO_VENDOR 555 /* the vendor id that ASHRAE reserves for examples */

static void put_byte(struct tag_writer *out, uint32_t byte)
{
    tag_put_bytes(out, byte, 1);
}

static void put_value(struct tag_writer *out, struct bacnet_value value)
{
    if (value.type == BACNET_FAILURE)
        tag_put_number(out, TAG_ENUMERATED, value.error_class);
    if (value.type == BACNET_REAL)
        tag_put_fixed(out, TAG_REAL, value.number);
    else if (value.type == BACNET_FLAGS)
        tag_put_flags(out, value.number);
    else if (value.type == BACNET_NULL)
        put_byte(out, TAG_NULL);
    else if (value.type == BACNET_UNSIGNED)
        tag_put_number(out, TAG_UNSIGNED, value.number);
    else if (value.type != BACNET_NOTHING)
        tag_put_number(out, TAG_ENUMERATED, value.number);
}

static void put_enclosed(struct tag_writer *out, int number, struct bacnet_value value)
{
    tag_put_open(out, number);
    put_value(out, value);
    tag_put_close(out, number);
}

/* Encodes a ReadProperty, its ack or a WriteProperty, which all start with the same fields. */
static void put_single(struct tag_writer *out, const struct bacnet_message *message)
{
    const struct bacnet_item *item = &message->items[0];
    tag_put_fixed(out, TAG_CONTEXT(0), item->object);
    tag_put_number(out, TAG_CONTEXT(1), item->property);
    if (message->index)
        tag_put_number(out, TAG_CONTEXT(2), message->index);
    else if (message->kind == BACNET_ACK && item->property == BACNET_PRIORITY_ARRAY)
        out->bad = true;
    if (message->kind == BACNET_ACK || message->service == BACNET_WRITE)
        put_enclosed(out, 3, item->value);
    if (message->service == BACNET_WRITE && message->priority)
        tag_put_number(out, TAG_CONTEXT(4), message->priority);
}

/* Encodes a ReadPropertyMultiple or its ack. Consecutive properties of one object share one object
 * identifier. */
static void put_multiple(struct tag_writer *out, const struct bacnet_message *message)
{
    for (size_t i = 0; i < message->count; i++) {
        const struct bacnet_item *item = &message->items[i];
        if (i == 0 || item[-1].object != item->object) {
            tag_put_fixed(out, TAG_CONTEXT(0), item->object);
            tag_put_open(out, 1);
        }
        if (message->kind == BACNET_REQUEST) {
            tag_put_number(out, TAG_CONTEXT(0), item->property);
        } else {
            tag_put_number(out, TAG_CONTEXT(2), item->property);
            put_enclosed(out, item->value.type == BACNET_FAILURE ? 5 : 4, item->value);
        }
        if (i + 1 == message->count || item[1].object != item->object)
            tag_put_close(out, 1);
    }
}

static void put_items(struct tag_writer *out, const struct bacnet_message *message)
{
    if (message->service == BACNET_READ_MULTIPLE)
        put_multiple(out, message);
    else if (message->count)
        put_single(out, message);
}

static void put_request(struct tag_writer *out, const struct bacnet_message *message)
{
    uint32_t size = COUNT_OF(apdu_sizes) - 1;
    while (size > 0 && apdu_sizes[size] > message->max_apdu)
        size--;
    put_byte(out, APDU_CONFIRMED);
    put_byte(out, size);
    put_byte(out, message->invoke_id);
    put_byte(out, message->service);
    put_items(out, message);
}

static void put_i_am(struct tag_writer *out, const struct bacnet_message *message)
{
    put_byte(out, APDU_UNCONFIRMED);
    put_byte(out, SERVICE_I_AM);
    tag_put_fixed(out, TAG_OBJECT, message->device);
    tag_put_number(out, TAG_UNSIGNED, message->max_apdu);
    tag_put_number(out, TAG_ENUMERATED, NO_SEGMENTATION);
    tag_put_number(out, TAG_UNSIGNED, NO_VENDOR);
}

/* Every reply begins with its type, the invoke id, and a service or a reason. */
static void put_reply_header(struct tag_writer *out, uint32_t type, uint8_t invoke_id,
                             uint32_t choice)
{
    put_byte(out, type);
    put_byte(out, invoke_id);
    put_byte(out, choice);
}

static void put_apdu(struct tag_writer *out, const struct bacnet_message *message)
{
    uint8_t id = message->invoke_id;
    switch (message->kind) {
    case BACNET_WHO_IS:
        put_byte(out, APDU_UNCONFIRMED);
        put_byte(out, SERVICE_WHO_IS);
        break;
    case BACNET_I_AM:
        put_i_am(out, message);
        break;
    case BACNET_REQUEST:
        put_request(out, message);
        break;
    case BACNET_ACK:
        put_reply_header(out, message->count ? APDU_COMPLEX_ACK : APDU_SIMPLE_ACK, id,
                         message->service);
        put_items(out, message);
        break;
    case BACNET_ERROR:
        put_reply_header(out, APDU_ERROR, id, message->service);
        put_value(out, message->failure);
        break;
    case BACNET_REJECT:
        put_reply_header(out, APDU_REJECT, id, message->failure.number);
        break;
    case BACNET_ABORT:
        put_reply_header(out, APDU_ABORT | APDU_FROM_SERVER, id, message->failure.number);
        break;
    case BACNET_OTHER:
        out->bad = true;
        break;
    }
}

size_t bacnet_encode(const struct bacnet_message *message, uint8_t *out, size_t size)
{
    struct tag_writer writer = {out, out + size, false};
    put_byte(&writer, BVLC_TYPE);
    put_byte(&writer, BVLC_UNICAST);
    struct tag_writer length = writer;
    tag_put_bytes(&writer, 0, 2);
    put_byte(&writer, NPDU_VERSION);
    put_byte(&writer, message->kind == BACNET_REQUEST ? NPDU_EXPECTS_REPLY : 0);
    put_apdu(&writer, message);
    if (writer.bad)
        return 0;
    size = (size_t)(writer.at - out);
    tag_put_bytes(&length, (uint32_t)size, 2);
    return size;
}
