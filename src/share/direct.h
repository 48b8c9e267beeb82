/* What a process must respect when it connects to a network target beside an owner. Private to
 * src/share. Any thread may call this function. */
#ifndef SHARE_DIRECT_H
#define SHARE_DIRECT_H

#include "share/config.h"

/* Fails if an owner that polls one of the configuration's devices says that it is read-only. It
 * waits a moment for each owner's greeting. */
bool direct_may_write(const struct share_config *config, struct error *why);

#endif
