#include "map/codec.h"

#include "base/number.h"
#include "base/text.h"

#include <string.h>

#define FLOAT_DECIMALS 3
#define FIXED_DECIMALS 2

static double round_to(double number, int decimals)
{
    double power = number_power_of_ten(decimals);
    return number_round(number * power) / power;
}

int codec_decimals(double number, int min_decimals)
{
    double tolerance = 1e-9 * number_max(1, fabs(number));
    double power = number_power_of_ten(min_decimals);
    while (min_decimals < CODEC_MAX_DECIMALS &&
           fabs(number_round(number * power) - number * power) > tolerance * power) {
        min_decimals++;
        power *= 10;
    }
    return min_decimals;
}

struct limits codec_limits(const struct point *point, enum direction direction)
{
    return (struct limits){
        .range = direction == AS_WRITTEN ? point->set_range : point->range,
        .step = direction == AS_WRITTEN ? point->step : 0,
        .scale = point->scale,
        .decimals = point->decimals,
    };
}

struct limits codec_limits_scaled(const struct point *point, enum direction direction, int decimals)
{
    struct limits limits = codec_limits(point, direction);
    limits.decimals = decimals;
    limits.scale = 1 / number_power_of_ten(decimals);
    limits.step = direction == AS_WRITTEN ? limits.scale : 0;
    limits.range.min *= limits.scale;
    limits.range.max *= limits.scale;
    return limits;
}

static bool in_float_cell(const struct point *point)
{
    return space_info(point->write_place.base.space)->form == CELL_FLOAT;
}

static uint32_t field_mask(const struct point *point)
{
    return (1u << point->width) - 1;
}

/* Each decode_ function returns why the value is invalid, or NULL. */
static const char *decode_text(const struct point *point, const uint32_t *cells,
                               struct value *value)
{
    char bytes[VALUE_TEXT_SIZE] = "";
    for (size_t i = 0; i < 2 * point->cell_count; i++) {
        unsigned byte = (cells[i / 2] >> (i % 2 ? 0 : 8)) & 0xFF;
        bytes[i] = (char)(byte < 0x80 ? byte : '?');
    }
    text_clean(value->text, sizeof value->text, bytes);
    return value->text[0] ? NULL : "no value";
}

void codec_mask_text(const struct point *point, uint32_t bits, char *out, size_t size)
{
    text_copy(out, size, bits ? "" : "none");
    for (int i = 0; i < point->width; i++) {
        if (bits >> i & 1)
            text_append(out, size, "%s%d", out[0] ? "," : "", point->first + i);
    }
}

static const struct choice *find_choice_by_code(const struct point *point, enum direction direction,
                                                double code)
{
    bool written = direction == AS_WRITTEN || point->as_written;
    for (size_t i = 0; i < point->choice_count && code == number_floor(code); i++) {
        const struct choice *choice = &point->choices[i];
        if (written && !choice->invalid
                ? choice->writable && choice->write == code
                : choice->readable && code >= choice->read && code <= choice->read_last)
            return choice;
    }
    return NULL;
}

static const char *decode_number(const struct point *point, const struct limits *limits,
                                 double code, struct value *value)
{
    int max_decimals = codec_decimals(limits->scale, 0);
    if (point->encoding == ENCODING_FIXED) {
        code /= 256;
        max_decimals += FIXED_DECIMALS;
    } else if (point->encoding == ENCODING_FLOAT) {
        max_decimals = FLOAT_DECIMALS;
    }
    value->number = round_to((code + point->offset) * limits->scale, max_decimals);
    value->decimals = max_decimals > limits->decimals
                          ? codec_decimals(value->number, limits->decimals)
                          : limits->decimals;
    if (value->choice && !value->choice->key[0])
        value->choice = NULL;
    else if (!value->choice &&
             (value->number < limits->range.min - 1e-9 || value->number > limits->range.max + 1e-9))
        return code == 0 ? "no value" : "out of range";
    return NULL;
}

/* Decodes a flag, an enumeration, a time or a mask. Their codes must be 16-bit whole numbers. */
static const char *decode_code(const struct point *point, double code, struct value *value)
{
    if (code < 0 || code > UINT16_MAX || code != number_floor(code))
        return "out of range";
    uint32_t bits = (uint32_t)code;
    value->number = code;
    switch (point->encoding) {
    case ENCODING_FLAG:
        return bits > 1 ? "out of range" : NULL;
    case ENCODING_TIME:
        text_format(value->text, sizeof value->text, "%02u:%02u", bits >> 8, bits & 0xFF);
        return bits >> 8 > 23 || (bits & 0xFF) > 59 ? "out of range" : NULL;
    case ENCODING_MASK:
        codec_mask_text(point, bits, value->text, sizeof value->text);
        return bits > field_mask(point) ? "out of range" : NULL;
    default:
        return value->choice ? NULL : bits ? "unknown code" : "no value";
    }
}

static const char *decode_cells(const struct point *point, const struct limits *limits,
                                enum direction direction, const uint32_t *cells, int slot,
                                struct value *value)
{
    if (!cell_has_value(cells[0]))
        return "no value";
    if (point->encoding == ENCODING_TEXT)
        return decode_text(point, cells, value);

    value->has_raw = true;
    value->raw = point->cell_count == 2 ? cells[0] << 16 | cells[1] : cells[0];
    if (point->bit >= 0)
        value->raw = value->raw >> point_bit(point, slot) & field_mask(point);

    double code = value->raw;
    if (point->encoding == ENCODING_FLOAT || in_float_cell(point))
        code = cell_to_float(value->raw);
    else if (point->encoding == ENCODING_S16 && value->raw > INT16_MAX)
        code -= 65536;
    if (!isfinite(code))
        return "no value";

    value->choice = find_choice_by_code(point, direction, code);
    if (value->choice && value->choice->invalid)
        return value->choice->label;
    return codec_is_number(point) ? decode_number(point, limits, code, value)
                                  : decode_code(point, code, value);
}

void codec_decode_into(const struct point *point, const struct limits *limits,
                       enum direction direction, const uint32_t *cells, int slot, struct value *out)
{
    if (cells[0] == CELL_FAULTY_ON && point->cell_count == 1 && !in_float_cell(point)) {
        codec_decode_into(point, limits, direction, &(uint32_t){1}, slot, out);
        if (codec_is_alarm(point, out))
            return;
    }
    /* Each member is set by itself, because clearing the whole text would take a quarter of the
     * time. */
    out->has_raw = out->not_fitted = false;
    out->raw = 0;
    out->age_ms = 0;
    out->number = out->decimals = 0;
    out->choice = NULL;
    out->text[0] = '\0';
    out->why = decode_cells(point, limits, direction, cells, slot, out);
    out->quality = out->why ? QUALITY_INVALID : QUALITY_GOOD;
}

struct value codec_decode(const struct point *point, const struct limits *limits,
                          enum direction direction, const uint32_t *cells, int slot)
{
    struct value value = {0};
    codec_decode_into(point, limits, direction, cells, slot, &value);
    return value;
}

static double code_of(const struct point *point, const struct limits *limits,
                      enum direction direction, const struct value *value)
{
    const struct choice *choice = value->choice;
    if (choice)
        return choice->writable && (direction == AS_WRITTEN || point->as_written) ? choice->write
                                                                                  : choice->read;
    if (!codec_is_number(point))
        return value->number;
    double code = value->number / limits->scale - point->offset;
    return point->encoding == ENCODING_FIXED ? number_floor(code * 256) : code;
}

void codec_encode(const struct point *point, const struct limits *limits, enum direction direction,
                  const struct value *value, uint32_t *cells, int slot)
{
    if (point->encoding == ENCODING_TEXT) {
        size_t length = strlen(value->text);
        for (size_t i = 0; i < 2 * point->cell_count; i++) {
            uint32_t byte = i < length ? (unsigned char)value->text[i] : 0;
            cells[i / 2] = i % 2 ? cells[i / 2] | byte : byte << 8;
        }
        return;
    }

    double code = code_of(point, limits, direction, value);
    if (point->encoding == ENCODING_FLOAT || in_float_cell(point)) {
        uint32_t bits = cell_from_float((float)code);
        cells[0] = point->cell_count == 2 ? bits >> 16 : bits;
        if (point->cell_count == 2)
            cells[1] = bits & 0xFFFF;
        return;
    }

    uint32_t word = (uint32_t)(int64_t)number_round(code) & 0xFFFF;
    if (point->bit >= 0) {
        int bit = point_bit(point, slot);
        word = (cells[0] & ~(field_mask(point) << bit)) | (word & field_mask(point)) << bit;
    }
    cells[0] = word;
}

bool codec_is_number(const struct point *point)
{
    return point->encoding == ENCODING_U16 || point->encoding == ENCODING_S16 ||
           point->encoding == ENCODING_FIXED || point->encoding == ENCODING_FLOAT;
}

bool codec_can_carry_decimals(const struct point *point)
{
    return codec_is_number(point) && point->cell_count == 1 && point->bit < 0 &&
           !in_float_cell(point);
}

bool codec_is_on(const struct value *value)
{
    if (!value_known(value))
        return false;
    if (value->choice)
        return strcmp(value->choice->key, "off") != 0 && strcmp(value->choice->key, "no") != 0;
    return value->number != 0;
}

bool codec_is_alarm(const struct point *point, const struct value *value)
{
    if (point->severity == SEVERITY_NONE)
        return false;
    return value->choice ? value->choice->alarm
                         : point->encoding == ENCODING_FLAG && codec_is_on(value);
}

bool codec_same(const struct value *a, const struct value *b)
{
    if (!value_known(a) || !value_known(b))
        return a->quality == b->quality;
    if (a->choice || b->choice)
        return a->choice && b->choice && strcmp(a->choice->key, b->choice->key) == 0;
    return fabs(a->number - b->number) < 1e-6 && strcmp(a->text, b->text) == 0;
}

static bool choice_confirmed_by(const struct choice *written, const struct choice *reading)
{
    for (const char **key = written->shows; *key; key++) {
        if (strcmp(*key, reading->key) == 0)
            return true;
    }
    return false;
}

bool codec_confirms(const struct value *written, const struct value *reading)
{
    if (!value_known(reading))
        return false;
    if (written->choice && reading->choice)
        return choice_confirmed_by(written->choice, reading->choice);
    return codec_same(written, reading);
}

bool codec_setting_for(const struct point *point, const struct value *reading, struct value *out)
{
    if (!value_known(reading))
        return false;
    *out = *reading;
    out->quality = QUALITY_GOOD;
    if (!reading->choice)
        return !codec_is_number(point) || point->decimals_from ||
               (reading->number >= point->set_range.min && reading->number <= point->set_range.max);

    for (size_t i = 0; !out->choice->writable && i < point->choice_count; i++) {
        if (point->choices[i].writable && choice_confirmed_by(&point->choices[i], reading->choice))
            out->choice = &point->choices[i];
    }
    if (point->encoding == ENCODING_ENUM)
        out->number = out->choice->write;
    return out->choice->writable;
}
