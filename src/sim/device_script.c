#include "sim/device_script.h"

void device_script_assign(const struct device_script *script, const struct assignment *assignment,
                          uint32_t *image)
{
    struct image_view view = {&script->layout, assignment->slot, image};
    struct value written;
    image_put(view, assignment->point, &assignment->value);
    if (assignment->point->writable &&
        codec_setting_for(assignment->point, &assignment->value, &written))
        image_put_setting(view, assignment->point, &written);
}
