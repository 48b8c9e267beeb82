/* One device's reads, and which of them is most due. One thread owns a schedule.
 *
 * Each read has a period, and the one that is oldest for its period goes next. So nothing starves:
 * on a line with time to spare everything is early, and on a crowded one all are late alike. In
 * between, faults and the selected unit go early where they would otherwise be late. */
#ifndef POLL_SCHEDULE_H
#define POLL_SCHEDULE_H

#include "poll/demand.h"
#include "poll/refusals.h"

struct batch {
    const struct want *wants;
    size_t count;
    enum tier tier;
    double cost_us;
    int64_t last_ms; /* when it was last tried, or else when its oldest cell was read */
    bool fresh;      /* holds cells that have no value yet, and has not been tried */
    bool failing;
    bool visible; /* holds a unit that is on screen, or whose kind is in doubt */
    bool done;    /* for good */
};

/* Start from a zeroed struct. */
struct schedule {
    struct wants tiers[TIER_COUNT];
    struct batch *batches;
    size_t count;
    bool once;
    bool rides; /* a read brings along what lies between its wants, and that can be counted on */
    int interval_ms;
    int64_t since_ms;    /* when the device was found */
    int64_t selected_ms; /* when the selection last moved */
    struct {
        double haste;     /* what is on screen falls due this many times as fast, if above 1 */
        double top_score; /* but its score rises no higher for that */
    } screen;
};

/* `shapes` is indexed by space. */
void schedule_build(struct schedule *schedule, const struct demand *demand, const struct site *site,
                    const struct device *device, const struct refusals *refusals,
                    const struct link_shape *shapes);

/* `visible` has a flag for each of the device's units. */
void schedule_mark_visible(struct schedule *schedule, const bool *visible);

/* The most pressing batch, with a score that compares between devices; NULL if none is due, and
 * then *wake_ms is lowered to when one will be. */
struct batch *schedule_next(const struct schedule *schedule, int64_t now_ms, double *score,
                            int64_t *wake_ms);

void schedule_note(const struct schedule *schedule, struct batch *batch, int64_t asked_ms,
                   bool read);

/* The cost of the batches that have yet to be tried. */
double schedule_backlog_us(const struct schedule *schedule);

/* Whether any of those is in the tier. */
bool schedule_has_fresh(const struct schedule *schedule, enum tier tier);

/* An age that no value should reach while the line works. */
int64_t schedule_stale_after_ms(const struct schedule *schedule, double line_load);

/* The share of the line's time that keeping every period would take. */
double schedule_load(const struct schedule *schedule);

/* Shortens the period of what is on screen, as far as the load of the whole line allows. */
void schedule_favour_screen(struct schedule *schedule, double line_load);

void schedule_free(struct schedule *schedule);

#endif
