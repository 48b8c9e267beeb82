/* Applies a map's rules to one change. Private to src/edit. */
#ifndef EDIT_RULES_H
#define EDIT_RULES_H

#include "edit/judgement.h"

/* Adds the rules' warnings to the change. Returns false, with the reason, if one refuses it. */
bool rules_apply(struct judgement *judgement, struct change *change, struct error *error);

/* A value that the unit has already is asked for all the same, so the unit's other changes may not
 * bring about what would rule it out. Rules that they do not touch cost no reads. */
bool rules_allow_unchanged(struct judgement *judgement, struct error *error);

#endif
