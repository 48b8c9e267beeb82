/* The words that the parts of a service report share. Returned text belongs to the arena. Private
 * to this folder. */
#ifndef REPORT_SERVICE_WORDS_H
#define REPORT_SERVICE_WORDS_H

#include "report/service/model.h"

/* Formats text of any length, and cleans it as text_clean() does. */
const char *words_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
const char *words_copy(struct arena *arena, const char *text);

/* The list's array is on the heap, and `text` is borrowed. */
void words_add(struct text_list *list, const char *text);

/* "a", "a and b", "a, b and c"; beyond `most` items, "a, b and 7 more". */
const char *words_join(struct arena *arena, const struct text_list *list, size_t most);

/* Gives the text a capital letter and a full stop, unless it is empty. A unit's id or a path at its
 * start stays as it is. */
const char *words_sentence(struct arena *arena, const char *text);

/* "21 Dec 2026 14:02", and "21 Dec 14:02", in local time. */
const char *words_full_time(struct arena *arena, time_t when);
const char *words_time(struct arena *arena, time_t when);

/* The shorter of the two that leaves no doubt about the year. */
const char *words_time_in_report(struct arena *arena, const struct service_report *report,
                                 time_t when);

/* "40 s", "25 min", "3 h 10 min", "52 h", "6 days 4 h". */
const char *words_duration(struct arena *arena, time_t seconds);

/* For a count above 1: "twice", "7 times". */
const char *words_times(struct arena *arena, size_t count);

/* A share as "97%". It is never rounded to none or to all. */
const char *words_percent(struct arena *arena, time_t part, time_t whole);

/* How long a fault lasted: "25 min", "up to 3 h", "unknown". */
const char *words_fault_duration(struct arena *arena, const struct service_fault *fault);

/* "Service report: Head office". */
const char *words_title(struct arena *arena, const struct service_report *report);

/* "fault", "unknown", "notice", "affected", "finding", "ok". */
const char *words_concern(enum concern concern);

/* The present unit with this full id, or NULL. */
const struct unit *subject_find(const struct site *site, const char *id);

/* Names a unit as the site does now, or else as the history does, or else by `recorded_name`, which
 * may be empty. */
struct subject subject_of(struct service_report *report, const struct site *site, const char *id,
                          const char *recorded_name);
struct subject subject_of_unit(struct arena *arena, const struct site *site,
                               const struct unit *unit);

#endif
