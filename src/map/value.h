/* A point's value in engineering terms, with how far it can be trusted. Plain data. */
#ifndef MAP_VALUE_H
#define MAP_VALUE_H

#include <stdbool.h>
#include <stdint.h>

enum quality {
    QUALITY_UNREAD,
    QUALITY_GOOD,
    QUALITY_STALE,       /* was good; the link, the unit or the clock says it may be no longer */
    QUALITY_UNSUPPORTED, /* the device refuses this point for good */
    QUALITY_INVALID,     /* the device's own "no value", or outside the documented range */
};

#define VALUE_TEXT_SIZE 68

struct value {
    enum quality quality;
    bool has_raw; /* the cells were read, even if they make no sense; never for a text */
    uint32_t raw; /* the word, both words, or the bit field */
    int64_t age_ms;

    /* The rest means something only while value_known(), except as noted. */
    double number; /* a number; 0 or 1 for a flag; the code of a choice; the bits of a mask */
    int decimals;
    const struct choice *choice; /* the named value, if any; also set for a named "no value" */
    char text[VALUE_TEXT_SIZE];  /* of a text, a time or a mask */
    bool not_fitted; /* QUALITY_INVALID: the device has no such part, so nothing is in doubt */
    const char *why; /* QUALITY_INVALID: "no value", "not fitted", "out of range" */
};

/* Good or stale: there is something to show. */
bool value_known(const struct value *value);

/* Unsupported or not fitted: there is no such thing. */
bool value_absent(const struct value *value);

/* "good", "stale", ...: the names of the public formats. */
const char *quality_name(enum quality quality);

#endif
