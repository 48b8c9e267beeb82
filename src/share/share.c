/* Passes each operation to whichever source the switch has now. */
#include "share/share.h"

#include "base/clock.h"
#include "base/text.h"
#include "share/attach/client.h"
#include "share/switch.h"
#include "share/wire/greeting.h"
#include "site/snapshot.h"
#include "source/consent.h"
#include "source/source_ops.h"

#include <poll.h>
#include <stdlib.h>

#define NOT_OPEN "the line is not open at the moment"
#define RESERVE_TICK_MS 25

struct shared_source {
    struct source source;
    struct line_switch lines;
    struct store *unread; /* what is shown while the switch has no source; or NULL */

    /* Reviews are numbered here, so that one of an earlier source is never submitted to a later. */
    unsigned review, inner_review;
    unsigned reviewed_at; /* the switch's `changes` at the time */
};

static struct shared_source *shared_of(struct source *source)
{
    return (struct shared_source *)source;
}

static struct source *inner_of(struct source *source)
{
    return shared_of(source)->lines.source;
}

static void note_source(struct shared_source *shared)
{
    shared->source.can_write = shared->lines.source && source_can_write(shared->lines.source);
    if (shared->lines.source) {
        store_free(shared->unread);
        shared->unread = NULL;
    }
}

static bool close_shared(struct source *source)
{
    struct shared_source *shared = shared_of(source);
    bool ended = switch_close(&shared->lines);
    store_free(shared->unread);
    free(shared);
    return ended;
}

/* A console or a recorder that waits for its turn is still connecting. */
static bool is_blocked(const struct line_switch *lines)
{
    return lines->obstacle == OBSTACLE_TURN ? switch_has_given_up(lines)
                                            : lines->obstacle != OBSTACLE_NONE;
}

static void snapshot_unread(struct shared_source *shared, struct site *snapshot)
{
    const struct line_switch *lines = &shared->lines;
    enum device_state state = !is_blocked(lines)                   ? DEVICE_CONNECTING
                              : lines->obstacle == OBSTACLE_SILENT ? DEVICE_SILENT
                                                                   : DEVICE_OFFLINE;
    if (!shared->unread)
        shared->unread = greeting_new_store(&lines->config);
    const struct site *site = store_site(shared->unread);
    store_set_clock(shared->unread, clock_ms(), time(NULL));
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        store_set_state(shared->unread, device, state,
                        is_blocked(lines) ? lines->problem.text : "");
        store_set_progress(shared->unread, device, is_blocked(lines), is_blocked(lines));
    }
    site_copy(snapshot, site);
}

/* A one-shot command's snapshot must be of the site that it has just waited for. */
static void take_snapshot(struct source *source, struct site *snapshot)
{
    struct shared_source *shared = shared_of(source);
    if (shared->lines.config.role != SHARE_ONE_SHOT)
        switch_advance(&shared->lines);
    note_source(shared);
    if (shared->lines.source)
        source_snapshot(shared->lines.source, snapshot);
    else
        snapshot_unread(shared, snapshot);
}

static bool first_read_done(struct source *source, double *progress)
{
    struct line_switch *lines = &shared_of(source)->lines;
    switch_advance(lines);
    note_source(shared_of(source));
    *progress = 0;
    bool done = lines->source ? source_first_read_done(lines->source, progress) : is_blocked(lines);
    lines->pinned |= done && lines->config.role == SHARE_ONE_SHOT;
    return done;
}

static bool wait_open(struct source *source, int wait_ms, struct error *error)
{
    const struct line_switch *lines = &shared_of(source)->lines;
    if (lines->source)
        return source_wait_open(lines->source, wait_ms, error);
    return lines->obstacle != OBSTACLE_UNSUITABLE || lines->config.role == SHARE_RECORDER ||
           error_set(error, "%s", lines->problem.text);
}

static void set_focus(struct source *source, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t visible_count)
{
    if (inner_of(source))
        source_focus(inner_of(source), selected, visible, visible_count);
}

static void acknowledge(struct source *source)
{
    if (inner_of(source))
        source_acknowledge(inner_of(source));
}

static void resume(struct source *source)
{
    if (inner_of(source))
        source_resume(inner_of(source));
}

static unsigned review(struct source *source, struct edit *edit)
{
    struct shared_source *shared = shared_of(source);
    shared->reviewed_at = shared->lines.changes;
    shared->inner_review = inner_of(source) ? source_review(inner_of(source), edit) : 0;
    if (!inner_of(source))
        edit_refuse_all(edit, NOT_OPEN);
    return ++shared->review;
}

static bool check_review_is_current(struct source *source, struct error *error)
{
    const struct shared_source *shared = shared_of(source);
    return (inner_of(source) && shared->reviewed_at == shared->lines.changes) ||
           error_set(error, "the line has changed hands; review the edit again");
}

static bool refresh_review(struct source *source, struct error *error)
{
    return check_review_is_current(source, error) && source_refresh_review(inner_of(source), error);
}

static enum submit_result submit(struct source *source, const struct consent *consent,
                                 struct error *error)
{
    struct consent inner = *consent;
    inner.review = shared_of(source)->inner_review;
    error_set(error, CONSENT_OUTDATED);
    if (consent->review != shared_of(source)->review || !check_review_is_current(source, error))
        return SUBMIT_OUTDATED;
    return source_submit(inner_of(source), &inner, error);
}

static void edit_status(struct source *source, struct edit *out)
{
    if (inner_of(source))
        source_edit_status(inner_of(source), out);
    if (!inner_of(source) || !out->count)
        edit_copy(out, &shared_of(source)->lines.last_edit);
}

static void get_status(struct source *source, struct source_status *out)
{
    const struct line_switch *lines = &shared_of(source)->lines;
    if (lines->owner.poller) {
        owner_status(&lines->owner, out);
        if (lines->read_only.text[0])
            text_copy(out->read_only, sizeof out->read_only, lines->read_only.text);
    } else if (lines->source) {
        source_status(lines->source, out);
    } else if (lines->config.role != SHARE_ONE_SHOT) {
        text_copy(out->read_only, sizeof out->read_only, NOT_OPEN);
        if (lines->obstacle != OBSTACLE_NONE)
            error_set(&out->warning, "waiting: %s", lines->problem.text);
    }
}

static bool read_journal(struct source *source, const char *own_path, struct journal *out,
                         struct error *error)
{
    if (inner_of(source))
        return source_read_journal(inner_of(source), own_path, out, error);
    *out = (struct journal){0};
    return !own_path || journal_read(own_path, out, error);
}

static bool ask_history(struct source *source, const uint8_t *query, size_t size,
                        struct byte_writer *reply, struct error *error)
{
    const struct line_switch *lines = &shared_of(source)->lines;
    if (!lines->owner.recorder)
        return lines->source ? source_ask_history(lines->source, query, size, reply, error)
                             : error_set(error, NOT_OPEN);
    recorder_answer(lines->owner.recorder, query, size, reply);
    return true;
}

static size_t get_prefixes(struct source *source, const struct prefix_pair **pairs)
{
    return inner_of(source) ? source_prefixes(inner_of(source), pairs) : 0;
}

static const struct source_ops shared_ops = {
    .close = close_shared,
    .snapshot = take_snapshot,
    .acknowledge = acknowledge,
    .review = review,
    .wait_open = wait_open,
    .first_read_done = first_read_done,
    .focus = set_focus,
    .resume = resume,
    .refresh_review = refresh_review,
    .submit = submit,
    .edit_status = edit_status,
    .status = get_status,
    .read_journal = read_journal,
    .ask_history = ask_history,
    .prefixes = get_prefixes,
};

struct source *share_open(const struct share_config *config, struct error *error)
{
    struct shared_source *shared = memory_new(1, sizeof *shared);
    struct line_switch *lines = &shared->lines;
    switch_open(lines, config);
    switch_settle(lines);
    shared->source = (struct source){.ops = &shared_ops, .fd = lines->fd};
    note_source(shared);
    if (lines->source ||
        (config->role != SHARE_HISTORY_READER && lines->obstacle != OBSTACLE_DUPLICATE))
        return &shared->source;
    *error = lines->problem;
    close_shared(&shared->source);
    return NULL;
}

static bool fail_if_owned(struct share_config *config, struct error *error)
{
    struct source *client = switch_find_owner(config);
    if (!client)
        return true;
    while (client_update(client) == CLIENT_GREETING && clock_ms() < config->deadline_ms)
        poll(&(struct pollfd){.fd = source_fd(client), .events = POLLIN}, 1, RESERVE_TICK_MS);
    client_describe_how_to_stop(client, error);
    source_close(client);
    return false;
}

bool share_reserve(struct share_config *config, struct turn *turn, struct error *error)
{
    int64_t until_ms = share_wait_until_ms(config, clock_ms());
    while (!turn_take(turn, config)) {
        if (clock_ms() >= until_ms)
            return error_set(error, "%s, which has not finished", turn->holder.text);
        poll(NULL, 0, RESERVE_TICK_MS);
    }
    return fail_if_owned(config, error);
}
