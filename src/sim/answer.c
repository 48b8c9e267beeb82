#include "sim/answer.h"

#include "base/memory.h"
#include "link/modbus/crc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define COIL_ON 0xFF00

enum operation {
    READ,
    WRITE_ONE,
    WRITE_MANY,
};

static const struct function {
    int code;
    enum space space;
    enum operation operation;
    size_t most;
} functions[] = {
    {MODBUS_FC_READ_COILS, SPACE_COIL, READ, MODBUS_MAX_READ_BITS},
    {MODBUS_FC_READ_DISCRETE_INPUTS, SPACE_DISCRETE, READ, MODBUS_MAX_READ_BITS},
    {MODBUS_FC_READ_HOLDING_REGISTERS, SPACE_HOLDING, READ, MODBUS_MAX_READ_REGISTERS},
    {MODBUS_FC_READ_INPUT_REGISTERS, SPACE_INPUT, READ, MODBUS_MAX_READ_REGISTERS},
    {MODBUS_FC_WRITE_SINGLE_COIL, SPACE_COIL, WRITE_ONE, 1},
    {MODBUS_FC_WRITE_SINGLE_REGISTER, SPACE_HOLDING, WRITE_ONE, 1},
    {MODBUS_FC_WRITE_MULTIPLE_COILS, SPACE_COIL, WRITE_MANY, MODBUS_MAX_WRITE_BITS},
    {MODBUS_FC_WRITE_MULTIPLE_REGISTERS, SPACE_HOLDING, WRITE_MANY, MODBUS_MAX_WRITE_REGISTERS},
};

/* libmodbus sends each reply as it builds it, so it is given one end of a socket pair: the reply
 * can then be taken from the other end and paced. */
struct answerer {
    const struct service *service;
    modbus_t *modbus;
    int pair[2];
    uint8_t bits[MODBUS_MAX_READ_BITS];
    uint16_t words[MODBUS_MAX_READ_REGISTERS];
};

struct request {
    const struct function *function;
    const uint8_t *pdu;
    struct address first;
    size_t count;
};

struct answerer *answerer_new(const struct service *service, struct error *error)
{
    struct answerer *answerer = memory_new(1, sizeof *answerer);
    answerer->service = service;
    /* Neither context is ever connected; it only decides the framing. */
    answerer->modbus = service->transport == LINK_TCP ? modbus_new_tcp("127.0.0.1", 0)
                                                      : modbus_new_rtu("unused", 9600, 'N', 8, 1);
    if (!answerer->modbus || socketpair(AF_UNIX, SOCK_STREAM, 0, answerer->pair) != 0) {
        error_set(error, "cannot start the simulator: %s", strerror(errno));
        modbus_free(answerer->modbus);
        free(answerer);
        return NULL;
    }
    modbus_set_socket(answerer->modbus, answerer->pair[0]);
    return answerer;
}

void answerer_free(struct answerer *answerer)
{
    close(answerer->pair[0]);
    close(answerer->pair[1]);
    modbus_free(answerer->modbus);
    free(answerer);
}

static const struct function *find_function(int code)
{
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (functions[i].code == code)
            return &functions[i];
    return NULL;
}

size_t answerer_request_size(const uint8_t *pdu, size_t size)
{
    const struct function *function = size > 0 ? find_function(pdu[0]) : NULL;
    if (!function)
        return 0;
    if (function->operation != WRITE_MANY)
        return 5;
    return size > 5 ? 6u + pdu[5] : 0;
}

static uint32_t word_at(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

/* The functions from here on return an exception code, or 0 for success. */

static int read_cells(struct answerer *answerer, const struct replica *device,
                      const struct request *request)
{
    struct address address = request->first;
    for (size_t i = 0; i < request->count; i++, address.index++) {
        uint32_t raw;
        if (replica_read(device, address, &raw) == REPLICA_CELL_NONE)
            return answerer->service->dialect.bad_address;
        if (space_info(address.space)->form == CELL_BIT)
            answerer->bits[i] = raw != 0;
        else
            answerer->words[i] = (uint16_t)raw;
    }
    return 0;
}

static int write_cells(const struct answerer *answerer, struct replica *device,
                       const struct request *request)
{
    uint32_t raw[MODBUS_MAX_WRITE_BITS];
    bool coils = request->first.space == SPACE_COIL;
    if (request->function->operation == WRITE_ONE) {
        uint32_t word = word_at(request->pdu + 3);
        if (coils && word != 0 && word != COIL_ON)
            return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
        raw[0] = coils ? word == COIL_ON : word;
    } else {
        const uint8_t *data = request->pdu + 6;
        if (request->pdu[5] != (coils ? (request->count + 7) / 8 : request->count * 2))
            return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
        for (size_t i = 0; i < request->count; i++)
            raw[i] = coils ? (uint32_t)data[i / 8] >> (i % 8) & 1 : word_at(data + 2 * i);
    }
    enum replica_verdict verdict = replica_write(device, request->first, raw, request->count);
    if (verdict == REPLICA_BAD_ADDRESS)
        return answerer->service->dialect.bad_address;
    return verdict == REPLICA_BAD_VALUE ? MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE : 0;
}

static int take_apart(const struct answerer *answerer, const uint8_t *pdu, size_t size,
                      struct request *request)
{
    const struct function *function = find_function(pdu[0]);
    if (!function || !(answerer->service->dialect.functions >> function->code & 1))
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    if (size != answerer_request_size(pdu, size))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    size_t count = function->operation == WRITE_ONE ? 1 : word_at(pdu + 3);
    *request = (struct request){function, pdu, {function->space, word_at(pdu + 1)}, count};
    return count < 1 || count > function->most ? MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE : 0;
}

/* A mapping of just the cells that the request is about. */
static modbus_mapping_t mapping_for(struct answerer *answerer, const struct request *request)
{
    modbus_mapping_t mapping;
    mapping.start_bits = mapping.start_input_bits = (int)request->first.index;
    mapping.start_registers = mapping.start_input_registers = (int)request->first.index;
    mapping.nb_bits = mapping.nb_input_bits = (int)request->count;
    mapping.nb_registers = mapping.nb_input_registers = (int)request->count;
    mapping.tab_bits = mapping.tab_input_bits = answerer->bits;
    mapping.tab_registers = mapping.tab_input_registers = answerer->words;
    return mapping;
}

static struct replica *find_device(const struct service *service, int address)
{
    for (size_t i = 0; i < service->device_count; i++)
        if (replica_address(service->devices[i]) == address)
            return service->devices[i];
    return NULL;
}

bool answerer_reply(struct answerer *answerer, const struct frame *frame, struct frame *reply)
{
    size_t header = (size_t)modbus_get_header_length(answerer->modbus);
    size_t trailer = answerer->service->transport == LINK_TCP ? 0 : CRC_SIZE;
    struct replica *device = find_device(answerer->service, frame->bytes[header - 1]);
    enum replica_state state = device ? replica_wake(device) : REPLICA_SILENT;
    if (state == REPLICA_SILENT)
        return false;

    struct request request;
    int code =
        take_apart(answerer, frame->bytes + header, frame->size - header - trailer, &request);
    if (code == 0 && state == REPLICA_NO_DATA)
        code = MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE;
    if (code == 0)
        code = request.function->operation == READ ? read_cells(answerer, device, &request)
                                                   : write_cells(answerer, device, &request);
    if (code == 0) {
        modbus_mapping_t mapping = mapping_for(answerer, &request);
        modbus_reply(answerer->modbus, frame->bytes, (int)frame->size, &mapping);
    } else {
        modbus_reply_exception(answerer->modbus, frame->bytes, (unsigned)code);
    }
    ssize_t size = recv(answerer->pair[1], reply->bytes, sizeof reply->bytes, MSG_DONTWAIT);
    reply->size = size > 0 ? (size_t)size : 0;
    return size > 0;
}
