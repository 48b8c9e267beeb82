/* What a service report says, apart from how it is written. gather.h fills it in, and write.h
 * writes it. All its text is free of control characters, never NULL unless it says so, and belongs
 * to the report. One thread at a time uses a report. */
#ifndef REPORT_SERVICE_MODEL_H
#define REPORT_SERVICE_MODEL_H

#include "diagnose/diagnosis.h"
#include "site/verdict.h"

#define SERVICE_CHART_COLUMNS 360
#define SERVICE_UNKNOWN_TIME ((time_t)-1)
#define SERVICE_CONTACT_LOST "Contact with the device was lost" /* the text of that fault */

/* Usage that is known for less than this counts as unknown, because it would be shown as none. */
#define SERVICE_MIN_USAGE_SECONDS 360

struct text_list {
    const char **items;
    size_t count;
};

/* A unit, which need not be on the site any more. */
struct subject {
    const char *id;          /* a full id */
    const char *name;        /* the user's; may be empty */
    const char *title;       /* "Room 204 (idu7)", or "Indoor unit idu7" */
    const struct kind *kind; /* NULL if it is not known */
};

struct service_series {
    const char *label;
    const char *unit; /* "°C"; may be empty */
    bool is_switch;   /* its means are the share of the time for which it was on */
    double means[SERVICE_CHART_COLUMNS]; /* NAN where nothing was recorded */
};

struct service_chart {
    const char *title;
    struct period period;
    struct service_series series[MAP_TREND_SERIES];
    size_t series_count;
};

struct service_finding {
    const struct finding *finding; /* for its rule, episodes and hours */
    struct subject subject;
    const char *title, *text, *cause, *check;
    bool may_last;                  /* it is not open, but cannot be said to be over */
    struct service_finding *folded; /* as many as `finding` has */
    struct service_chart *charts;
    size_t chart_count;
};

enum fault_state {
    FAULT_ACTIVE,
    FAULT_UNKNOWN, /* it was active when it was last read */
    FAULT_CLEARED,
};

/* All the times that one unit had one fault or notice. */
struct service_fault {
    struct subject subject;
    const char *point; /* empty for a lost unit or device */
    const char *text;
    enum severity severity;
    enum fault_state state;
    unsigned times;
    time_t first, last; /* when it was raised; unknown if that was before the period */
    time_t seconds;     /* within the period; may be unknown */
    bool spans_gap;     /* so `seconds` is only an upper limit */
};

/* All the changes of one point. */
struct service_change {
    struct subject subject;
    const char *point, *label;
    const char *old, *new; /* in words; `old` is empty if it was not known, `new` for a release */
    const char *text;      /* "Setpoint: from 24 °C to 22 °C" */
    const char *outcome;   /* the journal's key */
    const char *remark;    /* why it is not done, or what the point reads since; may be empty */
    const char *user;
    const char *by; /* whom a customer is told; may be empty */
    time_t time;
};

struct service_changes {
    struct service_change *list;
    size_t count;
};

/* From the least serious to the most. */
enum concern {
    CONCERN_NONE,
    CONCERN_FINDING,
    CONCERN_HINDRANCE, /* something stands in a unit's way; see diagnose/reasons.h */
    CONCERN_NOTICE,
    CONCERN_UNKNOWN,
    CONCERN_FAULT,
};

/* A line of the summary. */
struct service_item {
    enum concern concern;
    const char *title;
    struct text_list details;
    bool is_over;
};

struct service_items {
    struct service_item *list;
    size_t count;
};

struct service_unit {
    struct subject subject;
    enum severity severity; /* of its worst active alarm */
    const char *state;      /* as unit_state_name() gives it */
    /* One for each of the kind's columns, and empty where there is none. NULL for a unit that the
     * site does not list any more. */
    const char **readings;
    const char *restrictions; /* "setpoint locked, energy saving"; may be empty */
    struct unit_usage usage;
};

struct service_report {
    const char *site_name, *technician;
    struct text_list notes; /* line by line */
    struct text_list devices;
    struct period period;
    time_t time; /* of the state that is described */
    bool live;
    bool has_history;
    struct period recorded;  /* the history's first moment, and its last one up to `time` */
    bool judged;             /* findings and usage have been worked out up to `time` */
    time_t recorded_seconds; /* of the period; unknown unless `judged` */

    enum health health; /* as `check` gives it, so findings do not count */
    enum concern concern;
    const char *headline, *verdict;
    struct service_items found, open;
    struct service_changes done, not_done;
    const char *journal_caveat; /* why `done` may be wrong; may be empty */
    struct text_list caveats;   /* what else the report lacks, or cannot be sure of */

    struct service_finding *findings; /* as many as `diagnosed` has */
    struct findings diagnosed;
    struct text_list unjudged; /* which rules lacked which values */
    size_t unjudged_count;     /* the units that could not be compared with their setpoints */
    size_t charts_left_out;
    struct service_fault *faults;
    size_t fault_count;
    bool faults_complete;       /* every event of the period has been read */
    struct service_unit *units; /* those that the site lists come first */
    size_t unit_count;
    struct subject *absent; /* the units that only the history lists */
    size_t absent_count;

    struct arena arena;
};

#endif
