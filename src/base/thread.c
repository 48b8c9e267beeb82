#include "base/thread.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define STACK_BYTES ((size_t)1 << 20) /* many default stacks would fill a 32-bit address space */

pthread_t thread_start(void *(*run)(void *context), void *context)
{
    /* A new thread inherits the signal mask of the thread that starts it. */
    sigset_t blocked, before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGFPE);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    pthread_t id;
    if (pthread_create(&id, &attributes, run, context) != 0)
        abort();
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return id;
}

struct wakeup wakeup_open(void)
{
    int ends[2];
    if (pipe(ends) != 0)
        abort();
    for (int i = 0; i < 2; i++) {
        fcntl(ends[i], F_SETFL, O_NONBLOCK);
        fcntl(ends[i], F_SETFD, FD_CLOEXEC);
    }
    return (struct wakeup){ends[0], ends[1]};
}

void wakeup_close(struct wakeup *wakeup)
{
    close(wakeup->fd);
    close(wakeup->write_fd);
}

void wakeup_signal(const struct wakeup *wakeup)
{
    if (write(wakeup->write_fd, "", 1) < 0)
        return; /* the pipe is full, so it is readable already */
}

void wakeup_clear(const struct wakeup *wakeup)
{
    char bytes[256];
    while (read(wakeup->fd, bytes, sizeof bytes) > 0)
        continue;
}
