/* One device's block reads, and which of them goes next. schedule.c states the policy.
 *
 * The thread of the device's line owns a schedule, and holds the site's lock for schedule_update().
 * A schedule never reads a clock. */
#ifndef POLL_PLAN_SCHEDULE_H
#define POLL_PLAN_SCHEDULE_H

#include "poll/plan/refusals.h"
#include "poll/plan/scope.h"

struct schedule;

/* `scope` is borrowed. The caller frees the result with schedule_free(). */
struct schedule *schedule_new(const struct read_scope *scope);
void schedule_free(struct schedule *schedule);

/* Call it when the device has been identified. Unread cells count their age from this time. */
void schedule_start(struct schedule *schedule, int64_t now_ms);

/* Says that the cells worth reading have changed, so that the next update plans again. */
void schedule_invalidate(struct schedule *schedule);

/* Says which of the device's units are on screen. `selected` may be SITE_NO_UNIT. */
void schedule_set_focus(struct schedule *schedule, size_t selected, const size_t *visible,
                        size_t visible_count, int64_t now_ms);

/* Plans the reads again if need be. `shapes` is indexed by space. */
void schedule_update(struct schedule *schedule, const struct site *site,
                     const struct device *device, const struct refusals *refusals,
                     const struct link_shape *shapes);

/* Each group of reads has a period. */
enum read_group {
    GROUP_SELECTED,
    GROUP_FAULTS,
    GROUP_ON_SCREEN,
    GROUP_VALUES,
    GROUP_CONSTANTS,
    GROUP_NOT_REPEATED, /* discovery, and the first read of the other alarms */
    GROUP_COUNT,
};

/* How long the reads of all the devices on a line take. Start from a zeroed struct. */
struct line_costs {
    double group_us[GROUP_COUNT]; /* to make each of the group's reads once */
    double longest_us;            /* of any one read */
};

void schedule_add_costs(const struct schedule *schedule, struct line_costs *costs);

/* A read that a schedule proposes. It is valid until the next update. */
struct next_read {
    const struct wanted_cell *cells;
    size_t count;
    size_t index; /* these three are for the schedule's own use */
    int rank;
    double score;
};

/* Returns false if no read is due, and lowers *wake_ms to the time when one will be. */
bool schedule_next(const struct schedule *schedule, const struct line_costs *costs, int64_t now_ms,
                   struct next_read *next, int64_t *wake_ms);

/* Whether `a` goes before `b`. They may come from different devices of one line. */
bool next_read_precedes(const struct next_read *a, const struct next_read *b);

/* Records an attempt at a proposed read. */
void schedule_note(struct schedule *schedule, const struct next_read *next, int64_t asked_ms,
                   int64_t ended_ms, bool served);

struct first_read_progress {
    bool complete;    /* every wanted cell has been tried */
    bool discovering; /* the work still to do is not all known yet */
    double fraction;  /* of the known work */
};

/* Call it after schedule_update(). */
struct first_read_progress schedule_progress(const struct schedule *schedule);

/* Counts the first read from zero again. */
void schedule_reset_progress(struct schedule *schedule);

/* An age that no value reaches while the line works; 0 if reads do not repeat. */
int64_t schedule_stale_after_ms(const struct schedule *schedule, const struct line_costs *costs);

#endif
