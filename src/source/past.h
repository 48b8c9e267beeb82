/* The recorded past of a source: earlier moments, events and charts. A source has a past if it is a
 * history file, if the owner of its lines keeps a history, or if it has been given a history file.
 *
 * The thread that uses the source calls these functions. They read a file or ask the owner, so they
 * can take a tenth of a second, or two seconds if the owner hangs. Call them when the user asks for
 * something, and not for every redraw. */
#ifndef SOURCE_PAST_H
#define SOURCE_PAST_H

#include "source/source.h"

/* Both ends are included. */
struct period {
    time_t from, to;
};

/* Whether the source has a past. This reads nothing, and the answer can change at any snapshot. */
bool source_has_past(struct source *source);

/* What an error holds if a recorder has no past to give yet. */
#define PAST_BEING_MADE "the history is still being made"
#define PAST_EMPTY "nothing has been recorded yet"

/* Gives the earliest recorded moment, and the end of the latest recording. Fails if nothing has
 * been recorded. */
bool source_recorded_period(struct source *source, struct period *out, struct error *error);

/* What to do if nothing was recorded at the moment that is sought. */
enum seek_rule {
    SEEK_EXACT,   /* fail, and name the nearest recorded moments */
    SEEK_EARLIER, /* take the last recorded moment before it */
    SEEK_LATER,   /* take the first recorded moment after it */
};

/* Makes snapshots show the site as it was at `when`: not live, with its trends and the times of its
 * alarms. The source cannot write until it has returned. After a failure nothing has changed. */
bool source_seek(struct source *source, time_t when, enum seek_rule rule, struct error *error);

/* Undoes source_seek(): back to the present, or to the last record of a history file. */
void source_return(struct source *source);

/* Whether a source_seek() is in force. */
bool source_has_sought(struct source *source);

/* An event as it was recorded. Repeats are never merged, so `event.count` is 1. */
struct recorded_event {
    struct event event;
    int64_t id;                /* rises in the order of recording */
    char name[SITE_NAME_SIZE]; /* the unit's name at the time; may be empty */
};

#define EVENT_PAGE_MAX 1000

/* Selects one page of events. They are ordered by time, and within a second by id. */
struct event_filter {
    struct period period;
    const char *unit; /* a full id, such as "2/idu7"; "" for gaps of the whole site; NULL for all */
    bool newest_first;
    const struct recorded_event *after; /* the last event of the previous page; or NULL */
    size_t limit;                       /* from 1 to EVENT_PAGE_MAX */
};

struct event_page {
    struct recorded_event *events; /* free() it */
    size_t count;                  /* below the limit only on the last page */
};

/* Fails if the recorder cannot open its file. The events of a live snapshot are still there
 * then. */
bool source_events(struct source *source, const struct event_filter *filter, struct event_page *out,
                   struct error *error);

#define CHART_MAX_COLUMNS 512

/* Some series of a unit, reduced to columns that divide a period equally. */
struct chart_columns {
    const char *unit; /* a full id */
    struct period period;
    size_t count;

    /* The points to chart; none stands for the kind's trend series. They are matched by key. A flag
     * or an on/off point gives the share of the time that it was on, from 0 to 1. */
    const struct point *points[MAP_TREND_SERIES];
    size_t point_count;

    /* The result: the mean of each column's good values, or NAN if it has none. */
    double means[MAP_TREND_SERIES][CHART_MAX_COLUMNS];
};

bool source_chart(struct source *source, struct chart_columns *chart, struct error *error);

/* A point of a unit. */
struct site_sample {
    const struct device *device;
    const struct unit *unit;
    const struct point *point;
};

/* The site as it was from `site->time` to `until`, both included. */
struct site_moment {
    const struct site *site; /* a replayed site has units and values, but no alarms or trends */
    time_t until;

    /* If true, anything may differ from the last moment, even the addresses of the site's parts.
     * If false, the site is the same object with the same units, and only the raw values of
     * `samples` may differ. The values that depend on those can change with them. */
    bool renewed;
    const struct site_sample *samples;
    size_t sample_count;
};

/* Is shown a period of the past, in order of time. */
struct past_listener {
    /* Whether a point's values are needed. What those depend on is played too, and so are the
     * points of relations. The others may be unread. NULL needs all. */
    bool (*needs)(const struct unit_type *type, const struct point *point);

    /* The first moment is the start of the period, if that was recorded. */
    void (*moment)(void *context, const struct site_moment *moment);

    /* Recording stopped at the end of the last moment. That is also said at the end of the record,
     * but not at the end of a period beyond which the recording went on. */
    void (*gap)(void *context);
    void *context;
};

/* Plays a period back. A day of a large site takes about a twentieth of a second. It is no
 * failure if nothing was recorded. */
bool source_replay(struct source *source, struct period period,
                   const struct past_listener *listener, struct error *error);

/* What a kind of source with a past implements. Each operation is described above. */
struct past_ops {
    bool (*exists)(struct source *source);
    bool (*recorded_period)(struct source *source, struct period *out, struct error *error);
    bool (*seek)(struct source *source, time_t when, enum seek_rule rule, struct error *error);
    void (*go_back)(struct source *source);
    bool (*has_sought)(struct source *source);
    bool (*events)(struct source *source, const struct event_filter *filter, struct event_page *out,
                   struct error *error);
    bool (*chart)(struct source *source, struct chart_columns *chart, struct error *error);
    bool (*replay)(struct source *source, struct period period,
                   const struct past_listener *listener, struct error *error);
};

#endif
