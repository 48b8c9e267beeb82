/* Carries out the requests that views return. Main thread only. */
#ifndef UI_REQUESTS_H
#define UI_REQUESTS_H

#include "ui/state.h"

/* Takes ownership of the request's proposal. Does nothing for REQUEST_NONE and REQUEST_DEFAULT. */
void requests_carry_out(struct console *console, struct view_request request);

#endif
