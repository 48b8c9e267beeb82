#include "link/bacnet/message.h"

#include "base/memory.h"
#include "link/bacnet/header_fields.h"
#include "link/bacnet/tag.h"

static uint8_t get_byte(struct tag_reader *in)
{
    return (uint8_t)tag_get_bytes(in, 1);
}

static void ignore_rest(struct tag_reader *in, struct bacnet_message *out, enum bacnet_kind kind)
{
    out->kind = kind;
    in->at = in->end;
}

static void add_item(struct tag_reader *in, struct bacnet_message *out, struct bacnet_item item)
{
    if (out->count < BACNET_MAX_ITEMS)
        out->items[out->count++] = item;
    else
        in->bad = true;
}

static struct bacnet_value get_failure(struct tag_reader *in)
{
    struct bacnet_value failure = {.type = BACNET_FAILURE};
    failure.error_class = tag_get_number(in, TAG_ENUMERATED);
    failure.number = tag_get_number(in, TAG_ENUMERATED);
    return failure;
}

static struct bacnet_value get_value(struct tag_reader *in)
{
    if (tag_at(in, TAG_REAL))
        return (struct bacnet_value){BACNET_REAL, tag_get_fixed(in, TAG_REAL), 0};
    if (tag_at(in, TAG_UNSIGNED))
        return (struct bacnet_value){BACNET_UNSIGNED, tag_get_number(in, TAG_UNSIGNED), 0};
    if (tag_at(in, TAG_ENUMERATED))
        return (struct bacnet_value){BACNET_ENUMERATED, tag_get_number(in, TAG_ENUMERATED), 0};
    if (tag_at_flags(in))
        return (struct bacnet_value){BACNET_FLAGS, tag_get_flags(in), 0};
    struct bacnet_value value = {.type = tag_at_null(in) ? BACNET_NULL : BACNET_NOTHING};
    tag_skip_value(in);
    return value;
}

static struct bacnet_value get_enclosed(struct tag_reader *in, int number)
{
    struct bacnet_value value = {0};
    size_t count = 0;
    tag_get_open(in, number);
    for (; tag_more(in) && !tag_at_close(in, number); count++)
        value = get_value(in);
    tag_get_close(in, number);
    /* An element of a list must not be mistaken for the value of the property. */
    return count == 1 ? value : (struct bacnet_value){0};
}

static void get_elements(struct tag_reader *in, struct bacnet_message *out, struct bacnet_item item)
{
    tag_get_open(in, 3);
    do {
        item.value = get_value(in);
        add_item(in, out, item);
    } while (tag_more(in) && !tag_at_close(in, 3));
    tag_get_close(in, 3);
}

static void get_single(struct tag_reader *in, struct bacnet_message *out)
{
    struct bacnet_item item = {.object = tag_get_fixed(in, TAG_CONTEXT(0))};
    item.property = tag_get_number(in, TAG_CONTEXT(1));
    if (item.property == BACNET_PRIORITY_ARRAY && tag_at(in, TAG_CONTEXT(2))) {
        out->index = tag_get_number(in, TAG_CONTEXT(2));
    } else if (item.property == BACNET_PRIORITY_ARRAY && out->kind == BACNET_ACK) {
        get_elements(in, out, item);
        return;
    }
    if (out->kind == BACNET_ACK || out->service == BACNET_WRITE)
        item.value = get_enclosed(in, 3);
    if (out->service == BACNET_WRITE && tag_more(in))
        out->priority = tag_get_number(in, TAG_CONTEXT(4));
    add_item(in, out, item);
}

static struct bacnet_value get_result(struct tag_reader *in)
{
    if (!tag_at_open(in, 5))
        return get_enclosed(in, 4);
    tag_get_open(in, 5);
    struct bacnet_value failure = get_failure(in);
    tag_get_close(in, 5);
    return failure;
}

static void get_multiple(struct tag_reader *in, struct bacnet_message *out)
{
    bool is_ack = out->kind == BACNET_ACK;
    do {
        struct bacnet_item item = {.object = tag_get_fixed(in, TAG_CONTEXT(0))};
        tag_get_open(in, 1);
        do {
            item.property = tag_get_number(in, is_ack ? TAG_CONTEXT(2) : TAG_CONTEXT(0));
            if (is_ack)
                item.value = get_result(in);
            add_item(in, out, item);
        } while (tag_more(in) && !tag_at_close(in, 1));
        tag_get_close(in, 1);
    } while (tag_more(in));
}

static void get_service(struct tag_reader *in, struct bacnet_message *out)
{
    out->service = get_byte(in);
    if (out->service == BACNET_READ_MULTIPLE)
        get_multiple(in, out);
    else if (out->service == BACNET_READ ||
             (out->service == BACNET_WRITE && out->kind == BACNET_REQUEST))
        get_single(in, out);
    else
        ignore_rest(in, out, out->kind == BACNET_REQUEST ? BACNET_REQUEST : BACNET_OTHER);
}

static void get_request(struct tag_reader *in, struct bacnet_message *out)
{
    size_t size = get_byte(in) & 0x0Fu;
    out->kind = BACNET_REQUEST;
    out->max_apdu = size < COUNT_OF(apdu_sizes) ? apdu_sizes[size] : BACNET_MIN_APDU;
    out->invoke_id = get_byte(in);
    get_service(in, out);
}

static void get_unconfirmed(struct tag_reader *in, struct bacnet_message *out)
{
    uint8_t service = get_byte(in);
    if (service != SERVICE_I_AM) {
        ignore_rest(in, out, service == SERVICE_WHO_IS ? BACNET_WHO_IS : BACNET_OTHER);
        return;
    }
    out->kind = BACNET_I_AM;
    out->device = tag_get_fixed(in, TAG_OBJECT);
    out->max_apdu = tag_get_number(in, TAG_UNSIGNED);
    tag_get_number(in, TAG_ENUMERATED); /* segmentation */
    tag_get_number(in, TAG_UNSIGNED);   /* vendor */
}

static void get_reply(struct tag_reader *in, struct bacnet_message *out, uint8_t first)
{
    out->invoke_id = get_byte(in);
    out->kind = BACNET_ACK;
    switch (first & APDU_TYPE_BITS) {
    case APDU_SIMPLE_ACK:
        out->service = get_byte(in);
        break;
    case APDU_COMPLEX_ACK:
        if (first & APDU_SEGMENTED) {
            out->failure = (struct bacnet_value){BACNET_FAILURE, BACNET_ABORT_SEGMENTATION, 0};
            ignore_rest(in, out, BACNET_ABORT);
        } else {
            get_service(in, out);
        }
        break;
    case APDU_ERROR:
        out->kind = BACNET_ERROR;
        out->service = get_byte(in);
        out->failure = get_failure(in);
        break;
    case APDU_REJECT:
    case APDU_ABORT:
        out->kind = (first & APDU_TYPE_BITS) == APDU_REJECT ? BACNET_REJECT : BACNET_ABORT;
        out->failure = (struct bacnet_value){BACNET_FAILURE, get_byte(in), 0};
        break;
    default:
        ignore_rest(in, out, BACNET_OTHER);
    }
}

static void get_apdu(struct tag_reader *in, struct bacnet_message *out)
{
    uint8_t first = get_byte(in);
    if ((first & APDU_TYPE_BITS) == APDU_UNCONFIRMED)
        get_unconfirmed(in, out);
    else if ((first & APDU_TYPE_BITS) != APDU_CONFIRMED)
        get_reply(in, out, first);
    else if (first & APDU_SEGMENTED)
        ignore_rest(in, out, BACNET_OTHER);
    else
        get_request(in, out);
}

/* Reads the network header. Returns true if an APDU follows that is addressed to us, and that comes
 * from the sender itself and not through a router. */
static bool get_npdu(struct tag_reader *in)
{
    if (get_byte(in) != NPDU_VERSION)
        in->bad = true;
    uint8_t control = get_byte(in);
    if (control & (NPDU_NOT_APDU | NPDU_HAS_SOURCE))
        return false;
    if (!(control & NPDU_HAS_DESTINATION))
        return true;
    /* An I-Am is often addressed to every network, even when it is sent to one host. */
    uint32_t network = tag_get_bytes(in, 2);
    tag_skip_bytes(in, get_byte(in)); /* the destination's MAC address */
    tag_skip_bytes(in, 1);            /* the hop count */
    return network == NPDU_EVERY_NETWORK;
}

bool bacnet_decode(const uint8_t *datagram, size_t size, struct bacnet_message *out)
{
    struct tag_reader in = {datagram, datagram + size, false};
    *out = (struct bacnet_message){0};
    if (get_byte(&in) != BVLC_TYPE)
        return false;
    uint8_t function = get_byte(&in);
    if (tag_get_bytes(&in, 2) != size)
        return false;
    if ((function == BVLC_UNICAST || function == BVLC_BROADCAST) && get_npdu(&in))
        get_apdu(&in, out);
    else
        ignore_rest(&in, out, BACNET_OTHER);
    return !in.bad && in.at == in.end;
}
