/* Makes the findings of a period from the log of episodes. Private to src/diagnose. */
#ifndef DIAGNOSE_LISTING_H
#define DIAGNOSE_LISTING_H

#include "diagnose/episode_log.h"

/* As diagnosis_findings(). `now` is the end of what has been judged. */
void listing_make(const struct episode_log *log, int64_t now, struct period period, bool fahrenheit,
                  struct findings *out);

#endif
