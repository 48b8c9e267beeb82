#include "link/bacnet/describe.h"

#include "base/memory.h"
#include "base/text.h"
#include "link/bacnet/object.h"

/* The error codes that reading or writing a property can return (ASHRAE 135, clause 18). */
static const char *const errors[] = {
    [0] = "no reason given",
    [2] = "configuration in progress",
    [3] = "device busy",
    [7] = "inconsistent parameters",
    [9] = "invalid data type",
    [16] = "missing parameter",
    [20] = "no space to write",
    [25] = "operational problem",
    [26] = "password failure",
    [27] = "read access denied",
    [29] = "service request denied",
    [30] = "timeout",
    [31] = "unknown object",
    [32] = "unknown property",
    [36] = "unsupported object type",
    [37] = "value out of range",
    [40] = "write access denied",
    [42] = "invalid array index",
    [45] = "optional function not supported",
    [47] = "data type not supported",
    [72] = "value not initialized",
    [80] = "parameter out of range",
    [82] = "busy",
    [83] = "communication disabled",
};

static const char *const rejects[] = {
    "no reason given",        "buffer overflow",    "inconsistent parameters",
    "invalid parameter type", "invalid tag",        "missing parameter",
    "parameter out of range", "too many arguments", "undefined enumeration",
    "unrecognized service",
};

static const char *const aborts[] = {
    "no reason given",
    "buffer overflow",
    "not expected now",
    "preempted by a more urgent task",
    "segmentation not supported",
    "security error",
    "insufficient security",
    "window size out of range",
    "the answer took too long",
    "out of resources",
    "transaction timed out",
    "message too long",
};

void bacnet_describe_failure(enum bacnet_kind kind, struct bacnet_value failure, char *out,
                             size_t size)
{
    static const struct {
        const char *title;
        const char *const *names;
        size_t count;
    } lists[] = {
        [BACNET_ERROR] = {"error", errors, COUNT_OF(errors)},
        [BACNET_REJECT] = {"reject", rejects, COUNT_OF(rejects)},
        [BACNET_ABORT] = {"abort", aborts, COUNT_OF(aborts)},
    };
    uint32_t code = failure.number;
    if (code < lists[kind].count && lists[kind].names[code])
        text_format(out, size, "%s: %s", lists[kind].title, lists[kind].names[code]);
    else
        text_format(out, size, "%s: code %u", lists[kind].title, (unsigned)code);
}

static void append_object(uint32_t object, char *out, size_t size)
{
    char name[32];
    struct address address;
    if (bacnet_object_to_address(object, &address))
        address_format(address, name, sizeof name);
    else
        text_copy(name, sizeof name,
                  BACNET_TYPE_OF(object) == BACNET_DEVICE ? "device" : "another object");
    text_append(out, size, "%s", name);
}

static void append_name(const struct bacnet_item *item, char *out, size_t size)
{
    text_append(out, size, " ");
    append_object(item->object, out, size);
    if (item->property == BACNET_MAX_APDU_ACCEPTED)
        text_append(out, size, " APDU size");
    else if (item->property == BACNET_PRIORITY_ARRAY)
        text_append(out, size, " priority array");
    else if (item->property == BACNET_STATUS_FLAGS)
        text_append(out, size, " status flags");
    else if (item->property != BACNET_PRESENT_VALUE)
        text_append(out, size, " property %u", (unsigned)item->property);
}

static void append_flags(uint32_t flags, char *out, size_t size)
{
    static const struct {
        uint32_t bit;
        const char *name;
    } names[] = {
        {BACNET_FLAG_FAULT, "fault"},
        {BACNET_FLAG_OUT_OF_SERVICE, "out of service"},
        {BACNET_FLAG_IN_ALARM, "in alarm"},
        {BACNET_FLAG_OVERRIDDEN, "overridden"},
    };
    const char *separator = " ";
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (flags & names[i].bit) {
            text_append(out, size, "%s%s", separator, names[i].name);
            separator = ", ";
        }
    }
    if (!flags)
        text_append(out, size, " clear");
}

static void append_value(struct bacnet_value value, char *out, size_t size)
{
    if (value.type == BACNET_REAL)
        text_append(out, size, " = %g", (double)cell_to_float(value.number));
    else if (value.type == BACNET_UNSIGNED || value.type == BACNET_ENUMERATED)
        text_append(out, size, " = %u", (unsigned)value.number);
    else if (value.type == BACNET_NULL)
        text_append(out, size, " = null");
    else if (value.type == BACNET_FLAGS) {
        text_append(out, size, " =");
        append_flags(value.number, out, size);
    }
}

static void append_priorities(const struct bacnet_message *message, char *out, size_t size)
{
    bool empty = true;
    for (size_t i = 0; i < message->count; i++) {
        if (message->items[i].value.type == BACNET_NULL)
            continue;
        text_append(out, size, "%s [%zu]", empty ? "" : ",", i + 1);
        append_value(message->items[i].value, out, size);
        empty = false;
    }
    if (empty)
        text_append(out, size, ", empty");
}

/* Appends the number of further objects in a ReadPropertyMultiple, and a summary of its status
 * flags. */
static void append_remaining_items(const struct bacnet_message *message, char *out, size_t size)
{
    size_t other_objects = 0, flags = 0, flagged = 0;
    const struct bacnet_item *first = NULL;
    for (size_t i = 1; i < message->count; i++) {
        const struct bacnet_item *item = &message->items[i];
        if (item->property != BACNET_STATUS_FLAGS) {
            other_objects++;
            continue;
        }
        flags++;
        if (bacnet_is_flagged(item->value) && flagged++ == 0)
            first = item;
    }
    if (other_objects)
        text_append(out, size, " and %zu more", other_objects);
    if (flags && message->kind == BACNET_REQUEST)
        text_append(out, size, " with flags");
    if (first) {
        text_append(out, size, ", %zu flagged (", flagged);
        append_object(first->object, out, size);
        append_flags(first->value.number, out, size);
        text_append(out, size, ")");
    }
}

static void append_failures(const struct bacnet_message *message, char *out, size_t size)
{
    size_t failed = 0;
    char first[48] = "";
    for (size_t i = 0; i < message->count; i++) {
        struct bacnet_value value = message->items[i].value;
        if (value.type == BACNET_FAILURE && message->items[i].property != BACNET_STATUS_FLAGS &&
            failed++ == 0)
            bacnet_describe_failure(BACNET_ERROR, value, first, sizeof first);
    }
    if (failed)
        text_append(out, size, ", %zu with %s", failed, first);
}

static void describe_items(const struct bacnet_message *message, char *out, size_t size)
{
    bool request = message->kind == BACNET_REQUEST;
    if (message->count == 0) {
        text_copy(out, size, request ? "a request for another service" : "acknowledged");
        return;
    }
    if (request)
        text_copy(out, size, message->service == BACNET_WRITE ? "write" : "read");
    else
        text_copy(out, size, "reply");
    append_name(&message->items[0], out, size);
    if (message->index) {
        text_append(out, size, " [%u]", (unsigned)message->index);
    } else if (!request && message->items[0].property == BACNET_PRIORITY_ARRAY) {
        append_priorities(message, out, size);
        return;
    }
    append_value(message->items[0].value, out, size);
    append_remaining_items(message, out, size);
    if (message->priority)
        text_append(out, size, " at priority %u", (unsigned)message->priority);
    append_failures(message, out, size);
}

void bacnet_describe(const struct bacnet_message *message, char *out, size_t size)
{
    switch (message->kind) {
    case BACNET_OTHER:
        text_copy(out, size, "a message for others");
        break;
    case BACNET_WHO_IS:
        text_copy(out, size, "Who-Is");
        break;
    case BACNET_I_AM:
        text_format(out, size, "I-Am device %u, APDU size %u",
                    (unsigned)BACNET_INSTANCE_OF(message->device), (unsigned)message->max_apdu);
        break;
    case BACNET_REQUEST:
    case BACNET_ACK:
        describe_items(message, out, size);
        break;
    case BACNET_ERROR:
    case BACNET_REJECT:
    case BACNET_ABORT:
        bacnet_describe_failure(message->kind, message->failure, out, size);
        break;
    }
}
