/* What all the threads of a poller share: the store with its lock, the map catalog, and the means
 * to wake one another. Any thread may call these. The lock is never held during I/O. */
#ifndef POLL_DEVICE_SHARED_SITE_H
#define POLL_DEVICE_SHARED_SITE_H

#include "base/thread.h"
#include "map/load/catalog.h"
#include "site/store/store.h"

struct shared_site;

/* Takes over the store, and borrows the catalog. The caller frees the result with shared_free(). */
struct shared_site *shared_new(struct store *store, struct catalog *catalog);
void shared_free(struct shared_site *shared);

/* Takes the lock and sets the store's clock. The store may be used until the lock is released. */
struct store *shared_lock(struct shared_site *shared);
void shared_unlock(struct shared_site *shared);

/* Releases the lock, and makes the descriptor of each watcher readable. */
void shared_publish(struct shared_site *shared);

/* Reading the site needs the lock, except for the fields of a device that only the caller's thread
 * changes: a line's thread may read the `map` and `state` of its own devices at any time. */
const struct site *shared_view(const struct shared_site *shared);

/* With the lock held: wakes every thread that is in shared_wait(). */
void shared_notify(struct shared_site *shared);

/* With the lock held: how often shared_notify() has been called, so that none is missed. */
unsigned shared_notify_count(const struct shared_site *shared);

/* With the lock held: sleeps until `until_ms` or the next notification. */
void shared_wait(struct shared_site *shared, int64_t until_ms);

/* One that waits in poll() for the site to change. */
struct site_watcher {
    struct wakeup changed;
    bool signalled;
    struct site_watcher *next;
};

/* With the lock held. The first opens the watcher's descriptor, and the last closes it. */
void shared_add_watcher(struct shared_site *shared, struct site_watcher *watcher);
void shared_clear_watcher(struct site_watcher *watcher);
void shared_remove_watcher(struct shared_site *shared, struct site_watcher *watcher);

/* With the lock held: asks all threads to end, and makes shared_cancel_fd() readable. */
void shared_stop(struct shared_site *shared);
bool shared_is_stopping(const struct shared_site *shared);
int shared_cancel_fd(const struct shared_site *shared);

/* The catalog has a lock of its own, so that loading a map does not block the console. */
struct catalog *shared_catalog(const struct shared_site *shared);

#endif
