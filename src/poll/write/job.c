/* Small questions about a write job, and changes to it, that all its steps need. */
#include "poll/write/internal.h"

#include "base/text.h"

const struct site *job_site(const struct write_job *job)
{
    return shared_view(job->queue->shared);
}

const struct device *job_device(const struct write_job *job)
{
    return device_poller_device(job->poller);
}

void job_check_at(const struct write_job *job, int64_t when_ms)
{
    job->queue->next_check_ms[job_device(job) - job_site(job)->devices] = when_ms;
}

const char *job_line_error(const struct write_job *job)
{
    return poll_line_error(job->line)->text;
}

bool job_owns(const struct write_job *job, const struct change *change)
{
    return !job->poller || &job_site(job)->devices[change->device] == job_device(job);
}

bool job_owns_with_outcome(const struct write_job *job, const struct change *change,
                           enum outcome outcome)
{
    return job_owns(job, change) && change->outcome == outcome;
}

void job_replace_outcome(struct write_job *job, enum outcome from, enum outcome to,
                         const char *detail)
{
    for (size_t i = 0; i < job->edit.count; i++) {
        if (job_owns_with_outcome(job, &job->edit.changes[i], from))
            change_set_outcome(&job->edit.changes[i], to, detail);
    }
}

void job_mark_written(const struct write_job *job, struct store *store, const struct change *change,
                      bool written)
{
    const struct device *device = job_device(job);
    if (device->map == change->map && change->point->readable)
        store_mark_written(store, &device->units[change->unit], change->point->cell, written);
}

void job_init_entry(const struct write_job *job, struct journal_entry *entry,
                    const struct change *change)
{
    journal_init_entry(entry, job_site(job), change, ++job->queue->journal_serial);
    text_copy(entry->user, sizeof entry->user, job->queue->author.user);
}

bool job_record(const struct write_job *job, const struct journal_entry *entries, size_t count,
                struct error *error)
{
    struct write_queue *queue = job->queue;
    if (!journal_append(queue->config.journal, entries, count, error))
        return false;
    shared_lock(queue->shared);
    for (size_t i = 0; queue->sender && queue->author.copies_records && i < count; i++) {
        struct journal *records = &queue->sender->records;
        records->entries = memory_extend(records->entries, records->count, sizeof *entries);
        records->entries[records->count++] = entries[i];
    }
    shared_unlock(queue->shared);
    return true;
}

bool job_must_end_watch(const struct write_job *job)
{
    shared_lock(job->queue->shared);
    bool end_watch = job->queue->end_watch;
    shared_unlock(job->queue->shared);
    return end_watch;
}
