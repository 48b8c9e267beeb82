/* Decides whether a change that was sent has taken effect, and describes what was read. The
 * functions only read the site, so any thread that may read the site may call them. */
#ifndef EDIT_EFFECT_H
#define EDIT_EFFECT_H

#include "edit/change.h"

/* Whether reading the unit after the write can confirm that a reviewed change took effect. */
bool change_can_be_confirmed(const struct edit *edit, const struct change *change,
                             const struct site *site);

/* Whether the present readings show the change's effect. The result is unknown while they cannot be
 * read. `hook` may be NULL. */
enum truth change_took_effect(const struct change *change, const struct site *site,
                              const struct dependency_hook *hook);

/* A command to all units also reaches the units of the other gateway of a pair. For such a command,
 * returns that gateway; otherwise returns NULL. Its units are watched only if it is on the same
 * line. */
const struct device *change_second_gateway(const struct change *change, const struct site *site);

/* Writes the detail for a change's outcome, such as "it still reads 24 °C". The text is empty if
 * there is nothing to add. `took_effect` is the result of change_took_effect(). */
void change_describe_effect(const struct change *change, const struct site *site,
                            enum truth took_effect, char *out, size_t size);

#endif
