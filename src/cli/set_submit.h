/* Gets the user's consent for `vrftop set`, and sends the edit. Main thread only. */
#ifndef CLI_SET_SUBMIT_H
#define CLI_SET_SUBMIT_H

#include "cli/set_state.h"

/* Submits the last review with the consent that the options give. If the source needs more consent,
 * asks for it on the terminal where that is possible. Then waits for the outcome and prints it. */
int set_submit(struct set_state *set);

#endif
