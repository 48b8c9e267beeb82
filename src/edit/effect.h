/* Whether a change that was sent has taken effect, and the words for what is seen. The functions
 * read a site and change nothing. */
#ifndef EDIT_EFFECT_H
#define EDIT_EFFECT_H

#include "edit/change.h"

/* Whether a reviewed change, once written, can be seen to take effect. */
bool change_can_be_seen(const struct edit *edit, const struct change *change,
                        const struct site *site);

/* Whether the change shows now; unknown while that cannot be read. `hook` may be NULL. */
enum truth change_shows(const struct change *change, const struct site *site,
                        const struct review_hook *hook);

/* For a command to all units: the other gateway of a pair, whose units it reaches too, or NULL.
 * They are watched only if it is on the same line. */
const struct device *change_second_gateway(const struct change *change, const struct site *site);

/* What is worth saying of a change that does or does not show: "it still reads 24 °C". */
void change_describe_end(const struct change *change, const struct site *site, enum truth shows,
                         char *out, size_t size);

#endif
