#define _GNU_SOURCE /* for realpath() */
#include "share/wire/greeting.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/text.h"
#include "share/wire/protocol.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINES 256
#define MAX_DEVICES 4096
#define MAX_WAIT_MS 86400000
#define MAX_PAUSE_MS 60000

struct store *greeting_new_store(const struct share_config *config)
{
    const struct poll_config *poll = &config->poll;
    struct site_features features = {
        .live = true, .events = true, .trends = !poll->once, .traffic = true};
    struct store *store = store_new(poll->site_name ? poll->site_name : "", &features, poll->names);
    store_set_clock(store, clock_ms(), time(NULL));
    for (size_t i = 0; i < poll->line_count; i++)
        store_add_line(store, poll->lines[i].link.target.text, 0);
    poller_add_devices(store, poll);
    return store;
}

static void describe_map(struct greeted_device *device, const struct map *map)
{
    char *path = map->by_path || map->file[0] == '/' ? realpath(map->file, NULL) : NULL;
    text_copy(device->map, sizeof device->map, map->name);
    device->map_checksum = map->checksum;
    if (path && strlen(path) < sizeof device->map_file)
        text_copy(device->map_file, sizeof device->map_file, path);
    free(path);
}

/* It is a sum, so that the order of the entries does not matter. */
static uint32_t sum_stated_kinds(const struct names *names, const struct greeted_device *greeted)
{
    struct device device = {.line = greeted->line, .address = greeted->config.address};
    uint32_t sum = 0;
    text_copy(device.prefix, sizeof device.prefix, greeted->prefix);
    for (size_t i = 0; names && i < names->count; i++) {
        const struct name *entry = &names->list[i];
        uint32_t hash = hash_add(hash_text(HASH_START, entry->kind), (size_t)entry->id.number);
        if (entry->kind[0] && name_fits_device(entry, &device))
            sum += hash_add(hash, (size_t)entry->id.inner);
    }
    return sum;
}

static void add_line(struct greeting *greeting, const struct poll_config *config, size_t index)
{
    const struct line_config *line = &config->lines[index];
    bool has_priority = line->link.priority && line->link.target.transport == LINK_BACNET;
    greeting->lines[index] = (struct greeted_line){
        line_names_of(&line->link.target), line->link.serial, line->link.pause_ms,
        has_priority ? line->link.priority : LINK_PRIORITIES};
    for (const struct device_config *each = line->devices;
         each < line->devices + line->device_count; each++) {
        greeting->devices =
            memory_extend(greeting->devices, greeting->device_count, sizeof *greeting->devices);
        struct greeted_device *device = &greeting->devices[greeting->device_count++];
        *device = (struct greeted_device){.line = index, .config = *each};
        device->config.map = NULL;
        if (each->map)
            describe_map(device, each->map);
        poller_format_prefix(config, index, each, device->prefix, sizeof device->prefix);
        device->kinds = sum_stated_kinds(config->names, device);
    }
}

void greeting_make(const struct share_config *config, struct greeting *out)
{
    const struct poll_config *poll = &config->poll;
    *out = (struct greeting){.version = PROTOCOL_VERSION,
                             .role = config->role,
                             .now_ms = clock_ms(),
                             .keeps_history = config->recorder != NULL,
                             .has_own_journal = config->own_journal != NULL,
                             .wait_ms = poll->wait_ms,
                             .interval_ms = poll->interval_ms,
                             .lines = memory_new(poll->line_count, sizeof *out->lines),
                             .line_count = poll->line_count};
    user_login_name(out->user, sizeof out->user);
    if (!poll->journal)
        text_copy(out->read_only, sizeof out->read_only,
                  config->read_only ? config->read_only : "there is no place for the journal");
    for (size_t i = 0; i < poll->line_count; i++)
        add_line(out, poll, i);
}

void greeting_free(struct greeting *greeting)
{
    free(greeting->lines);
    free(greeting->devices);
    *greeting = (struct greeting){0};
}

static void put_line(struct byte_writer *out, const struct greeted_line *line)
{
    for (size_t i = 0; i < LINE_NAMES; i++)
        bytes_put_text(out, line->names.each[i]);
    bytes_put_signed(out, line->serial.baud);
    bytes_put_signed(out, line->serial.parity);
    bytes_put_signed(out, line->serial.stop_bits);
    bytes_put_signed(out, line->pause_ms);
    bytes_put_signed(out, line->priority);
}

/* The names are only compared, and never shown, so they are not cleaned. */
static void get_line(struct byte_reader *in, struct greeted_line *line)
{
    for (size_t i = 0; i < LINE_NAMES; i++)
        bytes_get_text(in, line->names.each[i], LINE_NAME_SIZE);
    line->serial.baud = (int)bytes_get_signed(in, 0, INT_MAX);
    line->serial.parity = (char)bytes_get_signed(in, 0, SCHAR_MAX);
    in->failed |= !strchr(SERIAL_PARITY_LETTERS, line->serial.parity);
    line->serial.stop_bits = (int)bytes_get_signed(in, 0, 2);
    line->pause_ms = (int)bytes_get_signed(in, 0, MAX_PAUSE_MS);
    line->priority = (int)bytes_get_signed(in, 1, LINK_PRIORITIES);
}

static void put_device(struct byte_writer *out, const struct greeted_device *device)
{
    bytes_put_unsigned(out, device->line);
    bytes_put_signed(out, device->config.address);
    bytes_put_text(out, device->config.id);
    bytes_put_unsigned(out, device->config.pairing);
    bytes_put_text(out, device->config.partner);
    bytes_put_text(out, device->map);
    bytes_put_unsigned(out, device->map_checksum);
    bytes_put_text(out, device->map_file);
    bytes_put_unsigned(out, device->kinds);
    bytes_put_text(out, device->prefix);
}

static void get_device(struct byte_reader *in, size_t line_count, struct greeted_device *device)
{
    device->line = (size_t)bytes_get_unsigned(in, line_count - 1);
    device->config.address = (int)bytes_get_signed(in, 1, UINT8_MAX);
    bytes_get_clean_text(in, device->config.id, sizeof device->config.id);
    device->config.pairing = (enum pairing)bytes_get_unsigned(in, PAIRING_STATED);
    bytes_get_clean_text(in, device->config.partner, sizeof device->config.partner);
    bytes_get_clean_text(in, device->map, sizeof device->map);
    device->map_checksum = (uint32_t)bytes_get_unsigned(in, UINT32_MAX);
    bytes_get_clean_text(in, device->map_file, sizeof device->map_file);
    device->kinds = (uint32_t)bytes_get_unsigned(in, UINT32_MAX);
    bytes_get_clean_text(in, device->prefix, sizeof device->prefix);
}

void greeting_put(struct byte_writer *out, const struct greeting *greeting)
{
    bytes_put_unsigned(out, greeting->version);
    bytes_put_unsigned(out, greeting->role);
    bytes_put_signed(out, greeting->now_ms);
    bytes_put_text(out, greeting->user);
    bytes_put_text(out, greeting->read_only);
    bytes_put_unsigned(out, greeting->keeps_history);
    bytes_put_unsigned(out, greeting->has_own_journal);
    bytes_put_signed(out, greeting->wait_ms);
    bytes_put_signed(out, greeting->interval_ms);
    bytes_put_unsigned(out, greeting->line_count);
    for (size_t i = 0; i < greeting->line_count; i++)
        put_line(out, &greeting->lines[i]);
    bytes_put_unsigned(out, greeting->device_count);
    for (size_t i = 0; i < greeting->device_count; i++)
        put_device(out, &greeting->devices[i]);
}

void greeting_get(struct byte_reader *in, struct greeting *out)
{
    *out = (struct greeting){.version = (unsigned)bytes_get_unsigned(in, UINT_MAX)};
    if (out->version != PROTOCOL_VERSION)
        return;
    out->role = (enum share_role)bytes_get_unsigned(in, SHARE_HISTORY_READER);
    out->now_ms = bytes_get_signed(in, 0, PROTOCOL_MAX_MS);
    bytes_get_clean_text(in, out->user, sizeof out->user);
    bytes_get_clean_text(in, out->read_only, sizeof out->read_only);
    out->keeps_history = bytes_get_unsigned(in, 1);
    out->has_own_journal = bytes_get_unsigned(in, 1);
    out->wait_ms = (int)bytes_get_signed(in, 0, MAX_WAIT_MS);
    out->interval_ms = (int)bytes_get_signed(in, 0, INT_MAX);
    out->line_count = (size_t)bytes_get_unsigned(in, MAX_LINES);
    out->lines = memory_new(out->line_count, sizeof *out->lines);
    for (size_t i = 0; i < out->line_count; i++)
        get_line(in, &out->lines[i]);
    out->device_count = (size_t)bytes_get_unsigned(in, MAX_DEVICES);
    out->devices = memory_new(out->device_count, sizeof *out->devices);
    in->failed |= !out->line_count || !out->device_count;
    for (size_t i = 0; i < out->device_count && !in->failed; i++)
        get_device(in, out->line_count, &out->devices[i]);
}

void greeting_user(const struct greeting *greeting, const struct peer *peer, char *out, size_t size)
{
    if (peer->uid == 0 && greeting->user[0])
        text_copy(out, size, greeting->user);
    else
        user_name(peer->uid, out, size);
}

size_t greeting_find_line(const struct greeting *greeting, const struct line_names *names)
{
    for (size_t i = 0; i < greeting->line_count; i++) {
        if (line_names_overlap(&greeting->lines[i].names, names))
            return i;
    }
    return GREETING_NONE;
}

size_t greeting_find_device(const struct greeting *greeting, size_t line, int address)
{
    for (size_t i = 0; i < greeting->device_count; i++) {
        if (greeting->devices[i].line == line && greeting->devices[i].config.address == address)
            return i;
    }
    return GREETING_NONE;
}

bool greeting_covers(const struct greeting *recorder, const struct greeting *console,
                     struct error *why)
{
    for (size_t i = 0; i < console->device_count; i++) {
        const struct greeted_device *wanted = &console->devices[i];
        int address = wanted->config.address, priority = console->lines[wanted->line].priority;
        size_t line = greeting_find_line(recorder, &console->lines[wanted->line].names);
        size_t found = greeting_find_device(recorder, line, address);
        if (found == GREETING_NONE)
            return error_set(why, "polls devices that this recorder does not");
        const struct greeted_device *device = &recorder->devices[found];
        if (wanted->map[0] &&
            (strcmp(wanted->map, device->map) != 0 || wanted->map_checksum != device->map_checksum))
            return error_set(why, "states a map for address %d (%s) that this recorder does not",
                             address, wanted->map);
        if (wanted->kinds && wanted->kinds != device->kinds)
            return error_set(why, "states other kinds of units than this recorder");
        if (priority != recorder->lines[line].priority &&
            (!console->read_only[0] || priority != LINK_PRIORITIES))
            return error_set(why, "writes at priority %d, unlike this recorder", priority);
    }
    return true;
}
