/* Every episode that a diagnosis has found, by unit and rule. Private to src/diagnose. */
#ifndef DIAGNOSE_EPISODE_LOG_H
#define DIAGNOSE_EPISODE_LOG_H

#include "diagnose/findings.h"
#include "source/past.h"

/* A rule's measure over an episode. Start from a zeroed struct. */
struct measure {
    double sum, seconds; /* of value times duration, and of those durations */
    double peak;
    double last; /* holds from `last_at` on, if `running` */
    int64_t last_at;
    bool running, has_peak;
};

/* Gives the measure a new value from `now` on. NAN stands for none. */
void measure_set(struct measure *measure, double number, int64_t now);

struct logged_episode {
    int64_t from, found, to; /* at `found` it had lasted long enough; `to` is unset while open */
    bool open;
    char *text; /* as it was found; it still has the figures {duration}, {mean} and {peak} */
    double mean, peak;
};

/* The episodes of one rule on one unit. */
struct log_entry {
    char unit[SITE_ID_SIZE], name[SITE_NAME_SIZE];
    char owner[SITE_ID_SIZE]; /* the unit that it belonged to last; or empty */
    size_t order;             /* the unit's place in the site */
    const struct kind *kind;
    const struct finding_rule *rule;
    struct logged_episode *episodes; /* oldest first */
    size_t episode_count;

    /* While the last episode is open. */
    const struct measure *open_measure;
    char *open_text; /* takes the place of the episode's text, unless it is NULL */
};

/* Start from a zeroed struct. */
struct episode_log {
    struct log_entry **entries;
    size_t count;
};

/* Finds the entry for a unit's rule, or adds one. A rule is known by its name, so that its episodes
 * stay together when the device's map changes. The entry's address never changes. */
struct log_entry *episode_log_entry(struct episode_log *log, const char *unit,
                                    const struct finding_rule *rule);

/* These act on the entry's last episode. The measure is borrowed until it is closed. */
void episode_open(struct log_entry *entry, int64_t from, int64_t found,
                  const struct measure *measure);
void episode_set_text(struct log_entry *entry, const char *text);
void episode_set_open_text(struct log_entry *entry, const char *text);
void episode_close(struct log_entry *entry, int64_t to);

/* Forgets the entry's last episode. */
void episode_discard(struct log_entry *entry);

/* Gives an episode as it stands at `now`, with the figures of its measure. */
struct logged_episode episode_at(const struct log_entry *entry, size_t index, int64_t now);

void episode_log_free(struct episode_log *log);

#endif
