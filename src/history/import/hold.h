/* The rule for gaps in a table of values, which import applies and export allows for. */
#ifndef HISTORY_IMPORT_HOLD_H
#define HISTORY_IMPORT_HOLD_H

/* If a unit's next row is more than this long after its last, its values are unknown from the end
 * of this time. */
#define HOLD_SECONDS 3600

#endif
