/* Checks the user's consent to a write, for every source that can write. Consent refers to one
 * review, works once, and includes the typed id of each unit that has a hazardous change. The
 * source that owns a kept review does any locking. */
#ifndef SOURCE_CONSENT_H
#define SOURCE_CONSENT_H

#include "source/source.h"

/* A source's own copy of its latest review. Start from a zeroed struct, and free `edit`. */
struct kept_review {
    struct edit edit;
    unsigned number;
    bool open; /* it has not been submitted yet; the source clears this when it starts sending */
};

/* Reviews the edit, keeps a copy, and returns the review's number. */
unsigned consent_review(struct kept_review *kept, struct edit *edit, const struct site *site);

/* Returns the first change to the unit whose id the user has typed, or NULL. */
const struct change *consent_find_change(const char *typed, const struct edit *edit,
                                         const struct site *site);

/* The error that goes with SUBMIT_OUTDATED. */
#define CONSENT_OUTDATED "the review is out of date; review the edit again"

/* Returns SUBMIT_STARTED if the kept review may be sent, and otherwise what is wrong. */
enum submit_result consent_check(const struct kept_review *kept, const struct consent *consent,
                                 const struct site *site, struct error *error);

#endif
