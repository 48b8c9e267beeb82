/* Shows the user what `vrftop set` would change. Main thread only. */
#ifndef CLI_SET_REVIEW_H
#define CLI_SET_REVIEW_H

#include "cli/set_state.h"

/* Reads the values that the rules depend on, reviews the edit and prints the review. Writes nothing
 * to the device. */
int set_review(struct set_state *set);

/* Returns false, and prints that nothing was sent, if --deadline leaves no time to go on. */
bool set_check_deadline(struct set_state *set);

#endif
