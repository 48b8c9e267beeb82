/* What happens in a simulated device when a write takes effect. The caller owns the image, and any
 * thread may call this function. */
#ifndef SIM_WRITE_EFFECT_H
#define SIM_WRITE_EFFECT_H

#include "sim/device_script.h"

/* Makes the written point read back its new value in `image`, and applies the script's `on` and
 * `copy` reactions to that write. */
void write_effect_apply(const struct device_script *script, const struct assignment *written,
                        uint32_t *image);

#endif
