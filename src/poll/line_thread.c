#include "poll/line_thread.h"

#include "base/clock.h"
#include "base/number.h"
#include "base/thread.h"
#include "poll/device/device_poller.h"

#include <stdlib.h>

#define SAMPLE_EVERY_MS 1000

/* If several handles have a unit of the line selected, they take turns, and only one unit at a time
 * is read as the selected one. Any number of consoles then load the line as one does. A turn is
 * longer than the period of a selected unit, and several times as long as reading the unit. */
#define SELECTION_TURN_MS 2500
#define SELECTION_TURN_READS 5

struct line_thread {
    pthread_t id;
    struct shared_site *shared;
    struct thread_control *control;
    struct poll_line *line;
    struct write_queue *queue;
    unsigned focus_seen, resume_seen;
    int64_t sampled_ms;
    unsigned turn;      /* the `selected_at` of the selection whose turn it is */
    int64_t turn_ms;    /* when that turn began */
    double selected_us; /* how long its unit takes to read */
    bool has_other_turns;
};

struct chosen_task {
    struct device_poller *poller;
    struct poll_task task;
};

/* The functions from here to update_site() are called with the lock held. */
static bool selects_on_line(const struct line_thread *thread, const struct screen_focus *focus)
{
    const struct site *site = shared_view(thread->shared);
    size_t line = device_poller_device(poll_line_device(thread->line, 0))->line;
    return focus->has_selected && focus->selected.device < site->device_count &&
           site->devices[focus->selected.device].line == line;
}

/* A selection that has just moved gets the turn at once. Otherwise the turns go round in the order
 * in which the selections were made. Returns NULL if nothing on the line is selected. */
static const struct screen_focus *choose_selection(struct line_thread *thread, bool turn_is_over)
{
    const struct screen_focus *first = NULL, *next = NULL, *moved = NULL;
    size_t count = 0;
    for (const struct screen_focus *each = thread->control->focuses; each; each = each->next) {
        if (!selects_on_line(thread, each))
            continue;
        count++;
        if (each->selected_at > thread->focus_seen)
            moved = each;
        if (!first || each->selected_at < first->selected_at)
            first = each;
        if (each->selected_at >= thread->turn + turn_is_over &&
            (!next || each->selected_at < next->selected_at))
            next = each;
    }
    thread->has_other_turns = count > 1;
    return moved ? moved : next ? next : first;
}

static void apply_focus(struct line_thread *thread, bool turn_is_over)
{
    const struct screen_focus *chosen = choose_selection(thread, turn_is_over);
    if (chosen && chosen->selected_at != thread->turn) {
        thread->turn = chosen->selected_at;
        thread->turn_ms = shared_view(thread->shared)->now_ms;
    }
    struct unit_ref *visible = NULL;
    size_t count = 0;
    for (const struct screen_focus *each = thread->control->focuses; each; each = each->next) {
        visible = memory_resize(visible, count + each->visible_count, sizeof *visible);
        for (size_t i = 0; i < each->visible_count; i++)
            visible[count++] = each->visible[i];
    }
    for (size_t i = 0; i < poll_line_device_count(thread->line); i++)
        device_poller_focus(poll_line_device(thread->line, i), chosen ? &chosen->selected : NULL,
                            visible, count);
    free(visible);
}

static void take_requests(struct line_thread *thread)
{
    const struct thread_control *control = thread->control;
    double turn_ms =
        number_max(SELECTION_TURN_MS, SELECTION_TURN_READS * thread->selected_us / 1000);
    bool turn_is_over = thread->has_other_turns &&
                        (double)(shared_view(thread->shared)->now_ms - thread->turn_ms) >= turn_ms;
    if (thread->resume_seen != control->resume_count)
        poll_line_resume(thread->line);
    if (turn_is_over || thread->focus_seen != control->focus_count)
        apply_focus(thread, turn_is_over);
    thread->resume_seen = control->resume_count;
    thread->focus_seen = control->focus_count;
}

static bool task_precedes(const struct poll_task *a, const struct poll_task *b)
{
    if (a->type != b->type)
        return a->type > b->type;
    return a->type == TASK_READ && next_read_precedes(&a->read, &b->read);
}

static struct chosen_task most_urgent_task(const struct line_thread *thread,
                                           const struct line_costs *costs, int64_t *wake_ms)
{
    struct chosen_task best = {.task.type = TASK_NONE};
    bool edit_under_way = write_queue_is_busy(thread->queue);
    for (size_t i = 0;
         !poll_line_is_paused(thread->line) && i < poll_line_device_count(thread->line); i++) {
        struct device_poller *poller = poll_line_device(thread->line, i);
        struct poll_task task = device_poller_next(poller, costs, edit_under_way, wake_ms);
        if (task_precedes(&task, &best.task))
            best = (struct chosen_task){poller, task};
    }
    return best;
}

/* Returns whether some device has just finished its first read. */
static bool update_site(struct line_thread *thread, struct store *store,
                        const struct line_costs *costs)
{
    int64_t now_ms = store_site(store)->now_ms;
    bool sample =
        store_site(store)->features.trends && now_ms - thread->sampled_ms >= SAMPLE_EVERY_MS;
    bool finished = false;
    for (size_t i = 0; i < poll_line_device_count(thread->line); i++) {
        struct device_poller *poller = poll_line_device(thread->line, i);
        finished |= device_poller_report(poller, store, costs);
        if (sample)
            store_sample_trends(store, device_poller_device(poller));
    }
    if (sample)
        thread->sampled_ms = now_ms;
    return finished;
}

/* Chooses the next task. If there is none, sleeps until `wake_ms` at the latest, unless there has
 * been a notification since the count was `notify_count`. */
static struct chosen_task choose_or_sleep(struct line_thread *thread, unsigned notify_count,
                                          int64_t wake_ms)
{
    struct store *store = shared_lock(thread->shared);
    struct line_costs costs = {0};
    take_requests(thread);
    for (size_t i = 0; i < poll_line_device_count(thread->line); i++)
        device_poller_plan(poll_line_device(thread->line, i), &costs);
    thread->selected_us = costs.group_us[GROUP_SELECTED];
    struct chosen_task chosen = most_urgent_task(thread, &costs, &wake_ms);
    if (update_site(thread, store, &costs)) {
        poll_line_publish(thread->line, store);
        return chosen;
    }
    if (!chosen.poller && !poll_line_must_confirm(thread->line) &&
        notify_count == shared_notify_count(thread->shared))
        shared_wait(thread->shared, wake_ms);
    shared_unlock(thread->shared);
    return chosen;
}

/* Returns false when the thread is to end. */
static bool take_turn(struct line_thread *thread)
{
    shared_lock(thread->shared);
    bool stopping = shared_is_stopping(thread->shared);
    unsigned notify_count = shared_notify_count(thread->shared);
    shared_unlock(thread->shared);
    if (stopping)
        return false;

    poll_line_tick(thread->line);
    int64_t wake_ms = clock_ms() + SAMPLE_EVERY_MS;
    writer_run(thread->queue, thread->line, &wake_ms);
    if (poll_line_is_cancelled(thread->line))
        return false;
    struct chosen_task chosen = choose_or_sleep(thread, notify_count, wake_ms);
    if (chosen.poller)
        device_poller_run(chosen.poller, &chosen.task);
    else if (poll_line_must_confirm(thread->line))
        poll_line_confirm_last_reply(thread->line);
    return true;
}

static void *run(void *context)
{
    struct line_thread *thread = context;
    bool opened = poll_line_open(thread->line);
    struct store *store = shared_lock(thread->shared);
    thread->control->opened += opened;
    thread->control->failed_to_open += !opened;
    shared_notify(thread->shared);
    poll_line_publish(thread->line, store);

    while (take_turn(thread))
        continue;

    shared_lock(thread->shared);
    thread->control->running--;
    shared_notify(thread->shared);
    shared_unlock(thread->shared);
    return NULL;
}

struct line_thread *line_thread_start(struct shared_site *shared, struct thread_control *control,
                                      struct poll_line *line, struct write_queue *queue)
{
    struct line_thread *thread = memory_new(1, sizeof *thread);
    *thread =
        (struct line_thread){.shared = shared, .control = control, .line = line, .queue = queue};
    shared_lock(shared);
    control->running++;
    shared_unlock(shared);

    thread->id = thread_start(run, thread);
    return thread;
}

void line_thread_join(struct line_thread *thread)
{
    pthread_join(thread->id, NULL);
    free(thread);
}
