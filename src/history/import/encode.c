#include "history/import/encode.h"

#include "base/number.h"
#include "base/text.h"
#include "map/codec.h"

#include <string.h>

#define DIGITS "0123456789"
#define MINUS_SIGN "\xE2\x88\x92"
#define LARGEST_NUMBER 1e12

/* Returns "on" or "off" for another word for that, if the point has those choices; or else NULL.
 * 1 and 0 are refused where the device has the opposite or another meaning for that code. */
static const char *switch_position(const struct point *point, const char *text)
{
    static const char *const on[] = {"yes", "true", "1", NULL};
    static const char *const off[] = {"no", "false", "0", NULL};
    if (point->encoding != ENCODING_ENUM || !point_choice(point, "on") ||
        !point_choice(point, "off") || point_choice(point, text))
        return NULL;
    const char *key = text_in_list(text, on) ? "on" : text_in_list(text, off) ? "off" : NULL;
    for (size_t i = 0; key && strchr(DIGITS, text[0]) && i < point->choice_count; i++) {
        const struct choice *choice = &point->choices[i];
        if (choice->readable && !choice->invalid && choice->read == text[0] - '0' &&
            strcmp(choice->key, key) != 0)
            return NULL;
    }
    return key;
}

/* Respells what logs write and codec_parse() does not take. */
static void respell(const struct point *point, const struct trend_row *row, char *text, size_t size)
{
    const char *position = switch_position(point, text);
    if (strncmp(text, MINUS_SIGN, strlen(MINUS_SIGN)) == 0) {
        memmove(text + 1, text + strlen(MINUS_SIGN), strlen(text) - strlen(MINUS_SIGN) + 1);
        text[0] = '-';
    }
    double number;
    bool is_number = text_to_number(text, &number, NULL);
    if (is_number && point->encoding == ENCODING_FLAG && (number == 0 || number == 1))
        text_copy(text, size, number == 1 ? "yes" : "no");
    else if (is_number && row->fahrenheit && codec_is_temperature(point))
        text_append(text, size, "F");
    else if (position)
        text_copy(text, size, position);
}

/* The most by which storing a number can change it. */
static double rounding_error(const struct point *point, const struct limits *limits, double number)
{
    double resolution = fabs(limits->scale);
    if (point->encoding == ENCODING_FLOAT)
        resolution = 0.001;
    else if (point->encoding == ENCODING_FIXED)
        resolution /= 50;
    return resolution / 2 + 2e-7 * number_max(1, fabs(number));
}

static bool decodes_as(const struct point *point, const struct limits *limits,
                       const uint32_t *cells, const struct value *wanted)
{
    struct value found = codec_decode(point, limits, AS_READ, cells, 0);
    if (found.quality != wanted->quality)
        return false;
    if (codec_is_number(point) && !found.choice && !wanted->choice)
        return fabs(found.number - wanted->number) <= rounding_error(point, limits, wanted->number);
    return codec_same(&found, wanted);
}

static bool encode_within(const struct point *point, const struct limits *limits, const char *text,
                          uint32_t *cells, struct error *error)
{
    struct value value;
    if (!codec_parse(point, limits, AS_READ, text, &value, error))
        return false;
    if (fabs(value.number) < LARGEST_NUMBER) {
        codec_encode(point, limits, AS_READ, &value, cells, 0);
        if (decodes_as(point, limits, cells, &value))
            return true;
    }
    return error_set(error, "%s cannot hold '%s'", point->key, text);
}

/* The number keeps as many of its written decimals as fit. It is never rounded to a whole number,
 * because the device's resolution is not known. */
static bool encode_with_decimals(const struct point *point, const char *text, uint32_t *cells,
                                 struct error *error)
{
    const char *fraction = strpbrk(text, ".,");
    size_t written = fraction ? strspn(fraction + 1, DIGITS) : 0;
    int decimals = written < CODEC_MAX_DECIMALS ? (int)written : CODEC_MAX_DECIMALS;
    if (!codec_can_carry_decimals(point)) {
        if (decimals && point->encoding != ENCODING_FLOAT)
            return error_set(error, "%s cannot hold '%s'", point->key, text);
        decimals = 0;
    }
    do {
        struct limits limits = codec_limits_scaled(point, AS_READ, decimals);
        if (encode_within(point, &limits, text, cells, error)) {
            cells[0] |= (uint32_t)decimals << CODEC_CARRIED_DECIMALS_SHIFT;
            return true;
        }
    } while (--decimals > 0);
    return false;
}

static bool encode_text(const struct point *point, const char *text, uint32_t *cells,
                        struct error *error)
{
    if (point->decimals_from)
        return encode_with_decimals(point, text, cells, error);
    struct limits limits = codec_limits(point, AS_READ);
    return encode_within(point, &limits, text, cells, error);
}

/* Fails for a text such as "1,200" if the point could hold it as 1200, and has too few decimals to
 * have been logged as 1.200. */
static bool check_grouping(const struct point *point, const char *text, char grouping,
                           struct error *error)
{
    const char *digits = text + (text[0] == '-');
    size_t before = strspn(digits, DIGITS);
    if (!codec_is_number(point) || point->encoding == ENCODING_FLOAT || point->decimals >= 3 ||
        before < 1 || before > 3 || digits[0] == '0' || digits[before] != grouping ||
        strspn(digits + before + 1, DIGITS) != 3)
        return true;
    char whole[2 * VALUE_TEXT_SIZE];
    uint32_t cells[MAP_POINT_CELLS] = {0};
    text_format(whole, sizeof whole, "%.*s%s", (int)(digits + before - text), text,
                digits + before + 1);
    return !encode_text(point, whole, cells, error) ||
           error_set(error, "'%s' may mean %s; write numbers without a thousands separator", text,
                     whole);
}

bool encode_row(const struct point *point, const struct trend_row *row, struct raw_value *out,
                struct error *error)
{
    char text[2 * VALUE_TEXT_SIZE];
    text_clean(text, sizeof text, row->value);
    /* A spreadsheet writes errors such as #N/A where it has no value. */
    bool is_error_cell = text[0] == '#' && point->encoding != ENCODING_TEXT;
    *out = (struct raw_value){.known = text[0] && !is_error_cell};
    if (!out->known)
        return true;
    respell(point, row, text, sizeof text);
    if (!check_grouping(point, text, row->grouping, error) ||
        !encode_text(point, text, out->cells, error))
        return false;
    if (point->bit >= 0)
        out->cells[0] >>= point_bit(point, 0);
    return true;
}
