/* Polls one device: identifies it, reads what its schedule proposes, and notices when it is lost.
 * Only the thread of the device's line calls these, without the site's lock unless a comment says
 * otherwise. After a failure, poll_line_error() has the reason. */
#ifndef POLL_DEVICE_DEVICE_POLLER_H
#define POLL_DEVICE_DEVICE_POLLER_H

#include "poll/device/poll_line.h"
#include "poll/device/state.h"
#include "poll/plan/schedule.h"

/* The device in the shared site. */
const struct device *device_poller_device(const struct device_poller *poller);

enum poll_state device_poller_state(const struct device_poller *poller);

/* Whether no request is to be sent to the device now. Loops that retry end on this. */
bool device_poller_is_down(const struct device_poller *poller);

/* Moves the state machine. No other code changes the state. */
void device_poller_event(struct device_poller *poller, enum poll_event event);

/* The polling loop (line_thread.c) uses the next five. All but the last need the lock. */

/* The references may be to any device of the site. `selected` may be NULL. */
void device_poller_focus(struct device_poller *poller, const struct unit_ref *selected,
                         const struct unit_ref *visible, size_t visible_count);

/* Brings the device's plan up to date, and adds the cost of its reads to those of the line. */
void device_poller_plan(struct device_poller *poller, struct line_costs *costs);

struct poll_task {
    enum {
        TASK_NONE,
        TASK_READ,
        TASK_IDENTIFY
    } type; /* in rising order of urgency */
    struct next_read read;
};

/* What the device needs next. With TASK_NONE, *wake_ms is lowered to when that may change. */
struct poll_task device_poller_next(const struct device_poller *poller,
                                    const struct line_costs *costs, bool edit_under_way,
                                    int64_t *wake_ms);

/* Puts the first read's progress and the limit of staleness in the site. Returns whether the first
 * read has just ended. */
bool device_poller_report(struct device_poller *poller, struct store *store,
                          const struct line_costs *costs);

void device_poller_run(struct device_poller *poller, const struct poll_task *task);

/* The code that writes (poll/write) uses the rest. */

/* Runs the probes. On success the device has its map, and can be read and written. */
void device_poller_identify(struct device_poller *poller);

/* With the lock held: sorts `cells`, removes those that the device refuses, and plans block reads
 * for the others. The caller frees the blocks. */
struct block *device_poller_plan_blocks(const struct device_poller *poller, struct cell_list *cells,
                                        size_t *count);

enum fetch_result {
    FETCH_DONE,
    FETCH_FAILED,
    FETCH_REPLAN, /* the read was refused, and the cause has been learned */
};

/* Performs one block read, and puts the result in the site. */
enum fetch_result device_poller_fetch(struct device_poller *poller, const struct wanted_cell *cells,
                                      size_t count);

/* As link_write(), link_release() and link_read_priorities(). If the line's replies can no longer
 * be trusted afterwards, the result is LINK_OTHER_MASTER. */
enum link_result device_poller_write(struct device_poller *poller, struct address first,
                                     const uint32_t *raw, size_t count,
                                     struct link_receipt *receipt);
enum link_result device_poller_release(struct device_poller *poller, struct address address,
                                       struct link_receipt *receipt);
enum link_result device_poller_read_priorities(struct device_poller *poller, struct address address,
                                               struct link_priorities *out);

#endif
