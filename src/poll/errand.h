/* One turn of a worker at the edit: for one device, it sends one unit's changes or looks at those
 * that were sent. Private to src/poll.
 *
 * An errand works on its own copy of the edit, and hands the outcomes back when it ends. Until then
 * the poller's edit is unfinished, so it is not replaced, and nobody else touches the device's
 * changes or their notes. */
#ifndef POLL_ERRAND_H
#define POLL_ERRAND_H

#include "edit/review.h"
#include "poll/worker.h"

struct errand {
    struct poller *poller;
    struct agent *agent; /* NULL, once the threads have ended, for every device */
    struct edit edit;
    size_t first, end; /* the changes to the unit being sent */
};

/* Whether the change is to the errand's device, and stands at this outcome. */
bool errand_has(const struct errand *errand, const struct change *change, enum outcome outcome);

/* Gives an outcome to all the device's changes that stand at `from`. */
void errand_settle_all(struct errand *errand, enum outcome from, enum outcome to,
                       const char *detail);

/* Asked with the lock held; tells the hook which cells its answer rests on. */
typedef void errand_question(struct errand *errand, const struct review_hook *hook);

/* Asks the question and reads what it rested on, of any device on the line, until all of that has
 * been read afresh. On failure the reason is the worker's error. */
bool errand_read(struct errand *errand, errand_question *question);

/* Whether a new edit is waiting for this one's watch to end. Without the lock. */
bool errand_must_give_way(const struct errand *errand);

/* While a change is claimed, its effect is not reported as someone else's doing. With the lock. */
void errand_claim(const struct errand *errand, const struct change *change, bool ours);

/* priority.c: reads the object's priority array, if it has one, before the change is sent. A
 * release that has nothing to release ends here. */
void errand_note_priorities(struct errand *errand, size_t index);

/* After the write: if a higher priority holds another value, takes ours back, ends the change and
 * returns true. Otherwise our value would take effect, unasked, whenever the other party let go. */
bool errand_take_back(struct errand *errand, size_t index);

/* For a change that has ended without showing: takes it back if it is outranked, and otherwise says
 * so if our priority may still hold its value. */
void errand_check_leftover(struct errand *errand, size_t index);

/* Reads whether a release that was sent shows in the priority array, into the change's note. */
void errand_look_at_release(struct errand *errand, size_t index);

/* writer.c: deals with the next unit that has changes to send. False if they all have to wait. */
bool errand_send(struct errand *errand);

/* watcher.c: reads the status of what was sent, and ends what has shown or is overdue. */
void errand_watch(struct errand *errand);

#endif
