/* Passes reviews and edits to the owner, which checks the consent and does all the writing. Nothing
 * is ever submitted again unless the owner has said that it did not start it. */
#include "share/attach/internal.h"

#include "base/clock.h"
#include "base/text.h"
#include "share/wire/edit_bytes.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define NO_REVIEW 0 /* the owner's numbers start at 1 */

/* Starting an edit may itself take the owner 2 s. */
#define START_WAIT_MS (2 * REPLY_WAIT_MS + 500)
#define RETRY_GAP_MS 100

static struct client *client_of(struct source *source)
{
    return (struct client *)source;
}

bool edits_allowed(const struct client *client, char *why, size_t size)
{
    const struct share_config *config = client->config;
    if (config->read_only)
        text_copy(why, size, config->read_only);
    else if (client->owner.read_only[0])
        text_format(why, size, "%s has the line, and is read-only: %s", client->owner_name,
                    client->owner.read_only);
    return config->poll.journal && !client->owner.read_only[0];
}

/* Only the order and the results are the owner's. The units, points and values stay our own. */
static bool get_review(struct byte_reader *in, struct edit *edit)
{
    struct edit sorted = {.changes = memory_new(edit->count, sizeof *edit->changes)};
    bool *taken = memory_new(edit->count, sizeof *taken);
    while (sorted.count < edit->count && !in->failed) {
        size_t index = (size_t)bytes_get_unsigned(in, edit->count - 1);
        struct change *change = &sorted.changes[sorted.count++];
        in->failed |= taken[index];
        taken[index] = true;
        *change = edit->changes[index];
        change->warnings = NULL;
        edit_bytes_get_results(in, change);
        in->failed |= change->outcome != OUTCOME_WAITING;
    }
    if (!in->failed)
        edit_copy(edit, &sorted);
    edit_free(&sorted);
    free(taken);
    return !in->failed;
}

static unsigned ask_for_review(struct client *client, struct edit *edit, struct error *error)
{
    if (edit->count > PROTOCOL_MAX_CHANGES) {
        error_set(error, "the edit is too large; make it in parts");
        return NO_REVIEW;
    }
    struct byte_writer *out = receive_begin_request(client, MESSAGE_REVIEW, error);
    struct byte_reader reply;
    if (!out)
        return NO_REVIEW;
    bytes_put_unsigned(out, edit->count);
    for (size_t i = 0; i < edit->count; i++)
        edit_bytes_put_change(out, &edit->changes[i], client->devices[edit->changes[i].device]);
    if (receive_reply(client, REPLY_WAIT_MS, &reply, error) != REPLY_DONE)
        return NO_REVIEW;
    unsigned number = (unsigned)bytes_get_unsigned(&reply, UINT_MAX);
    return get_review(&reply, edit) || receive_fail_damaged(client, error) ? number : NO_REVIEW;
}

static const struct change *same_change(const struct edit *edit, const struct change *change)
{
    const struct change *each = edit->changes;
    while (each->device != change->device || each->unit != change->unit ||
           each->point != change->point)
        each++;
    return each;
}

static bool is_left_out(const struct change *change)
{
    return change->review_result == REVIEW_REFUSED || change->review_result == REVIEW_HELD_BACK;
}

/* Our site file may have other heat recovery systems and pairs than the owner's. The owner would
 * send all that it allows, so if we refuse any of that, the whole edit is refused. */
static void add_own_review(struct client *client, struct edit *edit)
{
    struct site site = {0};
    struct edit own = {0};
    const struct change *refused = NULL;
    subset_snapshot(client->subset, store_site(client->copy), &site);
    edit_copy(&own, edit);
    edit_review(&own, &site);
    for (size_t i = 0; i < edit->count; i++) {
        const struct change *ours = same_change(&own, &edit->changes[i]);
        if (ours->review_result == REVIEW_REFUSED && !is_left_out(&edit->changes[i]))
            refused = ours;
        change_merge_warnings(&edit->changes[i], ours);
    }
    if (refused)
        error_set(&client->own_refusal, "%s is refused: %s", refused->unit_id, refused->reason);
    for (size_t i = 0; refused && i < edit->count; i++) {
        struct change *change = &edit->changes[i];
        const struct change *ours = same_change(&own, change);
        if (is_left_out(change))
            continue;
        change->review_result = is_left_out(ours) ? ours->review_result : REVIEW_REFUSED;
        text_copy(change->reason, sizeof change->reason,
                  is_left_out(ours) ? ours->reason : client->own_refusal.text);
    }
    edit_free(&own);
    site_free(&site);
}

unsigned edits_review(struct source *source, struct edit *edit)
{
    struct client *client = client_of(source);
    unsigned number = ask_for_review(client, edit, &client->review_problem);
    if (number == NO_REVIEW)
        edit_refuse_all(edit, client->review_problem.text);
    else
        client->review_problem.text[0] = '\0';
    client->own_refusal.text[0] = '\0';
    if (number != NO_REVIEW && client->copy)
        add_own_review(client, edit);
    edit_copy(&client->reviewed, edit);
    return number;
}

/* The owner's ids may have other prefixes than ours. An id that names no unit of the edit is sent
 * as an empty text, which names none there either. */
static void put_consent(struct client *client, struct byte_writer *out,
                        const struct consent *consent)
{
    bytes_put_signed(out, clock_ms() + client->clock_ahead_ms + REPLY_WAIT_MS);
    bytes_put_unsigned(out, consent->review);
    bytes_put_unsigned(out, consent->agreed);
    bytes_put_unsigned(out, consent->unit_id_count);
    const struct site *site = subset_borrow(client->subset, store_site(client->copy));
    for (size_t i = 0; i < consent->unit_id_count; i++) {
        const struct change *change =
            consent_find_change(consent->unit_ids[i], &client->reviewed, site);
        char id[SITE_ID_SIZE] = "";
        if (change) {
            const struct prefix_pair *pair = &client->prefixes[change->device];
            text_format(id, sizeof id, "%s%s", pair->owners, change->unit_id + strlen(pair->ours));
        }
        bytes_put_text(out, id);
    }
}

static void note_start(struct client *client, bool only_reads)
{
    edit_copy(&client->edit, &client->reviewed);
    client->edit_serial = client->serial;
    client->edit_only_reads = only_reads;
    client->journal_problem.text[0] = '\0';
}

/* `consent` is NULL to refresh the review. Without a reply the owner may have started the edit, so
 * it counts as started. Its outcome is then unknown. */
static enum submit_result ask_to_start(struct client *client, const struct consent *consent,
                                       bool *busy, struct error *error)
{
    struct byte_writer *out =
        receive_begin_request(client, consent ? MESSAGE_SUBMIT : MESSAGE_REFRESH, error);
    struct byte_reader reply;
    *busy = false;
    if (!out)
        return SUBMIT_REFUSED;
    if (consent)
        put_consent(client, out, consent);
    enum reply_result got = receive_reply(client, START_WAIT_MS, &reply, error);
    if (got == REPLY_FAILED)
        return SUBMIT_REFUSED;
    if (got == REPLY_DONE) {
        enum submit_result result = (enum submit_result)bytes_get_unsigned(&reply, SUBMIT_STARTED);
        *busy = bytes_get_unsigned(&reply, 1) && result == SUBMIT_REFUSED;
        bytes_get_clean_text(&reply, error->text, sizeof error->text);
        if (reply.failed)
            receive_fail_damaged(client, error);
        else if (result != SUBMIT_STARTED)
            return result;
    }
    note_start(client, !consent);
    if (got == REPLY_MISSING || reply.failed)
        receive_give_up_edit(client);
    return SUBMIT_STARTED;
}

/* A one-shot command waits for another user's edit to end. A console tells its user at once. */
static enum submit_result start(struct client *client, const struct consent *consent,
                                struct error *error)
{
    const struct share_config *config = client->config;
    int64_t until_ms = config->role == SHARE_ONE_SHOT ? share_wait_until_ms(config, clock_ms()) : 0;
    for (;;) {
        bool busy;
        enum submit_result result = ask_to_start(client, consent, &busy, error);
        if (!busy || clock_ms() >= until_ms)
            return result;
        poll(NULL, 0, RETRY_GAP_MS);
    }
}

bool edits_refresh_review(struct source *source, struct error *error)
{
    struct client *client = client_of(source);
    if (client->review_problem.text[0])
        return error_set(error, "%s", client->review_problem.text);
    return start(client, NULL, error) == SUBMIT_STARTED;
}

enum submit_result edits_submit(struct source *source, const struct consent *consent,
                                struct error *error)
{
    struct client *client = client_of(source);
    const char *own_journal = client->config->own_journal;
    if (client->review_problem.text[0]) {
        *error = client->review_problem;
        return SUBMIT_OUTDATED;
    }
    receive_all(client);
    if (!client->own_refusal.text[0] && !receive_is_outdated(client))
        add_own_review(client, &client->reviewed);
    if (client->own_refusal.text[0]) {
        *error = client->own_refusal;
        return SUBMIT_REFUSED;
    }
    error_set(error, SOURCE_READ_ONLY);
    /* Without agreement the owner starts nothing, and says what else the consent lacks. */
    if (consent->agreed && (!edits_allowed(client, error->text, sizeof error->text) ||
                            (own_journal && !journal_append(own_journal, NULL, 0, error))))
        return SUBMIT_REFUSED;
    return start(client, consent, error);
}

void edits_status(struct source *source, struct edit *out)
{
    edit_copy(out, &client_of(source)->edit);
}
