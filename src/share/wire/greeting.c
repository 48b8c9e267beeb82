#include "share/wire/greeting.h"

#include "base/clock.h"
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

static void add_line(struct greeting *greeting, const struct poll_config *config, size_t index)
{
    const struct line_config *line = &config->lines[index];
    greeting->lines[index] = (struct greeted_line){
        line_names_of(&line->link.target), line->link.serial, line->link.pause_ms,
        line->link.priority ? line->link.priority : LINK_PRIORITIES};
    for (const struct device_config *each = line->devices;
         each < line->devices + line->device_count; each++) {
        greeting->devices =
            memory_extend(greeting->devices, greeting->device_count, sizeof *greeting->devices);
        struct greeted_device *device = &greeting->devices[greeting->device_count++];
        *device = (struct greeted_device){.line = index, .config = *each};
        device->config.map = NULL;
        text_copy(device->map, sizeof device->map, each->map ? each->map->name : "");
        poller_format_prefix(config, index, each, device->prefix, sizeof device->prefix);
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

bool greeting_covers(const struct greeting *greeting, const struct greeting *other)
{
    for (size_t i = 0; i < other->device_count; i++) {
        const struct greeted_device *device = &other->devices[i];
        size_t line = greeting_find_line(greeting, &other->lines[device->line].names);
        if (greeting_find_device(greeting, line, device->config.address) == GREETING_NONE)
            return false;
    }
    return true;
}
