/* Starting threads, and waking a thread that sleeps in poll(). Any thread may call these. */
#ifndef BASE_THREAD_H
#define BASE_THREAD_H

#include <pthread.h>

/* Starts a thread that receives no signals except those of its own crashes, so that the main thread
 * handles all others. The caller joins it. */
pthread_t thread_start(void *(*run)(void *context), void *context);

/* A descriptor that one thread makes readable, and on which another waits in poll(). */
struct wakeup {
    int fd; /* the end to wait on */
    int write_fd;
};

struct wakeup wakeup_open(void);
void wakeup_close(struct wakeup *wakeup);

/* Makes `fd` readable until wakeup_clear() is called. Neither function blocks. */
void wakeup_signal(const struct wakeup *wakeup);
void wakeup_clear(const struct wakeup *wakeup);

#endif
