/* The inside of a line and of its device pollers. Private to src/poll/device, and used only by the
 * line's own thread. The functions are listed from the bottom up: each file calls only the files
 * above it in this header. */
#ifndef POLL_DEVICE_INTERNAL_H
#define POLL_DEVICE_INTERNAL_H

#include "poll/device/blank.h"
#include "poll/device/device_poller.h"
#include "poll/device/pause.h"

struct poll_line {
    struct line_setup setup;
    size_t index; /* in the site */
    struct link *link;
    struct device_poller *devices;
    struct error error;
    int64_t ran_ms; /* when its thread was last seen to run; the site's lock guards it */
    struct line_pause pause;
    bool paused, cancelled;
    bool last_reply_confirmed;
};

/* Each of the inner structs is changed only by the file that it is named after. */
struct device_poller {
    struct poll_line *line;
    const struct device_config *config;
    size_t index; /* in the site */
    enum poll_state state;
    int64_t retry_ms;                   /* when a lost device is tried again */
    struct serial serial;               /* the settings that it is addressed with */
    struct control_cells control_cells; /* see blank.h */
    struct refusals *refusals;
    struct schedule *schedule;

    struct {
        bool has_replied;                /* ever */
        int failures, timeouts, no_data; /* in a row */
    } liveness;
    struct {
        size_t serial_turn; /* the map whose serial settings were tried last */
    } probe;
    struct {
        int64_t next_reprobe_ms;
    } identify;
    struct {
        const struct map *served_map; /* `served` means nothing unless this is the device's map */
        struct address served;        /* a cell that the device has served */
        int blocks_without_data;
    } fetch;
    struct {
        int64_t next_ms;
        size_t turn; /* counts through the map's points */
    } recheck;
};

/* poll_line.c */

/* Declares the device lost, with the line's error as the reason. */
void device_poller_lose(struct device_poller *poller, enum device_state state);

/* Call it after every call of the link. Acts on a cancellation, a dropped connection, another
 * master and replies that can no longer be trusted. Returns the result, or LINK_OTHER_MASTER for
 * the last. */
enum link_result poll_line_check_result(struct poll_line *line, enum link_result result);

/* request.c */

/* Whether the line's protocol can address the map's probes. */
bool poll_line_suits_map(const struct poll_line *line, const struct map *map);

/* Gives the link the device's settings. Call it before each request. */
void request_prepare(const struct device_poller *poller);

/* Fills `shapes`, by space, with the link's limits as narrowed by what the device has refused. */
void request_shapes(const struct device_poller *poller, struct link_shape *shapes);

/* liveness.c */

/* Makes one read, and counts failures. After too many in a row the device is lost. */
enum link_result liveness_read(struct device_poller *poller, struct link_cell *cells, size_t count);

/* Tells a failing read from a failing device: reads a cell that the device has served before, until
 * the device answers or is lost. */
void liveness_check_alive(struct device_poller *poller, struct address served);

void liveness_reset_counts(struct device_poller *poller);

/* blank_check.c */

/* As liveness_read(), but a reply of all ones is checked against the control cells, and the device
 * is lost if they are all ones too. With no control cells yet, the reply passes unchecked. */
enum link_result blank_check_read(struct device_poller *poller, struct link_cell *cells,
                                  size_t count);

/* Fails if a reply is all ones and too long for that to be true, whatever the control cells show.
 * One part of a device can restart alone, as a chiller's module does. */
bool blank_check_is_plausible(struct device_poller *poller, const struct link_cell *cells,
                              size_t count);

/* Declares the device lost because its replies are blank. */
void blank_check_lose(struct device_poller *poller);

/* probe.c has its own header. Then identify.c: */

/* Between reads: has the device identified again if another device may be answering, or if it now
 * shows itself to be another variant. */
void identify_reprobe(struct device_poller *poller);

/* recheck.c, which uses fetch.c */

/* Between reads: now and then, asks again for a point that the device has refused. */
void recheck_refused_point(struct device_poller *poller);

#endif
