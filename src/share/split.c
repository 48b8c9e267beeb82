#include "share/split.h"

#include "share/share.h"
#include "share/wire/greeting.h"
#include "site/missing.h"
#include "site/snapshot.h"
#include "site/store/subset.h"
#include "source/source_ops.h"

#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#define NO_OWNER (-1)

struct split_line {
    struct source *source;
    struct names names;
    struct site site;
};

struct split_source {
    struct source source;
    struct store *own; /* all the lines and devices, with nothing read */
    struct split_line *lines;
    size_t line_count;
};

static struct split_source *split_of(struct source *source)
{
    return (struct split_source *)source;
}

static pid_t owner_of(const struct line_config *line)
{
    struct peer peer;
    int fd = line_socket_connect(SOCKET_OWNER, &line->link.target, &peer);
    if (fd < 0)
        return NO_OWNER;
    close(fd);
    return peer.pid;
}

bool split_is_needed(const struct share_config *config)
{
    const struct poll_config *poll = &config->poll;
    pid_t first = poll->line_count > 1 ? owner_of(poll->lines) : NO_OWNER;
    for (size_t i = 1; i < poll->line_count; i++) {
        if (owner_of(&poll->lines[i]) != first)
            return true;
    }
    return false;
}

/* If a thread is stuck, it still uses its line's names. */
static bool close_split(struct source *source)
{
    struct split_source *split = split_of(source);
    bool ended = true;
    for (size_t i = 0; i < split->line_count; i++)
        ended &= source_close(split->lines[i].source);
    if (!ended)
        return false;
    for (size_t i = 0; i < split->line_count; i++) {
        names_free(&split->lines[i].names);
        site_free(&split->lines[i].site);
    }
    close(source->fd);
    store_free(split->own);
    free(split->lines);
    free(split);
    return true;
}

/* The joined site borrows the units of each line's snapshot. The subset then gives it the prefixes,
 * pairs and expected units of the whole site. */
static void take_snapshot(struct source *source, struct site *snapshot)
{
    struct split_source *split = split_of(source);
    const struct site *own = store_site(split->own);
    struct line *lines = memory_new(own->line_count, sizeof *lines);
    struct device *devices = memory_new(own->device_count, sizeof *devices);
    size_t *indexes = memory_new(own->device_count, sizeof *indexes);
    struct missing_unit *missing = NULL;
    struct site joined = {.lines = lines, .line_count = own->line_count, .devices = devices};
    for (size_t i = 0; i < split->line_count; i++) {
        struct site *site = &split->lines[i].site;
        source_snapshot(split->lines[i].source, site);
        joined.now_ms = site->now_ms;
        joined.time = site->time;
        lines[i] = site->lines[0];
        for (size_t m = 0; m < site->missing_count; m++) {
            missing = memory_extend(missing, joined.missing_count, sizeof *missing);
            missing[joined.missing_count] = site->missing[m];
            missing[joined.missing_count++].alarm.device += joined.device_count;
        }
        for (size_t d = 0, first = joined.device_count; d < site->device_count; d++) {
            devices[first + d] = site->devices[d];
            devices[first + d].line = i;
            devices[first + d].partner += first;
            indexes[first + d] = joined.device_count++;
        }
    }
    joined.missing = missing;
    struct subset *subset = subset_new(own, indexes, true);
    subset_snapshot(subset, &joined, snapshot);
    subset_free(subset);
    free(missing);
    free(indexes);
    free(devices);
    free(lines);
}

static bool first_read_done(struct source *source, double *progress)
{
    struct split_source *split = split_of(source);
    bool done = true;
    *progress = 0;
    for (size_t i = 0; i < split->line_count; i++) {
        double own_progress;
        done &= source_first_read_done(split->lines[i].source, &own_progress);
        *progress += own_progress / (double)split->line_count;
    }
    return done;
}

static void acknowledge(struct source *source)
{
    for (size_t i = 0; i < split_of(source)->line_count; i++)
        source_acknowledge(split_of(source)->lines[i].source);
}

static unsigned review(struct source *source, struct edit *edit)
{
    (void)source;
    edit_refuse_all(edit, SOURCE_READ_ONLY);
    return 0;
}

static void get_status(struct source *source, struct source_status *out)
{
    for (size_t i = 0; i < split_of(source)->line_count && !out->warning.text[0]; i++) {
        struct source_status status;
        source_status(split_of(source)->lines[i].source, &status);
        out->warning = status.warning;
    }
}

static const struct source_ops split_ops = {
    .close = close_split,
    .snapshot = take_snapshot,
    .acknowledge = acknowledge,
    .review = review,
    .first_read_done = first_read_done,
    .status = get_status,
};

/* A line by itself has other prefixes than in the site, so its entries name devices by address. */
static void copy_names(const struct site *own, size_t line, struct names *out)
{
    for (size_t i = 0; own->names && i < own->names->count; i++) {
        for (size_t d = 0; d < own->device_count; d++) {
            struct name entry = own->names->list[i];
            if (own->devices[d].line != line || !name_fits_device(&entry, &own->devices[d]))
                continue;
            entry.line = 0;
            entry.address = own->devices[d].address;
            entry.id.device[0] = '\0';
            names_add(out, entry, own->names->list[i].text);
        }
    }
}

/* For the same reason, a unit that is wanted of one device is read of every device. */
static const char *const *without_prefixes(const char *const *ids, struct arena *arena)
{
    size_t count = 0;
    while (ids[count])
        count++;
    const char **bare = arena_new(arena, count + 1, sizeof *bare);
    for (size_t i = 0; i < count; i++)
        bare[i] = strrchr(ids[i], '/') ? strrchr(ids[i], '/') + 1 : ids[i];
    return bare;
}

struct source *split_open(const struct share_config *config)
{
    struct split_source *split = memory_new(1, sizeof *split);
    split->source = (struct source){.ops = &split_ops, .fd = epoll_create1(EPOLL_CLOEXEC)};
    split->own = greeting_new_store(config);
    split->line_count = config->poll.line_count;
    split->lines = memory_new(split->line_count, sizeof *split->lines);
    struct share_config one = *config;
    one.poll.line_count = 1;
    if (config->poll.only)
        one.poll.only = without_prefixes(config->poll.only, config->arena);
    for (size_t i = 0; i < split->line_count; i++) {
        struct split_line *line = &split->lines[i];
        copy_names(store_site(split->own), i, &line->names);
        one.poll.lines = &config->poll.lines[i];
        one.poll.names = &line->names;
        line->source = share_open(&one, &(struct error){""});
        if (epoll_ctl(split->source.fd, EPOLL_CTL_ADD, source_fd(line->source),
                      &(struct epoll_event){.events = EPOLLIN}) != 0)
            abort();
    }
    return &split->source;
}
