/* The judging of one unit's changes, which the poller repeats on fresh values before it writes. */
#ifndef EDIT_REVIEW_H
#define EDIT_REVIEW_H

#include "edit/edit.h"

/* Told of each cell that a ruling rests on. */
struct review_hook {
    cell_visitor *visit;
    void *context;
};

/* The end of the run of changes, from `first`, that are to one unit. */
size_t edit_unit_end(const struct edit *edit, size_t first);

/* Judges the changes to the unit of change `first`. `hook` may be NULL. */
void edit_review_unit(struct edit *edit, size_t first, const struct site *site,
                      const struct review_hook *hook);

/* Whether that judgement rests on a change to another unit that was sent and has yet to show, as
 * a unit's mode rests on its master's. */
bool edit_awaits_another(const struct edit *edit, size_t first, const struct site *site);

void change_settle(struct change *change, enum outcome outcome, const char *detail);

/* Whether a reviewed change, once written, can be seen to take effect. */
bool change_can_be_seen(const struct edit *edit, const struct change *change,
                        const struct site *site);

/* Whether the unit shows the change now; unknown while that cannot be read. */
enum truth change_shows(const struct change *change, const struct site *site,
                        const struct review_hook *hook);

/* What is worth saying of a change that has or has not shown: "it still reads 24 °C". */
void change_describe_end(const struct change *change, const struct site *site, bool shown,
                         char *out, size_t size);

/* Whether the user agreed to `agreed` in ignorance of something that `fresh` says. */
bool change_overtaken(const struct change *agreed, const struct change *fresh, char *why,
                      size_t size);

#endif
