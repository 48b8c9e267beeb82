#include "share/serve/internal.h"

#include "base/clock.h"
#include "share/wire/edit_bytes.h"
#include "share/wire/greeting.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>

#define UPDATE_GAP_MS 50 /* changes that come faster than this are sent together */
#define GREETING_WAIT_MS 10000

/* Waits for the socket, for `other_fd` (which may be -1) or until `until_ms`. Returns whether
 * `other_fd` is readable. */
static bool wait_for(struct connection *connection, short events, int other_fd, int64_t until_ms)
{
    struct pollfd fds[] = {{.fd = connection->channel.fd, .events = events},
                           {.fd = connection->lines->stop_fd, .events = POLLIN},
                           {.fd = other_fd, .events = POLLIN}};
    int64_t left_ms = until_ms - clock_ms();
    poll(fds, COUNT_OF(fds), left_ms > 0 ? (int)left_ms : 0);
    connection->channel.ended |= fds[1].revents != 0;
    return fds[2].revents != 0;
}

static void send_status(struct connection *connection)
{
    struct served_lines *lines = connection->lines;
    struct error warning = {""};
    if (lines->config->recorder)
        recorder_warning(lines->config->recorder, &warning);
    struct byte_writer *out = channel_begin(&connection->channel, MESSAGE_STATUS);
    bytes_put_signed(out, clock_ms());
    bytes_put_unsigned(out, atomic_load(&lines->consoles));
    bytes_put_text(out, warning.text);
    channel_send(&connection->channel);
}

static void send_records(struct connection *connection)
{
    struct journal records = poller_take_records(connection->handle);
    struct stat status;
    if (!records.count)
        return;
    if (stat(connection->lines->config->poll.journal, &status) != 0)
        status = (struct stat){0};
    struct byte_writer *out = channel_begin(&connection->channel, MESSAGE_RECORDS);
    bytes_put_unsigned(out, status.st_dev);
    bytes_put_unsigned(out, status.st_ino);
    edit_bytes_put_journal(out, &records);
    channel_send(&connection->channel);
    free(records.entries);
}

static void send_edit(struct connection *connection, const struct edit *edit)
{
    struct byte_writer *out = channel_begin(&connection->channel, MESSAGE_EDIT);
    bytes_put_unsigned(out, connection->edit_serial);
    for (size_t i = 0; i < edit->count; i++)
        edit_bytes_put_results(out, &edit->changes[i]);
    channel_send(&connection->channel);
    if (edit_finished(edit))
        connection->edit_serial = 0;
}

/* The edit is copied first and sent last, so that a client which sees an outcome already has the
 * values and the records that go with it. */
static void send_update(struct connection *connection)
{
    struct edit edit = {0};
    if (connection->edit_serial)
        source_edit_status(connection->handle, &edit);
    send_status(connection);
    if (connection->wants_site) {
        struct byte_writer *out = channel_begin(&connection->channel, MESSAGE_SITE);
        site_pack(poller_lock_site(connection->handle), &connection->sent, out);
        poller_unlock_site(connection->handle);
        channel_send(&connection->channel);
    }
    if (connection->edit_serial) {
        send_records(connection);
        send_edit(connection, &edit);
    }
    edit_free(&edit);
}

/* Nothing is sent while the thread of a line is stuck, so that the client takes us to hang. */
static void update_client(struct connection *connection, int64_t now_ms)
{
    struct served_lines *lines = connection->lines;
    if (now_ms - connection->peer_checked_ms >= STATUS_EVERY_MS) {
        connection->peer_checked_ms = now_ms;
        connection->channel.ended |=
            !peer_may_use_all(connection->peer, &lines->ports, &lines->config->poll);
    }
    if (!connection->channel.ended && !poller_is_stuck(connection->handle))
        send_update(connection);
    connection->updated_ms = clock_ms();
    connection->update_due = false;
}

static void take_turn(struct connection *connection)
{
    struct channel *channel = &connection->channel;
    int64_t now_ms = clock_ms();
    int64_t update_ms =
        connection->updated_ms + (connection->update_due ? UPDATE_GAP_MS : STATUS_EVERY_MS);
    struct byte_reader body;
    unsigned type;
    if (!channel_flush(channel)) {
        wait_for(connection, POLLOUT, -1, now_ms + STATUS_EVERY_MS);
    } else if (now_ms >= update_ms) {
        update_client(connection, now_ms);
    } else if (channel_receive(channel, &type, &body)) {
        channel->ended = !requests_handle(connection, type, &body);
        wait_for(connection, POLLIN, -1, now_ms); /* only to notice that the server stops */
    } else if (!channel->ended) {
        bool watches = connection->wants_site && !connection->update_due;
        connection->update_due |=
            wait_for(connection, POLLIN, watches ? source_fd(connection->handle) : -1, update_ms);
    }
}

static bool receive_greeting(struct connection *connection, struct greeting *greeting)
{
    int64_t until_ms = clock_ms() + GREETING_WAIT_MS;
    struct byte_reader body;
    unsigned type;
    while (!channel_receive(&connection->channel, &type, &body)) {
        if (connection->channel.ended || clock_ms() >= until_ms)
            return false;
        wait_for(connection, POLLIN, -1, until_ms);
    }
    greeting_get(&body, greeting);
    return type == MESSAGE_GREETING && !body.failed && greeting->version == PROTOCOL_VERSION;
}

static void serve_client(struct connection *connection, const struct greeting *client,
                         atomic_uint *counter)
{
    struct edit_author author = {.wait_ms = client->wait_ms,
                                 .copies_records = client->has_own_journal};
    greeting_user(client, connection->peer, author.user, sizeof author.user);
    connection->handle = poller_open_handle(connection->lines->poller, &author);
    connection->wants_site = client->role == SHARE_CONSOLE || client->role == SHARE_ONE_SHOT;
    connection->sent.only_present = client->role == SHARE_ONE_SHOT;
    if (counter)
        atomic_fetch_add(counter, 1);
    while (!connection->channel.ended)
        take_turn(connection);
    if (counter)
        atomic_fetch_sub(counter, 1);
    source_close(connection->handle);
    free(connection->sent.checksums);
}

void connection_serve(struct served_lines *lines, int fd, const struct peer *peer)
{
    struct connection connection = {
        .lines = lines, .peer = peer, .channel = {.fd = fd, .limit = REQUEST_LIMIT}};
    struct greeting own, client = {0};
    greeting_make(lines->config, &own);
    greeting_put(channel_begin(&connection.channel, MESSAGE_GREETING), &own);
    channel_send(&connection.channel);
    if (receive_greeting(&connection, &client)) {
        bool takes_over =
            client.role == SHARE_RECORDER && greeting_covers(&client, &own, &(struct error){""});
        serve_client(&connection, &client,
                     client.role == SHARE_CONSOLE ? &lines->consoles
                     : takes_over                 ? &lines->recorders
                                                  : NULL);
    }
    greeting_free(&own);
    greeting_free(&client);
    channel_close(&connection.channel);
}
