/* The inside of a client. Private to src/share/attach. The functions are listed from the bottom up:
 * each file calls only the files above it in this header. */
#ifndef SHARE_ATTACH_INTERNAL_H
#define SHARE_ATTACH_INTERNAL_H

#include "share/attach/client.h"
#include "share/wire/channel.h"
#include "share/wire/greeting.h"
#include "share/wire/protocol.h"
#include "site/store/subset.h"
#include "source/consent.h"
#include "source/source_ops.h"

#define REPLY_WAIT_MS 2000
#define OWNER_IS_SILENT "does not answer; it may be stopped or hung"

struct client {
    struct source source;
    struct share_config *config;
    struct channel channel;
    enum client_state state;
    struct error problem; /* what is wrong with the owner, as in "polls address 2, not 1" */

    struct peer peer;
    const struct link_target *target; /* the line on which the owner was found */
    struct greeting owner;            /* zeroed until it has arrived */
    char owner_name[64];              /* "the recorder", or "alice's console" */
    int64_t opened_ms;
    int64_t clock_ahead_ms; /* how far the owner's clock_ms() is ahead of ours; usually 0 */
    int64_t received_ms;    /* when we last received a message */
    int64_t status_ms;      /* when the owner sent its last status, by our clock */
    size_t consoles;
    struct error warning;

    struct store *own; /* our lines and devices, with nothing read */
    size_t *devices;   /* for each of those, its index in the owner's site */
    struct prefix_pair *prefixes;
    size_t prefix_count;
    struct store *copy; /* of the owner's site; NULL until it has arrived */
    struct subset *subset;
    bool resend_asked; /* the copy has been marked as lost, so it differs from the owner's */
    bool has_selected;
    struct unit_ref selected;

    uint64_t serial; /* of the last request */
    bool overdue;    /* its reply has not come in time, and nothing has come since */
    struct edit reviewed, edit;
    struct error review_problem; /* why the owner has no review of `reviewed`; empty if it has */
    struct error own_refusal;    /* why we refuse `reviewed`, although the owner does not */
    uint64_t edit_serial;        /* of the request that started `edit` */
    bool edit_only_reads;
    struct error journal_problem; /* why our own journal lacks a record of the edit */
};

/* match.c */

/* Finds our devices among the owner's, and completes our lines from the owner's. Fails with
 * `problem` set. */
bool match_greeting(struct client *client);

/* Whether the owner's site has the devices that it announced, with the maps and the kinds of units
 * that we want. */
bool match_site(struct client *client, const struct site *site);

/* Whether the owner uses the serial settings that we have. There must be a copy of its site. */
bool match_serial(struct client *client, struct error *clause);

/* A map_finder for the owner's maps. Its context is the client. */
const struct map *match_find_map(void *context, const char *name, struct error *error);

/* receive.c */

/* Takes in all that has arrived, and notices an owner that hangs or has ended. */
void receive_all(struct client *client);

/* Whether the copy of the site is too old to be shown as fresh. */
bool receive_is_outdated(const struct client *client);

/* Whether the owner hangs or has ended. */
bool receive_has_stopped(const struct client *client);

/* "/dev/ttyUSB0 is in use by the recorder (pid 812)", and then ", which " and `clause`. */
void receive_describe(const struct client *client, const char *clause, struct error *out);

/* Ends the changes of the edit whose outcome we have not heard. */
void receive_give_up_edit(struct client *client);

/* Starts a request. Returns NULL with an error if the owner cannot be expected to answer. */
struct byte_writer *receive_begin_request(struct client *client, unsigned type,
                                          struct error *error);

enum reply_result {
    REPLY_DONE,
    REPLY_FAILED,  /* the owner has said why */
    REPLY_MISSING, /* the owner may or may not have acted */
};

/* Sends the request, and waits for its reply, which is valid until more is received. */
enum reply_result receive_reply(struct client *client, int wait_ms, struct byte_reader *reply,
                                struct error *error);

/* Ends the connection, because the owner has sent something that makes no sense. Returns false. */
bool receive_fail_damaged(struct client *client, struct error *error);

/* edits.c */

/* Whether both we and the owner may write. If either is read-only, `why` gets the reason. */
bool edits_allowed(const struct client *client, char *why, size_t size);

unsigned edits_review(struct source *source, struct edit *edit);
bool edits_refresh_review(struct source *source, struct error *error);
enum submit_result edits_submit(struct source *source, const struct consent *consent,
                                struct error *error);
void edits_status(struct source *source, struct edit *out);

#endif
