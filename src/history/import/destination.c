#include "history/import/destination.h"

#include "base/clock.h"
#include "base/text.h"
#include "history/file/alarm_event.h"
#include "history/read/replay.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void track_alarm(struct destination *destination, const struct event *event)
{
    struct event *open = destination->open_alarms;
    size_t count = destination->open_alarm_count;
    for (size_t i = count; i-- > 0;) {
        if (alarm_events_match(&open[i], event))
            open[i] = open[--count];
    }
    if (alarm_event_begins(event)) {
        open = destination->open_alarms = memory_resize(open, count + 1, sizeof *open);
        open[count++] = *event;
    }
    destination->open_alarm_count = count;
}

/* The history's own list of open alarms leaves out the imported ones, so its events are read. */
static bool find_open_alarms(struct destination *destination, struct history *history, time_t until,
                             struct error *error)
{
    struct recorded_event last;
    struct event_filter filter = {.period = {0, until}, .limit = EVENT_PAGE_MAX};
    struct event_page page;
    do {
        if (!history_events(history, &filter, &page, error))
            return false;
        for (size_t i = 0; i < page.count; i++) {
            last = page.events[i];
            track_alarm(destination, &last.event);
        }
        free(page.events);
        filter.after = &last;
    } while (page.count == filter.limit);
    return true;
}

static bool check_no_overlap(struct destination *destination, const struct history_options *options,
                             struct period period, struct error *error)
{
    const char *path = destination->path;
    struct history *history = history_open_file(path, options, error);
    if (!history)
        return false;
    struct replay *replay = replay_open(history, period, (const char *const[]){NULL});
    enum replay_step step = replay_next(replay, error);
    if (step == REPLAY_MOMENT || step == REPLAY_GAP) {
        char time[32];
        clock_format_local(replay_time(replay), "%Y-%m-%d %H:%M:%S", time, sizeof time);
        error_set(error,
                  "%s already has a record at %s, so the rows would overlap it; import them into "
                  "a new file",
                  path, time);
    } else if (step == REPLAY_END && replay_damaged_intervals(replay)) {
        step = REPLAY_FAILED;
        error_set(error, "%s has a damaged record of that period; import into a new file", path);
    }
    replay_close(replay);
    struct period recorded;
    destination->has_later_record = step == REPLAY_END &&
                                    history_recorded_period(history, &recorded, error) &&
                                    recorded.to > period.to;
    /* A later record has its own events for the ends of earlier alarms. */
    bool usable =
        step == REPLAY_END && (destination->has_later_record ||
                               find_open_alarms(destination, history, period.from, error));
    history_close(history);
    return usable;
}

/* An empty file, as mktemp makes one, is no history yet. */
static bool is_free(const char *path)
{
    struct stat status;
    return lstat(path, &status) != 0 || (S_ISREG(status.st_mode) && status.st_size == 0);
}

static void remove_temporary(const struct destination *destination)
{
    static const char *const endings[] = {"", "-journal"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char path[sizeof destination->temporary + 16];
        text_format(path, sizeof path, "%s%s", destination->temporary, endings[i]);
        unlink(path);
    }
}

bool destination_open(struct destination *out, const char *path,
                      const struct history_options *options, struct period period,
                      struct error *error)
{
    *out = (struct destination){.path = path, .is_new = is_free(path)};
    if (out->is_new) {
        text_format(out->temporary, sizeof out->temporary, "%s.%ld.part", path, (long)getpid());
        remove_temporary(out);
    } else if (!check_no_overlap(out, options, period, error)) {
        free(out->open_alarms);
        return false;
    }
    /* There is no size limit, because an import must not delete anything. */
    out->writer = history_writer_open(out->is_new ? out->temporary : path, 0, error);
    if (!out->writer && out->is_new)
        remove_temporary(out);
    if (!out->writer)
        free(out->open_alarms);
    return out->writer != NULL;
}

static bool put_in_place(const struct destination *destination, struct error *error)
{
    if (!is_free(destination->path))
        return error_set(error, "another program has created %s meanwhile", destination->path);
    return rename(destination->temporary, destination->path) == 0 ||
           error_set(error, "cannot create %s: %s", destination->path, strerror(errno));
}

bool destination_close(struct destination *destination, bool complete, struct error *error)
{
    history_writer_close(destination->writer);
    free(destination->open_alarms);
    if (!destination->is_new)
        return complete;
    complete = complete && put_in_place(destination, error);
    remove_temporary(destination);
    return complete;
}
