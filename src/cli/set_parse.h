/* Turns the arguments of `vrftop set` into an edit. Main thread only. */
#ifndef CLI_SET_PARSE_H
#define CLI_SET_PARSE_H

#include "cli/set_state.h"

/* Checks that `words` (which ends in NULL) has the form UNIT POINT=VALUE... */
bool set_parse_check_usage(const char **words, struct error *error);

/* Adds the change that one POINT=VALUE word asks for to the edit. The word must have passed
 * set_parse_check_usage(), and the unit must have been found. */
int set_parse_change(struct set_state *set, const char *word);

#endif
