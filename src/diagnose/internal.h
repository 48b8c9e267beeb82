/* The state of a diagnosis, and the functions that this folder's files share. Private to
 * src/diagnose.
 *
 * A subject is a unit that is being judged. It has a track for each rule of its kind. A month of a
 * large site has millions of samples, so a track is judged again only when something that it read
 * last time has changed, or when its `due` time comes. What was read and what has changed are sets
 * of bits. Several points may share a bit, which only causes a needless judging. */
#ifndef DIAGNOSE_INTERNAL_H
#define DIAGNOSE_INTERNAL_H

#include "diagnose/diagnosis.h"
#include "diagnose/episode_log.h"
#include "map/expr.h"

#define NEVER INT64_MAX
#define HOUR_SECONDS 3600

/* One failed read makes a value stale. A test that cannot be judged for less than this long is only
 * paused, and that time does not count towards a finding. */
#define PAUSE_SECONDS 300

/* In a history, a measurement that keeps moving is looked at this often. Rooms and water change
 * slowly, and the rules' times are half an hour or more. Any other change is judged at once. */
#define LOOK_SECONDS 300

#define CHANGED_POINT_BITS 60
#define CHANGED_STATE (UINT64_C(1) << 60) /* anything but a measurement */
#define CHANGED_SITE (UINT64_C(1) << 61)  /* its units, or their names */
#define CHANGED_HOLDS (UINT64_C(1) << 62) /* the test of some track began or ceased to hold */
#define CHANGED_FAULTS (UINT64_C(1) << 63)
#define CHANGED_ALL UINT64_MAX

/* A point's value as it was last decoded. */
struct input {
    double number;
    const struct choice *choice;
    uint32_t raw;
    uint8_t quality, decimals;
    bool has_raw;
    bool current; /* if false, it must be decoded again */
    uint8_t bit;  /* which stands for it in the sets of what was read and what has changed */
};

/* What a test remembers of one of its rule's points. */
struct watch {
    double number;         /* its last good value */
    int64_t unknown_since; /* NEVER while its value is good */
    int64_t since;         /* when it took that value; for TEST_RISES, when it began to rise */
    double lowest;         /* for TEST_RISES, its value then */
    bool known;            /* `number` is set */
    bool fine_steps;       /* for TEST_UNCHANGED */
};

/* A time at which one of the points of a TEST_STARTS went on. */
struct start {
    const struct point *point;
    int64_t time;
};

/* What a TEST_RECURS remembers of a fault that has been raised. */
struct raised_fault {
    const struct point *point;
    const struct choice *choice; /* of its last raising; or NULL */
    bool active;
    int64_t pending_since; /* of a raising that is neither counted nor folded yet; or NEVER */
    int64_t *times;        /* of the counted raisings; those from `first` on are in the window */
    size_t first, count;
};

struct track {
    const struct finding_rule *rule;
    const double *thresholds; /* NULL if the rule is muted */
    /* The rule's `hours`, `window_hours` and `amount`, as the thresholds make them. */
    int64_t needed_seconds, window_seconds;
    double amount;

    uint64_t reads;
    int64_t due;

    /* While the test holds, `since` is when it began to, and otherwise NEVER. */
    int64_t since;
    int64_t unknown_since;  /* NEVER unless it is paused */
    int64_t paused_seconds; /* since it began to hold */

    struct measure measure;
    struct log_entry *entry; /* while it has held for long enough; otherwise NULL */

    const struct point *point; /* the one that it holds for, if the test has several */
    bool seen;                 /* it has been judged with good values since the last gap */
    bool found_at_once;
    bool sees_every_sample; /* it does not wait for the next look */

    int64_t until;         /* the end of a TEST_CONDITION's wait, or of a TEST_RECURS's finding */
    struct watch *watches; /* one for each of the rule's points */
    struct start *starts;
    size_t start_count;
    struct raised_fault *faults;
    size_t fault_count;
};

struct usage_count {
    struct unit_usage total; /* up to `since` */
    int64_t since;
    enum truth runs, on_target; /* `on_target` is unknown while there is no target */
    uint32_t off_points;        /* a bit for each of the rule's `runs` that was last seen off */
    bool has_target;
    uint64_t reads, setting_reads; /* the second is what `runs` and `has_target` read */
};

struct subject {
    char id[SITE_ID_SIZE]; /* the full id */
    const struct kind *kind;
    struct diagnosis *diagnosis;

    /* Its place in the present site. `unit` is NULL while it has none. It is an empty slot if the
     * unit is known only from its members, as in a log that has rooms but not their system. */
    const struct device *device;
    const struct unit *unit;
    struct subject *owner, *first_member, *next_member;
    bool members_known; /* it has no members but those that are linked here */

    uint64_t changed; /* since it was last judged; includes the changes of its owner and members */
    uint64_t put_off; /* changes of measurements that wait for `next_look` */
    int64_t next_look;
    int64_t due; /* the earliest time at which there is something to judge */
    struct input *inputs;
    struct track *tracks;
    struct usage_count usage;
};

struct diagnosis {
    const struct finding_settings *settings;
    const struct site *site; /* only while a moment is being judged */
    struct arena arena;
    struct subject **subjects;
    size_t subject_count;
    struct subject *
        *by_slot;        /* for each device in turn, the subjects of its slots; NULL for none */
    size_t *first_slots; /* where each device begins in `by_slot` */

    bool unbroken; /* a moment has been judged since the last gap */
    int64_t until; /* the end of the last moment */
    int64_t usage_from, seconds;
    struct episode_log log;
};

/* One judging of one track, or of a subject's usage. */
struct judging {
    struct subject *subject;
    struct track *track;
    int64_t now;
    struct expr_scope scope; /* its context is this struct */
    bool renewed;            /* as in struct site_moment */
    uint64_t reads;
};

/* inputs.c: the values that a judging reads. */

/* Starts a judging in place. `track` may be NULL. */
void judging_start(struct judging *judging, struct subject *subject, struct track *track,
                   int64_t now);

/* The value of one of the subject's points that has an `input`. It lasts until the next call. */
const struct input *judging_input(struct judging *judging, const struct point *point);
void input_value(const struct input *input, struct value *out);
enum truth input_is_on(const struct input *input);

/* Makes a new subject's inputs, in the diagnosis's arena. */
struct input *inputs_new(struct diagnosis *diagnosis, const struct unit_type *type);

/* Notes that a raw value has changed, on which no other input depends. */
void inputs_note_sample(struct subject *subject, const struct point *point);

/* Adds to what has changed for the subject, its owner and its members. */
void inputs_note_change(struct subject *subject, uint64_t bits);

/* Gives a watch a point's present value. Returns true if that is good, and then sets *before to the
 * last good value, or to NAN if there is none or it was not known for too long. */
bool watch_update(struct watch *watch, const struct input *input, int64_t now, double *before);

/* roster.c */

/* Finds or adds the subject of every unit of the site, and links members to their owners. */
void roster_update(struct diagnosis *diagnosis);
struct subject *roster_subject(const struct diagnosis *diagnosis, const struct device *device,
                               const struct unit *unit);

/* track.c: from what a test says, to episodes. A test calls one of holds, fails and unknown. */

/* `thresholds` is borrowed; NULL mutes the rule. */
void track_init(struct track *track, struct subject *subject, const struct finding_rule *rule,
                const double *thresholds);
void track_free(struct track *track);

/* The test holds, and has since `since` unless it held already. */
void track_holds(struct judging *judging, int64_t since);

/* The test has not held since `when`. */
void track_fails(struct judging *judging, int64_t when);
void track_unknown(struct judging *judging);

/* The figures of a phrase that a test supplies. */
struct test_figures {
    size_t count;
    int64_t date;
    const struct choice *choice; /* the value that raised a fault, if that has a name */
};

/* After track_holds(): opens an episode if the test has held for the rule's time.
 *
 * An episode keeps the text with which it was found. While it is open, it is shown with a text that
 * is written again for each snapshot. Writing it at every sample would take most of the time. */
void track_confirm(struct judging *judging, struct test_figures figures);

/* Replaces the text that the open episode keeps. */
void track_restate(struct judging *judging, struct test_figures figures);

void track_set_due(struct track *track, int64_t due);

/* The tests, each in the file of its name. */

void test_condition(struct judging *judging);
void test_starts(struct judging *judging);
void test_unchanged(struct judging *judging);
void test_recurs(struct judging *judging);
void test_rises(struct judging *judging);

/* usage.c */

void usage_judge(struct subject *subject, int64_t now);

/* Counts up to `now`, after which nothing is known. */
void usage_stop(struct subject *subject, int64_t now);

/* Adds the subject's usage up to `now`. */
void usage_add(const struct subject *subject, int64_t now, struct unit_usage *sum);

#endif
