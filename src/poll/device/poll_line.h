/* One line's link, and a device poller for each device on it. After poll_line_new(), only the
 * line's own thread calls these, without the site's lock unless a comment says otherwise. */
#ifndef POLL_DEVICE_POLL_LINE_H
#define POLL_DEVICE_POLL_LINE_H

#include "poll/device/config.h"
#include "poll/device/shared_site.h"
#include "poll/plan/scope.h"

struct poll_line;
struct device_poller;

/* What these point to must outlive the line. */
struct line_setup {
    struct shared_site *shared;
    const struct line_config *config;
    const struct poll_policy *policy;
    const struct read_scope *scope;
    size_t first_device; /* the index in the site of the line's first device */
    bool unattended;     /* a pause ends by itself; see pause.h */
};

/* Adds the line to the site, which already has its devices. It does no I/O. The caller frees it
 * with poll_line_free(). */
struct poll_line *poll_line_new(const struct line_setup *setup);
void poll_line_free(struct poll_line *line);

/* Opens the port or connection. If that fails, the line's devices are lost and it returns false. */
bool poll_line_open(struct poll_line *line);

size_t poll_line_device_count(const struct poll_line *line);
struct device_poller *poll_line_device(struct poll_line *line, size_t index);

/* Why the last request failed. */
const struct error *poll_line_error(const struct poll_line *line);

/* The priority of our writes, as link_priority(). */
int poll_line_priority(const struct poll_line *line);

/* With the lock held: copies the line's counters to the site, then calls shared_publish(). */
void poll_line_publish(struct poll_line *line, struct store *store);

/* Waits until no late reply can show that the last one was meant for another master. Returns false
 * if what was read must not be acted on. */
bool poll_line_confirm_last_reply(struct poll_line *line);

/* Whether the policy requires that call before the first read can end. */
bool poll_line_must_confirm(const struct poll_line *line);

/* A line is paused when another master is heard, and sends nothing until it is resumed. */
bool poll_line_is_paused(const struct poll_line *line);
void poll_line_resume(struct poll_line *line);

/* The thread calls this at least once a second while it is idle. It notes that the thread runs, and
 * ends the pause of an unattended line when that is due. */
void poll_line_tick(struct poll_line *line);

/* Any thread, with the lock held: whether the line's thread has not run for much longer than a
 * request can take. A line whose devices are all lost shows nothing as good, and does not count. */
bool poll_line_is_stuck(const struct poll_line *line);

/* Whether a request has been cut short because the poller is stopping. */
bool poll_line_is_cancelled(const struct poll_line *line);

#endif
