#define _GNU_SOURCE /* for accept4() */
#include "share/serve/server.h"

#include "base/thread.h"
#include "share/serve/connection.h"
#include "share/wire/channel.h"
#include "share/wire/line_socket.h"
#include "share/wire/protocol.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define MAX_CLIENTS 64
#define CHECK_NAMES_MS 1000

struct held_name {
    char name[LINE_NAME_SIZE];
    int fd; /* -1 if the name is empty, or is held by another process */
};

struct client_thread {
    pthread_t id;
    struct served_lines *lines;
    int fd;
    struct peer peer;
    atomic_bool ended;
};

struct server {
    struct served_lines lines;
    struct wakeup stop;
    pthread_t thread;
    atomic_bool has_all_names;

    /* These belong to the thread while it runs. */
    struct held_name *names; /* LINE_NAMES for each line */
    size_t name_count;
    struct client_thread *clients[MAX_CLIENTS];
    size_t client_count;
};

static void release_name(struct held_name *held)
{
    if (held->fd >= 0)
        close(held->fd);
    *held = (struct held_name){.fd = -1};
}

/* A name keeps its socket even if it moves to the other place in the list. Returns whether all the
 * line's names are held. */
static bool update_line_names(struct held_name *held, const struct link_target *target)
{
    struct line_names names = line_names_of(target);
    struct held_name old[LINE_NAMES];
    bool has_all = true;
    memcpy(old, held, sizeof old);
    for (size_t i = 0; i < LINE_NAMES; i++) {
        held[i].fd = -1;
        memcpy(held[i].name, names.each[i], LINE_NAME_SIZE);
        for (size_t k = 0; k < LINE_NAMES; k++) {
            if (old[k].fd >= 0 && strcmp(old[k].name, held[i].name) == 0) {
                held[i].fd = old[k].fd;
                old[k].fd = -1;
            }
        }
        if (held[i].fd < 0 && held[i].name[0])
            held[i].fd = line_socket_listen(SOCKET_OWNER, held[i].name);
        has_all &= held[i].fd >= 0 || !held[i].name[0];
    }
    for (size_t k = 0; k < LINE_NAMES; k++)
        release_name(&old[k]);
    return has_all;
}

static void update_names(struct server *server)
{
    const struct poll_config *config = &server->lines.config->poll;
    bool has_all = true;
    peer_note_ports(&server->lines.ports, config);
    for (size_t i = 0; i < config->line_count; i++)
        has_all &= update_line_names(&server->names[i * LINE_NAMES], &config->lines[i].link.target);
    atomic_store(&server->has_all_names, has_all);
}

static void *serve_client(void *context)
{
    struct client_thread *client = context;
    connection_serve(client->lines, client->fd, &client->peer);
    atomic_store(&client->ended, true);
    return NULL;
}

static void join_clients(struct server *server, bool only_ended)
{
    for (size_t i = server->client_count; i-- > 0;) {
        struct client_thread *client = server->clients[i];
        if (only_ended && !atomic_load(&client->ended))
            continue;
        pthread_join(client->id, NULL);
        free(client);
        server->clients[i] = server->clients[--server->client_count];
    }
}

static void refuse(int fd, const char *why)
{
    struct channel channel = {.fd = fd};
    bytes_put_text(channel_begin(&channel, MESSAGE_REFUSAL), why);
    channel_send(&channel);
    channel_close(&channel);
}

/* The site has all the lines, so a client must be allowed to use them all. */
static void admit(struct server *server, int fd)
{
    struct peer peer;
    if (!peer_identify(fd, &peer) ||
        !peer_may_use_all(&peer, &server->lines.ports, &server->lines.config->poll)) {
        refuse(fd, "it serves only users who could open its lines; join the dialout group");
    } else if (server->client_count == MAX_CLIENTS) {
        refuse(fd, "it has too many clients; close some of them");
    } else {
        struct client_thread *client = memory_new(1, sizeof *client);
        *client = (struct client_thread){.lines = &server->lines, .fd = fd, .peer = peer};
        client->id = thread_start(serve_client, client);
        server->clients[server->client_count++] = client;
    }
}

/* Returns false if a client is waiting and there is no descriptor for it. */
static bool accept_clients(struct server *server)
{
    for (size_t i = 0; i < server->name_count; i++) {
        if (server->names[i].fd < 0)
            continue;
        int fd = accept4(server->names[i].fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd >= 0)
            admit(server, fd);
        else if (errno != EAGAIN)
            return false;
    }
    return true;
}

/* The names are checked before a client is accepted, because a real path may have passed to another
 * adapter since the last check. */
static void *run(void *context)
{
    struct server *server = context;
    struct pollfd *fds = memory_new(server->name_count + 1, sizeof *fds);
    fds[0] = (struct pollfd){.fd = server->stop.fd, .events = POLLIN};
    while (!fds[0].revents) {
        update_names(server);
        join_clients(server, true);
        size_t watched = accept_clients(server) ? server->name_count : 0;
        for (size_t i = 0; i < watched; i++)
            fds[i + 1] = (struct pollfd){.fd = server->names[i].fd, .events = POLLIN};
        poll(fds, watched + 1, CHECK_NAMES_MS);
    }
    join_clients(server, false);
    free(fds);
    return NULL;
}

struct server *server_new(const struct share_config *config)
{
    struct server *server = memory_new(1, sizeof *server);
    server->stop = wakeup_open();
    server->lines.config = config;
    server->lines.stop_fd = server->stop.fd;
    server->name_count = config->poll.line_count * LINE_NAMES;
    server->names = memory_new(server->name_count, sizeof *server->names);
    for (size_t i = 0; i < server->name_count; i++)
        server->names[i].fd = -1;
    update_names(server);
    return server;
}

void server_start(struct server *server, struct source *poller)
{
    server->lines.poller = poller;
    server->thread = thread_start(run, server);
}

void server_stop(struct server *server)
{
    wakeup_signal(&server->stop);
    pthread_join(server->thread, NULL);
}

void server_free(struct server *server)
{
    for (size_t i = 0; i < server->name_count; i++)
        release_name(&server->names[i]);
    wakeup_close(&server->stop);
    free(server->lines.ports.each);
    free(server->names);
    free(server);
}

bool server_has_all_names(struct server *server)
{
    return atomic_load(&server->has_all_names);
}

size_t server_console_count(struct server *server)
{
    return atomic_load(&server->lines.consoles);
}

bool server_has_waiting_recorder(struct server *server)
{
    return atomic_load(&server->lines.recorders) > 0;
}
