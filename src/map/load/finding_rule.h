/* Loads one entry of a kind's `findings`. Private to the loader. */
#ifndef MAP_LOAD_FINDING_RULE_H
#define MAP_LOAD_FINDING_RULE_H

#include "map/diagnosis_rules.h"
#include "map/load/loader.h"

bool finding_rule_load(struct loader *loader, const struct kind *kind, const struct conf *entry,
                       struct finding_rule *rule);

#endif
