/* The first message of either end: what kind of vrftop it is, and which devices it polls or wants.
 * The caller frees a greeting with greeting_free(). Any thread may call these functions. */
#ifndef SHARE_WIRE_GREETING_H
#define SHARE_WIRE_GREETING_H

#include "base/user.h"
#include "share/config.h"
#include "share/wire/line_socket.h"

struct greeted_line {
    struct line_names names;
    struct serial serial;
    int pause_ms, priority;
};

struct greeted_device {
    size_t line;
    struct device_config config; /* without its map */
    char map[64];                /* the name of the map that the user has stated; or empty */
    uint32_t map_checksum;
    char map_file[256]; /* its absolute path; empty if it is a shipped map */
    uint32_t kinds;     /* a checksum of the kinds that the user has stated; 0 for none */
    char prefix[SITE_PREFIX_SIZE];
};

struct greeting {
    unsigned version; /* if it is not PROTOCOL_VERSION, the rest is empty */
    enum share_role role;
    int64_t now_ms;
    char user[USER_NAME_SIZE]; /* as the sender says; see greeting_user() */
    char read_only[96];        /* why it cannot write; empty if it can */
    bool keeps_history, has_own_journal;
    int wait_ms; /* how long to watch for the effect of its edits */
    int interval_ms;

    struct greeted_line *lines;
    size_t line_count;
    struct greeted_device *devices; /* in the order of the sender's site */
    size_t device_count;
};

/* A store with the configuration's lines and devices, of which nothing has been read. */
struct store *greeting_new_store(const struct share_config *config);

void greeting_make(const struct share_config *config, struct greeting *out);
void greeting_free(struct greeting *greeting);

void greeting_put(struct byte_writer *out, const struct greeting *greeting);
void greeting_get(struct byte_reader *in, struct greeting *out);

/* The sender's user, from the socket's credentials. Only root is believed when it gives another
 * name, which is that of the user who ran sudo. */
void greeting_user(const struct greeting *greeting, const struct peer *peer, char *out,
                   size_t size);

#define GREETING_NONE SIZE_MAX

/* These return an index in the greeting, or GREETING_NONE. */
size_t greeting_find_line(const struct greeting *greeting, const struct line_names *names);
size_t greeting_find_device(const struct greeting *greeting, size_t line, int address);

/* Whether a console can attach to a recorder, and lose nothing: the recorder has all its devices,
 * and states the same maps, kinds and priority. If not, `why` says what the console does. */
bool greeting_covers(const struct greeting *recorder, const struct greeting *console,
                     struct error *why);

#endif
