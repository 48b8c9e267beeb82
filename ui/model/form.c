#include "ui/model/form.h"

#include "base/number.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Finds the writable point with the same key on one of the form's units, which may have another
 * kind or map. Returns NULL if there is none. */
static const struct point *point_for_unit(const struct form *form, size_t unit,
                                          const struct point *model_point,
                                          struct located_unit *located)
{
    if (!unit_key_locate(form->units.items[unit], form->site, located))
        return NULL;
    const struct point *point = kind_point(located->unit->kind, model_point->key);
    return point && point->writable ? point : NULL;
}

bool form_open(struct form *form, const struct unit_set *units, const struct site *site,
               const struct display *display)
{
    form_free(form);
    form->site = site;
    form->display = display;
    struct located_unit located;
    for (size_t i = 0; i < units->count; i++)
        unit_set_put(&form->units, units->items[i],
                     unit_key_locate(units->items[i], site, &located));
    if (!form->units.count || !unit_key_locate(form->units.items[0], site, &located))
        return false;

    const struct kind *kind = located.unit->kind;
    form->fields = memory_new(kind->point_count, sizeof *form->fields);
    for (size_t i = 0; i < kind->point_count; i++) {
        size_t having = 0;
        while (having < form->units.count &&
               point_for_unit(form, having, kind->points[i], &located))
            having++;
        if (having == form->units.count)
            form->fields[form->count++].point = kind->points[i];
    }
    return form->count > 0;
}

void form_free(struct form *form)
{
    unit_set_clear(&form->units);
    free(form->fields);
    *form = (struct form){0};
}

bool form_reading(const struct form *form, const struct form_field *field, struct value *out)
{
    *out = (struct value){0};
    for (size_t i = 0; i < form->units.count; i++) {
        struct located_unit located;
        const struct point *point = point_for_unit(form, i, field->point, &located);
        struct value value = point ? located_unit_value(located, point) : (struct value){0};
        if (i == 0)
            *out = value;
        else if (value.quality != out->quality || (value_known(out) && !codec_same(&value, out)))
            return false;
    }
    return true;
}

static const struct point *limits_for_unit(const struct form *form, size_t unit,
                                           const struct form_field *field, struct limits *limits,
                                           struct error *error)
{
    struct located_unit located;
    const struct point *point = point_for_unit(form, unit, field->point, &located);
    if (!point)
        error_set(error, "the unit is gone, or no longer has this setting");
    else if (!unit_limits(form->site, located.device, located.unit, point, limits))
        error_set(error, "the device has not told the limits of this setting");
    else
        return point;
    return NULL;
}

static const struct point *parse_for_unit(const struct form *form, size_t unit,
                                          const struct form_field *field, struct value *out,
                                          struct error *error)
{
    struct limits limits;
    const struct point *point = limits_for_unit(form, unit, field, &limits, error);
    if (!point)
        return NULL;
    double number;
    bool fahrenheit = field->typed && form->display->fahrenheit && codec_is_temperature(point) &&
                      text_to_number(field->text, &number, NULL);
    char text[sizeof field->text + 1];
    text_format(text, sizeof text, "%s%s", field->text, fahrenheit ? "F" : "");
    if (codec_parse(point, &limits, AS_WRITTEN, text, out, error))
        return point;
    if (fahrenheit)
        error_set(error,
                  "%s °F is not one of the steps that the device takes, from %.0f to %.0f °F",
                  field->text, codec_to_fahrenheit(limits.range.min),
                  codec_to_fahrenheit(limits.range.max));
    else /* The error must name the point by its label, as the form does, not by its key. */
        codec_parse_error(point, &limits, AS_WRITTEN, point->label, text, error);
    return NULL;
}

bool form_parse(const struct form *form, const struct form_field *field, struct value *out,
                struct error *error)
{
    return parse_for_unit(form, 0, field, out, error) != NULL;
}

size_t form_choices(const struct form_field *field, const char *keys[FORM_CHOICES_MAX])
{
    const struct point *point = field->point;
    size_t count = 0;
    for (size_t i = 0; i < point->choice_count && count < FORM_CHOICES_MAX; i++)
        if (point->choices[i].writable && point->choices[i].key[0])
            keys[count++] = point->choices[i].key;
    if (!count && point->encoding == ENCODING_FLAG) {
        keys[count++] = "no";
        keys[count++] = "yes";
    }
    return count;
}

bool form_accepts_typing(const struct form_field *field)
{
    return field->point->encoding != ENCODING_FLAG && field->point->encoding != ENCODING_ENUM;
}

void form_describe_range(const struct form *form, const struct form_field *field, char *out,
                         size_t size)
{
    struct limits limits;
    struct error error;
    const struct point *point = limits_for_unit(form, 0, field, &limits, &error);
    if (!point)
        text_copy(out, size, error.text);
    else if (form->display->fahrenheit && codec_is_temperature(point))
        text_format(out, size, "%.0f to %.0f °F", codec_to_fahrenheit(limits.range.min),
                    codec_to_fahrenheit(limits.range.max));
    else
        codec_describe(point, &limits, AS_WRITTEN, out, size);
}

/* Works out the units' current setting from their readings. Returns false if the readings do not
 * give it. */
static bool current_setting(const struct form *form, const struct form_field *field,
                            struct value *out)
{
    struct value reading;
    return field->point->readable && form_reading(form, field, &reading) &&
           reading.quality == QUALITY_GOOD && codec_setting_for(field->point, &reading, out);
}

static void step_number(const struct form *form, struct form_field *field, const struct value *from,
                        int step)
{
    struct limits limits;
    struct error error;
    if (!limits_for_unit(form, 0, field, &limits, &error))
        return;
    double size = limits.step > 0 ? limits.step : limits.scale;
    double lowest = number_ceil(limits.range.min / size - 1e-6);
    double highest = number_floor(limits.range.max / size + 1e-6);
    double steps =
        from ? number_round(from->number / size) + step : number_round((lowest + highest) / 2);
    double number = number_max(lowest, number_min(steps, highest)) * size;

    /* Stepping down from the lowest number gives the first named value, such as "no limit". */
    const char *keys[FORM_CHOICES_MAX];
    if (steps < lowest && step < 0 && form_choices(field, keys))
        text_copy(field->text, sizeof field->text, keys[0]);
    else
        text_format(field->text, sizeof field->text, "%.*f",
                    codec_decimals(number, limits.decimals), number);
}

/* With `include_unchanged`, the cycle of choices includes leaving the setting unchanged. */
static void step_choice(struct form_field *field, const struct value *from, int step,
                        bool include_unchanged)
{
    const char *keys[FORM_CHOICES_MAX + 1];
    size_t count = form_choices(field, keys);
    char key[VALUE_TEXT_SIZE] = "";
    if (from)
        codec_format(field->point, from, 0, key, sizeof key);
    size_t at = 0;
    while (at < count && strcmp(keys[at], key) != 0)
        at++;
    if (include_unchanged || at == count)
        keys[count++] = "";
    text_copy(field->text, sizeof field->text, keys[(at + (step > 0 ? 1 : count - 1)) % count]);
}

void form_step(const struct form *form, struct form_field *field, int step)
{
    struct value current, chosen;
    struct error error;
    bool known = current_setting(form, field, &current);
    const struct value *from = known ? &current : NULL;
    if (field->text[0] && form_parse(form, field, &chosen, &error))
        from = &chosen;

    if (codec_is_number(field->point))
        step_number(form, field, from, step);
    else if (form_accepts_typing(field))
        return;
    else
        step_choice(field, from, step, !known);
    field->typed = false;

    /* Stepping back to the current setting clears the field, unless the point's reading is
     * ambiguous and so may not show the real setting. */
    if (known && !field->point->ambiguous && form_parse(form, field, &chosen, &error) &&
        codec_same(&chosen, &current))
        field->text[0] = '\0';
}

/* Whether `text` may be typed in the field. A letter that is not part of a unit of measure or of a
 * named value is rejected, so that it still works as a command key. */
static bool is_valid_prefix(const struct form_field *field, const char *text)
{
    char last = text[strlen(text) - 1];
    if (field->point->encoding == ENCODING_TEXT || strchr("0123456789.,:-", last))
        return true;
    if (codec_is_temperature(field->point) && text[1] && strchr("cCfF", last))
        return true;
    const char *keys[FORM_CHOICES_MAX + 1];
    size_t count = form_choices(field, keys);
    if (field->point->encoding == ENCODING_MASK)
        keys[count++] = "none";
    for (size_t i = 0; i < count; i++)
        if (strncasecmp(keys[i], text, strlen(text)) == 0)
            return true;
    return false;
}

bool form_type(struct form_field *field, int code)
{
    if (code == KEY_BACKSPACE) {
        field->text[field->typed && field->text[0] ? strlen(field->text) - 1 : 0] = '\0';
        return true;
    }
    if (!form_accepts_typing(field) || code <= ' ' || code > '~')
        return false;
    char text[sizeof field->text];
    text_format(text, sizeof text, "%s%c", field->typed ? field->text : "", code);
    if (!is_valid_prefix(field, text))
        return false;
    text_copy(field->text, sizeof field->text, text);
    field->typed = true;
    return true;
}

/* Parses every changed field for one unit, and adds it to `edit` unless that is NULL. */
static bool collect_unit(const struct form *form, size_t unit, struct edit *edit,
                         struct error *error)
{
    struct unit_ref ref = form->units.items[unit].ref;
    for (const struct form_field *field = form->fields; field < form->fields + form->count;
         field++) {
        if (!field->text[0])
            continue;
        struct value wanted;
        const struct point *point = parse_for_unit(form, unit, field, &wanted, error);
        if (!point)
            return error_wrap(error, "%s", field->point->label);
        if (edit)
            edit_add(edit, form->site, ref.device, ref.unit, point, &wanted);
    }
    return true;
}

void form_collect(const struct form *form, struct edit *edit, char *notes, size_t size)
{
    notes[0] = '\0';
    for (size_t i = 0; i < form->units.count; i++) {
        struct error error;
        struct located_unit located;
        if (collect_unit(form, i, NULL, &error))
            collect_unit(form, i, edit, &error);
        else if (unit_key_locate(form->units.items[i], form->site, &located))
            text_append(notes, size, "%s is left out. %s\n", display_name(located).text,
                        error.text);
        else
            text_append(notes, size, "A unit that has gone is left out.\n");
    }
}

size_t form_count_forbidden(const struct form *form, const struct edit *edit,
                            const struct form_field *trial, char *why, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < form->units.count; i++) {
        struct unit_ref ref = form->units.items[i].ref;
        struct value wanted;
        struct error error;
        const struct point *point = parse_for_unit(form, i, trial, &wanted, &error);
        if (point && !edit_would_refuse(edit, form->site, ref.device, ref.unit, point, &wanted,
                                        error.text, sizeof error.text))
            continue;
        if (!count++)
            text_copy(why, size, error.text);
    }
    return count;
}
