/* What a history holds. A series is one point of one unit, named by the unit's full id and the
 * point's key. A sample is the raw value of a series, which holds until the series' next sample or
 * the end of the run. A run is a stretch of recording with no gap, in which time never goes back.
 *
 * What a site consists of is kept in series too. Their keys start with '@', which no point's can.
 */
#ifndef HISTORY_FILE_SAMPLE_H
#define HISTORY_FILE_SAMPLE_H

#include <stdbool.h>
#include <stdint.h>

enum sample_state {
    SAMPLE_UNKNOWN, /* not read; every series starts so in each run */
    SAMPLE_FRESH,
    SAMPLE_STALE,
    SAMPLE_UNSUPPORTED,
};

/* `number` and `text` are zero unless the sample is fresh or stale. */
struct sample {
    enum sample_state state;
    uint32_t number;  /* the cell, both cells with the first one high, or the bit field */
    const char *text; /* in place of the number, if not NULL; borrowed */
};

#define SAMPLE_TEXT_SIZE 1024

/* A device's series belong to the unit whose id is the device's prefix followed by this. */
#define DEVICE_UNIT "@device"

#define KEY_ORDER                                                                                  \
    "@order" /* the device's index in the site; unknown if there is no such device                 \
              */
#define KEY_SITE "@site"
#define KEY_TARGET "@target"
#define KEY_ADDRESS "@address"
#define KEY_MAP "@map"
#define KEY_GUESS "@guess"
#define KEY_CONTRADICTED "@contradicted"
#define KEY_PARTNER "@partner" /* the prefix of the other gateway of a pair */
#define KEY_STATE "@state"     /* as device_state_name() gives it */
#define KEY_PROBLEM "@problem"
#define KEY_ALL_LISTED "@all_listed" /* whether it is known which units the device has */

/* A unit's series. */
#define KEY_KIND "@kind" /* unknown while the unit is absent; empty while its kind is unknown */
#define KEY_NAME "@name"
#define KEY_MISSING                                                                                \
    "@missing" /* the hint of the fault for a missing unit, while that is active                   \
                */

#endif
