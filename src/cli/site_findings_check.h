/* Compares the site file's settings for findings with the maps' rules. Main thread only. */
#ifndef CLI_SITE_FINDINGS_CHECK_H
#define CLI_SITE_FINDINGS_CHECK_H

#include "cli/site_file.h"

/* Fails at the first setting whose rule or threshold no map has, whose value is out of range, or
 * whose unit cannot have that rule. The catalog's maps are tried first. Others are loaded only as
 * far as needed, and freed again. `chosen` is the map of --map, or NULL. */
bool site_findings_check(const struct site_file *file, const struct catalog *catalog,
                         const struct map *chosen, struct error *error);

#endif
