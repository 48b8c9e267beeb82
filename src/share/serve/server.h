/* Holds the names of an owner's lines, and serves the clients that connect to them. A thread of its
 * own accepts them, and follows a serial port whose real path changes. One thread calls these
 * functions. */
#ifndef SHARE_SERVE_SERVER_H
#define SHARE_SERVE_SERVER_H

#include "share/config.h"

struct server;

/* Takes those of the lines' names that are free. The others are taken as soon as they become free.
 * Clients wait until the server has been started. The configuration is borrowed. */
struct server *server_new(const struct share_config *config);

/* The poller must stay open until server_stop() has returned. */
void server_start(struct server *server, struct source *poller);

/* Disconnects the clients, but keeps the names, so that nobody tries the ports before they are
 * closed. server_free() then gives the names up. */
void server_stop(struct server *server);
void server_free(struct server *server);

/* Whether clients can find every line. */
bool server_has_all_names(struct server *server);

size_t server_console_count(struct server *server);

/* Whether a recorder is waiting for the lines, and would poll all their devices. */
bool server_has_waiting_recorder(struct server *server);

#endif
