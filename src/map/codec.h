/* Raw cells to values and back, and values to words and back. Pure functions; any thread. */
#ifndef MAP_CODEC_H
#define MAP_CODEC_H

#include "map/map.h"
#include "map/value.h"

/* Some points are written in other codes than they are read in. */
enum direction {
    AS_READ,
    AS_WRITTEN,
};

/* The bounds of a setting. They are the map's, unless the device reports its own. */
struct limits {
    struct range range;
    double step;
    double scale;
    int decimals;
};

struct limits codec_limits(const struct point *point, enum direction direction);

/* The same for a point whose device says how many decimals it has. */
struct limits codec_limits_scaled(const struct point *point, enum direction direction,
                                  int decimals);

/* `cells` are the point's own; the result is good or invalid. `slot` places a bit field. */
struct value codec_decode(const struct point *point, const struct limits *limits,
                          enum direction direction, const uint32_t *cells, int slot);

/* Stores a value in the point's cells. A bit field changes only its own bits. */
void codec_encode(const struct point *point, const struct limits *limits, enum direction direction,
                  const struct value *value, uint32_t *cells, int slot);

/* Reads what a person typed: a key in any case; a number, with a decimal comma or its unit (a
 * temperature also in Fahrenheit, as "72F"); "06:30"; members, as "1,3" or "none". A value out of
 * range or off its step is refused, and the message says what is valid. */
bool codec_parse(const struct point *point, const struct limits *limits, enum direction direction,
                 const char *text, struct value *out, struct error *error);

/* Sets that error and returns false, for a caller that knows the point by another name. */
bool codec_refuse(const struct point *point, const struct limits *limits, enum direction direction,
                  const char *name, const char *text, struct error *error);

/* What may be typed: "16 to 30 °C", "on, off". */
void codec_describe(const struct point *point, const struct limits *limits,
                    enum direction direction, char *out, size_t size);

enum {
    FORMAT_UNIT = 1,       /* "27.9 °C" */
    FORMAT_LABEL = 2,      /* a choice's label in place of its key */
    FORMAT_FAHRENHEIT = 4, /* converts temperatures */
};

/* A value that is not known gives the reason instead: "unread", "sensor open". With no flags,
 * codec_parse() reads the result back. */
void codec_format(const struct point *point, const struct value *value, unsigned flags, char *out,
                  size_t size);

/* The decimals that show a number exactly, from `fewest` up to CODEC_MOST_DECIMALS. */
#define CODEC_MOST_DECIMALS 6
int codec_decimals(double number, int fewest);

/* The members of a mask: "1,3", or "none". */
void codec_mask_text(const struct point *point, uint32_t bits, char *out, size_t size);

bool codec_is_number(const struct point *point);
bool codec_is_temperature(const struct point *point);
double codec_to_fahrenheit(double celsius);

/* Whether a known value is "on": a set flag, a choice other than `off` or `no`, a number other than
 * 0. */
bool codec_is_on(const struct value *value);

/* Whether the point's alarm is raised by this value. */
bool codec_is_alarm(const struct point *point, const struct value *value);

/* Whether two values of one point are the same. */
bool codec_same(const struct value *a, const struct value *b);

/* Whether `reading` is what the device shows once `written` has taken effect. */
bool codec_shows(const struct value *written, const struct value *reading);

/* The value to write in order to get `reading` back; false if there is none. */
bool codec_setting_for(const struct point *point, const struct value *reading, struct value *out);

#endif
