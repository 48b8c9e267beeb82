/* What a client asks of the owner. An edit takes the same path as one of the owner's own, through
 * the connection's handle. */
#include "share/serve/internal.h"

#include "base/clock.h"
#include "share/wire/edit_bytes.h"
#include "source/source_ops.h"

#include <limits.h>
#include <stdlib.h>

struct client_request {
    struct connection *connection;
    uint64_t serial;
    struct byte_reader *in;
};

static struct byte_writer *begin_reply(const struct client_request *request, bool succeeded)
{
    struct byte_writer *out = channel_begin(&request->connection->channel, MESSAGE_REPLY);
    bytes_put_unsigned(out, request->serial);
    bytes_put_unsigned(out, succeeded);
    return out;
}

static void put_failure(const struct client_request *request, const char *why)
{
    bytes_put_text(begin_reply(request, false), why);
}

static bool read_edit(const struct client_request *request, struct edit *edit)
{
    struct source *handle = request->connection->handle;
    size_t count = (size_t)bytes_get_unsigned(request->in, PROTOCOL_MAX_CHANGES);
    const struct site *site = poller_lock_site(handle);
    while (edit->count < count && edit_bytes_get_change(request->in, site, edit))
        continue;
    poller_unlock_site(handle);
    request->connection->update_due = true;
    return edit->count == count && !request->in->failed;
}

static size_t index_of(const struct change *change, const struct edit *edit)
{
    size_t at = 0;
    while (at < edit->count &&
           (edit->changes[at].unit != change->unit || edit->changes[at].point != change->point ||
            edit->changes[at].device != change->device))
        at++;
    return at;
}

/* The review sorts the changes, so the reply gives the index that each had in the request. */
static void put_review(const struct client_request *request)
{
    struct edit asked = {0}, edit = {0};
    if (read_edit(request, &asked)) {
        edit_copy(&edit, &asked);
        struct byte_writer *out = begin_reply(request, true);
        bytes_put_unsigned(out, source_review(request->connection->handle, &edit));
        for (size_t i = 0; i < edit.count; i++) {
            bytes_put_unsigned(out, index_of(&edit.changes[i], &asked));
            edit_bytes_put_results(out, &edit.changes[i]);
        }
    } else {
        put_failure(request, "the device has been identified again; make the edit again");
    }
    edit_free(&asked);
    edit_free(&edit);
}

static enum submit_result submit(const struct client_request *request, struct error *error)
{
    struct byte_reader *in = request->in;
    struct served_lines *lines = request->connection->lines;
    struct arena arena = {0};
    int64_t expires_ms = bytes_get_signed(in, 0, PROTOCOL_MAX_MS);
    struct consent consent = {.review = (unsigned)bytes_get_unsigned(in, UINT_MAX)};
    consent.agreed = bytes_get_unsigned(in, 1);
    consent.unit_id_count = (size_t)bytes_get_unsigned(in, PROTOCOL_MAX_CHANGES);
    const char **ids = arena_new(&arena, consent.unit_id_count, sizeof *ids);
    for (size_t i = 0; i < consent.unit_id_count; i++) {
        char id[SITE_ID_SIZE];
        bytes_get_clean_text(in, id, sizeof id);
        ids[i] = arena_strdup(&arena, id);
    }
    consent.unit_ids = ids;

    /* An owner that has hung must not send, when it wakes, what a client has long given up. */
    enum submit_result result = SUBMIT_REFUSED;
    if (in->failed || in->left || clock_ms() > expires_ms)
        error_set(error, "the request reached the owner of the line too late; try again");
    else if (!peer_may_use_all(request->connection->peer, &lines->ports, &lines->config->poll))
        error_set(error, "you no longer have the permission to open the port");
    else
        result = source_submit(request->connection->handle, &consent, error);
    arena_free(&arena);
    return result;
}

static void put_start(const struct client_request *request, bool refresh_only)
{
    struct connection *connection = request->connection;
    struct error error = {""};
    bool was_editing = poller_is_editing(connection->handle);
    enum submit_result result = SUBMIT_STARTED;
    if (!refresh_only)
        result = submit(request, &error);
    else if (!source_refresh_review(connection->handle, &error))
        result = SUBMIT_REFUSED;
    if (result == SUBMIT_STARTED) {
        connection->edit_serial = request->serial;
        connection->update_due = true;
    }
    struct byte_writer *out = begin_reply(request, true);
    bytes_put_unsigned(out, result);
    bytes_put_unsigned(out, was_editing || poller_is_editing(connection->handle));
    bytes_put_text(out, error.text);
}

static void put_journal(const struct client_request *request)
{
    const char *path = request->connection->lines->config->journal;
    struct journal journal = {0};
    struct error error;
    if (!path || journal_read(path, &journal, &error))
        edit_bytes_put_journal(begin_reply(request, true), &journal);
    else
        put_failure(request, error.text);
    free(journal.entries);
}

static void put_history(const struct client_request *request)
{
    struct recorder *recorder = request->connection->lines->config->recorder;
    if (recorder)
        recorder_answer(recorder, request->in->data, request->in->left, begin_reply(request, true));
    else
        put_failure(request, SOURCE_NO_HISTORY);
}

static bool answer(struct connection *connection, unsigned type, struct byte_reader *in)
{
    struct client_request request = {connection, bytes_get_unsigned(in, UINT64_MAX), in};
    if (in->failed)
        return false;
    if (type == MESSAGE_REVIEW)
        put_review(&request);
    else if (type == MESSAGE_REFRESH || type == MESSAGE_SUBMIT)
        put_start(&request, type == MESSAGE_REFRESH);
    else if (type == MESSAGE_JOURNAL)
        put_journal(&request);
    else if (type == MESSAGE_HISTORY)
        put_history(&request);
    else
        return false;
    channel_send(&connection->channel);
    return true;
}

/* The poller ignores a selection that names no unit. */
static void select_unit(struct connection *connection, struct byte_reader *in)
{
    bool has_selected = bytes_get_unsigned(in, 1);
    struct unit_ref selected = {.device = (size_t)bytes_get_unsigned(in, INT_MAX)};
    selected.unit = (size_t)bytes_get_unsigned(in, INT_MAX);
    source_focus(connection->handle, has_selected && !in->failed ? &selected : NULL, NULL, 0);
}

bool requests_handle(struct connection *connection, unsigned type, struct byte_reader *in)
{
    switch (type) {
    case MESSAGE_SELECT:
        select_unit(connection, in);
        return !in->failed;
    case MESSAGE_ACKNOWLEDGE:
        source_acknowledge(connection->handle);
        return true;
    case MESSAGE_RESUME:
        source_resume(connection->handle);
        return true;
    case MESSAGE_RESEND:
        connection->sent.count = 0;
        connection->update_due = true;
        return true;
    default:
        return answer(connection, type, in);
    }
}
