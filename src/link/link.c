#include "link/link.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/bacnet/client.h"
#include "link/common/io.h"
#include "link/modbus/master.h"

#include <stdlib.h>

static const struct transport *const transports[LINK_BACNET + 1] = {
    [LINK_SERIAL] = &transport_modbus,
    [LINK_TCP] = &transport_modbus,
    [LINK_RTU_TCP] = &transport_modbus,
    [LINK_BACNET] = &transport_bacnet,
};

struct link {
    struct link_options options;
    struct meter meter;
    const struct transport *transport;
    void *state;
};

struct link *link_new(const struct link_options *options)
{
    struct link *link = memory_new(1, sizeof *link);
    link->options = *options;
    link->meter.options = &link->options;
    link->transport = transports[options->target.transport];
    link->state = link->transport->create(&link->options, &link->meter);
    return link;
}

void link_free(struct link *link)
{
    if (link)
        link->transport->destroy(link->state);
    free(link);
}

/* Words the one result that transports need not. */
static enum link_result explain(enum link_result result, struct error *error)
{
    if (result == LINK_CANCELLED)
        error_set(error, "interrupted");
    return result;
}

/* Records the end of a call that used the line. */
static enum link_result finish(struct link *link, int64_t began_us, enum link_result result,
                               struct error *error)
{
    meter_ended(&link->meter, began_us, result);
    return explain(result, error);
}

enum link_result link_open(struct link *link, struct error *error)
{
    int64_t began = clock_us();
    enum link_result result = io_wait(-1, 0, 0, link->options.cancel_fd);
    if (result != LINK_CANCELLED)
        result = link->transport->open(link->state, error);
    if (result != LINK_OK)
        meter_ended(&link->meter, began, result);
    return explain(result, error);
}

void link_set_serial(struct link *link, struct serial serial)
{
    link->options.serial = serial;
}

void link_set_no_data_hint(struct link *link, const char *hint)
{
    link->options.no_data_hint = hint;
}

void link_allow_shared_bus(struct link *link)
{
    link->options.shared_bus = true;
}

struct link_shape link_shape(const struct link *link, enum space space)
{
    return link->transport->shape(link->state, space);
}

/* Address 0 would be a broadcast, which every device on the line obeys. */
static enum link_result prepare(struct link *link, int address, enum space space, size_t count,
                                struct error *error)
{
    if (address < 1 || address > UINT8_MAX)
        error_set(error, "address %d is not within 1-255", address);
    else if (!count)
        error_set(error, "the request is empty");
    else if (!link_supports_space(link->options.target.transport, space))
        error_set(error, "%s has no %s values: choose a map for its protocol",
                  link->options.target.text, space_info(space)->name);
    else
        return link_open(link, error);
    return LINK_REFUSED;
}

enum link_result link_read(struct link *link, int address, struct link_cell *cells, size_t count,
                           struct error *error)
{
    enum space space = count ? cells[0].address.space : SPACE_COIL;
    enum link_result result = prepare(link, address, space, count, error);
    if (result != LINK_OK)
        return result;
    for (size_t i = 0; i < count; i++)
        cells[i].missing = false;
    int64_t began = clock_us();
    result = link->transport->read(link->state, address, cells, count, error);
    return finish(link, began, result, error);
}

enum link_result link_write(struct link *link, int address, struct address first,
                            const uint32_t *raw, size_t count, struct link_receipt *receipt,
                            struct error *error)
{
    *receipt = (struct link_receipt){0};
    if (!space_info(first.space)->writable) {
        error_set(error, "%s values cannot be written", space_info(first.space)->name);
        return LINK_REFUSED;
    }
    enum link_result result = prepare(link, address, first.space, count, error);
    if (result != LINK_OK)
        return result;
    int64_t began = clock_us();
    result = link->transport->write(link->state, address, first, raw, count, receipt, error);
    return finish(link, began, result, error);
}

int link_priority(const struct link *link)
{
    if (!link->transport->read_priorities)
        return 0;
    return link->options.priority ? link->options.priority : LINK_PRIORITIES;
}

static enum link_result prepare_priorities(struct link *link, struct error *error)
{
    if (link->transport->read_priorities)
        return link_open(link, error);
    error_set(error, "only BACnet has priorities");
    return LINK_REFUSED;
}

enum link_result link_read_priorities(struct link *link, struct address at,
                                      struct link_priorities *out, struct error *error)
{
    *out = (struct link_priorities){0};
    enum link_result result = prepare_priorities(link, error);
    if (result != LINK_OK)
        return result;
    int64_t began = clock_us();
    result = link->transport->read_priorities(link->state, at, out, error);
    return finish(link, began, result, error);
}

enum link_result link_release(struct link *link, struct address at, struct link_receipt *receipt,
                              struct error *error)
{
    *receipt = (struct link_receipt){0};
    enum link_result result = prepare_priorities(link, error);
    if (result != LINK_OK)
        return result;
    int64_t began = clock_us();
    result = link->transport->release(link->state, at, receipt, error);
    return finish(link, began, result, error);
}

enum link_result link_await_late_reply(struct link *link, struct error *error)
{
    if (!link->transport->drain)
        return LINK_OK;
    int64_t began = clock_us();
    enum link_result result = link->transport->drain(link->state, error);
    return result == LINK_OK ? result : finish(link, began, result, error);
}

bool link_take_invalidation(struct link *link)
{
    return link->transport->take_doubt && link->transport->take_doubt(link->state);
}

const struct traffic *link_traffic(const struct link *link)
{
    return &link->meter.traffic;
}
