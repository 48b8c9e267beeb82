#include "map/value.h"

bool value_known(const struct value *value)
{
    return value->quality == QUALITY_GOOD || value->quality == QUALITY_STALE;
}

bool value_absent(const struct value *value)
{
    return value->quality == QUALITY_UNSUPPORTED || value->not_fitted;
}

const char *quality_name(enum quality quality)
{
    static const char *const names[] = {
        [QUALITY_UNREAD] = "unread",   [QUALITY_GOOD] = "good",
        [QUALITY_STALE] = "stale",     [QUALITY_UNSUPPORTED] = "unsupported",
        [QUALITY_INVALID] = "invalid",
    };
    return names[quality];
}
