#include "poll/device/shared_site.h"

#include "base/clock.h"

#include <stdlib.h>

struct shared_site {
    pthread_mutex_t lock;
    pthread_cond_t notified;
    struct store *store;
    unsigned notify_count;
    bool stopping;

    struct site_watcher *watchers;
    struct wakeup cancel;
    struct catalog *catalog;
};

struct shared_site *shared_new(struct store *store, struct catalog *catalog)
{
    struct shared_site *shared = memory_new(1, sizeof *shared);
    shared->store = store;
    shared->catalog = catalog;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&shared->notified, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&shared->lock, NULL);
    shared->cancel = wakeup_open();
    return shared;
}

void shared_free(struct shared_site *shared)
{
    wakeup_close(&shared->cancel);
    pthread_cond_destroy(&shared->notified);
    pthread_mutex_destroy(&shared->lock);
    store_free(shared->store);
    free(shared);
}

struct store *shared_lock(struct shared_site *shared)
{
    pthread_mutex_lock(&shared->lock);
    store_set_clock(shared->store, clock_ms(), time(NULL));
    return shared->store;
}

void shared_unlock(struct shared_site *shared)
{
    pthread_mutex_unlock(&shared->lock);
}

void shared_publish(struct shared_site *shared)
{
    for (struct site_watcher *watcher = shared->watchers; watcher; watcher = watcher->next) {
        if (!watcher->signalled)
            wakeup_signal(&watcher->changed);
        watcher->signalled = true;
    }
    shared_unlock(shared);
}

const struct site *shared_view(const struct shared_site *shared)
{
    return store_site(shared->store);
}

void shared_notify(struct shared_site *shared)
{
    shared->notify_count++;
    pthread_cond_broadcast(&shared->notified);
}

unsigned shared_notify_count(const struct shared_site *shared)
{
    return shared->notify_count;
}

void shared_wait(struct shared_site *shared, int64_t until_ms)
{
    int64_t left_ms = until_ms - clock_ms();
    if (left_ms <= 0)
        return;
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    int64_t nanoseconds = until.tv_nsec + left_ms * 1000000;
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    pthread_cond_timedwait(&shared->notified, &shared->lock, &until);
}

void shared_add_watcher(struct shared_site *shared, struct site_watcher *watcher)
{
    *watcher = (struct site_watcher){.changed = wakeup_open(), .next = shared->watchers};
    shared->watchers = watcher;
}

void shared_clear_watcher(struct site_watcher *watcher)
{
    if (watcher->signalled)
        wakeup_clear(&watcher->changed);
    watcher->signalled = false;
}

void shared_remove_watcher(struct shared_site *shared, struct site_watcher *watcher)
{
    struct site_watcher **link = &shared->watchers;
    while (*link != watcher)
        link = &(*link)->next;
    *link = watcher->next;
    wakeup_close(&watcher->changed);
}

void shared_stop(struct shared_site *shared)
{
    shared->stopping = true;
    wakeup_signal(&shared->cancel);
    shared_notify(shared);
}

bool shared_is_stopping(const struct shared_site *shared)
{
    return shared->stopping;
}

int shared_cancel_fd(const struct shared_site *shared)
{
    return shared->cancel.fd;
}

struct catalog *shared_catalog(const struct shared_site *shared)
{
    return shared->catalog;
}
