#include "link/modbus/master.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/modbus/ledger.h"
#include "link/modbus/line.h"

#include <stdlib.h>

#define READ_OVERHEAD 13 /* characters: the request, and the reply without its data */
#define TURNAROUND_US 20000
#define TCP_REQUEST_US 10000
#define TCP_BYTE_US 1

/* No reply is expected to be later than a minute and ten timeouts. */
#define LATEST_MS 60000
#define LATEST_TIMEOUTS 10

/* Padded reads in a row that may go unanswered before padding gets the blame. */
#define PAD_STRIKES 3

struct device {
    struct ledger ledger;
    int pad_strikes;
};

struct master {
    const struct link_options *options;
    struct line *line;
    struct device *devices[UINT8_MAX + 1]; /* by address, once used */
};

/* One request, and what became of it. */
struct exchange {
    struct message request, reply;
    bool sent;
    enum ledger_proof proof;
};

static void *create(const struct link_options *options, struct meter *meter)
{
    struct master *master = memory_new(1, sizeof *master);
    master->options = options;
    master->line = line_new(options, meter);
    return master;
}

static void destroy(void *state)
{
    struct master *master = state;
    for (size_t i = 0; i < COUNT_OF(master->devices); i++)
        free(master->devices[i]);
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

static struct link_shape shape(const void *state, enum space space)
{
    const struct master *master = state;
    bool bits = space_info(space)->form == CELL_BIT;
    bool tcp = master->options->target.transport == LINK_TCP;
    double byte_us = tcp ? TCP_BYTE_US : line_character_us(master->line);
    return (struct link_shape){
        .most = (bits ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS) - padding(space),
        .request_us = READ_OVERHEAD * byte_us + line_silence_us(master->line) +
                      (tcp ? TCP_REQUEST_US : TURNAROUND_US),
        .cell_us = bits ? byte_us / 8 : byte_us * 2,
    };
}

static struct device *device_at(struct master *master, int address)
{
    if (!master->devices[address])
        master->devices[address] = memory_new(1, sizeof(struct device));
    struct device *device = master->devices[address];
    int64_t latest_ms = LATEST_MS + LATEST_TIMEOUTS * (int64_t)master->options->timeout_ms;
    ledger_forget(&device->ledger, clock_ms() - latest_ms);
    return device;
}

/* What the reply means, with the words for an exception. */
static enum link_result outcome(const struct master *master, const struct exchange *exchange,
                                struct error *error)
{
    enum link_result result = message_result(&exchange->reply);
    if (result != LINK_OK) {
        char words[128];
        message_describe_refusal(&exchange->request, &exchange->reply, words, sizeof words);
        const char *hint = result == LINK_NO_DATA ? master->options->no_data_hint
                           : result == LINK_TIMEOUT
                               ? "check the address, and the wiring behind the bridge"
                               : NULL;
        error_set(error, "%s%s%s", words, hint ? ": " : "", hint ? hint : "");
    }
    return result;
}

/* LINK_OK means that the device replied, if only with an exception. */
static enum link_result ask(struct master *master, struct device *device, struct exchange *exchange,
                            struct error *error)
{
    exchange->sent = false;
    enum link_result result =
        line_exchange(master->line, &exchange->request, &exchange->reply, &exchange->sent, error);
    if (exchange->sent)
        ledger_sent(&device->ledger, &exchange->request, clock_ms());
    if (result != LINK_OK)
        return result;
    /* A bridge that has given up may yet pass on the device's late reply. */
    if (message_result(&exchange->reply) == LINK_TIMEOUT)
        return outcome(master, exchange, error);
    exchange->proof = ledger_answered(&device->ledger, &exchange->request, &exchange->reply);
    return LINK_OK;
}

static enum link_result probe(struct master *master, struct device *device, int address,
                              struct error *error)
{
    struct exchange exchange = {.request = ledger_probe(&device->ledger, address)};
    return ask(master, device, &exchange, error);
}

static enum link_result ask_in_step(struct master *master, struct device *device,
                                    struct exchange *exchange, struct error *error)
{
    enum link_result result = LINK_OK;
    while (result == LINK_OK && !ledger_admits(&device->ledger, &exchange->request))
        result = probe(master, device, exchange->request.bytes[AT_ADDRESS], error);
    return result == LINK_OK ? ask(master, device, exchange, error) : result;
}

/* Asks until the reply is known to be this read's own. */
static enum link_result read_surely(struct master *master, struct device *device,
                                    struct exchange *exchange, struct error *error)
{
    enum link_result result = ask_in_step(master, device, exchange, error);
    if (result != LINK_OK)
        return result;
    /* "Busy" and "no data" are true of the device, whichever request they answer. */
    enum link_result meaning = message_result(&exchange->reply);
    if (exchange->proof != LEDGER_SURE && (meaning == LINK_OK || meaning == LINK_REFUSED)) {
        /* If that was a double, the real answer turns up before the probe's and is trouble. */
        result = probe(master, device, exchange->request.bytes[AT_ADDRESS], error);
        if (result == LINK_OK &&
            (exchange->proof == LEDGER_MAYBE_LATE || line_troubled(master->line)))
            result = ask_in_step(master, device, exchange, error);
    }
    return result == LINK_OK ? outcome(master, exchange, error) : result;
}

/* Reading a little more than was asked gives the reply a length of its own, which tells it from a
 * double or a late reply at far less cost than a probe. */
static bool worth_padding(const struct device *device, const struct message *plain,
                          const struct message *padded)
{
    const struct ledger *ledger = &device->ledger;
    return device->pad_strikes < PAD_STRIKES && message_exception(&ledger->last) < 0 &&
           (ledger_resembles(ledger, plain) || !ledger_admits(ledger, plain)) &&
           !ledger_resembles(ledger, padded) && ledger_admits(ledger, padded);
}

static enum link_result read_range(struct master *master, int address, struct address first,
                                   size_t count, struct exchange *exchange, struct error *error)
{
    struct device *device = device_at(master, address);
    struct message plain = message_read(address, first, count);
    size_t more = count + padding(first.space);
    exchange->request = message_read(address, first, more);
    bool padded =
        message_fits(first, more, NULL) && worth_padding(device, &plain, &exchange->request);
    if (padded) {
        bool in_step = !device->ledger.owing;
        enum link_result result = read_surely(master, device, exchange, error);
        if (result == LINK_OK)
            device->pad_strikes = 0;
        if (result == LINK_TIMEOUT && in_step)
            device->pad_strikes++;
        if (result != LINK_REFUSED && result != LINK_NO_DATA)
            return result;
    }
    exchange->request = plain;
    enum link_result result = read_surely(master, device, exchange, error);
    if (padded && result == LINK_OK)
        device->pad_strikes = PAD_STRIKES;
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
    struct exchange exchange = {0};
    enum link_result result = read_range(state, address, first, count, &exchange, error);
    for (size_t i = 0; result == LINK_OK && i < count; i++)
        cells[i].raw = message_cell(&exchange.reply, i);
    return result;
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
    enum link_result result = ask_in_step(state, device_at(state, address), &exchange, error);
    *receipt = (struct link_receipt){.sent = exchange.sent, .answered = exchange.reply.size > 0};
    return result == LINK_OK ? outcome(state, &exchange, error) : result;
}

const struct transport transport_modbus = {
    .create = create,
    .destroy = destroy,
    .open = open_line,
    .shape = shape,
    .read = read_cells,
    .write = write_cells,
};
