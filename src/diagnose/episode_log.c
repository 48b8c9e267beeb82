#include "diagnose/episode_log.h"

#include "base/number.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

void measure_set(struct measure *measure, double number, int64_t now)
{
    if (measure->running && now > measure->last_at) {
        measure->sum += measure->last * (double)(now - measure->last_at);
        measure->seconds += (double)(now - measure->last_at);
    }
    measure->running = isfinite(number);
    measure->last_at = now;
    if (!measure->running)
        return;
    measure->last = number;
    measure->peak = measure->has_peak ? number_max(measure->peak, number) : number;
    measure->has_peak = true;
}

struct log_entry *episode_log_entry(struct episode_log *log, const char *unit,
                                    const struct finding_rule *rule)
{
    for (size_t i = 0; i < log->count; i++) {
        struct log_entry *entry = log->entries[i];
        if (strcmp(entry->unit, unit) == 0 && strcmp(entry->rule->name, rule->name) == 0)
            return entry;
    }
    struct log_entry *entry = memory_new(1, sizeof *entry);
    text_copy(entry->unit, sizeof entry->unit, unit);
    entry->rule = rule;
    log->entries = memory_extend(log->entries, log->count, sizeof(struct log_entry *));
    return log->entries[log->count++] = entry;
}

static struct logged_episode *last_episode(struct log_entry *entry)
{
    return &entry->episodes[entry->episode_count - 1];
}

/* A test that looks back over a window may reach into the episode before. */
void episode_open(struct log_entry *entry, int64_t from, int64_t found,
                  const struct measure *measure)
{
    if (entry->episode_count && from < last_episode(entry)->to)
        from = last_episode(entry)->to;
    entry->episodes =
        memory_resize(entry->episodes, entry->episode_count + 1, sizeof *entry->episodes);
    entry->episodes[entry->episode_count++] =
        (struct logged_episode){.from = from, .found = found, .open = true};
    entry->open_measure = measure;
}

static void replace_text(char **stored, const char *text)
{
    free(*stored);
    *stored = NULL;
    if (text)
        text_append_alloc(stored, "%s", text);
}

void episode_set_text(struct log_entry *entry, const char *text)
{
    replace_text(&last_episode(entry)->text, text);
    replace_text(&entry->open_text, NULL);
}

void episode_set_open_text(struct log_entry *entry, const char *text)
{
    replace_text(&entry->open_text, text);
}

struct logged_episode episode_at(const struct log_entry *entry, size_t index, int64_t now)
{
    struct logged_episode episode = entry->episodes[index];
    if (!episode.open)
        return episode;
    struct measure measure = *entry->open_measure;
    measure_set(&measure, NAN, now);
    episode.to = now;
    episode.text = entry->open_text ? entry->open_text : episode.text;
    episode.peak = measure.has_peak ? measure.peak : NAN;
    episode.mean = measure.seconds > 0 ? measure.sum / measure.seconds : episode.peak;
    return episode;
}

void episode_close(struct log_entry *entry, int64_t to)
{
    struct logged_episode *episode = last_episode(entry);
    replace_text(&entry->open_text, NULL);
    *episode = episode_at(entry, entry->episode_count - 1, to > episode->from ? to : episode->from);
    episode->open = false;
    entry->open_measure = NULL;
}

void episode_discard(struct log_entry *entry)
{
    episode_set_text(entry, NULL);
    entry->episode_count--;
    entry->open_measure = NULL;
}

void episode_log_free(struct episode_log *log)
{
    for (size_t i = 0; i < log->count; i++) {
        while (log->entries[i]->episode_count)
            episode_discard(log->entries[i]);
        free(log->entries[i]->episodes);
        free(log->entries[i]);
    }
    free(log->entries);
    *log = (struct episode_log){0};
}
