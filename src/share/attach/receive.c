/* Takes in the owner's messages, and judges from their times whether the owner still runs. */
#include "share/attach/internal.h"

#include "base/clock.h"
#include "base/text.h"
#include "share/wire/edit_bytes.h"
#include "site/store/pack.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>

/* If we were stopped ourselves, what has waited in the socket is old, and newer messages follow
 * within this time. */
#define CATCH_UP_MS 200

void receive_describe(const struct client *client, const char *clause, struct error *out)
{
    char who[sizeof client->owner_name + 32];
    peer_describe(&client->peer, client->owner_name, who, sizeof who);
    error_set(out, "%s is in use by %s%s%s", client->target->text, who, clause[0] ? ", which " : "",
              clause);
}

/* The caller has set `problem`. */
static void give_up(struct client *client, enum client_state state)
{
    client->state = state;
    client->channel.ended = true;
}

bool receive_fail_damaged(struct client *client, struct error *error)
{
    error_set(&client->problem, "has sent a damaged message");
    give_up(client, CLIENT_UNSUITABLE);
    receive_describe(client, client->problem.text, error);
    return false;
}

/* A recorder is attached only to wait for the console to hand over. */
static void check_handover(struct client *client)
{
    struct greeting own;
    greeting_make(client->config, &own);
    bool covers = greeting_covers(&own, &client->owner, &client->problem);
    greeting_free(&own);
    if (client->owner.role == SHARE_RECORDER) {
        error_set(&client->problem, "records it already; a line can have only one recorder");
        give_up(client, CLIENT_DUPLICATE);
    } else if (!covers) {
        text_append(client->problem.text, sizeof client->problem.text, ", and so keeps it");
        give_up(client, CLIENT_UNSUITABLE);
    } else {
        error_set(&client->problem, "has not handed it over yet");
    }
}

static void take_greeting(struct client *client, struct byte_reader *in)
{
    struct greeting *owner = &client->owner;
    char user[USER_NAME_SIZE];
    greeting_get(in, owner);
    if (in->failed)
        return;
    if (owner->version != PROTOCOL_VERSION) {
        error_set(&client->problem,
                  "is another version of vrftop (protocol %u, not %d); restart it, so that both "
                  "run the version that is installed",
                  owner->version, PROTOCOL_VERSION);
        give_up(client, CLIENT_UNSUITABLE);
        return;
    }
    greeting_user(owner, &client->peer, user, sizeof user);
    if (owner->role == SHARE_RECORDER)
        text_copy(client->owner_name, sizeof client->owner_name, "the recorder");
    else
        text_format(client->owner_name, sizeof client->owner_name, "%s's console", user);

    /* The two clocks are the same, unless one process is in a time namespace. The difference is
     * then taken so that values can only seem older than they are. */
    if (owner->now_ms < client->opened_ms - STATUS_EVERY_MS || owner->now_ms > clock_ms())
        client->clock_ahead_ms = owner->now_ms - client->opened_ms;
    if (client->config->role == SHARE_RECORDER)
        check_handover(client);
    else if (!match_greeting(client))
        give_up(client, CLIENT_UNSUITABLE);
}

static void take_refusal(struct client *client, struct byte_reader *in)
{
    char why[200];
    bytes_get_clean_text(in, why, sizeof why);
    error_set(&client->problem, "refuses this connection: %s", why);
    give_up(client, CLIENT_UNSUITABLE);
}

static bool wants_site(const struct client *client)
{
    return client->config->role == SHARE_CONSOLE || client->config->role == SHARE_ONE_SHOT;
}

static void take_status(struct client *client, struct byte_reader *in)
{
    client->status_ms = bytes_get_signed(in, 0, PROTOCOL_MAX_MS) - client->clock_ahead_ms;
    client->consoles = (size_t)bytes_get_unsigned(in, INT_MAX);
    bytes_get_clean_text(in, client->warning.text, sizeof client->warning.text);
    if (!wants_site(client))
        client->state = CLIENT_ATTACHED;
}

static void take_site(struct client *client, const struct byte_reader *in)
{
    struct error error;
    if (!client->copy)
        client->copy = store_new("", &(struct site_features){0}, NULL);
    bool unpacked = site_unpack(client->copy, in->data, in->left,
                                &(struct map_finder){match_find_map, client}, &error);
    if (!unpacked)
        error_set(&client->problem, "cannot be followed: %s", error.text);
    if (unpacked && match_site(client, store_site(client->copy))) {
        client->state = CLIENT_ATTACHED;
        return;
    }
    store_free(client->copy);
    client->copy = NULL;
    give_up(client, CLIENT_UNSUITABLE);
}

static void take_records(struct client *client, struct byte_reader *in)
{
    const char *path = client->config->own_journal;
    uint64_t device = bytes_get_unsigned(in, UINT64_MAX);
    uint64_t inode = bytes_get_unsigned(in, UINT64_MAX);
    struct journal records;
    struct stat status;
    edit_bytes_get_journal(in, &records);
    bool is_the_owners =
        path && stat(path, &status) == 0 && status.st_dev == device && status.st_ino == inode;
    if (path && !is_the_owners && !in->failed)
        journal_append(path, records.entries, records.count, &client->journal_problem);
    free(records.entries);
}

static void take_edit(struct client *client, struct byte_reader *in)
{
    struct edit edit = {0};
    if (bytes_get_unsigned(in, UINT64_MAX) != client->edit_serial || edit_finished(&client->edit))
        return;
    edit_copy(&edit, &client->edit);
    for (struct change *change = edit.changes; change < edit.changes + edit.count; change++) {
        edit_bytes_get_results(in, change);
        if (client->journal_problem.text[0] && change_was_sent(change))
            text_join(change->detail, sizeof change->detail, "; ", client->journal_problem.text);
    }
    if (!in->failed)
        edit_copy(&client->edit, &edit);
    edit_free(&edit);
}

/* A reply that gets here is one that we have stopped waiting for. */
static void take_message(struct client *client, unsigned type, struct byte_reader *in)
{
    bool greeted = client->owner.version != 0;
    if (type == MESSAGE_GREETING && !greeted)
        take_greeting(client, in);
    else if (type == MESSAGE_REFUSAL && !greeted)
        take_refusal(client, in);
    else if (type == MESSAGE_STATUS && greeted)
        take_status(client, in);
    else if (type == MESSAGE_SITE && greeted && wants_site(client))
        take_site(client, in);
    else if (type == MESSAGE_RECORDS && greeted)
        take_records(client, in);
    else if (type == MESSAGE_EDIT && greeted)
        take_edit(client, in);
    else if (type != MESSAGE_REPLY)
        in->failed = true;
    if (in->failed)
        receive_fail_damaged(client, &(struct error){""});
}

/* Returns false if no message comes by `until_ms`. */
static bool next_message(struct client *client, int64_t until_ms, unsigned *type,
                         struct byte_reader *body)
{
    struct channel *channel = &client->channel;
    for (;;) {
        short events = channel_flush(channel) ? POLLIN : POLLIN | POLLOUT;
        if (channel_receive(channel, type, body))
            break;
        int64_t left_ms = until_ms - clock_ms();
        if (channel->ended || left_ms <= 0)
            return false;
        poll(&(struct pollfd){.fd = channel->fd, .events = events}, 1, (int)left_ms);
    }
    client->received_ms = clock_ms();
    client->overdue = false;
    return true;
}

bool receive_is_outdated(const struct client *client)
{
    return client->channel.ended || clock_ms() - client->status_ms > SILENT_AFTER_MS;
}

bool receive_has_stopped(const struct client *client)
{
    return client->channel.ended || clock_ms() - client->received_ms > SILENT_AFTER_MS;
}

static void describe_silence(const struct client *client, struct error *out)
{
    if (client->state == CLIENT_ENDED)
        error_set(out, "%s has ended", client->owner_name);
    else
        receive_describe(client, client->channel.ended ? client->problem.text : OWNER_IS_SILENT,
                         out);
}

/* The owner's next messages would not undo these marks, so the whole site is asked for again. */
static void mark_lost(struct client *client)
{
    const struct site *site = store_site(client->copy);
    struct error problem;
    describe_silence(client, &problem);
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        store_set_state(client->copy, device, DEVICE_SILENT, problem.text);
        store_set_progress(client->copy, device, 1, true);
    }
    if (!client->resend_asked) {
        channel_begin(&client->channel, MESSAGE_RESEND);
        channel_send(&client->channel);
    }
}

/* The owner may have sent any change that we last saw waiting. */
void receive_give_up_edit(struct client *client)
{
    struct error why;
    describe_silence(client, &why);
    if (!client->edit_only_reads)
        text_append(why.text, sizeof why.text, "; the edit was sent only if its journal has it");
    for (size_t i = 0; i < client->edit.count; i++) {
        struct change *change = &client->edit.changes[i];
        if (change->outcome == OUTCOME_WAITING || change->outcome == OUTCOME_WATCHING)
            change_set_outcome(change, client->edit_only_reads ? OUTCOME_FAILED : OUTCOME_UNKNOWN,
                               why.text);
    }
}

static void judge_owner(struct client *client)
{
    bool given_up = client->state == CLIENT_UNSUITABLE || client->state == CLIENT_DUPLICATE;
    if (client->channel.ended && !given_up)
        client->state = CLIENT_ENDED;
    if (client->state == CLIENT_GREETING && receive_has_stopped(client))
        client->state = CLIENT_UNANSWERED;
    if (receive_has_stopped(client) && !edit_finished(&client->edit))
        receive_give_up_edit(client);
    if (!client->copy)
        return;
    int64_t now_ms = clock_ms() + client->clock_ahead_ms,
            sent_ms = store_site(client->copy)->now_ms;
    store_set_clock(client->copy, now_ms > sent_ms ? now_ms : sent_ms, time(NULL));
    bool outdated = receive_is_outdated(client);
    if (outdated)
        mark_lost(client);
    client->resend_asked = outdated;
}

void receive_all(struct client *client)
{
    struct byte_reader body;
    unsigned type;
    int64_t caught_up_ms = clock_ms() + CATCH_UP_MS;
    for (int64_t until_ms = 0; next_message(client, until_ms, &type, &body);) {
        take_message(client, type, &body);
        until_ms = client->copy && receive_is_outdated(client) ? caught_up_ms : 0;
    }
    judge_owner(client);
}

struct byte_writer *receive_begin_request(struct client *client, unsigned type, struct error *error)
{
    receive_all(client);
    if (client->overdue || receive_has_stopped(client)) {
        describe_silence(client, error);
        return NULL;
    }
    struct byte_writer *out = channel_begin(&client->channel, type);
    bytes_put_unsigned(out, ++client->serial);
    return out;
}

enum reply_result receive_reply(struct client *client, int wait_ms, struct byte_reader *reply,
                                struct error *error)
{
    int64_t until_ms = clock_ms() + wait_ms;
    unsigned type;
    channel_send(&client->channel);
    while (next_message(client, until_ms, &type, reply)) {
        if (type != MESSAGE_REPLY || bytes_get_unsigned(reply, UINT64_MAX) != client->serial) {
            take_message(client, type, reply);
            continue;
        }
        if (bytes_get_unsigned(reply, 1))
            return REPLY_DONE;
        bytes_get_clean_text(reply, error->text, sizeof error->text);
        if (!reply->failed)
            return REPLY_FAILED;
        receive_fail_damaged(client, error);
    }
    client->overdue = true;
    judge_owner(client);
    describe_silence(client, error);
    return REPLY_MISSING;
}
