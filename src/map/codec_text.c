/* The part of map/codec.h that formats values as text and parses what users type. */
#include "map/codec.h"

#include "base/number.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DEGREE "°"

bool codec_is_temperature(const struct point *point)
{
    return strcmp(point->unit, DEGREE "C") == 0;
}

double codec_to_fahrenheit(double celsius)
{
    return celsius * 1.8 + 32;
}

static void format_number(const struct point *point, const struct value *value, unsigned flags,
                          char *out, size_t size)
{
    bool fahrenheit = (flags & FORMAT_FAHRENHEIT) && codec_is_temperature(point);
    text_format(out, size, "%.*f", value->decimals,
                fahrenheit ? codec_to_fahrenheit(value->number) : value->number);
    if ((flags & FORMAT_UNIT) && point->unit[0])
        text_append(out, size, " %s", fahrenheit ? DEGREE "F" : point->unit);
}

void codec_format(const struct point *point, const struct value *value, unsigned flags, char *out,
                  size_t size)
{
    if (!value_known(value))
        text_copy(out, size, value->why ? value->why : quality_name(value->quality));
    else if (value->choice)
        text_copy(out, size, flags & FORMAT_LABEL ? value->choice->label : value->choice->key);
    else if (point->encoding == ENCODING_FLAG)
        text_copy(out, size, value->number != 0 ? "yes" : "no");
    else if (codec_is_number(point))
        format_number(point, value, flags, out, size);
    else
        text_copy(out, size, value->text);
}

static bool is_selectable(const struct point *point, const struct choice *choice,
                          enum direction direction)
{
    if (direction == AS_WRITTEN || point->as_written)
        return choice->writable;
    return choice->readable && choice->key[0];
}

void codec_describe(const struct point *point, const struct limits *limits,
                    enum direction direction, char *out, size_t size)
{
    text_copy(out, size, "");
    if (codec_is_number(point)) {
        text_format(out, size, "%.10g to %.10g%s%s", limits->range.min, limits->range.max,
                    point->unit[0] ? " " : "", point->unit);
        /* A step of 1 is mentioned only for temperatures, where users may expect half degrees. */
        if (limits->step > 0 && (limits->step != 1 || codec_is_temperature(point)))
            text_append(out, size, " in steps of %.10g", limits->step);
    } else if (point->encoding == ENCODING_FLAG) {
        text_copy(out, size, "yes, no");
    } else if (point->encoding == ENCODING_TIME) {
        text_copy(out, size, "00:00 to 23:59");
    } else if (point->encoding == ENCODING_MASK) {
        text_format(out, size, "none, or numbers from %d to %d with commas between", point->first,
                    point->first + point->width - 1);
    } else if (point->encoding == ENCODING_TEXT) {
        text_format(out, size, "up to %zu plain characters", 2 * point->cell_count);
    }
    for (size_t i = 0; i < point->choice_count; i++) {
        if (is_selectable(point, &point->choices[i], direction) && !point->choices[i].invalid)
            text_join(out, size, ", ", point->choices[i].key);
    }
}

static bool set_choice(const struct point *point, const struct limits *limits,
                       enum direction direction, const struct choice *choice, struct value *out)
{
    out->choice = choice;
    out->number = direction == AS_WRITTEN || point->as_written ? choice->write : choice->read;
    if (codec_is_number(point))
        out->number = (out->number + point->offset) * limits->scale;
    if (choice->invalid) {
        out->quality = QUALITY_INVALID;
        out->why = choice->label;
    }
    return true;
}

static bool parse_choice(const struct point *point, const struct limits *limits,
                         enum direction direction, const char *text, struct value *out)
{
    char key[VALUE_TEXT_SIZE];
    text_copy(key, sizeof key, text);
    for (char *at = key; (at = strpbrk(at, " _"));)
        *at = '-';
    const struct choice *choice = point_choice(point, key);
    return choice && is_selectable(point, choice, direction) &&
           set_choice(point, limits, direction, choice, out);
}

static const char *skip_degree(const char *unit)
{
    if (strncmp(unit, DEGREE, strlen(DEGREE)) == 0)
        return unit + strlen(DEGREE);
    return strcmp(unit, "℃") == 0 ? "C" : unit;
}

/* Converts to Celsius. The result is rounded to the nearest step only if that step would be
 * displayed as the Fahrenheit number that was typed. */
static double from_fahrenheit(double fahrenheit, double step)
{
    double celsius = (fahrenheit - 32) / 1.8;
    double nearest = step > 0 ? number_round(celsius / step) * step : celsius;
    return fabs(codec_to_fahrenheit(nearest) - fahrenheit) <= 0.5 ? nearest : celsius;
}

static bool parse_number(const struct point *point, const struct limits *limits,
                         enum direction direction, const char *text, struct value *out)
{
    const char *unit;
    if (!text_to_number(text, &out->number, &unit))
        return false;
    unit = skip_degree(unit + (*unit == ' '));
    if (codec_is_temperature(point) && strcasecmp(unit, "F") == 0)
        out->number = from_fahrenheit(out->number, limits->step);
    else if (*unit && strcasecmp(unit, skip_degree(point->unit)) != 0)
        return false;
    out->decimals = codec_decimals(out->number, limits->decimals);

    for (size_t i = 0; i < point->choice_count; i++) {
        const struct choice *choice = &point->choices[i];
        bool written = direction == AS_WRITTEN;
        double number = ((written ? choice->write : choice->read) + point->offset) * limits->scale;
        if ((written ? choice->writable : choice->readable) && !choice->invalid &&
            fabs(number - out->number) < 1e-9)
            return !choice->key[0] || set_choice(point, limits, direction, choice, out);
    }
    double steps = limits->step > 0 ? out->number / limits->step : 0;
    return out->number >= limits->range.min - 1e-9 && out->number <= limits->range.max + 1e-9 &&
           fabs(steps - number_round(steps)) < 1e-6;
}

static bool parse_flag(const char *text, struct value *out)
{
    static const char *const words[] = {"no", "yes", "off", "on", "false", "true"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        out->number = (double)(i % 2);
        if (strcasecmp(text, words[i]) == 0)
            return true;
    }
    return false;
}

static bool parse_time(const char *text, struct value *out)
{
    char *end;
    long hour = strtol(text, &end, 10);
    int64_t minute;
    if (!isdigit((unsigned char)text[0]) || hour > 23 || *end != ':' || strlen(end) != 3 ||
        !isdigit((unsigned char)end[1]) || !text_to_integer(end + 1, 0, 59, &minute))
        return false;
    out->number = (double)(hour * 256 + minute);
    text_format(out->text, sizeof out->text, "%02ld:%02d", hour, (int)minute);
    return true;
}

static bool parse_mask(const struct point *point, const char *text, struct value *out)
{
    uint32_t bits = 0;
    for (const char *at = text; strcasecmp(text, "none") != 0; at++) {
        char *end;
        at += *at == ' ';
        long member = strtol(at, &end, 10);
        if (!isdigit((unsigned char)*at) || member < point->first ||
            member >= point->first + point->width || (*end && *end != ','))
            return false;
        bits |= 1u << (member - point->first);
        at = end;
        if (!*at)
            break;
    }
    out->number = bits;
    codec_mask_text(point, bits, out->text, sizeof out->text);
    return true;
}

static bool parse_text(const struct point *point, const char *text, struct value *out)
{
    for (const char *at = text; *at; at++) {
        if ((unsigned char)*at >= 0x7F)
            return false;
    }
    text_copy(out->text, sizeof out->text, text);
    return text[0] && strlen(text) <= 2 * point->cell_count;
}

static bool parse(const struct point *point, const struct limits *limits, enum direction direction,
                  const char *text, struct value *out)
{
    if (parse_choice(point, limits, direction, text, out))
        return true;
    switch (point->encoding) {
    case ENCODING_ENUM:
        return false;
    case ENCODING_FLAG:
        return parse_flag(text, out);
    case ENCODING_TIME:
        return parse_time(text, out);
    case ENCODING_MASK:
        return parse_mask(point, text, out);
    case ENCODING_TEXT:
        return parse_text(point, text, out);
    default:
        return parse_number(point, limits, direction, text, out);
    }
}

bool codec_parse_error(const struct point *point, const struct limits *limits,
                       enum direction direction, const char *name, const char *text,
                       struct error *error)
{
    char valid[400];
    codec_describe(point, limits, direction, valid, sizeof valid);
    return error_set(error, "%s cannot be '%s'; it takes %s", name, text, valid);
}

bool codec_parse(const struct point *point, const struct limits *limits, enum direction direction,
                 const char *text, struct value *out, struct error *error)
{
    char typed[2 * VALUE_TEXT_SIZE];
    text_clean(typed, sizeof typed, text);
    struct value value = {.quality = QUALITY_GOOD};
    if (strlen(typed) < VALUE_TEXT_SIZE && parse(point, limits, direction, typed, &value)) {
        *out = value;
        return true;
    }
    return codec_parse_error(point, limits, direction, point->key, typed, error);
}
