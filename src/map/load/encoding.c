#include "map/load/encoding.h"

#include "base/number.h"
#include "map/codec.h"
#include "map/load/choices.h"

#include <float.h>

/* A point's `type` may also be "switch", which is an enumeration of off and on. */
#define TYPE_SWITCH (ENCODING_TEXT + 1)

static const char *type_name(int type)
{
    return type == TYPE_SWITCH ? "switch" : encoding_name((enum encoding)type);
}

/* Reads the optional `type` setting, as an enum encoding or TYPE_SWITCH. */
static bool load_type(struct loader *loader, const struct conf *settings, int *out)
{
    const char *names[TYPE_SWITCH + 2] = {NULL};
    for (int type = 0; type <= TYPE_SWITCH; type++)
        names[type] = type_name(type);
    return conf_word(settings, "type", names, out, loader->error);
}

static bool load_range(struct loader *loader, const struct conf *settings, const char *name,
                       struct range *out)
{
    const struct conf *list = conf_child(settings, name);
    if (!list)
        return true;
    const struct conf *min = list->first, *max = min ? min->next : NULL;
    if (list->type != CONF_LIST || !max || max->next ||
        !conf_expect(min, CONF_REAL, loader->error) ||
        !conf_expect(max, CONF_REAL, loader->error) || !(min->number <= max->number))
        return conf_fail(list, loader->error, "'%s' must be two numbers: [lowest, highest]", name);
    *out = (struct range){min->number, max->number};
    return true;
}

/* Returns the range of values that the point's cells can represent. */
static struct range representable_range(const struct point *point)
{
    struct range raw = {0, (1 << point->width) - 1};
    if (point->encoding == ENCODING_S16)
        raw = (struct range){INT16_MIN, INT16_MAX};
    else if (point->encoding == ENCODING_FIXED)
        raw.max /= 256;
    else if (point->encoding == ENCODING_FLOAT)
        raw = (struct range){-FLT_MAX, FLT_MAX};
    return (struct range){(raw.min + point->offset) * point->scale,
                          (raw.max + point->offset) * point->scale};
}

static bool is_whole(double number)
{
    return fabs(number - number_round(number)) <= 1e-6;
}

/* Whether every value that a user can choose has an exact raw code. If one did not, a different
 * value would be written. */
static bool writes_exactly(const struct point *point)
{
    struct range representable = representable_range(point);
    double steps = point->step / point->scale;
    if (point->set_range.min < representable.min - 1e-6 ||
        point->set_range.max > representable.max + 1e-6)
        return false;
    return point->encoding == ENCODING_FLOAT ||
           (steps >= 0.5 && is_whole(steps) && is_whole(point->offset));
}

static bool load_scale(struct loader *loader, const struct conf *settings, struct point *point)
{
    struct error *error = loader->error;
    point->scale = 1;
    if (!conf_real(settings, "scale", 1e-6, 1e9, &point->scale, error) ||
        !conf_real(settings, "offset", -1e6, 1e6, &point->offset, error))
        return false;
    point->decimals = point->encoding == ENCODING_FIXED ? 1 : codec_decimals(point->scale, 0);
    point->step = point->scale;
    point->range = representable_range(point);
    if (!conf_int(settings, "decimals", 0, CODEC_MAX_DECIMALS, &point->decimals, error) ||
        !conf_real(settings, "step", 1e-6, 1e6, &point->step, error) ||
        !load_range(loader, settings, "range", &point->range))
        return false;
    point->set_range = point->range;
    if (!load_range(loader, settings, "set_range", &point->set_range))
        return false;

    return !point->writable || !codec_is_number(point) || writes_exactly(point) ||
           conf_fail(settings, error,
                     "the range, step or offset of '%s' does not fit its type and scale",
                     point->key);
}

static int default_encoding(const struct conf *settings, const struct point *point,
                            enum cell_form form)
{
    if (conf_child(settings, "values"))
        return ENCODING_ENUM;
    if (form == CELL_BIT || (point->bit >= 0 && !conf_child(settings, "width")))
        return ENCODING_FLAG;
    return form == CELL_FLOAT ? ENCODING_FLOAT : ENCODING_U16;
}

static bool encoding_fits_cell(const struct point *point, enum cell_form form)
{
    enum encoding encoding = point->encoding;
    if (encoding == ENCODING_FLAG || encoding == ENCODING_ENUM)
        return true;
    if (form == CELL_BIT)
        return false;
    if (encoding == ENCODING_U16 || encoding == ENCODING_MASK)
        return true;
    return point->bit < 0 && (form == CELL_WORD || encoding == ENCODING_FLOAT);
}

bool encoding_load(struct loader *loader, const struct conf *settings, struct point *point)
{
    const struct space_info *space = space_info(point->write_place.base.space);
    int encoding = default_encoding(settings, point, space->form), length = 1;
    point->width = point->bit >= 0 || space->form == CELL_BIT ? 1 : 16;
    point->first = 1;
    if (!load_type(loader, settings, &encoding) ||
        !conf_int(settings, "width", 1, 16, &point->width, loader->error) ||
        !conf_int(settings, "first", 0, 99, &point->first, loader->error) ||
        !conf_int(settings, "length", 1, MAP_POINT_CELLS, &length, loader->error))
        return false;

    point->encoding = encoding == TYPE_SWITCH ? ENCODING_ENUM : (enum encoding)encoding;
    point->cell_count = point->encoding == ENCODING_TEXT ? (size_t)length : 1;
    if (point->encoding == ENCODING_FLOAT && space->form == CELL_WORD)
        point->cell_count = 2;
    if (!encoding_fits_cell(point, space->form))
        return conf_fail(conf_child(settings, "at"), loader->error,
                         "'%s' is of type %s, which does not fit this address", point->key,
                         type_name(encoding));
    if (!load_scale(loader, settings, point))
        return false;
    if (encoding == TYPE_SWITCH && !conf_child(settings, "values"))
        return choices_load_switch(loader, settings, point);
    return choices_load(loader, settings, point);
}
