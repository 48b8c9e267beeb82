/* Keeps the findings of the moment that the console shows. Working through a history takes a while,
 * so it is done in steps, between which the console draws and reads keys. Main thread only. */
#ifndef UI_FINDING_WATCH_H
#define UI_FINDING_WATCH_H

#include "ui/model/why.h"

struct finding_watch {
    struct source *source;
    struct finding_settings settings;
    struct feed *feed;
    time_t feed_from;
    struct feed *earlier; /* for a moment from before `feed_from`; otherwise NULL */
    time_t earlier_from;

    bool live;        /* of the snapshot at the last step */
    time_t time;      /* the same */
    bool list_is_old; /* there has been a step since the findings were listed */
    int64_t listed_ms;
    struct why why;
};

/* Does no work yet. The source and the settings' list are borrowed, and the watch must not move. */
void finding_watch_start(struct finding_watch *watch, struct source *source,
                         const struct finding_settings *settings, const struct site *site);
void finding_watch_free(struct finding_watch *watch);

/* Call this for each snapshot once it has been drawn, and without a pause while `why.state` is
 * FEED_CATCHING_UP. Returns true if that state has changed. */
bool finding_watch_step(struct finding_watch *watch, const struct site *site);

/* Brings `why` up to date for a redraw. Pointers to its earlier findings become invalid. */
void finding_watch_update(struct finding_watch *watch, const struct site *site,
                          const struct display *display);

#endif
