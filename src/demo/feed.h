/* Puts what a simulated device shows into a store, as polling it would, but with no line between
 * them. The thread that uses the store uses the feed. */
#ifndef DEMO_FEED_H
#define DEMO_FEED_H

#include "sim/device.h"
#include "site/store/store.h"

struct demo_feed;

/* `device` must have the layout's map. All three must outlive the feed, which the caller frees with
 * demo_feed_free(). */
struct demo_feed *demo_feed_new(struct store *store, const struct device *device,
                                const struct image_layout *layout);
void demo_feed_free(struct demo_feed *feed);

/* Updates the store at its present time. Cells that have not changed are not always put again, so
 * the device's values must not be set to go stale with age. */
void demo_feed_put(struct demo_feed *feed, struct sim_picture picture);

#endif
