/* Puts text into HTML or SVG so that it stays text. Private to this folder. */
#ifndef REPORT_SERVICE_MARKUP_H
#define REPORT_SERVICE_MARKUP_H

#include <stdio.h>

/* Writes `before` and `after` as they are, and `text` escaped for an element or for an attribute in
 * quotes. All text that is not a constant goes through here. */
void markup_put(FILE *out, const char *before, const char *text, const char *after);

/* The same for an element of HTML, in which no line may end between a temperature and its unit. */
void markup_put_prose(FILE *out, const char *before, const char *text, const char *after);

#endif
