#include "link/modbus/message.h"

#include "base/memory.h"
#include "base/text.h"

#include <string.h>

#define EXCEPTION_SIZE 3
#define OFFSET_DATA 3

static const struct function_codes {
    uint8_t read, write;
} functions[] = {
    [SPACE_COIL] = {MODBUS_FC_READ_COILS, MODBUS_FC_WRITE_MULTIPLE_COILS},
    [SPACE_DISCRETE] = {MODBUS_FC_READ_DISCRETE_INPUTS, 0},
    [SPACE_HOLDING] = {MODBUS_FC_READ_HOLDING_REGISTERS, MODBUS_FC_WRITE_MULTIPLE_REGISTERS},
    [SPACE_INPUT] = {MODBUS_FC_READ_INPUT_REGISTERS, 0},
};

static const struct exception_info {
    const char *description;
    enum link_result result;
} exceptions[] = {
    [MODBUS_EXCEPTION_ILLEGAL_FUNCTION] = {"unknown function", LINK_REFUSED},
    [MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS] = {"bad address", LINK_REFUSED},
    [MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE] = {"bad address, length or value", LINK_REFUSED},
    [MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE] = {"no data", LINK_NO_DATA},
    [MODBUS_EXCEPTION_ACKNOWLEDGE] = {"still working", LINK_BUSY},
    [MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY] = {"busy", LINK_BUSY},
    [MODBUS_EXCEPTION_GATEWAY_PATH] = {"the bridge has no path", LINK_TIMEOUT},
    [MODBUS_EXCEPTION_GATEWAY_TARGET] = {"the bridge got no reply", LINK_TIMEOUT},
};

/* An unknown code is not treated as a refusal, because the poller would learn false limits from
 * it. */
static struct exception_info exception_of(int code)
{
    if ((size_t)code < COUNT_OF(exceptions) && exceptions[code].description)
        return exceptions[code];
    return (struct exception_info){"not a standard code", LINK_DAMAGED};
}

unsigned message_word(const uint8_t *bytes)
{
    return (unsigned)bytes[0] << 8 | bytes[1];
}

static void put_word(uint8_t *bytes, size_t word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

bool message_equal(const struct message *a, const struct message *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

static bool holds_bits(enum space space)
{
    return space != SPACE_COUNT && space_info(space)->form == CELL_BIT;
}

bool message_can_hold(struct address first, size_t count, const uint32_t *raw)
{
    bool bits = holds_bits(first.space);
    size_t max_count = bits ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS;
    if (raw)
        max_count = bits ? MODBUS_MAX_WRITE_BITS : MODBUS_MAX_WRITE_REGISTERS;
    if (!count || count > max_count || first.index > UINT16_MAX - (count - 1))
        return false;
    for (size_t i = 0; raw && i < count; i++) {
        if (raw[i] > (bits ? 1 : UINT16_MAX))
            return false;
    }
    return true;
}

struct message message_build_read(int address, struct address first, size_t count)
{
    struct message request = {{(uint8_t)address, functions[first.space].read}, REQUEST_HEADER_SIZE};
    put_word(request.bytes + OFFSET_START, first.index);
    put_word(request.bytes + OFFSET_QUANTITY, count);
    return request;
}

struct message message_build_write(int address, struct address first, size_t count,
                                   const uint32_t *raw)
{
    struct message request = message_build_read(address, first, count);
    request.bytes[OFFSET_FUNCTION] = functions[first.space].write;
    size_t length = message_data_size(request.bytes[OFFSET_FUNCTION], count);
    request.bytes[request.size++] = (uint8_t)length;
    uint8_t *data = request.bytes + request.size;
    for (size_t i = 0; i < count; i++) {
        if (holds_bits(first.space))
            data[i / 8] |= (uint8_t)(raw[i] << i % 8);
        else
            put_word(data + 2 * i, raw[i]);
    }
    request.size += length;
    return request;
}

enum space message_space(uint8_t function)
{
    for (size_t space = 0; function && space < COUNT_OF(functions); space++) {
        if (function == functions[space].read || function == functions[space].write)
            return (enum space)space;
    }
    return SPACE_COUNT;
}

bool message_is_write(const struct message *request)
{
    return request->bytes[OFFSET_FUNCTION] > MODBUS_FC_READ_INPUT_REGISTERS;
}

size_t message_data_size(uint8_t function, size_t count)
{
    return holds_bits(message_space(function)) ? (count + 7) / 8 : 2 * count;
}

size_t message_answer_size(const struct message *request)
{
    if (message_is_write(request))
        return REQUEST_HEADER_SIZE;
    return OFFSET_DATA + message_data_size(request->bytes[OFFSET_FUNCTION],
                                           message_word(request->bytes + OFFSET_QUANTITY));
}

bool message_begins_answer(const struct message *request, const uint8_t *bytes, size_t size)
{
    uint8_t start[REQUEST_HEADER_SIZE];
    size_t known_size = sizeof start;
    memcpy(start, request->bytes, sizeof start);
    if (size > OFFSET_FUNCTION && bytes[OFFSET_FUNCTION] & MESSAGE_EXCEPTION) {
        start[OFFSET_FUNCTION] |= MESSAGE_EXCEPTION;
        known_size = OFFSET_EXCEPTION_CODE;
    } else if (!message_is_write(request)) {
        start[OFFSET_BYTE_COUNT] = (uint8_t)(message_answer_size(request) - OFFSET_DATA);
        known_size = OFFSET_DATA;
    }
    return memcmp(bytes, start, size < known_size ? size : known_size) == 0;
}

bool message_answers(const struct message *request, const struct message *reply)
{
    size_t size = message_exception(reply) < 0 ? message_answer_size(request) : EXCEPTION_SIZE;
    return reply->size == size && message_begins_answer(request, reply->bytes, size);
}

int message_exception(const struct message *reply)
{
    return reply->bytes[OFFSET_FUNCTION] & MESSAGE_EXCEPTION ? reply->bytes[OFFSET_EXCEPTION_CODE]
                                                             : -1;
}

enum link_result message_result(const struct message *reply)
{
    int code = message_exception(reply);
    return code < 0 ? LINK_OK : exception_of(code).result;
}

bool message_is_distinctive(const struct message *reply)
{
    if (reply->size <= OFFSET_DATA + 2 * sizeof(uint16_t))
        return false;
    for (size_t i = OFFSET_DATA; i < reply->size; i++) {
        if (reply->bytes[i])
            return true;
    }
    return false;
}

uint32_t message_cell(const struct message *reply, size_t n)
{
    const uint8_t *data = reply->bytes + OFFSET_DATA;
    if (holds_bits(message_space(reply->bytes[OFFSET_FUNCTION])))
        return (uint32_t)(data[n / 8] >> n % 8) & 1;
    return message_word(data + 2 * n);
}

/* Appends "read holding 102-225". */
static void describe_range(const struct message *message, const char *verb, char *out, size_t size)
{
    const uint8_t *bytes = message->bytes;
    enum space space = message_space(bytes[OFFSET_FUNCTION]);
    if (space == SPACE_COUNT) {
        text_append(out, size, "function %02X", bytes[OFFSET_FUNCTION]);
        return;
    }
    unsigned first = message_word(bytes + OFFSET_START);
    unsigned count = message_word(bytes + OFFSET_QUANTITY);
    text_append(out, size, "%s %s %u", verb, space_info(space)->name, first);
    if (count > 1)
        text_append(out, size, "-%u", first + count - 1);
}

static const char *verb_of(const struct message *request)
{
    return message_is_write(request) ? "write" : "read";
}

void message_describe_request(const struct message *request, char *out, size_t size)
{
    text_format(out, size, "#%d ", request->bytes[OFFSET_ADDRESS]);
    describe_range(request, verb_of(request), out, size);
}

void message_describe_reply(const struct message *reply, char *out, size_t size)
{
    int code = message_exception(reply);
    size_t length = reply->bytes[OFFSET_BYTE_COUNT];
    enum space space = message_space(reply->bytes[OFFSET_FUNCTION]);
    text_format(out, size, "#%d ", reply->bytes[OFFSET_ADDRESS]);
    if (code >= 0)
        text_append(out, size, "exception %02X, %s", (unsigned)code,
                    exception_of(code).description);
    else if (space == SPACE_COUNT || message_is_write(reply))
        describe_range(reply, "wrote", out, size);
    else if (holds_bits(space))
        text_append(out, size, "%zu bits", length * 8);
    else
        text_append(out, size, "%zu word%s", length / 2, text_plural(length / 2));
}

void message_describe_refusal(const struct message *request, const struct message *reply, char *out,
                              size_t size)
{
    message_describe_reply(reply, out, size);
    text_append(out, size, " (to ");
    describe_range(request, verb_of(request), out, size);
    text_append(out, size, ")");
}
