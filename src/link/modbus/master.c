#include "link/modbus/master.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/modbus/crosscheck.h"

#include <stdlib.h>

#define READ_OVERHEAD 13 /* characters: the request, and the reply without its data */
#define TURNAROUND_US 20000
#define TCP_REQUEST_US 10000
#define TCP_BYTE_US 1

/* No reply is expected to be later than a minute and ten timeouts. */
#define LATEST_MS 60000
#define LATEST_TIMEOUTS 10

struct master {
    const struct link_options *options;
    struct meter *meter;
    struct line *line;
    struct station *stations[UINT8_MAX + 1]; /* by address, once used */
    int last_address;
};

static void *create(const struct link_options *options, struct meter *meter)
{
    struct master *master = memory_new(1, sizeof *master);
    master->options = options;
    master->meter = meter;
    master->line = line_new(options, meter);
    return master;
}

static void destroy(void *state)
{
    struct master *master = state;
    for (size_t i = 0; i < COUNT_OF(master->stations); i++)
        free(master->stations[i]);
    line_free(master->line);
    free(master);
}

static enum link_result open_line(void *state, struct error *error)
{
    struct master *master = state;
    return line_open(master->line, error);
}

/* The cells that make a reply longer. */
static uint32_t padding(enum space space)
{
    return space_info(space)->form == CELL_BIT ? 8 : 1;
}

static struct link_shape shape_of(const void *state, enum space space)
{
    const struct master *master = state;
    bool bits = space_info(space)->form == CELL_BIT;
    bool tcp = master->options->target.transport == LINK_TCP;
    double byte_us = tcp ? TCP_BYTE_US : line_character_us(master->line);
    struct link_shape shape = {
        .most = (bits ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS) - padding(space),
        .request_us = READ_OVERHEAD * byte_us + line_silence_us(master->line) +
                      (tcp ? TCP_REQUEST_US : TURNAROUND_US),
        .cell_us = bits ? byte_us / 8 : byte_us * 2,
    };
    if (others_need_care(line_others(master->line))) {
        shape.request_us = 2 * shape.request_us + (double)line_listen_us(master->line);
        shape.cell_us *= 2;
    }
    return shape;
}

static struct station *station_at(struct master *master, int address)
{
    if (!master->stations[address])
        master->stations[address] = memory_new(1, sizeof(struct station));
    struct station *station = master->stations[address];
    master->last_address = address;
    station->options = master->options;
    station->line = master->line;
    int64_t latest_ms = LATEST_MS + LATEST_TIMEOUTS * (int64_t)master->options->timeout_ms;
    ledger_forget(&station->ledger, clock_ms() - latest_ms);
    return station;
}

/* Ends a call that used the line. */
static enum link_result finish(struct master *master, enum link_result result)
{
    master->meter->sharing = others_hint(line_others(master->line));
    return result;
}

/* Asks until the ledger knows that the reply is not a late or doubled one. */
static enum link_result read_surely(struct station *station, struct exchange *exchange,
                                    struct error *error)
{
    enum link_result result = exchange_ask(station, exchange, error);
    if (result != LINK_OK)
        return result;
    /* "Busy" and "no data" are true of the device, whichever request they answer. */
    enum link_result meaning = message_result(&exchange->reply);
    if (exchange->proof != LEDGER_SURE && (meaning == LINK_OK || meaning == LINK_REFUSED)) {
        /* If that was a double, the real answer turns up before the probe's and is trouble. */
        result = exchange_probe(station, exchange->request.bytes[AT_ADDRESS], error);
        if (result == LINK_OK &&
            (exchange->proof == LEDGER_MAYBE_LATE || line_troubled(station->line)))
            result = exchange_ask(station, exchange, error);
    }
    return result == LINK_OK ? exchange_outcome(station, exchange, error) : result;
}

static enum link_result read_once(struct station *station, const struct read *read,
                                  struct exchange *exchange, struct error *error)
{
    bool padded = exchange_worth_padding(station, read);
    if (padded) {
        bool in_step = !station->ledger.owing;
        exchange->request = read->padded;
        enum link_result result = read_surely(station, exchange, error);
        exchange_note_padding(station, result, in_step);
        if (result != LINK_REFUSED && result != LINK_NO_DATA)
            return result;
    }
    exchange->request = read->plain;
    enum link_result result = read_surely(station, exchange, error);
    if (padded && result == LINK_OK && !others_need_care(line_others(station->line)))
        station->pad_strikes = PAD_STRIKES;
    return result;
}

/* Whether the poller draws conclusions from a read that ends so. */
static bool is_conclusive(enum link_result result)
{
    return result == LINK_OK || result == LINK_REFUSED || result == LINK_NO_DATA;
}

/* A bridge may send an old reply in place of the answer, so one that was another block's is read
 * again. */
static bool is_suspect(const struct station *station, const struct exchange *exchange)
{
    const struct others *others = line_others(station->line);
    const struct history_entry *entry = exchange_entry(station, exchange);
    return others_need_care(others) || entry->contested ||
           (message_is_distinctive(&exchange->reply) && history_borrowed(&others->history, entry));
}

static enum link_result read_range(struct station *station, const struct read *read,
                                   struct exchange *exchange, struct error *error)
{
    struct others *others = line_others(station->line);
    bool careful = others_need_care(others);
    enum link_result result = careful ? LINK_OK : read_once(station, read, exchange, error);
    if (careful || (is_conclusive(result) && is_suspect(station, exchange)))
        result = confirm_read(station, read, exchange, error);
    if (is_conclusive(result))
        others_passed_on(others, &exchange->request);
    return result;
}

static enum link_result read_cells(void *state, int address, struct link_cell *cells, size_t count,
                                   struct error *error)
{
    struct address first = cells[0].address;
    bool fits = message_fits(first, count, NULL);
    for (size_t i = 0; fits && i < count; i++)
        fits = cells[i].address.space == first.space && cells[i].address.index == first.index + i;
    if (!fits) {
        error_set(error, "these %zu addresses do not fit in one Modbus read", count);
        return LINK_REFUSED;
    }
    struct read read = {.plain = message_read(address, first, count), .count = count};
    size_t more = count + padding(first.space);
    if (message_fits(first, more, NULL))
        read.padded = message_read(address, first, more);
    struct exchange exchange = {0};
    enum link_result result = read_range(station_at(state, address), &read, &exchange, error);
    for (size_t i = 0; result == LINK_OK && i < count; i++)
        cells[i].raw = message_cell(&exchange.reply, i);
    return finish(state, result);
}

static enum link_result write_cells(void *state, int address, struct address first,
                                    const uint32_t *raw, size_t count, struct link_receipt *receipt,
                                    struct error *error)
{
    if (!message_fits(first, count, raw)) {
        error_set(error, "these %zu values do not fit in one Modbus write", count);
        return LINK_REFUSED;
    }
    struct exchange exchange = {.request = message_write(address, first, count, raw)};
    struct station *station = station_at(state, address);
    enum link_result result = exchange_ask(station, &exchange, error);
    receipt->sent = exchange.sent;
    if (exchange.reply.size) {
        receipt->answered = confirm_write(station, &exchange, error);
        result = receipt->answered ? exchange_outcome(station, &exchange, error) : LINK_DAMAGED;
    }
    return finish(state, result);
}

/* A device answers in order, so a reply that is still to come arrives before that to a probe. */
static enum link_result drain(void *state, struct error *error)
{
    struct master *master = state;
    bool probed = line_probe_is_quicker(master->line) &&
                  exchange_probe(station_at(master, master->last_address), master->last_address,
                                 error) == LINK_OK;
    return finish(master, probed ? LINK_OK : line_listen(master->line, error));
}

static bool take_doubt(void *state)
{
    struct master *master = state;
    struct others *others = line_others(master->line);
    bool doubt = others->doubt;
    others->doubt = false;
    return doubt;
}

const struct transport transport_modbus = {
    .create = create,
    .destroy = destroy,
    .open = open_line,
    .shape = shape_of,
    .read = read_cells,
    .write = write_cells,
    .drain = drain,
    .take_doubt = take_doubt,
};
