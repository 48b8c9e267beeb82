#include "poll/device/shared_site.h"

#include "base/clock.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

struct shared_site {
    pthread_mutex_t lock;
    pthread_cond_t notified;
    struct store *store;
    unsigned notify_count;
    bool stopping;

    int changed[2], cancel[2]; /* pipes */

    pthread_mutex_t catalog_lock;
    struct catalog *catalog;
};

static void open_pipe(int ends[2])
{
    if (pipe(ends) != 0)
        abort();
    for (int i = 0; i < 2; i++) {
        fcntl(ends[i], F_SETFL, O_NONBLOCK);
        fcntl(ends[i], F_SETFD, FD_CLOEXEC);
    }
}

static void make_readable(const int ends[2])
{
    if (write(ends[1], "", 1) < 0)
        return; /* the pipe is full, so it is readable already */
}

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
    pthread_mutex_init(&shared->catalog_lock, NULL);
    open_pipe(shared->changed);
    open_pipe(shared->cancel);
    return shared;
}

void shared_free(struct shared_site *shared)
{
    for (int i = 0; i < 2; i++) {
        close(shared->changed[i]);
        close(shared->cancel[i]);
    }
    pthread_cond_destroy(&shared->notified);
    pthread_mutex_destroy(&shared->lock);
    pthread_mutex_destroy(&shared->catalog_lock);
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
    shared_unlock(shared);
    make_readable(shared->changed);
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

int shared_changed_fd(const struct shared_site *shared)
{
    return shared->changed[0];
}

void shared_clear_changed(struct shared_site *shared)
{
    char bytes[256];
    while (read(shared->changed[0], bytes, sizeof bytes) > 0)
        continue;
}

void shared_stop(struct shared_site *shared)
{
    shared->stopping = true;
    make_readable(shared->cancel);
    shared_notify(shared);
}

bool shared_is_stopping(const struct shared_site *shared)
{
    return shared->stopping;
}

int shared_cancel_fd(const struct shared_site *shared)
{
    return shared->cancel[0];
}

const struct catalog *shared_catalog(const struct shared_site *shared)
{
    return shared->catalog;
}

const struct map *shared_load_map(struct shared_site *shared, const char *name, struct error *error)
{
    pthread_mutex_lock(&shared->catalog_lock);
    const struct map *map = catalog_get(shared->catalog, name, error);
    pthread_mutex_unlock(&shared->catalog_lock);
    return map;
}
