/* Compares what the owner polls with what we want. */
#include "share/attach/internal.h"

#include "base/assets.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A one-shot command does not take older values for fresh ones because of the owner's interval. */
#define ONE_SHOT_MAX_AGE_MS 60000

/* Only a regular file is opened. It is used only if it holds what the owner has loaded. */
static const struct map *load_owners_file(const struct client *client, const char *name)
{
    for (size_t i = 0; i < client->owner.device_count; i++) {
        const struct greeted_device *device = &client->owner.devices[i];
        struct stat status;
        if (strcmp(device->map, name) != 0 || device->map_file[0] != '/' ||
            stat(device->map_file, &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        const struct map *map =
            catalog_get(client->config->poll.catalog, device->map_file, &(struct error){""});
        if (map && map->checksum == device->map_checksum)
            return map;
    }
    return NULL;
}

/* A map that we have loaded ourselves comes first, because it may be from a file. */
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
    const struct map *map = load_owners_file(context, name);
    if (!map && !assets_is_path(name))
        map = catalog_get(config->catalog, name, error);
    if (!map)
        error_set(error,
                  "the map %s is not known here, or its file has changed; give the file "
                  "with --map, or restart the owner",
                  name);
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
        if (wanted->map && map[0] && client->config->role != SHARE_HISTORY_READER &&
            client->owner.devices[found].map_checksum != wanted->map->checksum)
            return error_set(&client->problem,
                             "reads address %d with another version of the map %s", wanted->address,
                             map);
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

static void describe_owner(struct client *client)
{
    struct subset_owner owner = {0};
    error_set(&owner.pause_advice, "that is an option for %s, which has the line",
              client->owner_name);
    if (client->config->poll.once && client->owner.interval_ms > ONE_SHOT_MAX_AGE_MS) {
        owner.max_age_ms = ONE_SHOT_MAX_AGE_MS;
        error_set(&owner.why_old, "values are over a minute old, because %s has --interval %g",
                  client->owner_name, client->owner.interval_ms / 1e3);
    }
    subset_set_owner(client->subset, &owner);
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
    describe_owner(client);
    list_prefixes(client);
    return true;
}

static bool states_a_kind(const struct names *names)
{
    for (size_t i = 0; names && i < names->count; i++) {
        if (names->list[i].kind[0])
            return true;
    }
    return false;
}

/* The owner reads only the points of the kind that it takes a unit for. */
static bool check_kinds(struct client *client, const struct site *site, const struct device *device)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        const struct kind *kind =
            unit->present ? names_look_up(site->names, device, unit).kind : NULL;
        bool decided = unit->kind_known || (device->first_read_done && !unit->arrival_pending);
        if (kind && decided && (!unit->kind_known || kind != unit->kind))
            return error_set(&client->problem,
                             "does not take %s%s for the kind %s; state that in its site file too",
                             device->prefix, unit->id, kind->id);
    }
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
    const struct site *ours =
        states_a_kind(own->names) ? subset_borrow(client->subset, site) : NULL;
    for (size_t i = 0; ours && i < ours->device_count; i++) {
        if (!check_kinds(client, ours, &ours->devices[i]))
            return false;
    }
    return true;
}

/* The reverse of serial_format(). The result is zeroed if the text is something else. */
static struct serial serial_of(const char *text)
{
    char *end;
    long baud = strtol(text, &end, 10);
    if (strlen(end) != strlen(" 8N1"))
        return (struct serial){0};
    return (struct serial){(int)baud, end[2], end[3] - '0'};
}

bool match_serial(struct client *client, struct error *clause)
{
    const struct poll_config *config = &client->config->poll;
    const struct site *site = subset_borrow(client->subset, store_site(client->copy));
    for (size_t i = 0; i < config->line_count; i++) {
        const char *settings = site->lines[i].traffic.settings;
        struct serial used = serial_of(settings);
        struct serial wanted = serial_merge(config->lines[i].link.serial, used);
        char text[32];
        if (!used.baud || serial_same(wanted, used))
            continue;
        serial_format(wanted, text, sizeof text);
        return error_set(clause, "runs %s at %s, not %s",
                         config->line_count > 1 ? site->lines[i].target : "it", settings, text);
    }
    return true;
}
