#include "history/read/timeline.h"

#include "base/text.h"
#include "history/read/chart.h"
#include "history/read/internal.h"
#include "history/read/live_past.h"
#include "history/read/play.h"
#include "source/source_ops.h"

#include <stdlib.h>

#define PAST_IS_READ_ONLY "the past cannot be changed"

struct timeline {
    struct source source;
    struct source *live; /* NULL for a history alone */
    struct history *history;
    struct live_past live_past;
    struct player player;
    bool sought;
    struct moment moment; /* what is shown while the live source is not */
};

static struct timeline *timeline_of(struct source *source)
{
    return (struct timeline *)source;
}

/* The live source, unless a moment of the history is shown. */
static struct source *present_of(struct source *source)
{
    return timeline_of(source)->sought ? NULL : timeline_of(source)->live;
}

static void update_can_write(struct source *source)
{
    source->can_write = present_of(source) && source_can_write(present_of(source));
}

static bool close_timeline(struct source *source)
{
    struct timeline *timeline = timeline_of(source);
    bool ended = !timeline->live || source_close(timeline->live);
    player_free(&timeline->player);
    live_past_free(&timeline->live_past);
    site_free(&timeline->moment.site);
    free(timeline);
    return ended;
}

static bool owner_keeps_history(const struct timeline *timeline)
{
    struct source_status status = {0};
    if (timeline->live)
        source_status(timeline->live, &status);
    return status.keeps_history;
}

static bool has_past(struct source *source)
{
    const struct timeline *timeline = timeline_of(source);
    return !timeline->live || !history_is_being_recorded(timeline->history) ||
           owner_keeps_history(timeline);
}

/* The live source is kept up to date while the past is shown, because it may have to take a line
 * over, or hand one over. */
static void take_snapshot(struct source *source, struct site *snapshot)
{
    struct timeline *timeline = timeline_of(source);
    if (timeline->live)
        source_snapshot(timeline->live, snapshot);
    if (!present_of(source))
        site_copy(snapshot, &timeline->moment.site);
    else
        live_past_add(&timeline->live_past,
                      owner_keeps_history(timeline) ? timeline->history : NULL, snapshot);
    update_can_write(source);
}

static bool wait_open(struct source *source, int wait_ms, struct error *error)
{
    struct source *live = timeline_of(source)->live;
    bool open = !live || source_wait_open(live, wait_ms, error);
    update_can_write(source);
    return open;
}

static bool first_read_done(struct source *source, double *progress)
{
    return !present_of(source) || source_first_read_done(present_of(source), progress);
}

/* The indexes of a past site mean nothing to the live one. */
static void set_focus(struct source *source, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t visible_count)
{
    if (present_of(source))
        source_focus(present_of(source), selected, visible, visible_count);
    else if (timeline_of(source)->live)
        source_focus(timeline_of(source)->live, NULL, NULL, 0);
}

static void acknowledge(struct source *source)
{
    if (present_of(source))
        source_acknowledge(present_of(source));
}

static void resume(struct source *source)
{
    if (present_of(source))
        source_resume(present_of(source));
}

/* A review of the past refuses every change, because that site is not live. */
static unsigned review(struct source *source, struct edit *edit)
{
    if (present_of(source))
        return source_review(present_of(source), edit);
    edit_review(edit, &timeline_of(source)->moment.site);
    return 0;
}

static bool refresh_review(struct source *source, struct error *error)
{
    return present_of(source) ? source_refresh_review(present_of(source), error)
                              : error_set(error, PAST_IS_READ_ONLY);
}

static enum submit_result submit(struct source *source, const struct consent *consent,
                                 struct error *error)
{
    if (present_of(source))
        return source_submit(present_of(source), consent, error);
    error_set(error, PAST_IS_READ_ONLY);
    return SUBMIT_REFUSED;
}

static void edit_status(struct source *source, struct edit *out)
{
    if (timeline_of(source)->live)
        source_edit_status(timeline_of(source)->live, out);
    else
        edit_free(out);
}

static void get_status(struct source *source, struct source_status *out)
{
    if (timeline_of(source)->live)
        source_status(timeline_of(source)->live, out);
    if (present_of(source))
        return;
    text_copy(out->read_only, sizeof out->read_only, PAST_IS_READ_ONLY);
    if (timeline_of(source)->moment.recorded_twice)
        error_set(&out->warning, "two recordings have this time, and only one is shown");
}

static bool read_journal(struct source *source, const char *own_path, struct journal *out,
                         struct error *error)
{
    struct source *live = timeline_of(source)->live;
    return live ? source_read_journal(live, own_path, out, error)
                : journal_read(own_path, out, error);
}

static bool recorded_period(struct source *source, struct period *out, struct error *error)
{
    return history_recorded_period(timeline_of(source)->history, out, error);
}

static bool seek(struct source *source, time_t when, enum seek_rule rule, struct error *error)
{
    struct timeline *timeline = timeline_of(source);
    if (!moment_at(timeline->history, when, rule, &timeline->moment, error))
        return false;
    timeline->sought = true;
    update_can_write(source);
    return true;
}

/* If the last record cannot be read, the moment that is shown stays. */
static void go_back(struct source *source)
{
    struct timeline *timeline = timeline_of(source);
    struct error ignored;
    if (timeline->live)
        site_free(&timeline->moment.site);
    if (timeline->live || moment_last(timeline->history, &timeline->moment, &ignored))
        timeline->sought = false;
    update_can_write(source);
}

static bool has_sought(struct source *source)
{
    return timeline_of(source)->sought;
}

static bool get_events(struct source *source, const struct event_filter *filter,
                       struct event_page *out, struct error *error)
{
    return history_events(timeline_of(source)->history, filter, out, error);
}

static bool get_chart(struct source *source, struct chart_columns *chart, struct error *error)
{
    return history_chart(timeline_of(source)->history, chart, error);
}

static bool play(struct source *source, struct period period, const struct past_listener *listener,
                 struct error *error)
{
    return player_play(&timeline_of(source)->player, timeline_of(source)->history, period, listener,
                       error);
}

static const struct source_ops timeline_ops = {
    .close = close_timeline,
    .snapshot = take_snapshot,
    .acknowledge = acknowledge,
    .review = review,
    .wait_open = wait_open,
    .first_read_done = first_read_done,
    .focus = set_focus,
    .resume = resume,
    .refresh_review = refresh_review,
    .submit = submit,
    .edit_status = edit_status,
    .status = get_status,
    .read_journal = read_journal,
};

static const struct past_ops timeline_past_ops = {
    .exists = has_past,
    .recorded_period = recorded_period,
    .seek = seek,
    .go_back = go_back,
    .has_sought = has_sought,
    .events = get_events,
    .chart = get_chart,
    .replay = play,
};

struct source *timeline_open_live(struct source *live, struct history *history)
{
    struct timeline *timeline = memory_new(1, sizeof *timeline);
    timeline->source = (struct source){
        .ops = &timeline_ops, .fd = live ? source_fd(live) : -1, .past = &timeline_past_ops};
    timeline->live = live;
    timeline->history = history;
    update_can_write(&timeline->source);
    return &timeline->source;
}

struct source *timeline_open_recorded(struct history *history, const time_t *at,
                                      struct error *error)
{
    struct source *source = timeline_open_live(NULL, history);
    if (at ? seek(source, *at, SEEK_EXACT, error)
           : moment_last(history, &timeline_of(source)->moment, error))
        return source;
    close_timeline(source);
    return NULL;
}
