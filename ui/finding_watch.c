#include "ui/finding_watch.h"

#include "base/clock.h"

#include <string.h>

#define LIST_GAP_MS 900 /* the findings of a live site are listed about once a second */

void finding_watch_start(struct finding_watch *watch, struct source *source,
                         const struct finding_settings *settings, const struct site *site)
{
    *watch = (struct finding_watch){
        .source = source,
        .settings = *settings,
        .feed_from = site->time - FEED_PAST_SECONDS,
        .why.state = FEED_CATCHING_UP,
    };
    watch->feed = feed_new(source, &watch->settings, watch->feed_from);
}

static void drop_earlier(struct finding_watch *watch)
{
    feed_free(watch->earlier);
    watch->earlier = NULL;
}

void finding_watch_free(struct finding_watch *watch)
{
    drop_earlier(watch);
    feed_free(watch->feed);
    why_free(&watch->why);
}

/* A moment from before the console's own feed gets a second one, so that returning is quick. */
static struct feed *choose_feed(struct finding_watch *watch, const struct site *site)
{
    if (site->time >= watch->feed_from || site->time < watch->earlier_from)
        drop_earlier(watch);
    if (site->time < watch->feed_from && !watch->earlier) {
        watch->earlier_from = site->time - FEED_PAST_SECONDS;
        watch->earlier = feed_new(watch->source, &watch->settings, watch->earlier_from);
    }
    return watch->earlier ? watch->earlier : watch->feed;
}

static bool is_other_moment(const struct finding_watch *watch, const struct site *site)
{
    return site->features.live != watch->live || (!watch->live && site->time != watch->time);
}

static bool awaits_past(const struct finding_watch *watch)
{
    struct source_status status;
    const char *problem = watch->why.error.text;
    if (watch->why.state != FEED_NO_PAST)
        return false;
    source_status(watch->source, &status);
    return status.keeps_history &&
           (strstr(problem, PAST_BEING_MADE) || strstr(problem, PAST_EMPTY));
}

bool finding_watch_step(struct finding_watch *watch, const struct site *site)
{
    struct why *why = &watch->why;
    struct feed *feed = choose_feed(watch, site);
    enum feed_state before = why->state;
    why->state = feed_update(feed, site, &why->error);
    why->progress = feed_progress(feed);
    why->awaits_past = awaits_past(watch);
    why->judged_seconds = diagnosis_seconds(feed_diagnosis(feed));
    if (why->state != before || is_other_moment(watch, site))
        watch->listed_ms = 0;
    watch->live = site->features.live;
    watch->time = site->time;
    watch->list_is_old = true;
    return why->state != before;
}

static void list_findings(struct finding_watch *watch)
{
    struct why *why = &watch->why;
    time_t from = watch->earlier ? watch->earlier_from : watch->feed_from;
    time_t month_ago = watch->time - FEED_PAST_SECONDS;
    why->period = (struct period){from > month_ago ? from : month_ago, watch->time};
    if (why->state == FEED_CURRENT || why->state == FEED_NO_PAST)
        diagnosis_findings(feed_diagnosis(watch->earlier ? watch->earlier : watch->feed),
                           why->period, &why->findings);
    else
        findings_free(&why->findings);
    watch->list_is_old = false;
    watch->listed_ms = clock_ms();
}

void finding_watch_update(struct finding_watch *watch, const struct site *site,
                          const struct display *display)
{
    /* The findings of one moment must never be drawn beside the values of another. */
    if (watch->why.state != FEED_CATCHING_UP && is_other_moment(watch, site))
        finding_watch_step(watch, site);
    bool other_degrees = watch->settings.fahrenheit != display->fahrenheit;
    watch->settings.fahrenheit = display->fahrenheit;
    bool due = !watch->listed_ms || clock_ms() - watch->listed_ms >= LIST_GAP_MS;
    if (other_degrees || (watch->list_is_old && due))
        list_findings(watch);
    why_update_tags(&watch->why, site, display);
}
