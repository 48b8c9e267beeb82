#include "site/setting.h"

#include "base/text.h"

bool setting_is_reported(const struct point *point)
{
    return point->writable && point->readback && !point->ambiguous && point->cell_count == 1;
}

bool setting_describe_change(const struct point *point, const struct value *before,
                             const struct value *after, char *out, size_t size)
{
    if (!value_known(before) || !value_known(after) || codec_same(before, after))
        return false;
    /* A reading can change while the setting stays the same, as from auto-cool to auto-heat. */
    struct value was_set, is_set;
    if (codec_setting_for(point, before, &was_set) && codec_setting_for(point, after, &is_set) &&
        codec_same(&was_set, &is_set))
        return false;
    char from[VALUE_TEXT_SIZE], to[VALUE_TEXT_SIZE];
    codec_format(point, before, FORMAT_UNIT | FORMAT_LABEL, from, sizeof from);
    codec_format(point, after, FORMAT_UNIT | FORMAT_LABEL, to, sizeof to);
    text_format(out, size, "%s: from %s to %s", point->label, from, to);
    return true;
}
