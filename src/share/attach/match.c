/* Compares what the owner polls with what we want. */
#include "share/attach/internal.h"

#include "base/assets.h"
#include "base/text.h"

#include <string.h>

/* A map that we have loaded ourselves comes first, because it may be from a file. The owner cannot
 * make us open a file. */
const struct map *match_find_map(void *context, const char *name, struct error *error)
{
    const struct poll_config *config = &((struct client *)context)->config->poll;
    for (const struct line_config *line = config->lines; line < config->lines + config->line_count;
         line++) {
        for (size_t i = 0; i < line->device_count; i++) {
            if (line->devices[i].map && strcmp(line->devices[i].map->name, name) == 0)
                return line->devices[i].map;
        }
    }
    const struct map *map = assets_is_path(name) ? NULL : catalog_get(config->catalog, name, error);
    if (!map)
        error_set(error, "the map %s is not known here; give its file with --map", name);
    return map;
}

static size_t owners_line(const struct client *client, const struct line_config *line)
{
    struct line_names names = line_names_of(&line->link.target);
    return greeting_find_line(&client->owner, &names);
}

static bool fail_other_address(struct client *client, size_t line, int wanted)
{
    char addresses[200] = "";
    size_t count = 0;
    for (size_t i = 0; i < client->owner.device_count; i++) {
        if (client->owner.devices[i].line == line)
            text_append(addresses, sizeof addresses, "%s%d", count++ ? "," : "",
                        client->owner.devices[i].config.address);
    }
    return error_set(&client->problem, "polls address%s %s, not %d", count == 1 ? "" : "es",
                     addresses, wanted);
}

static bool fail_other_map(struct client *client, int address, const char *used, const char *wanted)
{
    return error_set(&client->problem, "reads address %d with the map %s, not %s", address, used,
                     wanted);
}

static bool shows_all_devices(const struct share_config *config)
{
    return config->address_assumed && config->role != SHARE_ONE_SHOT;
}

static bool check_line(struct client *client, const struct line_config *line)
{
    size_t index = owners_line(client, line);
    if (index == GREETING_NONE || !peer_may_use(&client->peer, &line->link.target))
        return error_set(&client->problem, "does not poll %s", line->link.target.text);
    int ours = line->link.priority ? line->link.priority : LINK_PRIORITIES;
    int theirs = client->owner.lines[index].priority;
    bool priority_matters = line->link.target.transport == LINK_BACNET &&
                            client->config->role != SHARE_HISTORY_READER &&
                            (client->config->poll.journal || line->link.priority);
    if (priority_matters && ours != theirs)
        return error_set(&client->problem, "writes at priority %d, not %d", theirs, ours);
    for (size_t i = 0; !shows_all_devices(client->config) && i < line->device_count; i++) {
        const struct device_config *wanted = &line->devices[i];
        size_t found = greeting_find_device(&client->owner, index, wanted->address);
        if (found == GREETING_NONE)
            return fail_other_address(client, index, wanted->address);
        const char *map = client->owner.devices[found].map;
        if (wanted->map && map[0] && strcmp(map, wanted->map->name) != 0)
            return fail_other_map(client, wanted->address, map, wanted->map->name);
    }
    return true;
}

/* A map from --map applies to every device. */
static bool adopt_devices(struct client *client, struct line_config *line)
{
    const struct greeting *owner = &client->owner;
    size_t index = owners_line(client, line), count = 0;
    struct device_config *devices =
        arena_new(client->config->arena, owner->device_count, sizeof *devices);
    for (size_t i = 0; i < owner->device_count; i++) {
        if (owner->devices[i].line != index)
            continue;
        devices[count] = owner->devices[i].config;
        devices[count++].map = line->devices->map;
    }
    if (!count)
        return error_set(&client->problem, "polls nothing on %s", line->link.target.text);
    line->devices = devices;
    line->device_count = count;
    client->config->address_assumed = false;
    return true;
}

/* What is adopted here is needed if we take the line over. */
static void adopt_line(struct client *client, struct line_config *line, size_t *devices)
{
    size_t index = owners_line(client, line);
    line->link.serial = serial_merge(line->link.serial, client->owner.lines[index].serial);
    if (!line->link.pause_ms)
        line->link.pause_ms = client->owner.lines[index].pause_ms;
    for (size_t i = 0; i < line->device_count; i++) {
        struct device_config *device = &line->devices[i];
        devices[i] = greeting_find_device(&client->owner, index, device->address);
        const char *map = client->owner.devices[devices[i]].map;
        if (!device->map && map[0] && client->config->role != SHARE_HISTORY_READER)
            device->map = match_find_map(client, map, &(struct error){""});
    }
}

static void list_prefixes(struct client *client)
{
    const struct site *own = store_site(client->own);
    bool same = own->device_count == client->owner.device_count;
    client->prefixes = memory_new(own->device_count, sizeof *client->prefixes);
    for (size_t i = 0; i < own->device_count; i++) {
        struct prefix_pair *pair = &client->prefixes[i];
        text_copy(pair->owners, sizeof pair->owners,
                  client->owner.devices[client->devices[i]].prefix);
        text_copy(pair->ours, sizeof pair->ours, own->devices[i].prefix);
        same &= strcmp(pair->owners, pair->ours) == 0;
    }
    client->prefix_count = same ? 0 : own->device_count;
}

bool match_greeting(struct client *client)
{
    struct poll_config *config = &client->config->poll;
    for (size_t i = 0; i < config->line_count; i++) {
        if (!check_line(client, &config->lines[i]))
            return false;
    }
    if (shows_all_devices(client->config) && !adopt_devices(client, config->lines))
        return false;
    for (size_t i = 0, count = 0; i < config->line_count;
         count += config->lines[i++].device_count) {
        client->devices = memory_resize(client->devices, count + config->lines[i].device_count,
                                        sizeof *client->devices);
        adopt_line(client, &config->lines[i], client->devices + count);
    }
    client->own = greeting_new_store(client->config);
    client->subset = subset_new(store_site(client->own), client->devices, config->once);
    list_prefixes(client);
    return true;
}

bool match_site(struct client *client, const struct site *site)
{
    const struct site *own = store_site(client->own);
    if (site->device_count != client->owner.device_count)
        return error_set(&client->problem, "has sent another site than it announced");
    for (size_t i = 0; i < own->device_count; i++) {
        const struct map *wanted = own->devices[i].map;
        const struct map *used = site->devices[client->devices[i]].map;
        if (wanted && used && strcmp(wanted->name, used->name) != 0)
            return fail_other_map(client, own->devices[i].address, used->name, wanted->name);
    }
    return true;
}
