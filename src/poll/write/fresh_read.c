/* Reads again all that a decision about a write depends on. A value that has been read may make the
 * decision depend on more cells, so deciding and reading alternate until nothing is missing. */
#include "poll/write/internal.h"

#include "poll/plan/tiers.h"

#include <stdlib.h>

#define MAX_ROUNDS 64 /* more than three are needed only while refusals are being learned */

struct device_cells {
    struct device_poller *poller;
    struct cell_list fresh;  /* read during this call */
    struct cell_list needed; /* by the last decision, and not fresh */
};

struct line_cells {
    const struct site *site;
    struct device_cells *devices;
    size_t count;
};

static bool is_fresh(const struct device_cells *cells, struct address address)
{
    for (size_t i = 0; i < cells->fresh.count; i++) {
        if (address_compare(cells->fresh.items[i].address, address) == 0)
            return true;
    }
    return false;
}

/* A lost device is not read. Its values are stale, so the decision cannot rely on them anyway. */
static void need_cell(void *context, const struct unit *unit, size_t cell)
{
    const struct line_cells *line = context;
    const struct device *device = site_device_of(line->site, unit);
    struct wanted_cell wanted = wanted_cell_of(device, unit, cell);
    for (struct device_cells *cells = line->devices; cells < line->devices + line->count; cells++) {
        if (device_poller_device(cells->poller) == device &&
            !device_poller_is_down(cells->poller) &&
            (unit->present || unit->type->cells[cell].presence) && !is_fresh(cells, wanted.address))
            cell_list_add(&cells->needed, wanted);
    }
}

/* The reads that one device needs next. */
struct needed_reads {
    struct device_cells *cells; /* NULL if no device needs any */
    struct block *blocks;
    size_t count;
};

static struct needed_reads decide_and_plan(struct write_job *job, job_decision *decide,
                                           struct line_cells *line)
{
    struct needed_reads reads = {0};
    for (size_t i = 0; i < line->count; i++) {
        free(line->devices[i].needed.items);
        line->devices[i].needed = (struct cell_list){0};
    }
    shared_lock(job->queue->shared);
    decide(job, &(struct dependency_hook){need_cell, line});
    for (size_t i = 0; i < line->count && !reads.cells; i++) {
        struct device_cells *cells = &line->devices[i];
        free(reads.blocks);
        reads.blocks = device_poller_plan_blocks(cells->poller, &cells->needed, &reads.count);
        reads.cells = reads.count ? cells : NULL;
    }
    shared_unlock(job->queue->shared);
    return reads;
}

/* Stops at the first block that is not served. */
static enum fetch_result read_blocks(const struct write_job *job, const struct needed_reads *reads)
{
    enum fetch_result result = FETCH_DONE;
    for (size_t b = 0; result == FETCH_DONE && b < reads->count; b++) {
        const struct wanted_cell *cells = &reads->cells->needed.items[reads->blocks[b].first];
        size_t count = reads->blocks[b].count;
        result = job_must_end_watch(job) ? FETCH_FAILED
                                         : device_poller_fetch(reads->cells->poller, cells, count);
        for (size_t i = 0; result == FETCH_DONE && i < count; i++)
            cell_list_add(&reads->cells->fresh, cells[i]);
    }
    return result;
}

/* Returns false if the decision would be left with old values that still look good. */
static bool make_reads(const struct write_job *job, const struct needed_reads *reads)
{
    struct device_poller *poller = reads->cells->poller;
    if (poller != job->poller && !poll_state_can_write(device_poller_state(poller))) {
        device_poller_identify(poller);
        return true;
    }
    /* If the failure has lost another device than the job's, that device's values are now stale. */
    return read_blocks(job, reads) != FETCH_FAILED ||
           (poll_state_can_read(device_poller_state(job->poller)) && device_poller_is_down(poller));
}

static bool read_rounds(struct write_job *job, job_decision *decide, struct line_cells *line,
                        struct error *error)
{
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (!poll_state_can_read(device_poller_state(job->poller)))
            return error_set(error, "the device has to be identified again");
        struct needed_reads reads = decide_and_plan(job, decide, line);
        bool failed = reads.cells && !make_reads(job, &reads);
        free(reads.blocks);
        if (failed)
            break;
        if (!reads.cells) {
            if (poll_line_confirm_last_reply(job->line))
                return true;
            break;
        }
    }
    return error_set(error, "%s", job_line_error(job));
}

bool fresh_read(struct write_job *job, job_decision *decide, struct error *error)
{
    struct line_cells line = {.site = job_site(job), .count = poll_line_device_count(job->line)};
    line.devices = memory_new(line.count, sizeof *line.devices);
    for (size_t i = 0; i < line.count; i++)
        line.devices[i].poller = poll_line_device(job->line, i);
    bool read = read_rounds(job, decide, &line, error);
    for (size_t i = 0; i < line.count; i++) {
        free(line.devices[i].fresh.items);
        free(line.devices[i].needed.items);
    }
    free(line.devices);
    return read;
}
