#include "poll/write/internal.h"

#include "base/clock.h"
#include "source/source_ops.h"

#include <stdlib.h>

#define END_WATCH_MS 2000    /* long enough for the read that is under way */
#define USUAL_WATCH_MS 20000 /* the default of --wait */

struct write_queue *write_queue_new(struct shared_site *shared, struct write_config config)
{
    struct write_queue *queue = memory_new(1, sizeof *queue);
    queue->shared = shared;
    queue->config = config;
    queue->next_check_ms =
        memory_new(shared_view(shared)->device_count, sizeof *queue->next_check_ms);
    return queue;
}

void write_queue_free(struct write_queue *queue)
{
    edit_free(&queue->edit);
    free(queue->states);
    free(queue->next_check_ms);
    free(queue);
}

bool write_queue_is_busy(const struct write_queue *queue)
{
    return !edit_finished(&queue->edit);
}

unsigned write_queue_review(struct write_queue *queue, struct edit_sender *sender,
                            struct edit *edit)
{
    unsigned number = consent_review(&sender->review, edit, store_site(shared_lock(queue->shared)));
    shared_unlock(queue->shared);
    return number;
}

/* A long watch must not delay an emergency stop. So it gives way at once if it is on every unit of
 * a site, which can take a minute, and gives way to another sender once it has lasted the usual
 * time. */
static bool watch_gives_way(const struct write_queue *queue, const struct edit_sender *sender)
{
    int64_t now_ms = shared_view(queue->shared)->now_ms;
    bool on_all_units = true, watching = false;
    bool overlong = queue->sender != sender && queue->author.wait_ms > USUAL_WATCH_MS;
    for (size_t i = 0; i < queue->edit.count; i++) {
        const struct change *change = &queue->edit.changes[i];
        on_all_units &= change->outcome != OUTCOME_WAITING;
        if (change->outcome != OUTCOME_WATCHING)
            continue;
        int64_t began_ms = queue->states[i].deadline_ms - queue->author.wait_ms;
        watching = true;
        on_all_units &= change->point->effect_on != NULL;
        overlong &= now_ms - began_ms >= USUAL_WATCH_MS;
    }
    return watching && (on_all_units || overlong);
}

/* Asks for the watch to end, and waits a moment. */
static void end_watch(struct write_queue *queue)
{
    int64_t until_ms = clock_ms() + END_WATCH_MS;
    queue->end_watch = true;
    shared_notify(queue->shared);
    while (write_queue_is_busy(queue) && clock_ms() < until_ms)
        shared_wait(queue->shared, until_ms);
    queue->end_watch = false;
}

/* A change that seems to need no write is queued too, because only a fresh read can confirm
 * that. */
static void queue_unit(struct edit *edit, size_t first, bool refresh_only)
{
    size_t end = edit_unit_end(edit, first);
    bool refused = false;
    for (size_t i = first; i < end; i++)
        refused |= edit->changes[i].review_result == REVIEW_REFUSED ||
                   edit->changes[i].review_result == REVIEW_HELD_BACK;
    for (size_t i = first; i < end; i++)
        change_set_outcome(&edit->changes[i],
                           refresh_only || !refused ? OUTCOME_WAITING : OUTCOME_SKIPPED,
                           edit->changes[i].reason);
}

static bool fail_busy(const struct write_queue *queue, const struct edit_sender *sender,
                      struct error *error)
{
    if (queue->sender == sender)
        return error_set(error, "the last edit is still being watched; wait for its outcome");
    return error_set(error, "an edit by %s is still running; try again in a moment",
                     queue->author.user[0] ? queue->author.user : "the owner of the line");
}

/* Hands the sender's kept review to the lines. With the lock held. */
static bool start_edit(struct write_queue *queue, struct edit_sender *sender, bool refresh_only,
                       struct error *error)
{
    if (!refresh_only && !queue->config.journal)
        return error_set(error, SOURCE_READ_ONLY);
    if (watch_gives_way(queue, sender))
        end_watch(queue);
    if (write_queue_is_busy(queue))
        return fail_busy(queue, sender, error);
    if (queue->closed)
        return error_set(error, "the line is being handed over to the recorder; try again");

    struct edit *edit = &queue->edit;
    queue->author = sender->author;
    edit_free(&sender->ended);
    if (queue->sender && queue->sender != sender)
        edit_copy(&queue->sender->ended, edit);
    queue->sender = sender;
    queue->end_watch = false; /* another sender may still be waiting for the last edit to end */
    edit_copy(edit, &sender->review.edit);
    free(queue->states);
    queue->states = memory_new(edit->count, sizeof *queue->states);
    queue->refresh_only = refresh_only;
    for (size_t first = 0; first < edit->count; first = edit_unit_end(edit, first))
        queue_unit(edit, first, refresh_only);
    shared_notify(queue->shared);
    return true;
}

bool write_queue_refresh_review(struct write_queue *queue, struct edit_sender *sender,
                                struct error *error)
{
    shared_lock(queue->shared);
    bool started = start_edit(queue, sender, true, error);
    shared_unlock(queue->shared);
    return started;
}

enum submit_result write_queue_submit(struct write_queue *queue, struct edit_sender *sender,
                                      const struct consent *consent, struct error *error)
{
    const struct site *site = store_site(shared_lock(queue->shared));
    enum submit_result result = consent_check(&sender->review, consent, site, error);
    if (result == SUBMIT_STARTED && !start_edit(queue, sender, false, error))
        result = SUBMIT_REFUSED;
    if (result == SUBMIT_STARTED)
        sender->review.open = false;
    shared_unlock(queue->shared);
    return result;
}

void write_queue_status(struct write_queue *queue, const struct edit_sender *sender,
                        struct edit *out)
{
    shared_lock(queue->shared);
    edit_copy(out, queue->sender == sender ? &queue->edit : &sender->ended);
    shared_unlock(queue->shared);
}

struct journal write_queue_take_records(struct write_queue *queue, struct edit_sender *sender)
{
    shared_lock(queue->shared);
    struct journal records = sender->records;
    sender->records = (struct journal){0};
    shared_unlock(queue->shared);
    return records;
}

void write_queue_leave(struct write_queue *queue, struct edit_sender *sender)
{
    shared_lock(queue->shared);
    if (queue->sender == sender)
        queue->sender = NULL;
    shared_unlock(queue->shared);
    edit_free(&sender->review.edit);
    edit_free(&sender->ended);
    free(sender->records.entries);
}

bool write_queue_close_if_idle(struct write_queue *queue)
{
    shared_lock(queue->shared);
    bool idle = !write_queue_is_busy(queue);
    queue->closed |= idle;
    shared_unlock(queue->shared);
    return idle;
}
