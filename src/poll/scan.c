#include "poll/scan.h"

#include "base/clock.h"
#include "base/memory.h"

#include <poll.h>
#include <stdlib.h>

#define KNOCK_ATTEMPTS 3

/* A server that answers all of these alike is taken to ignore the address. */
static const int unlikely[] = {199, 223, 241};

struct answer {
    enum link_result result;
    uint32_t raw;
};

struct scan {
    struct scan_plan plan;
    struct address door; /* the cell to ask for */
    struct link *link;   /* NULL while closed */
    int link_timeout_ms;
    uint64_t strays;           /* how many of the link's have been acted on */
    struct device_plan device; /* for the poller, which may outlast a call */
    struct line_plan line;

    size_t next, total; /* knocks: every address at the first baud rate, then at the next */
    size_t careful_end; /* the knocks before this one wait the link's whole timeout */
    bool found[UINT8_MAX + 1];
    size_t found_count;
    bool noise;
    int64_t silence_ms; /* how long the last unanswered knock took */
    int64_t late_ms;    /* until when a slow device may answer a short knock on this link */

    bool surveyed;
    struct answer background; /* what an address with no device gives */
};

/* The map that identification tries first; NULL if none suits the transport. */
static const struct map *likeliest(const struct scan_plan *plan)
{
    for (size_t i = 0; i < plan->catalog->outline_count && !plan->map; i++) {
        const struct map *map = plan->catalog->outlines[i];
        if (map->probe_count &&
            link_supports_space(plan->link.target.transport, map->probes->at.space))
            return map;
    }
    return plan->map;
}

struct scan *scan_new(const struct scan_plan *plan)
{
    struct scan *scan = memory_new(1, sizeof *scan);
    scan->plan = *plan;
    /* A BACnet device has no address but its host. */
    if (plan->link.target.transport == LINK_BACNET)
        scan->plan.address_count = 1;
    scan->total = scan->plan.address_count * (plan->baud_count ? plan->baud_count : 1);
    scan->silence_ms = plan->knock_ms;
    scan->background.result = LINK_TIMEOUT;

    /* Any cell will do, since a refusal is an answer too; but some devices never refuse. */
    const struct map *map = likeliest(plan);
    scan->door = map && map->probe_count ? map->probes->at : (struct address){SPACE_HOLDING, 0};
    return scan;
}

static void hang_up(struct scan *scan)
{
    link_free(scan->link);
    scan->link = NULL;
    scan->strays = 0;
    scan->late_ms = 0;
}

void scan_free(struct scan *scan)
{
    hang_up(scan);
    free(scan);
}

/* The link's options for knock `n`, with the serial settings that the user left open still open. */
static struct link_options options_at(const struct scan *scan, size_t n)
{
    struct link_options options = scan->plan.link;
    if (scan->plan.baud_count)
        options.serial.baud = scan->plan.bauds[n / scan->plan.address_count];
    return options;
}

static struct serial serial_at(const struct scan *scan, size_t n)
{
    const struct map *map = likeliest(&scan->plan);
    struct serial serial = options_at(scan, n).serial;
    return serial_merge(map ? serial_merge(serial, map->serial) : serial,
                        (struct serial){9600, 'N', 1});
}

static int address_at(const struct scan *scan, size_t n)
{
    return scan->plan.addresses[n % scan->plan.address_count];
}

static int next_timeout_ms(const struct scan *scan)
{
    /* After the last knock nobody would hear a slow device. */
    bool last_chance = scan->next + 1 == scan->total && !scan->found_count;
    return scan->next < scan->careful_end || last_chance ? scan->plan.link.timeout_ms
                                                         : scan->plan.knock_ms;
}

static void prepare_link(struct scan *scan)
{
    struct link_options options = scan->plan.link;
    options.serial = serial_at(scan, scan->next);
    options.timeout_ms = next_timeout_ms(scan);
    if (options.timeout_ms != scan->link_timeout_ms)
        hang_up(scan);
    if (!scan->link)
        scan->link = link_new(&options);
    scan->link_timeout_ms = options.timeout_ms;
    link_set_serial(scan->link, options.serial);
}

static struct answer knock(struct scan *scan, int address, struct error *error)
{
    struct link_cell cell = {.address = scan->door};
    enum link_result result = LINK_DAMAGED;
    for (int i = 0; i < KNOCK_ATTEMPTS && result == LINK_DAMAGED; i++)
        result = link_read(scan->link, address, &cell, 1, error);
    scan->noise |= result == LINK_DAMAGED;
    return (struct answer){result, result == LINK_OK ? cell.raw : 0};
}

static bool alive(struct answer answer)
{
    return answer.result == LINK_OK || answer.result == LINK_REFUSED ||
           answer.result == LINK_NO_DATA || answer.result == LINK_BUSY;
}

static bool alike(struct answer a, struct answer b)
{
    return a.result == b.result && a.raw == b.raw;
}

/* Many Modbus TCP devices serve every address, and some bridges refuse for absent devices. */
static void survey(struct scan *scan)
{
    struct error ignored;
    scan->surveyed = true;
    if (scan->plan.link.target.transport == LINK_BACNET || scan->total == 1)
        return;
    struct answer first = knock(scan, unlikely[0], &ignored);
    for (size_t i = 1; i < COUNT_OF(unlikely); i++) {
        if (!alive(first) || !alike(first, knock(scan, unlikely[i], &ignored)))
            return;
    }
    scan->background = first;
}

static void await_poller(struct poller *poller, int cancel_fd)
{
    struct pollfd watched[] = {{.fd = cancel_fd, .events = POLLIN},
                               {.fd = poller_fd(poller), .events = POLLIN}};
    double progress = 0;
    while (!watched[0].revents && !poller_settled(poller, &progress))
        poll(watched, COUNT_OF(watched), -1);
}

/* Even if cancelled this reports the device, as far as it is known. */
static enum scan_step identify(struct scan *scan, size_t n, struct scan_find *find,
                               struct error *error)
{
    scan->device = (struct device_plan){.address = address_at(scan, n), .map = scan->plan.map};
    scan->line = (struct line_plan){options_at(scan, n), &scan->device, 1};
    struct poll_plan plan = {.site_name = "",
                             .lines = &scan->line,
                             .line_count = 1,
                             .catalog = scan->plan.catalog,
                             .depth = POLL_UNITS,
                             .once = true};
    hang_up(scan); /* the poller needs the port */
    struct poller *poller = poller_start(&plan);
    await_poller(poller, scan->plan.link.cancel_fd);
    poller_snapshot(poller, &find->site);
    if (!poller_stop(poller))
        return SCAN_STUCK;

    if (find->site.devices->state == DEVICE_PAUSED) {
        *error = find->site.devices->problem;
        return SCAN_FAILED;
    }
    find->baud = serial_at(scan, n).baud;
    find->any_address = false;
    scan->found[scan->device.address] = true;
    scan->found_count++;
    return SCAN_FOUND;
}

static enum scan_step finish(struct scan *scan, struct scan_find *find, struct error *error)
{
    if (scan->found_count || !alive(scan->background))
        return SCAN_DONE;
    enum scan_step step = identify(scan, 0, find, error);
    find->any_address = true;
    return step;
}

/* A reply that fits no knock comes from a device slower than the knock: go back for it. */
static void go_back_for_strays(struct scan *scan)
{
    uint64_t known = scan->strays;
    scan->strays = link_traffic(scan->link)->strays;
    size_t reach = (size_t)(scan->plan.link.timeout_ms / scan->plan.knock_ms);
    if (scan->strays == known || reach < 2 || scan->next <= scan->careful_end)
        return;
    size_t from = scan->next - scan->careful_end > reach ? scan->next - reach : scan->careful_end;
    scan->careful_end = scan->next;
    scan->next = from;
}

/* Call it before the link is given up: the next would take a late reply for another master's. */
static void await_slow_devices(struct scan *scan)
{
    int64_t left_ms = scan->late_ms - clock_ms();
    scan->late_ms = 0;
    if (left_ms > 0) {
        struct pollfd cancel = {.fd = scan->plan.link.cancel_fd, .events = POLLIN};
        struct error ignored;
        poll(&cancel, 1, (int)left_ms);
        link_await_late_reply(scan->link, &ignored);
    }
    go_back_for_strays(scan);
}

enum scan_step scan_next(struct scan *scan, struct scan_find *find, struct error *error)
{
    while (scan->next < scan->total && scan->found[address_at(scan, scan->next)])
        scan->next++;
    if (scan->next == scan->total)
        return finish(scan, find, error);

    if (scan->late_ms && next_timeout_ms(scan) != scan->link_timeout_ms) {
        await_slow_devices(scan);
        return SCAN_NOBODY;
    }
    prepare_link(scan);
    size_t n = scan->next++;
    int64_t began = clock_ms();
    struct answer answer = knock(scan, address_at(scan, n), error);
    if (answer.result == LINK_CANCELLED) {
        scan->next = n;
        return SCAN_CANCELLED;
    }
    if (answer.result == LINK_DOWN || answer.result == LINK_OTHER_MASTER)
        return SCAN_FAILED;
    if (answer.result == LINK_TIMEOUT && n >= scan->careful_end)
        scan->silence_ms = clock_ms() - began;
    if (answer.result == LINK_TIMEOUT && scan->link_timeout_ms < scan->plan.link.timeout_ms)
        scan->late_ms = began + scan->plan.link.timeout_ms;
    go_back_for_strays(scan);

    if (alive(answer) && !scan->surveyed)
        survey(scan);
    if (!alive(answer) || alike(answer, scan->background))
        return SCAN_NOBODY;
    await_slow_devices(scan);
    return identify(scan, n, find, error);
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
