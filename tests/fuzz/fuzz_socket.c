/* Fuzzes both ends of the socket of a shared line. The first byte chooses the end.
 *
 * Random bytes would seldom get past the greeting. So each end is given a valid stream in which the
 * input has changed some bytes, and then the rest of the input. */
#include "../unit/random_site.h"
#include "base/clock.h"
#include "base/thread.h"
#include "fuzz.h"
#include "map/load/load.h"
#include "report/report.h"
#include "share/attach/client.h"
#include "share/serve/connection.h"
#include "share/wire/channel.h"
#include "share/wire/edit_bytes.h"
#include "share/wire/greeting.h"
#include "share/wire/protocol.h"
#include "sim/sim.h"
#include "site/store/pack.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* Made once, because loading maps and reading a site would take most of the time. */
struct fixture {
    struct catalog catalog;
    struct map *map;
    struct names names;
    struct device_config device;
    struct line_config line;
    struct share_config config;
    struct served_lines served;
    struct site site;
};

static unsigned take_byte(struct byte_reader *input)
{
    uint8_t byte;
    bytes_get(input, &byte, 1);
    return byte;
}

static void damage(struct byte_writer *stream, struct byte_reader *input)
{
    for (unsigned count = take_byte(input) % 8; count && stream->size; count--) {
        size_t at = take_byte(input) << 8;
        at = (at | take_byte(input)) % stream->size;
        stream->data[at] = (uint8_t)take_byte(input);
    }
}

static void put_message(struct byte_writer *stream, unsigned type, struct byte_writer *body)
{
    for (int i = 0; i < 4; i++)
        bytes_put(stream, &(uint8_t){(uint8_t)(body->size >> 8 * i)}, 1);
    bytes_put_unsigned(stream, type);
    bytes_put(stream, body->data, body->size);
    free(body->data);
    *body = (struct byte_writer){0};
}

static void put_greeting(struct byte_writer *stream, const struct share_config *config)
{
    struct byte_writer body = {0};
    struct greeting greeting;
    greeting_make(config, &greeting);
    greeting_put(&body, &greeting);
    put_message(stream, MESSAGE_GREETING, &body);
    greeting_free(&greeting);
}

/* Fills ends[1] with the stream, and frees the stream. */
static void open_pair(int ends[2], struct byte_writer *stream)
{
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0 ||
        send(ends[0], stream->data, stream->size, MSG_DONTWAIT) < 0)
        abort();
    free(stream->data);
}

/* Adds a change to a writable point of some unit, if the site has one. */
static void add_some_change(struct edit *edit, const struct site *site, size_t skip)
{
    const struct device *device = site->devices;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = &device->units[u];
        for (size_t i = 0; unit->present && i < unit->kind->point_count; i++) {
            struct value value = unit_value(site, device, unit, unit->kind->points[i]);
            if (!unit->kind->points[i]->writable || skip--)
                continue;
            edit_add(edit, site, 0, u, unit->kind->points[i], &value);
            return;
        }
    }
}

/* The owner polls a simulator of its own, and is read-only. */
static void start_owner(struct fixture *f)
{
    struct error error;
    struct sim_options options = {.transport_given = true, .transport = LINK_TCP};
    struct sim *sim = sim_start("mini", &options, &error);
    f->device.address = 1;
    f->line = (struct line_config){{.timeout_ms = 1000}, &f->device, 1};
    if (!sim || !link_parse_target(sim_target(sim), &f->line.link.target, &error) ||
        !catalog_load_outlines(&f->catalog, &error))
        abort();
    f->config.poll = (struct poll_config){.lines = &f->line,
                                          .line_count = 1,
                                          .catalog = &f->catalog,
                                          .depth = DEPTH_EVERYTHING,
                                          .interval_ms = 60000};
    f->served = (struct served_lines){
        .config = &f->config, .poller = poller_open(&f->config.poll), .stop_fd = -1};
    for (double progress; !source_first_read_done(f->served.poller, &progress);)
        poll(NULL, 0, 10);
    source_snapshot(f->served.poller, &f->site);
}

static void fuzz_owner(struct fixture *f, struct byte_reader *input)
{
    struct byte_writer stream = {0}, body = {0};
    struct edit edit = {0};
    int ends[2];
    put_greeting(&stream, &f->config);
    for (int i = 0; i < 2; i++)
        add_some_change(&edit, &f->site, take_byte(input));
    bytes_put_unsigned(&body, 1);
    bytes_put_unsigned(&body, edit.count);
    for (size_t i = 0; i < edit.count; i++)
        edit_bytes_put_change(&body, &edit.changes[i], 0);
    put_message(&stream, MESSAGE_REVIEW, &body);
    edit_free(&edit);
    damage(&stream, input);
    while (input->left) {
        unsigned type = take_byte(input) % (MESSAGE_HISTORY + 2);
        for (unsigned size = take_byte(input); size && input->left; size--)
            bytes_put(&body, &(uint8_t){(uint8_t)take_byte(input)}, 1);
        put_message(&stream, type, &body);
    }
    open_pair(ends, &stream);
    close(ends[0]);
    connection_serve(&f->served, ends[1], &(struct peer){0});
}

/* Stands in for the owner, and answers the client's requests from the input. */
struct responder {
    struct channel channel;
    struct byte_reader *input;
    const struct edit *edit;
};

static void put_reply(struct responder *responder, unsigned type, uint64_t serial)
{
    struct byte_writer body = {0};
    if (type == MESSAGE_REVIEW) {
        bytes_put(&body, "\1\0", 2);
        edit_bytes_put_results(&body, responder->edit->changes);
    } else if (type == MESSAGE_JOURNAL) {
        edit_bytes_put_journal(
            &body, &(struct journal){.entries = &(struct journal_entry){.id = "1"}, .count = 1});
    } else {
        bytes_put(&body, (uint8_t[]){SUBMIT_STARTED, 0, 0}, 3);
    }
    damage(&body, responder->input);
    struct byte_writer *out = channel_begin(&responder->channel, MESSAGE_REPLY);
    bytes_put_unsigned(out, serial);
    bytes_put_unsigned(out, take_byte(responder->input) != 1);
    bytes_put(out, body.data, body.size);
    channel_send(&responder->channel);
    free(body.data);
}

static void *respond(void *context)
{
    struct responder *responder = context;
    struct byte_reader body;
    unsigned type;
    while (!responder->channel.ended) {
        if (!channel_receive(&responder->channel, &type, &body))
            poll(&(struct pollfd){.fd = responder->channel.fd, .events = POLLIN}, 1, -1);
        else if (type >= MESSAGE_REVIEW)
            put_reply(responder, type, bytes_get_unsigned(&body, UINT64_MAX));
    }
    channel_close(&responder->channel);
    return NULL;
}

static void put_updates(struct fixture *f, struct byte_writer *stream, uint64_t seed)
{
    struct store *store = random_site_new(&seed, &f->names);
    struct packed_parts parts = {0};
    struct byte_writer body = {0};
    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < 25; i++)
            random_update(store, f->map, &seed);
        bytes_put_signed(&body, clock_ms());
        bytes_put(&body, "\1\0", 2);
        put_message(stream, MESSAGE_STATUS, &body);
        site_pack(store_site(store), &parts, &body);
        put_message(stream, MESSAGE_SITE, &body);
    }
    free(parts.checksums);
    store_free(store);
}

/* Whatever the owner has sent must be safe to print. */
static void check_reports(const struct site *site)
{
    char *text = NULL;
    size_t size;
    struct report report = {.site = site, .out = open_memstream(&text, &size)};
    for (int check = 0; check < 2; check++) {
        report.check = check;
        report_text(&report);
        report_json(&report);
    }
    fclose(report.out);
    if (strchr(text, '\x1b'))
        abort();
    free(text);
}

static void use_client(struct source *client, struct responder *responder, struct edit *sent)
{
    struct site site = {0};
    struct edit edit = {0};
    struct journal journal;
    struct error error;
    double progress;
    source_first_read_done(client, &progress);
    source_snapshot(client, &site);
    check_reports(&site);
    add_some_change(sent, &site, 0);
    edit_copy(&edit, sent);
    pthread_t thread = thread_start(respond, responder);
    if (edit.count)
        source_submit(
            client,
            &(struct consent){source_review(client, &edit), true, &(const char *){"idu1"}, 1},
            &error);
    source_read_journal(client, NULL, &journal, &error);
    shutdown(source_fd(client), SHUT_RDWR);
    pthread_join(thread, NULL);
    client_update(client);
    source_snapshot(client, &site);
    check_reports(&site);
    free(journal.entries);
    edit_free(&edit);
    site_free(&site);
}

static void fuzz_client(struct fixture *f, struct byte_reader *input)
{
    struct device_config devices[] = {{.address = 1, .map = f->map},
                                      {.address = 2, .map = f->map},
                                      {.address = 1, .map = f->map, .id = "east"}};
    struct line_config lines[] = {{{.target = {LINK_TCP, "a", "a", 1}}, devices, 2},
                                  {{.target = {LINK_TCP, "b", "b", 1}}, devices + 2, 1}};
    struct arena arena = {0};
    struct share_config config = {.poll = {.lines = lines,
                                           .line_count = 2,
                                           .catalog = &f->catalog,
                                           .names = &f->names,
                                           .journal = "unused"},
                                  .arena = &arena};
    struct byte_writer stream = {0};
    struct edit sent = {0};
    int ends[2];
    put_greeting(&stream, &config);
    put_updates(f, &stream, take_byte(input));
    damage(&stream, input);

    unsigned wish = take_byte(input);
    config.poll.once = wish & 1;
    config.role = config.poll.once ? SHARE_ONE_SHOT : SHARE_CONSOLE;
    config.poll.line_count -= wish >> 1 & 1;
    lines->device_count -= wish >> 2 & 1;
    config.address_assumed = (wish & 14) == 14;
    open_pair(ends, &stream);
    struct source *client = client_open(&config, &lines->link.target, ends[1], &(struct peer){0});
    struct responder responder = {{.fd = ends[0], .limit = REQUEST_LIMIT}, input, &sent};
    if (client_update(client) == CLIENT_ATTACHED)
        use_client(client, &responder, &sent);
    else
        close(ends[0]);
    source_close(client);
    edit_free(&sent);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct fixture f;
    struct byte_reader input = {data, size, false};
    if (!f.map) {
        f.map = map_parse("test", random_site_map, &(struct error){""});
        random_site_names(&f.names);
        start_owner(&f);
    }
    if (take_byte(&input) & 1)
        fuzz_owner(&f, &input);
    else
        fuzz_client(&f, &input);
    return 0;
}
