/* Converts between a point's raw cells, its value, and the text that users read and type. A
 * returned value may point into the map. The functions are pure, so any thread may call them. */
#ifndef MAP_CODEC_H
#define MAP_CODEC_H

#include "map/map.h"
#include "map/value.h"

/* Selects a point's read codes or its write codes. For some points the two differ. */
enum direction {
    AS_READ,
    AS_WRITTEN,
};

/* The range and resolution of a point. They come from the map, unless the device reports them. */
struct limits {
    struct range range;
    double step;
    double scale;
    int decimals;
};

struct limits codec_limits(const struct point *point, enum direction direction);

/* Like codec_limits(), for a point whose number of decimals is reported by the device. */
struct limits codec_limits_scaled(const struct point *point, enum direction direction,
                                  int decimals);

/* Decodes the point's cells, which start at `cells`. The quality of the result is good or invalid.
 * `slot` gives the position of a bit field that moves with the slot. */
struct value codec_decode(const struct point *point, const struct limits *limits,
                          enum direction direction, const uint32_t *cells, int slot);

/* The same without a copy of the value, which costs more than decoding it. */
void codec_decode_into(const struct point *point, const struct limits *limits,
                       enum direction direction, const uint32_t *cells, int slot,
                       struct value *out);

/* Stores a value in the point's cells. For a bit field, the other bits are left unchanged. */
void codec_encode(const struct point *point, const struct limits *limits, enum direction direction,
                  const struct value *value, uint32_t *cells, int slot);

/* A table of values may lack the point that gives another's decimals. So in an imported history, a
 * number that fills one word keeps its decimals in the bits of its cell above that word. */
#define CODEC_CARRIED_DECIMALS_SHIFT 16
bool codec_can_carry_decimals(const struct point *point);

/* Parses what a user typed. That may be a choice's key in any letter case; a number, optionally
 * with a decimal comma or its unit (a temperature may be in Fahrenheit, as "72F"); a time, as
 * "06:30"; or the members of a mask, as "1,3" or "none". A number that is out of range or not a
 * multiple of the step is rejected, and the error says what is valid. */
bool codec_parse(const struct point *point, const struct limits *limits, enum direction direction,
                 const char *text, struct value *out, struct error *error);

/* Sets the error that codec_parse() would set, but calls the point `name`. Returns false. */
bool codec_parse_error(const struct point *point, const struct limits *limits,
                       enum direction direction, const char *name, const char *text,
                       struct error *error);

/* Describes the values that may be typed: "16 to 30 °C", "on, off". */
void codec_describe(const struct point *point, const struct limits *limits,
                    enum direction direction, char *out, size_t size);

enum {
    FORMAT_UNIT = 1,       /* "27.9 °C" */
    FORMAT_LABEL = 2,      /* a choice's label in place of its key */
    FORMAT_FAHRENHEIT = 4, /* converts temperatures */
};

/* Formats a value. If the value is not known, the text is the reason: "unread", "sensor open". With
 * no flags, codec_parse() can parse the text of a known value. */
void codec_format(const struct point *point, const struct value *value, unsigned flags, char *out,
                  size_t size);

/* Returns how many decimals show a number exactly, from `fewest` up to CODEC_MAX_DECIMALS. */
#define CODEC_MAX_DECIMALS 6
int codec_decimals(double number, int min_decimals);

/* Formats the members of a mask: "1,3", or "none". */
void codec_mask_text(const struct point *point, uint32_t bits, char *out, size_t size);

bool codec_is_number(const struct point *point);
bool codec_is_temperature(const struct point *point);
double codec_to_fahrenheit(double celsius);

/* Whether a value is known and "on": a flag that is set, a choice other than `off` or `no`, or a
 * number other than 0. */
bool codec_is_on(const struct value *value);

/* Whether the point's alarm is raised by this value. */
bool codec_is_alarm(const struct point *point, const struct value *value);

/* Whether two values of one point are the same. */
bool codec_same(const struct value *a, const struct value *b);

/* Whether `reading` is what the device shows once `written` has taken effect. */
bool codec_confirms(const struct value *written, const struct value *reading);

/* Finds the value to write so that the point reads as `reading`. Returns false if there is none. */
bool codec_setting_for(const struct point *point, const struct value *reading, struct value *out);

#endif
