/* A point's decoded value, together with its quality: how far the value can be trusted. The struct
 * owns nothing; `choice` and `why` point into the map or to constant text. Any thread may call
 * these functions. */
#ifndef MAP_VALUE_H
#define MAP_VALUE_H

#include <stdbool.h>
#include <stdint.h>

enum quality {
    QUALITY_UNREAD,
    QUALITY_GOOD,
    QUALITY_STALE,       /* was good, but is too old, or the link or the unit has since failed */
    QUALITY_UNSUPPORTED, /* the device permanently refuses to serve this point */
    QUALITY_INVALID,     /* the device's own "no value", or outside the documented range */
};

#define VALUE_TEXT_SIZE 68

struct value {
    enum quality quality;
    bool has_raw; /* `raw` is set, even if the value is invalid; always false for a text */
    uint32_t raw; /* the word, both words, or the bit field */
    int64_t age_ms;

    /* The fields below are meaningful only if value_known(), except where noted. */
    double number; /* a number; 0 or 1 for a flag; the code of a choice; the bits of a mask */
    int decimals;
    const struct choice *choice; /* the named value, if any; also set for a named "no value" */
    char text[VALUE_TEXT_SIZE];  /* the value of a text, a time or a mask */
    bool not_fitted; /* with QUALITY_INVALID: the device has no such part, which is normal */
    const char *why; /* with QUALITY_INVALID: "no value", "not fitted", "out of range" */
};

/* Whether the value is good or stale, so that there is something to show. */
bool value_known(const struct value *value);

/* Whether the point is unsupported or not fitted, so that it does not exist on this device. */
bool value_absent(const struct value *value);

/* Returns the name used in reports and dumps: "good", "stale", and so on. */
const char *quality_name(enum quality quality);

#endif
