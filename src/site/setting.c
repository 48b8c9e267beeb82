#include "site/setting.h"

#include "base/text.h"

bool setting_is_reported(const struct point *point)
{
    return point->writable && point->readback && !point->ambiguous && point->cell_count == 1;
}

/* A reading can change while the setting stays the same, as from auto-cool to auto-heat. */
bool setting_same(const struct point *one, const struct value *reading, const struct point *other,
                  const struct value *other_reading)
{
    struct value set, other_set;
    return codec_same(reading, other_reading) ||
           (codec_setting_for(one, reading, &set) &&
            codec_setting_for(other, other_reading, &other_set) && codec_same(&set, &other_set));
}

bool setting_describe_change(const struct point *point, const struct value *before,
                             const struct value *after, char *out, size_t size)
{
    if (!value_known(before) || !value_known(after) || setting_same(point, before, point, after))
        return false;
    char from[VALUE_TEXT_SIZE], to[VALUE_TEXT_SIZE];
    codec_format(point, before, FORMAT_UNIT | FORMAT_LABEL, from, sizeof from);
    codec_format(point, after, FORMAT_UNIT | FORMAT_LABEL, to, sizeof to);
    text_format(out, size, "%s: from %s to %s", point->label, from, to);
    return true;
}
