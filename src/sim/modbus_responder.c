#include "sim/modbus_responder.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/modbus/crc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define COIL_ON 0xFF00

enum served_operation {
    READ,
    WRITE_ONE,
    WRITE_MANY,
};

static const struct served_function {
    int code;
    enum space space;
    enum served_operation operation;
    size_t max_count;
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

/* libmodbus cannot build a reply without also sending it. So libmodbus is given one end of a socket
 * pair, and the reply is read back from the other end, to be sent later at the speed of the
 * line. */
struct modbus_responder {
    const struct server_config *config;
    modbus_t *modbus;
    int pair[2];
    uint8_t bits[MODBUS_MAX_READ_BITS];
    uint16_t words[MODBUS_MAX_READ_REGISTERS];
};

struct served_request {
    const struct served_function *function;
    const uint8_t *pdu;
    struct address first;
    size_t count;
};

struct modbus_responder *responder_new(const struct server_config *config, struct error *error)
{
    struct modbus_responder *responder = memory_new(1, sizeof *responder);
    responder->config = config;
    /* The context is never connected. Its type only selects the framing. */
    responder->modbus = config->transport == LINK_TCP ? modbus_new_tcp("127.0.0.1", 0)
                                                      : modbus_new_rtu("unused", 9600, 'N', 8, 1);
    if (!responder->modbus || socketpair(AF_UNIX, SOCK_STREAM, 0, responder->pair) != 0) {
        error_set(error, "cannot start the simulator: %s", strerror(errno));
        modbus_free(responder->modbus);
        free(responder);
        return NULL;
    }
    modbus_set_socket(responder->modbus, responder->pair[0]);
    return responder;
}

void responder_free(struct modbus_responder *responder)
{
    close(responder->pair[0]);
    close(responder->pair[1]);
    modbus_free(responder->modbus);
    free(responder);
}

static const struct served_function *find_function(int code)
{
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (functions[i].code == code)
            return &functions[i];
    return NULL;
}

size_t responder_request_size(const uint8_t *pdu, size_t size)
{
    const struct served_function *function = size > 0 ? find_function(pdu[0]) : NULL;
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

/* The next three functions return a Modbus exception code, or 0 for success. */

static int read_cells(struct modbus_responder *responder, const struct sim_device *device,
                      const struct served_request *request)
{
    struct address address = request->first;
    for (size_t i = 0; i < request->count; i++, address.index++) {
        uint32_t raw;
        if (sim_device_read(device, address, &raw) == SIM_CELL_NONE)
            return responder->config->dialect.bad_address;
        if (space_info(address.space)->form == CELL_BIT)
            responder->bits[i] = raw != 0;
        else
            responder->words[i] = (uint16_t)raw;
    }
    return 0;
}

static int write_cells(const struct modbus_responder *responder, struct sim_device *device,
                       const struct served_request *request)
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
    enum sim_write_result result = sim_device_write(device, request->first, raw, request->count);
    if (result == SIM_WRITE_BAD_ADDRESS)
        return responder->config->dialect.bad_address;
    return result == SIM_WRITE_BAD_VALUE ? MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE : 0;
}

static int parse_request(const struct modbus_responder *responder, const uint8_t *pdu, size_t size,
                         struct served_request *request)
{
    const struct served_function *function = find_function(pdu[0]);
    if (!function || !(responder->config->dialect.functions >> function->code & 1))
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    if (size != responder_request_size(pdu, size))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    size_t count = function->operation == WRITE_ONE ? 1 : word_at(pdu + 3);
    *request = (struct served_request){function, pdu, {function->space, word_at(pdu + 1)}, count};
    return count < 1 || count > function->max_count ? MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE : 0;
}

/* Returns a libmodbus mapping that covers only the cells of the request. */
static modbus_mapping_t mapping_for(struct modbus_responder *responder,
                                    const struct served_request *request)
{
    modbus_mapping_t mapping;
    mapping.start_bits = mapping.start_input_bits = (int)request->first.index;
    mapping.start_registers = mapping.start_input_registers = (int)request->first.index;
    mapping.nb_bits = mapping.nb_input_bits = (int)request->count;
    mapping.nb_registers = mapping.nb_input_registers = (int)request->count;
    mapping.tab_bits = mapping.tab_input_bits = responder->bits;
    mapping.tab_registers = mapping.tab_input_registers = responder->words;
    return mapping;
}

static struct sim_device *find_device(const struct server_config *config, int address)
{
    for (size_t i = 0; i < config->device_count; i++)
        if (sim_device_address(config->devices[i]) == address)
            return config->devices[i];
    return NULL;
}

bool responder_reply(struct modbus_responder *responder, const struct sim_frame *frame,
                     struct sim_frame *reply)
{
    size_t header = (size_t)modbus_get_header_length(responder->modbus);
    size_t trailer = responder->config->transport == LINK_TCP ? 0 : CRC_SIZE;
    struct sim_device *device = find_device(responder->config, frame->bytes[header - 1]);
    int64_t now_ms = clock_ms() - responder->config->started_ms;
    enum sim_device_state state = device ? sim_device_update(device, now_ms) : SIM_DEVICE_SILENT;
    if (state == SIM_DEVICE_SILENT)
        return false;

    struct served_request request;
    int code =
        parse_request(responder, frame->bytes + header, frame->size - header - trailer, &request);
    if (code == 0 && state == SIM_DEVICE_NO_DATA)
        code = MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE;
    if (code == 0)
        code = request.function->operation == READ ? read_cells(responder, device, &request)
                                                   : write_cells(responder, device, &request);
    if (code == 0) {
        modbus_mapping_t mapping = mapping_for(responder, &request);
        modbus_reply(responder->modbus, frame->bytes, (int)frame->size, &mapping);
    } else {
        modbus_reply_exception(responder->modbus, frame->bytes, (unsigned)code);
    }
    ssize_t size = recv(responder->pair[1], reply->bytes, sizeof reply->bytes, MSG_DONTWAIT);
    reply->size = size > 0 ? (size_t)size : 0;
    return size > 0;
}
