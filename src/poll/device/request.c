/* Addresses the link to one device, and sends that device's writes. */
#include "poll/device/internal.h"

bool poll_line_suits_map(const struct poll_line *line, const struct map *map)
{
    return map->probe_count &&
           link_supports_space(line->setup.config->link.target.transport, map->probes[0].at.space);
}

/* The device's map or, until it has one, the first that identification will try. May be NULL. */
static const struct map *likely_map(const struct device_poller *poller)
{
    const struct catalog *catalog = shared_catalog(poller->line->setup.shared);
    const struct map *map = device_poller_device(poller)->map;
    for (size_t i = 0; !map && i < catalog->outline_count; i++) {
        if (poll_line_suits_map(poller->line, catalog->outlines[i]))
            map = catalog->outlines[i];
    }
    return map;
}

void request_prepare(const struct device_poller *poller)
{
    const struct map *map = likely_map(poller);
    link_set_serial(poller->line->link, poller->serial);
    link_set_no_data_hint(poller->line->link, map ? map->no_data_hint : NULL);
}

void request_shapes(const struct device_poller *poller, struct link_shape *shapes)
{
    for (enum space space = 0; space < SPACE_COUNT; space++) {
        shapes[space] = link_shape(poller->line->link, space);
        shapes[space].max_cells =
            refusals_longest_read(poller->refusals, space, shapes[space].max_cells);
    }
}

enum link_result device_poller_write(struct device_poller *poller, struct address first,
                                     const uint32_t *raw, size_t count,
                                     struct link_receipt *receipt)
{
    struct poll_line *line = poller->line;
    request_prepare(poller);
    return poll_line_check_result(line, link_write(line->link, poller->config->address, first, raw,
                                                   count, receipt, &line->error));
}

enum link_result device_poller_release(struct device_poller *poller, struct address address,
                                       struct link_receipt *receipt)
{
    struct poll_line *line = poller->line;
    request_prepare(poller);
    return poll_line_check_result(line, link_release(line->link, address, receipt, &line->error));
}

enum link_result device_poller_read_priorities(struct device_poller *poller, struct address address,
                                               struct link_priorities *out)
{
    struct poll_line *line = poller->line;
    request_prepare(poller);
    return poll_line_check_result(line,
                                  link_read_priorities(line->link, address, out, &line->error));
}
