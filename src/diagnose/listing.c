#include "diagnose/listing.h"

#include "base/text.h"
#include "diagnose/wording.h"

#include <stdlib.h>
#include <string.h>

struct listing {
    const struct log_entry **entries; /* in the order of the units and their rules */
    size_t count;
    int64_t from, to; /* the period, which ends no later than `now` */
    int64_t now;
    bool fahrenheit;
    struct arena *arena;
};

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Gives an episode as it stood at the end of the period. Fails if it had not been found by then. */
static bool get_episode(const struct listing *listing, const struct log_entry *entry, size_t index,
                        struct logged_episode *out)
{
    *out = episode_at(entry, index, listing->now);
    if (out->to > listing->to) {
        out->to = listing->to;
        out->open = true;
        out->text = NULL; /* it tells of later values too */
    }
    return out->found <= listing->to;
}

static bool folds(const struct log_entry *owner, const struct log_entry *member)
{
    return owner->rule->folds[0] && strcmp(owner->unit, member->owner) == 0 &&
           text_in_list(member->rule->name, owner->rule->folds);
}

/* A member's episode is folded if most of it lies within its owner's episodes. One that lasts is
 * never folded into one that has ended, nor any into one that ended before the period. */
static bool lies_within(const struct listing *listing, const struct logged_episode *episode,
                        const struct log_entry *owner)
{
    int64_t shared = 0;
    bool last_is_listed = false;
    for (size_t i = 0; i < owner->episode_count; i++) {
        const struct logged_episode *logged = &owner->episodes[i];
        struct logged_episode other;
        if (logged->from > episode->to || (!logged->open && logged->to < episode->from) ||
            !get_episode(listing, owner, i, &other))
            continue;
        shared += earlier(episode->to, other.to) - later(episode->from, other.from);
        last_is_listed = other.open || (!episode->open && other.to > listing->from);
    }
    return last_is_listed && 2 * shared >= episode->to - episode->from;
}

/* The entry into which an episode is folded, or NULL. */
static const struct log_entry *folded_into(const struct listing *listing,
                                           const struct log_entry *entry,
                                           const struct logged_episode *episode)
{
    for (size_t i = 0; i < listing->count; i++) {
        const struct log_entry *owner = listing->entries[i];
        if (folds(owner, entry) && lies_within(listing, episode, owner))
            return owner;
    }
    return NULL;
}

static const char *describe(const struct listing *listing, const struct finding_rule *rule,
                            const struct logged_episode *episode)
{
    char text[WORDING_SIZE], words[64];
    wording_duration(episode->to - episode->from, words, sizeof words);
    if (episode->text)
        text_copy(text, sizeof text, episode->text);
    else
        text_format(text, sizeof text, "%s, for {duration}", rule->title);
    wording_replace(text, "{duration}", words);
    wording_quantity(episode->mean, rule->measure_unit, listing->fahrenheit, words, sizeof words);
    wording_replace(text, "{mean}", words);
    wording_quantity(episode->peak, rule->measure_unit, listing->fahrenheit, words, sizeof words);
    wording_replace(text, "{peak}", words);
    return arena_strdup(listing->arena, text);
}

/* Makes a finding of those of the entry's episodes in the period that are folded into `owner`, or
 * into none if that is NULL. Fails if there are none. */
static bool make_finding(const struct listing *listing, const struct log_entry *entry,
                         const struct log_entry *owner, struct finding *out)
{
    struct logged_episode episode, last = {0};
    struct finding finding = {.kind = entry->kind, .rule = entry->rule};
    for (size_t i = 0; i < entry->episode_count; i++) {
        if (!get_episode(listing, entry, i, &episode) ||
            (!episode.open && episode.to <= listing->from) ||
            folded_into(listing, entry, &episode) != owner)
            continue;
        if (!finding.episodes)
            finding.episodes =
                arena_new(listing->arena, entry->episode_count - i, sizeof *finding.episodes);
        finding.episodes[finding.episode_count++] =
            (struct episode){(time_t)episode.from, (time_t)episode.to, episode.open};
        finding.seconds += (time_t)later(episode.to - later(episode.from, listing->from), 0);
        last = episode;
    }
    if (!finding.episode_count)
        return false;
    finding.unit = arena_strdup(listing->arena, entry->unit);
    finding.name = arena_strdup(listing->arena, entry->name);
    finding.text = describe(listing, entry->rule, &last);
    finding.open = last.open;
    *out = finding;
    return true;
}

static void add_folded(const struct listing *listing, const struct log_entry *owner,
                       struct finding *finding)
{
    size_t room = 0;
    for (size_t i = 0; i < listing->count; i++)
        room += folds(owner, listing->entries[i]);
    finding->folded = arena_new(listing->arena, room, sizeof *finding->folded);
    for (size_t i = 0; i < listing->count; i++) {
        const struct log_entry *member = listing->entries[i];
        if (folds(owner, member) &&
            make_finding(listing, member, owner, &finding->folded[finding->folded_count]))
            finding->folded_count++;
    }
}

static int compare_entries(const void *left, const void *right)
{
    const struct log_entry *a = *(const struct log_entry *const *)left;
    const struct log_entry *b = *(const struct log_entry *const *)right;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    ptrdiff_t first = a->rule - a->kind->findings, second = b->rule - b->kind->findings;
    return (first > second) - (first < second);
}

static void put_open_first(struct findings *findings)
{
    for (size_t i = 0, open_count = 0; i < findings->count; i++) {
        struct finding finding = findings->list[i];
        if (!finding.open)
            continue;
        memmove(&findings->list[open_count + 1], &findings->list[open_count],
                (i - open_count) * sizeof finding);
        findings->list[open_count++] = finding;
    }
}

void listing_make(const struct episode_log *log, int64_t now, struct period period, bool fahrenheit,
                  struct findings *out)
{
    findings_free(out);
    struct listing listing = {
        .entries = arena_new(&out->arena, log->count, sizeof(struct log_entry *)),
        .count = log->count,
        .from = period.from,
        .to = earlier(period.to, now),
        .now = now,
        .fahrenheit = fahrenheit,
        .arena = &out->arena,
    };
    for (size_t i = 0; i < log->count; i++)
        listing.entries[i] = log->entries[i];
    if (log->count)
        qsort(listing.entries, log->count, sizeof(struct log_entry *), compare_entries);

    out->list = arena_new(&out->arena, log->count, sizeof *out->list);
    for (size_t i = 0; i < listing.count; i++) {
        if (make_finding(&listing, listing.entries[i], NULL, &out->list[out->count]))
            add_folded(&listing, listing.entries[i], &out->list[out->count++]);
    }
    put_open_first(out);
}
