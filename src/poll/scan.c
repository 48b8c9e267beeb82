#include "poll/scan.h"

#include "base/clock.h"
#include "base/memory.h"

#include <poll.h>
#include <stdlib.h>

#define PING_ATTEMPTS 3

/* A server that gives the same answer at all these addresses is taken to ignore the address. */
static const int unlikely_addresses[] = {199, 223, 241};

struct ping_answer {
    enum link_result result;
    uint32_t raw;
};

struct scan {
    struct scan_config config;
    struct address ping_cell; /* the cell that a ping reads */
    struct link *link;        /* NULL while closed */
    int link_timeout_ms;
    uint64_t strays;             /* the link's count of stray replies when it was last checked */
    struct device_config device; /* for the poller, which may outlive a call */
    struct line_config line;

    size_t next, total;      /* pings: every address at the first baud rate, then at the next */
    size_t full_timeout_end; /* the pings before this one wait for the link's full timeout */
    bool found[UINT8_MAX + 1];
    size_t found_count;
    bool noise;
    int64_t silence_ms; /* how long the last unanswered ping took */
    int64_t late_ms;    /* until when a slow device may answer a short ping on this link */

    bool empty_address_known;
    struct ping_answer empty_address_answer; /* the answer of an address with no device */
};

/* The map that identification tries first; NULL if none suits the transport. */
static const struct map *likeliest_map(const struct scan_config *config)
{
    for (size_t i = 0; i < config->catalog->outline_count && !config->map; i++) {
        const struct map *map = config->catalog->outlines[i];
        if (map->probe_count &&
            link_supports_space(config->link.target.transport, map->probes->at.space))
            return map;
    }
    return config->map;
}

struct scan *scan_new(const struct scan_config *config)
{
    struct scan *scan = memory_new(1, sizeof *scan);
    scan->config = *config;
    /* A BACnet device has no address but its host. */
    if (config->link.target.transport == LINK_BACNET)
        scan->config.address_count = 1;
    scan->total = scan->config.address_count * (config->baud_count ? config->baud_count : 1);
    scan->silence_ms = config->ping_ms;
    scan->empty_address_answer.result = LINK_TIMEOUT;

    /* A refusal is an answer too, but some devices ignore a read that they cannot serve. So the
     * ping reads a cell that the likeliest device has. */
    const struct map *map = likeliest_map(config);
    scan->ping_cell =
        map && map->probe_count ? map->probes->at : (struct address){SPACE_HOLDING, 0};
    return scan;
}

static void close_link(struct scan *scan)
{
    link_free(scan->link);
    scan->link = NULL;
    scan->strays = 0;
    scan->late_ms = 0;
}

void scan_free(struct scan *scan)
{
    close_link(scan);
    free(scan);
}

/* The link's options for ping `n`. Serial settings that the user did not give stay unset. */
static struct link_options options_at(const struct scan *scan, size_t n)
{
    struct link_options options = scan->config.link;
    if (scan->config.baud_count)
        options.serial.baud = scan->config.bauds[n / scan->config.address_count];
    return options;
}

static struct serial serial_at(const struct scan *scan, size_t n)
{
    const struct map *map = likeliest_map(&scan->config);
    struct serial serial = options_at(scan, n).serial;
    return serial_merge(map ? serial_merge(serial, map->serial) : serial,
                        (struct serial){9600, 'N', 1});
}

static int address_at(const struct scan *scan, size_t n)
{
    return scan->config.addresses[n % scan->config.address_count];
}

static int next_timeout_ms(const struct scan *scan)
{
    /* A slow device's reply to the last ping would come after the scan had ended. */
    bool last_chance = scan->next + 1 == scan->total && !scan->found_count;
    return scan->next < scan->full_timeout_end || last_chance ? scan->config.link.timeout_ms
                                                              : scan->config.ping_ms;
}

static void prepare_link(struct scan *scan)
{
    struct link_options options = scan->config.link;
    options.serial = serial_at(scan, scan->next);
    options.timeout_ms = next_timeout_ms(scan);
    if (options.timeout_ms != scan->link_timeout_ms)
        close_link(scan);
    if (!scan->link)
        scan->link = link_new(&options);
    scan->link_timeout_ms = options.timeout_ms;
    link_set_serial(scan->link, options.serial);
}

static struct ping_answer ping(struct scan *scan, int address, struct error *error)
{
    struct link_cell cell = {.address = scan->ping_cell};
    enum link_result result = LINK_DAMAGED;
    for (int i = 0; i < PING_ATTEMPTS && result == LINK_DAMAGED; i++)
        result = link_read(scan->link, address, &cell, 1, error);
    scan->noise |= result == LINK_DAMAGED;
    return (struct ping_answer){result, result == LINK_OK ? cell.raw : 0};
}

static bool is_reply(struct ping_answer answer)
{
    return answer.result == LINK_OK || answer.result == LINK_REFUSED ||
           answer.result == LINK_NO_DATA || answer.result == LINK_BUSY;
}

static bool same_answer(struct ping_answer a, struct ping_answer b)
{
    return a.result == b.result && a.raw == b.raw;
}

/* Many Modbus TCP devices serve every address, and some bridges refuse for absent devices. */
static void learn_empty_address_answer(struct scan *scan)
{
    struct error ignored;
    scan->empty_address_known = true;
    if (scan->config.link.target.transport == LINK_BACNET || scan->total == 1)
        return;
    struct ping_answer first = ping(scan, unlikely_addresses[0], &ignored);
    for (size_t i = 1; i < COUNT_OF(unlikely_addresses); i++) {
        if (!is_reply(first) || !same_answer(first, ping(scan, unlikely_addresses[i], &ignored)))
            return;
    }
    scan->empty_address_answer = first;
}

static void await_poller(struct source *poller, int cancel_fd)
{
    struct pollfd watched[] = {{.fd = cancel_fd, .events = POLLIN},
                               {.fd = source_fd(poller), .events = POLLIN}};
    double progress = 0;
    while (!watched[0].revents && !source_first_read_done(poller, &progress))
        poll(watched, COUNT_OF(watched), -1);
}

/* If it is cancelled, it still reports the device, as far as that is known. */
static enum scan_step identify(struct scan *scan, size_t n, struct scan_result *result,
                               struct error *error)
{
    scan->device = (struct device_config){.address = address_at(scan, n), .map = scan->config.map};
    scan->line = (struct line_config){options_at(scan, n), &scan->device, 1};
    struct poll_config config = {.site_name = "",
                                 .lines = &scan->line,
                                 .line_count = 1,
                                 .catalog = scan->config.catalog,
                                 .depth = DEPTH_UNITS,
                                 .once = true};
    close_link(scan); /* the poller needs the port */
    struct source *poller = poller_open(&config);
    await_poller(poller, scan->config.link.cancel_fd);
    source_snapshot(poller, &result->site);
    if (!source_close(poller))
        return SCAN_STUCK;

    if (result->site.devices->state == DEVICE_PAUSED) {
        *error = result->site.devices->problem;
        return SCAN_FAILED;
    }
    result->baud = serial_at(scan, n).baud;
    result->any_address = false;
    scan->found[scan->device.address] = true;
    scan->found_count++;
    return SCAN_FOUND;
}

static enum scan_step finish(struct scan *scan, struct scan_result *result, struct error *error)
{
    if (scan->found_count || !is_reply(scan->empty_address_answer))
        return SCAN_DONE;
    enum scan_step step = identify(scan, 0, result, error);
    result->any_address = true;
    return step;
}

/* A reply that matches no ping comes from a device that is slower than the short timeout. The last
 * addresses are then tried again with the full timeout. */
static void retry_slow_devices(struct scan *scan)
{
    uint64_t known = scan->strays;
    scan->strays = link_traffic(scan->link)->strays;
    size_t pings_per_timeout = (size_t)(scan->config.link.timeout_ms / scan->config.ping_ms);
    if (scan->strays == known || pings_per_timeout < 2 || scan->next <= scan->full_timeout_end)
        return;
    size_t from = scan->next - scan->full_timeout_end > pings_per_timeout
                      ? scan->next - pings_per_timeout
                      : scan->full_timeout_end;
    scan->full_timeout_end = scan->next;
    scan->next = from;
}

/* Call it before the link is closed, or the next link would take a late reply for another
 * master's. */
static void await_slow_devices(struct scan *scan)
{
    int64_t left_ms = scan->late_ms - clock_ms();
    scan->late_ms = 0;
    if (left_ms > 0) {
        struct pollfd cancel = {.fd = scan->config.link.cancel_fd, .events = POLLIN};
        struct error ignored;
        poll(&cancel, 1, (int)left_ms);
        link_await_late_reply(scan->link, &ignored);
    }
    retry_slow_devices(scan);
}

enum scan_step scan_next(struct scan *scan, struct scan_result *result, struct error *error)
{
    while (scan->next < scan->total && scan->found[address_at(scan, scan->next)])
        scan->next++;
    if (scan->next == scan->total)
        return finish(scan, result, error);

    if (scan->late_ms && next_timeout_ms(scan) != scan->link_timeout_ms) {
        await_slow_devices(scan);
        return SCAN_NOBODY;
    }
    prepare_link(scan);
    size_t n = scan->next++;
    int64_t began = clock_ms();
    struct ping_answer answer = ping(scan, address_at(scan, n), error);
    if (answer.result == LINK_CANCELLED) {
        scan->next = n;
        return SCAN_CANCELLED;
    }
    if (answer.result == LINK_DOWN || answer.result == LINK_OTHER_MASTER)
        return SCAN_FAILED;
    if (answer.result == LINK_TIMEOUT && n >= scan->full_timeout_end)
        scan->silence_ms = clock_ms() - began;
    if (answer.result == LINK_TIMEOUT && scan->link_timeout_ms < scan->config.link.timeout_ms)
        scan->late_ms = began + scan->config.link.timeout_ms;
    retry_slow_devices(scan);

    if (is_reply(answer) && !scan->empty_address_known)
        learn_empty_address_answer(scan);
    if (!is_reply(answer) || same_answer(answer, scan->empty_address_answer))
        return SCAN_NOBODY;
    await_slow_devices(scan);
    return identify(scan, n, result, error);
}

struct scan_progress scan_progress(const struct scan *scan)
{
    size_t n = scan->next < scan->total ? scan->next : scan->total - 1;
    return (struct scan_progress){
        .done = scan->next,
        .total = scan->total,
        .address = address_at(scan, n),
        .baud = serial_at(scan, n).baud,
        .left_ms = (int64_t)(scan->total - scan->next) * scan->silence_ms,
        .noise = scan->noise,
    };
}
