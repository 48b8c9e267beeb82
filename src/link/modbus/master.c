#include "link/modbus/master.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/modbus/crosscheck.h"

#include <stdlib.h>

/* Estimates of what a read costs, for link_shape(). */
#define READ_OVERHEAD_BYTES 13 /* the request, and the reply without its data */
#define TURNAROUND_US 20000
#define TCP_REQUEST_US 10000
#define TCP_BYTE_US 1

/* No reply is expected to be later than a minute and ten timeouts. */
#define MAX_LATENESS_MS 60000
#define MAX_LATENESS_TIMEOUTS 10

struct modbus_master {
    const struct link_options *options;
    struct link_stats *stats;
    struct modbus_line *line;
    struct remote_device *devices[UINT8_MAX + 1]; /* indexed by address; allocated on first use */
    int last_address;
};

static void *create(const struct link_options *options, struct link_stats *stats)
{
    struct modbus_master *master = memory_new(1, sizeof *master);
    master->options = options;
    master->stats = stats;
    master->line = line_new(options, stats);
    return master;
}

static void destroy(void *state)
{
    struct modbus_master *master = state;
    for (size_t i = 0; i < COUNT_OF(master->devices); i++)
        free(master->devices[i]);
    line_free(master->line);
    free(master);
}

static enum link_result open_line(void *state, struct error *error)
{
    struct modbus_master *master = state;
    return line_open(master->line, error);
}

/* The number of extra cells that is sure to make a reply longer. */
static uint32_t padding_cells(enum space space)
{
    return space_info(space)->form == CELL_BIT ? 8 : 1;
}

static struct link_shape read_shape(const void *state, enum space space)
{
    const struct modbus_master *master = state;
    bool bits = space_info(space)->form == CELL_BIT;
    bool tcp = master->options->target.transport == LINK_TCP;
    double byte_us = tcp ? TCP_BYTE_US : line_character_us(master->line);
    struct link_shape shape = {
        .max_cells =
            (bits ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS) - padding_cells(space),
        .request_us = READ_OVERHEAD_BYTES * byte_us + line_silence_us(master->line) +
                      (tcp ? TCP_REQUEST_US : TURNAROUND_US),
        .cell_us = bits ? byte_us / 8 : byte_us * 2,
    };
    if (other_masters_need_crosscheck(line_other_masters(master->line))) {
        shape.request_us = 2 * shape.request_us + (double)line_listen_us(master->line);
        shape.cell_us *= 2;
    }
    return shape;
}

static struct remote_device *select_device(struct modbus_master *master, int address)
{
    if (!master->devices[address])
        master->devices[address] = memory_new(1, sizeof(struct remote_device));
    struct remote_device *device = master->devices[address];
    master->last_address = address;
    device->options = master->options;
    device->line = master->line;
    int64_t max_lateness_ms =
        MAX_LATENESS_MS + MAX_LATENESS_TIMEOUTS * (int64_t)master->options->timeout_ms;
    ledger_expire(&device->ledger, clock_ms() - max_lateness_ms);
    return device;
}

/* Updates the hint about other masters at the end of a call that used the line. */
static enum link_result finish_call(struct modbus_master *master, enum link_result result)
{
    master->stats->other_master_hint = other_masters_hint(line_other_masters(master->line));
    return result;
}

/* Performs the read. If the ledger finds that the reply may be late or a duplicate, this
 * synchronizes the device, and reads again where necessary. */
static enum link_result read_unambiguously(struct remote_device *device,
                                           struct modbus_transaction *transaction,
                                           struct error *error)
{
    enum link_result result = transaction_run(device, transaction, error);
    if (result != LINK_OK)
        return result;
    /* "Busy" and "no data" describe the device, so they hold whichever request they answer. */
    enum link_result reply_result = message_result(&transaction->reply);
    if (transaction->certainty != LEDGER_CERTAIN &&
        (reply_result == LINK_OK || reply_result == LINK_REFUSED)) {
        /* If the reply was a duplicate, the real reply arrives before the answer to the sync read,
         * and is counted as a recent error. */
        result = transaction_sync(device, transaction->request.bytes[OFFSET_ADDRESS], error);
        if (result == LINK_OK &&
            (transaction->certainty == LEDGER_MAYBE_LATE || line_has_recent_errors(device->line)))
            result = transaction_run(device, transaction, error);
    }
    return result == LINK_OK ? transaction_result(device, transaction, error) : result;
}

/* Performs the read without a cross-check. If the device refuses the padded form, the plain form is
 * tried. */
static enum link_result read_once(struct remote_device *device, const struct read_request *read,
                                  struct modbus_transaction *transaction, struct error *error)
{
    bool padded = transaction_should_pad(device, read);
    if (padded) {
        bool was_synchronized = !device->ledger.has_unanswered;
        transaction->request = read->padded;
        enum link_result result = read_unambiguously(device, transaction, error);
        transaction_record_padding(device, result, was_synchronized);
        if (result != LINK_REFUSED && result != LINK_NO_DATA)
            return result;
    }
    transaction->request = read->plain;
    enum link_result result = read_unambiguously(device, transaction, error);
    if (padded && result == LINK_OK &&
        !other_masters_need_crosscheck(line_other_masters(device->line)))
        device->padding_failures = MAX_PADDING_FAILURES;
    return result;
}

/* Whether the poller draws conclusions from a read with this result. */
static bool is_conclusive(enum link_result result)
{
    return result == LINK_OK || result == LINK_REFUSED || result == LINK_NO_DATA;
}

/* Whether the answer needs a cross-check. One reason is that it equals the reply to a read of other
 * cells, because a bridge may send an old reply in place of the answer. */
static bool is_suspect(const struct remote_device *device,
                       const struct modbus_transaction *transaction)
{
    const struct other_masters *masters = line_other_masters(device->line);
    const struct request_log_entry *entry = transaction_log_entry(device, transaction);
    return other_masters_need_crosscheck(masters) || entry->ambiguous ||
           (message_is_distinctive(&transaction->reply) &&
            request_log_answer_is_reused(&masters->log, entry));
}

static enum link_result read_range(struct remote_device *device, const struct read_request *read,
                                   struct modbus_transaction *transaction, struct error *error)
{
    struct other_masters *masters = line_other_masters(device->line);
    bool must_crosscheck = other_masters_need_crosscheck(masters);
    enum link_result result =
        must_crosscheck ? LINK_OK : read_once(device, read, transaction, error);
    if (must_crosscheck || (is_conclusive(result) && is_suspect(device, transaction)))
        result = crosscheck_read(device, read, transaction, error);
    if (is_conclusive(result))
        other_masters_record_used_answer(masters, &transaction->request);
    return result;
}

static enum link_result read_cells(void *state, int address, struct link_cell *cells, size_t count,
                                   struct error *error)
{
    struct address first = cells[0].address;
    bool fits = message_can_hold(first, count, NULL);
    for (size_t i = 0; fits && i < count; i++)
        fits = cells[i].address.space == first.space && cells[i].address.index == first.index + i;
    if (!fits) {
        error_set(error, "these %zu addresses do not fit in one Modbus read", count);
        return LINK_REFUSED;
    }
    struct read_request read = {.plain = message_build_read(address, first, count), .count = count};
    size_t padded_count = count + padding_cells(first.space);
    if (message_can_hold(first, padded_count, NULL))
        read.padded = message_build_read(address, first, padded_count);
    struct modbus_transaction transaction = {0};
    enum link_result result = read_range(select_device(state, address), &read, &transaction, error);
    for (size_t i = 0; result == LINK_OK && i < count; i++)
        cells[i].raw = message_cell(&transaction.reply, i);
    return finish_call(state, result);
}

static enum link_result write_cells(void *state, int address, struct address first,
                                    const uint32_t *raw, size_t count, struct link_receipt *receipt,
                                    struct error *error)
{
    if (!message_can_hold(first, count, raw)) {
        error_set(error, "these %zu values do not fit in one Modbus write", count);
        return LINK_REFUSED;
    }
    struct modbus_transaction transaction = {
        .request = message_build_write(address, first, count, raw),
    };
    struct remote_device *device = select_device(state, address);
    enum link_result result = transaction_run(device, &transaction, error);
    receipt->sent = transaction.sent;
    if (transaction.reply.size) {
        receipt->answered = crosscheck_write(device, &transaction, error);
        result = receipt->answered ? transaction_result(device, &transaction, error) : LINK_DAMAGED;
    }
    return finish_call(state, result);
}

/* A device replies in order, so any outstanding reply arrives before the answer to a sync read. A
 * sync read therefore replaces the wait where it is faster. */
static enum link_result await_late_reply(void *state, struct error *error)
{
    struct modbus_master *master = state;
    bool synchronized = line_sync_read_is_faster(master->line) &&
                        transaction_sync(select_device(master, master->last_address),
                                         master->last_address, error) == LINK_OK;
    return finish_call(master, synchronized ? LINK_OK : line_listen(master->line, error));
}

static bool take_invalidation(void *state)
{
    struct modbus_master *master = state;
    struct other_masters *masters = line_other_masters(master->line);
    bool invalidation_pending = masters->invalidation_pending;
    masters->invalidation_pending = false;
    return invalidation_pending;
}

static void forget_other_master(void *state)
{
    line_forget_other_master(((struct modbus_master *)state)->line);
}

const struct transport transport_modbus = {
    .create = create,
    .destroy = destroy,
    .open = open_line,
    .shape = read_shape,
    .read = read_cells,
    .write = write_cells,
    .await_late_reply = await_late_reply,
    .take_invalidation = take_invalidation,
    .forget_other_master = forget_other_master,
};
