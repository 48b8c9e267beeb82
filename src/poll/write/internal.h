/* The inside of the write queue, and the jobs that work on it. Private to src/poll/write. The
 * functions are listed from the bottom up: each file calls only the files above it in this
 * header. */
#ifndef POLL_WRITE_INTERNAL_H
#define POLL_WRITE_INTERNAL_H

#include "edit/effect.h"
#include "edit/journal.h"
#include "edit/review.h"
#include "poll/device/device_poller.h"
#include "poll/write/writer.h"

/* What is kept for each change of the edit while it is sent and watched. */
struct write_state {
    struct journal_entry entry; /* has an id until the journal has recorded the change's end */
    struct address address;
    uint32_t raw[MAP_POINT_CELLS];
    bool can_be_confirmed;
    struct error unacknowledged; /* what came in place of the acknowledgement; empty if that came */
    int64_t deadline_ms;         /* the change must begin to show by then */
    int64_t shown_ms;            /* since when it has shown; 0 while it does not */
    bool reverted;               /* it has shown, and then stopped showing */

    /* From the BACnet object's priority array before the write. */
    enum truth has_priorities;
    uint32_t earlier_raw; /* the value at our priority; CELL_NO_VALUE for none */

    /* For a release, from the priority array at the last check. */
    enum truth released;
    struct error holder; /* describes the priority that was in force */
};

/* The site's lock guards what can change here, except that a device's elements of `states` and
 * `next_check_ms` belong to its line's thread while the edit is unfinished. */
struct write_queue {
    struct shared_site *shared;
    struct write_config config;
    bool closed;

    struct edit edit;
    struct edit_author author;
    struct edit_sender *sender; /* of the edit; NULL once it has left */
    struct write_state *states; /* one for each change */
    int64_t *next_check_ms;     /* for each device: when to check the changes that were sent */
    bool refresh_only;          /* only read what the edit's review depends on */
    bool end_watch;             /* a new edit is waiting, so stop watching */
    unsigned journal_serial;
};

/* One turn of a line's thread at the edit: for one device, it sends one unit's changes or checks
 * those that were sent. A job works on its own copy of the edit, and hands the outcomes back when
 * it ends. Until then the queue's edit is unfinished, so it is not replaced. */
struct write_job {
    struct write_queue *queue;
    struct poll_line *line;
    struct device_poller *poller; /* NULL for all devices, after the threads have ended */
    struct edit edit;
    size_t first, end; /* the changes to the unit that is being sent */
};

/* job.c */

/* Reading the site needs the lock. */
const struct site *job_site(const struct write_job *job);
const struct device *job_device(const struct write_job *job);

/* Sets when the changes that were sent to the job's device are checked next. */
void job_check_at(const struct write_job *job, int64_t when_ms);

/* Why the line's last request failed. */
const char *job_line_error(const struct write_job *job);

/* Whether the change is to the job's device. */
bool job_owns(const struct write_job *job, const struct change *change);

/* The same, and it has this outcome. */
bool job_owns_with_outcome(const struct write_job *job, const struct change *change,
                           enum outcome outcome);

/* Gives the outcome `to` to each of the job's changes that has the outcome `from`. */
void job_replace_outcome(struct write_job *job, enum outcome from, enum outcome to,
                         const char *detail);

/* While a change is marked, its effect is not reported as someone else's change. */
void job_mark_written(const struct write_job *job, struct store *store, const struct change *change,
                      bool written);

/* Starts the journal's entry for a change. With the lock held. */
void job_init_entry(const struct write_job *job, struct journal_entry *entry,
                    const struct change *change);

/* Appends to the journal, and keeps copies if the edit's sender wants them. Takes the lock. */
bool job_record(const struct write_job *job, const struct journal_entry *entries, size_t count,
                struct error *error);

/* Whether a new edit is waiting for this one's watch to end. Takes the lock. */
bool job_must_end_watch(const struct write_job *job);

/* fresh_read.c */

/* Decides something about the job's changes, with the lock held, and tells the hook which cells the
 * decision depends on. */
typedef void job_decision(struct write_job *job, const struct dependency_hook *hook);

/* Makes the decision and reads the cells that it depended on, from any device on the line, until
 * all of them have been read during this call. Then waits until the last reply is known to be
 * ours. */
bool fresh_read(struct write_job *job, job_decision *decide, struct error *error);

/* priority.c */

/* Before a change is sent: reads the object's priority array, if it has one. A release with nothing
 * to release ends here. */
void priority_before_write(struct write_job *job, size_t index);

/* After the write: if a higher priority holds another value, takes ours back, ends the change and
 * returns true. Otherwise our value would take effect, unasked, when the other party released
 * it. */
bool priority_take_back(struct write_job *job, size_t index);

/* For a change that has ended without showing: takes it back if it is outranked, and otherwise adds
 * to its detail that our priority may still hold its value. */
void priority_check_leftover(struct write_job *job, size_t index);

/* For a release that was sent: reads whether our priority is empty, into the change's state. */
void priority_check_release(struct write_job *job, size_t index);

/* send.c */

/* Sends the changes of the next unit that is ready. Returns false if all have to wait. */
bool send_next_unit(struct write_job *job);

/* watch.c */

/* Reads the status of what was sent, and ends the changes that are stable or overdue. */
void watch_changes(struct write_job *job);

#endif
