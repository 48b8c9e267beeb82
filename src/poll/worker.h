/* The inside of a poller. Private to src/poll.
 *
 * A worker is the thread of one line, and has an agent for each device on it. Workers and agents
 * belong to that thread; what is in struct poller is shared, under its lock. The lock is never
 * held across I/O. */
#ifndef POLL_WORKER_H
#define POLL_WORKER_H

#include "edit/journal.h"
#include "poll/blank.h"
#include "poll/schedule.h"

#include <pthread.h>

struct agent {
    struct worker *worker;
    const struct device_plan *plan;
    size_t index;          /* of its device in the site */
    struct device *device; /* shared */
    struct serial serial;
    size_t serial_turn; /* the map whose settings were tried last */

    bool answered;     /* ever */
    bool verified;     /* the probes have been run since it was last lost */
    bool lost;         /* the attempts at present are over; try again at `retry_ms` */
    bool probed_empty; /* it had no units then, so its variant was hard to tell */
    bool in_doubt;     /* a fault may yet show it to be another variant: look at `glance_ms` */
    bool dropped;      /* the port or the connection has failed since the probes were run */
    int failures, timeouts, without_data; /* in a row */
    int starved;                          /* reads that found no data while others did */
    int64_t retry_ms, glance_ms;
    struct address heartbeat; /* a cell that it is known to serve, if `has_heartbeat` */
    bool has_heartbeat;
    struct witnesses witnesses; /* gathered since it was last lost, other than as blank */

    struct refusals refusals;
    int64_t recheck_ms;  /* when to ask again for a point that it lacks */
    size_t recheck_turn; /* counts through the map's points */
    struct schedule schedule;
    bool replan;
    size_t selected;       /* the unit that the schedule was built for */
    uint32_t planned_most; /* and the link's limit then */
    double load, spent_us;
    int64_t watch_ms; /* when to look again at changes that were sent */
};

struct worker {
    struct poller *poller;
    size_t index; /* of its line */
    struct link *link;
    struct agent *agents;
    size_t agent_count;
    pthread_t thread;
    struct error error; /* of the last exchange */
    bool paused, cancelled;
    bool drained; /* the line has been listened to since the last read */
    unsigned focus_seen, resume_seen, edit_seen;
    int64_t sampled_ms;
};

/* What the poller keeps beside each change of an edit. */
struct delivery_note {
    struct journal_entry entry; /* has an id while the journal awaits the change's end */
    struct address address;
    uint32_t raw[MAP_POINT_CELLS];
    bool visible;
    struct error unacknowledged; /* what came in place of the acknowledgement; empty if it came */
    int64_t deadline_ms;         /* by which it must begin to show */
    int64_t shown_ms;            /* since when it has shown; 0 while it does not */
    bool reverted;               /* it has shown, and then no longer */

    /* The object's priority array, before the write. */
    enum truth commandable;
    uint32_t earlier_raw; /* at our priority; CELL_NO_VALUE for nothing */

    /* The same at the last look, for a release. */
    enum truth released;
    struct error holder; /* words for what the array held */
};

struct poller {
    struct poll_plan plan; /* these five never change */
    struct worker *workers;
    size_t worker_count;
    int news[2];
    int cancel[2];

    pthread_mutex_t catalog_lock; /* apart, so that loading a map holds nobody else up */
    pthread_mutex_t lock;
    pthread_cond_t stirred;
    struct site site;
    bool stopping;
    size_t running, opened, failed; /* workers */

    struct unit_ref selected; /* its unit is SITE_NO_UNIT for none */
    struct unit_ref *visible;
    size_t visible_count;
    unsigned focus_count, resume_count, edit_count; /* rise with each request */

    struct edit edit;
    struct delivery_note *notes;
    bool rehearsal;
    bool give_way; /* a new edit is waiting, so the watch on a command to all units must end */
    unsigned journal_serial;
};

/* Locking also brings the site's clock up to date. */
void poller_lock(struct poller *poller);
void poller_unlock(struct poller *poller);

/* With the lock held: sleeps until `until_ms`, or until something is asked of the workers. */
void poller_wait(struct poller *poller, int64_t until_ms);

/* Copies the line's traffic to the site, unlocks, and tells the console. */
void worker_publish(struct worker *worker);
void *worker_run(void *context);

/* What answers on a port that comes back may be other devices. */
void worker_note_drop(struct worker *worker);

/* After every call of the link: acts on a cancellation, on another master, and on any doubt about
 * what has been read. Returns false if the result must not be used. */
bool worker_check_link(struct worker *worker, enum link_result result);

/* Makes sure that the last reply was ours. Returns as worker_check_link() does. */
bool worker_drain(struct worker *worker);

/* Readies the link for this device. */
void agent_take_link(const struct agent *agent);

/* The map to go by: the device's, or else the first that it may fit. May be NULL. */
const struct map *agent_likely_map(const struct agent *agent);

/* One read, with the count of failures kept. After too many it sets `lost`. */
enum link_result agent_exchange(struct agent *agent, struct link_cell *cells, size_t count);

/* The same, but a reply of all ones is checked, and loses the device if it is a blank. It passes
 * unchecked while there is no witness. */
enum link_result agent_read(struct agent *agent, struct link_cell *cells, size_t count);

/* Declares the device lost because it gives blank replies. */
void agent_lose_as_blank(struct agent *agent);

/* After a read has failed: is it that read, or the device? Asks for a cell that it has answered
 * for before, until it does so again or is lost. */
void agent_take_pulse(struct agent *agent, struct address known);

/* Declares the device lost, with the worker's error as the reason. */
void agent_lose(struct agent *agent, enum device_state state);

/* With no lock held: the link's shapes, narrowed to what the device is known to serve. */
void agent_shapes(const struct agent *agent, struct link_shape *shapes);

/* Runs the probes, and on success gives the device its map and sets `verified`. */
void agent_identify(struct agent *agent);

/* Between the reads of a console: clears `verified` if another device may be answering, or this one
 * now shows that it is another variant. */
void agent_reconsider(struct agent *agent);

enum fetch_result {
    FETCH_DONE,
    FETCH_FAILED,
    FETCH_REPLAN, /* it was refused, and something has been learned */
};

/* Reads one cover of wants into the site. */
enum fetch_result agent_fetch(struct agent *agent, const struct want *wants, size_t count);

/* Between reads: now and then, asks again for a point that the device has refused. */
void agent_recheck(struct agent *agent);

/* Does what is due of the edit on this line, and lowers *wake_ms to when there will be more. */
void worker_edit(struct worker *worker, int64_t *wake_ms);

/* Once the threads have ended: records the end of the changes that were not seen through. */
void poller_abandon(struct poller *poller);

#endif
