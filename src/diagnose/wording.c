#include "diagnose/wording.h"

#include "base/number.h"
#include "base/text.h"
#include "map/codec.h"

#include <string.h>

void wording_value(const struct point *point, const struct value *value, bool fahrenheit, char *out,
                   size_t size)
{
    codec_format(point, value, FORMAT_UNIT | FORMAT_LABEL | (fahrenheit ? FORMAT_FAHRENHEIT : 0U),
                 out, size);
    if (value->quality == QUALITY_STALE)
        text_append(out, size, " (stale)");
}

void wording_quantity(double number, const char *unit, bool fahrenheit, char *out, size_t size)
{
    bool is_difference = strcmp(unit, "K") == 0;
    if (fahrenheit && (is_difference || strcmp(unit, "°C") == 0)) {
        number = codec_to_fahrenheit(number) - (is_difference ? codec_to_fahrenheit(0) : 0);
        unit = "°F";
    }
    double rounded = number_round(number * 10) / 10;
    int decimals = fabs(rounded) < 100 && rounded != number_floor(rounded);
    if (isfinite(number))
        text_format(out, size, "%.*f%s%s", decimals, rounded, unit[0] ? " " : "", unit);
    else
        text_copy(out, size, "?");
}

/* The other words say that the condition is false, so they are not for an unknown one. */
static const char *choose_words(const struct phrase *choice, const struct expr_scope *scope)
{
    enum truth truth = expr_test(choice->condition, scope);
    if (truth == TRUTH_UNKNOWN && choice->other_text[0])
        return "?";
    return truth == TRUTH_YES ? choice->text : choice->other_text;
}

static void format_part(const struct wording *wording, const struct phrase *part, char *out,
                        size_t size)
{
    const struct expr_scope *scope = wording->scope;
    struct value value = {.quality = QUALITY_UNREAD};
    if (part->part == PHRASE_TEXT) {
        text_copy(out, size, part->text);
    } else if (part->part == PHRASE_VALUE) {
        if (!scope->fetch(scope->context, &part->reference, &value))
            value.quality = QUALITY_UNREAD;
        wording_value(part->reference.point, &value, wording->fahrenheit, out, size);
    } else if (part->part == PHRASE_NUMBER) {
        wording_quantity(formula_range(part->formula, scope).min, "", false, out, size);
    } else if (part->part == PHRASE_CHOICE) {
        text_copy(out, size, choose_words(part, scope));
    } else {
        wording->describe_unit(scope->context, part, out, size);
    }
}

void wording_format(const struct wording *wording, const struct phrase *phrase, char *out,
                    size_t size)
{
    char whole[WORDING_SIZE] = "", words[WORDING_SIZE];
    for (; phrase; phrase = phrase->next) {
        format_part(wording, phrase, words, sizeof words);
        text_append(whole, sizeof whole, "%s", words);
    }
    text_clean(out, size, whole);
}

void wording_duration(int64_t seconds, char *out, size_t size)
{
    long minutes = (long)(seconds / 60), hours = minutes / 60;
    if (hours >= 72)
        text_format(out, size, "%ld days", hours / 24);
    else if (hours >= 24 || (hours && minutes % 60 == 0))
        text_format(out, size, "%ld h", hours);
    else if (hours)
        text_format(out, size, "%ld h %ld min", hours, minutes % 60);
    else
        text_format(out, size, "%ld min", minutes);
}

void wording_replace(char *text, const char *figure, const char *words)
{
    char result[WORDING_SIZE] = "";
    const char *rest = text;
    for (const char *found; (found = strstr(rest, figure)); rest = found + strlen(figure))
        text_append(result, sizeof result, "%.*s%s", (int)(found - rest), rest, words);
    text_append(result, sizeof result, "%s", rest);
    text_copy(text, WORDING_SIZE, result);
}
