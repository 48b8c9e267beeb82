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
    struct link_stats stats;
    const struct transport *transport;
    void *state;
};

struct link *link_new(const struct link_options *options)
{
    struct link *link = memory_new(1, sizeof *link);
    link->options = *options;
    link->stats.options = &link->options;
    link->transport = transports[options->target.transport];
    link->state = link->transport->create(&link->options, &link->stats);
    return link;
}

void link_free(struct link *link)
{
    if (link)
        link->transport->destroy(link->state);
    free(link);
}

/* Sets the error text for LINK_CANCELLED, so that the transports do not have to. */
static enum link_result set_cancel_error(enum link_result result, struct error *error)
{
    if (result == LINK_CANCELLED)
        error_set(error, "interrupted");
    return result;
}

/* Records the end of a call that used the line. */
static enum link_result finish_call(struct link *link, int64_t start_us, enum link_result result,
                                    struct error *error)
{
    stats_record_call(&link->stats, start_us, result);
    return set_cancel_error(result, error);
}

enum link_result link_open(struct link *link, struct error *error)
{
    int64_t start_us = clock_us();
    enum link_result result = io_wait(-1, 0, 0, link->options.cancel_fd);
    if (result != LINK_CANCELLED)
        result = link->transport->open(link->state, error);
    if (result != LINK_OK)
        stats_record_call(&link->stats, start_us, result);
    return set_cancel_error(result, error);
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

void link_forget_other_master(struct link *link)
{
    if (link->transport->forget_other_master)
        link->transport->forget_other_master(link->state);
}

struct link_shape link_shape(const struct link *link, enum space space)
{
    return link->transport->shape(link->state, space);
}

/* Checks the arguments of a read or write, and opens the link. Address 0 is refused because it is
 * the broadcast address, which every device on the line obeys. */
static enum link_result check_and_open(struct link *link, int address, enum space space,
                                       size_t count, struct error *error)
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
    enum link_result result = check_and_open(link, address, space, count, error);
    if (result != LINK_OK)
        return result;
    for (size_t i = 0; i < count; i++)
        cells[i].missing = false;
    int64_t start_us = clock_us();
    result = link->transport->read(link->state, address, cells, count, error);
    return finish_call(link, start_us, result, error);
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
    enum link_result result = check_and_open(link, address, first.space, count, error);
    if (result != LINK_OK)
        return result;
    int64_t start_us = clock_us();
    result = link->transport->write(link->state, address, first, raw, count, receipt, error);
    return finish_call(link, start_us, result, error);
}

int link_priority(const struct link *link)
{
    if (!link->transport->read_priorities)
        return 0;
    return link->options.priority ? link->options.priority : LINK_PRIORITIES;
}

static enum link_result open_for_priorities(struct link *link, struct error *error)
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
    enum link_result result = open_for_priorities(link, error);
    if (result != LINK_OK)
        return result;
    int64_t start_us = clock_us();
    result = link->transport->read_priorities(link->state, at, out, error);
    return finish_call(link, start_us, result, error);
}

enum link_result link_release(struct link *link, struct address at, struct link_receipt *receipt,
                              struct error *error)
{
    *receipt = (struct link_receipt){0};
    enum link_result result = open_for_priorities(link, error);
    if (result != LINK_OK)
        return result;
    int64_t start_us = clock_us();
    result = link->transport->release(link->state, at, receipt, error);
    return finish_call(link, start_us, result, error);
}

enum link_result link_await_late_reply(struct link *link, struct error *error)
{
    if (!link->transport->await_late_reply)
        return LINK_OK;
    int64_t start_us = clock_us();
    enum link_result result = link->transport->await_late_reply(link->state, error);
    return result == LINK_OK ? result : finish_call(link, start_us, result, error);
}

bool link_take_invalidation(struct link *link)
{
    return link->transport->take_invalidation && link->transport->take_invalidation(link->state);
}

const struct traffic *link_traffic(const struct link *link)
{
    return &link->stats.traffic;
}
