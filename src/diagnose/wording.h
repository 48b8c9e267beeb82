/* Fills in the phrases of reasons and findings. The functions are pure. */
#ifndef DIAGNOSE_WORDING_H
#define DIAGNOSE_WORDING_H

#include "map/phrase.h"

#include <time.h>

#define WORDING_SIZE 320

struct wording {
    const struct expr_scope *scope;
    bool fahrenheit;
    /* Formats a PHRASE_ID, PHRASE_NAME or PHRASE_FAULTS, with the scope's context. Only the phrases
     * of reasons have those. */
    void (*describe_unit)(void *context, const struct phrase *part, char *out, size_t size);
};

/* A NULL phrase gives an empty text. */
void wording_format(const struct wording *wording, const struct phrase *phrase, char *out,
                    size_t size);

/* Formats a point's value with its label or unit, as a phrase would. */
void wording_value(const struct point *point, const struct value *value, bool fahrenheit, char *out,
                   size_t size);

/* Formats a number in a unit such as "K", with one decimal if it is small and has any. */
void wording_quantity(double number, const char *unit, bool fahrenheit, char *out, size_t size);

/* "40 min", "3 h 10 min", "52 h", "5 days". */
void wording_duration(int64_t seconds, char *out, size_t size);

/* Replaces each `figure`, such as "{duration}", in a text of WORDING_SIZE bytes. */
void wording_replace(char *text, const char *figure, const char *words);

#endif
