#include "site/reading.h"

#include "base/number.h"

int64_t cell_age_ms(const struct site *site, const struct cell *cell)
{
    uint32_t now = (uint32_t)(site->now_ms / CELL_TICK_MS);
    uint32_t ticks = (now - cell->tick) & ((1u << CELL_TICK_BITS) - 1);
    return (int64_t)ticks * CELL_TICK_MS + site->now_ms % CELL_TICK_MS;
}

bool cell_unsupported(const struct cell *cell)
{
    return cell->state >= CELL_REFUSED && !cell->raw;
}

bool cell_was_served(const struct cell *cell)
{
    return cell->state != CELL_UNREAD && !cell_unsupported(cell);
}

bool unit_lacks_bits(const struct unit *unit, const struct point *point)
{
    return unit->omitted && unit->omitted[point - unit->type->points];
}

static struct value decode(const struct site *site, const struct unit *unit,
                           const struct point *point, const struct limits *limits)
{
    uint32_t raw[MAP_POINT_CELLS];
    if (!point->readable || point->cell >= unit->cell_count)
        return (struct value){.quality = point->readable ? QUALITY_UNREAD : QUALITY_UNSUPPORTED};
    const struct cell *cells = &unit->cells[point->cell];
    for (size_t i = 0; i < point->cell_count; i++) {
        if (cell_unsupported(&cells[i]) && (cells[i].state == CELL_MISSING || !point->required))
            return (struct value){.quality = QUALITY_UNSUPPORTED};
        /* Taken for "no", a cell that the link could not get would make a unit vanish. */
        if (cells[i].state != CELL_READ || unit_lacks_bits(unit, point) ||
            (!cell_has_value(cells[i].raw) && unit->type->cells[point->cell + i].for_discovery))
            return (struct value){.quality = QUALITY_UNREAD};
        raw[i] = cells[i].raw;
    }
    struct value value = codec_decode(point, limits, AS_READ, raw, unit->slot);
    value.age_ms = cell_age_ms(site, cells);
    return value;
}

/* The limits, once the device has said how many decimals the point has. */
static enum quality scaled_limits(const struct site *site, const struct unit *unit,
                                  const struct point *point, enum direction direction,
                                  struct limits *out)
{
    *out = codec_limits(point, direction);
    if (!point->decimals_from)
        return QUALITY_GOOD;
    struct limits plain = codec_limits(point->decimals_from, AS_READ);
    struct value decimals = decode(site, unit, point->decimals_from, &plain);
    if (decimals.quality != QUALITY_GOOD)
        return decimals.quality;
    if (decimals.number < 0 || decimals.number > CODEC_MAX_DECIMALS)
        return QUALITY_INVALID;
    *out = codec_limits_scaled(point, direction, (int)decimals.number);
    return QUALITY_GOOD;
}

/* The value without asking whether the point is fitted. */
static struct value bare_value(const struct site *site, const struct unit *unit,
                               const struct point *point)
{
    struct limits limits;
    enum quality scale = scaled_limits(site, unit, point, AS_READ, &limits);
    struct value value = decode(site, unit, point, &limits);
    if (scale != QUALITY_GOOD && value.has_raw)
        value = (struct value){
            .quality = scale, .has_raw = true, .raw = value.raw, .age_ms = value.age_ms};
    return value;
}

const struct unit *reference_unit(const struct device *device, const struct unit *unit,
                                  const struct reference *reference)
{
    if (!reference->owner)
        return unit;
    if (reference->owner == unit->type->parent)
        return &device->units[unit->parent];
    return &device->units[device_unit_index(device, reference->owner, 0, 0)];
}

struct fitting {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    bool unread;
};

static bool fetch_bare(void *context, const struct reference *reference, struct value *out)
{
    struct fitting *fitting = context;
    if (reference->relation)
        return false;
    *out = bare_value(fitting->site, reference_unit(fitting->device, fitting->unit, reference),
                      reference->point);
    fitting->unread |= out->quality == QUALITY_UNREAD;
    return true;
}

static struct value without_value(struct value value, const char *why)
{
    value.quality = QUALITY_INVALID;
    value.choice = NULL;
    value.why = why;
    return value;
}

/* A number outside the limits that the device reports for it is wrong, or wrongly scaled. */
static struct value within_limits(const struct site *site, const struct unit *unit,
                                  const struct point *point, struct value value)
{
    const struct point *bounds[] = {point->min_from, point->max_from};
    for (size_t i = 0; codec_is_number(point) && !value.choice && i < COUNT_OF(bounds); i++) {
        if (!bounds[i])
            continue;
        struct value bound = bare_value(site, unit, bounds[i]);
        double beyond = i == 0 ? bound.number - value.number : value.number - bound.number;
        if (bound.quality == QUALITY_UNREAD)
            return (struct value){.quality = QUALITY_UNREAD, .has_raw = true, .raw = value.raw};
        if (bound.quality == QUALITY_GOOD && beyond > 1e-9)
            return without_value(value, "out of range");
    }
    return value;
}

/* Tests a point's condition on bare values. Sets *unread if it is undecided for lack of a read. */
static enum truth test_bare(const struct site *site, const struct device *device,
                            const struct unit *unit, const struct expr *expr, bool *unread)
{
    struct fitting fitting = {site, device, unit, false};
    enum truth truth = expr_test(expr, &(struct expr_scope){fetch_bare, &fitting, unit->slot});
    *unread = truth == TRUTH_UNKNOWN && fitting.unread;
    return truth;
}

struct value unit_unchecked_value(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point)
{
    struct value value = bare_value(site, unit, point);
    bool unread = false;
    if (point->fitted && (value.quality == QUALITY_GOOD || codec_is_alarm(point, &value))) {
        value.not_fitted = test_bare(site, device, unit, point->fitted, &unread) == TRUTH_NO;
        if (unread)
            return (struct value){.quality = QUALITY_UNREAD};
        if (value.not_fitted)
            return without_value(value, "not fitted");
    }
    if (point->invalid_when && value.quality == QUALITY_GOOD) {
        if (test_bare(site, device, unit, point->invalid_when, &unread) == TRUTH_YES)
            return without_value(value, "out of range");
        if (unread)
            return (struct value){.quality = QUALITY_UNREAD, .has_raw = true, .raw = value.raw};
    }
    return value.quality == QUALITY_GOOD ? within_limits(site, unit, point, value) : value;
}

static bool link_is_faulty(const struct unit *unit)
{
    static const struct site timeless;
    const struct point *point = unit->kind->link_fault;
    if (!point || point->cell >= unit->cell_count)
        return false;
    /* With no reading, a cell is clear only if it is lacking or has yet to be asked for. */
    struct value fault = bare_value(&timeless, unit, point);
    return fault.has_raw ? codec_is_on(&fault) : unit->cells[point->cell].raw != 0;
}

static bool holder_cut_off(const struct device *device, const struct unit *unit)
{
    return device_lost(device) ||
           (unit->parent != SITE_NO_UNIT && link_is_faulty(&device->units[unit->parent]));
}

bool unit_unreachable(const struct device *device, const struct unit *unit)
{
    return holder_cut_off(device, unit) || link_is_faulty(unit);
}

bool unit_point_stale(const struct site *site, const struct device *device, const struct unit *unit,
                      const struct point *point)
{
    const struct cell *cell = &unit->cells[point->cell];
    if (cell->missed || (device->stale_after_ms && !point->constant &&
                         cell_age_ms(site, cell) > device->stale_after_ms))
        return true;
    /* The device itself knows whether it has lost the unit. */
    return point->link_fault ? holder_cut_off(device, unit) : unit_unreachable(device, unit);
}

struct value unit_value(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point)
{
    if (!unit->present || (point->kind && (!unit->kind_known || point->kind != unit->kind)))
        return (struct value){.quality = QUALITY_UNREAD};
    struct value value = unit_unchecked_value(site, device, unit, point);
    if (value.quality == QUALITY_GOOD && unit_point_stale(site, device, unit, point))
        value.quality = QUALITY_STALE;
    return value;
}

struct cell_walk {
    const struct device *device;
    const struct unit *unit;
    cell_visitor *visit;
    void *context;
};

static void visit_own(const struct cell_walk *walk, const struct unit *unit,
                      const struct point *point)
{
    for (size_t i = 0; point && point->readable && i < point->cell_count; i++)
        walk->visit(walk->context, unit, point->cell + i);
}

static void visit_reference(void *context, const struct reference *reference)
{
    const struct cell_walk *walk = context;
    if (reference->relation || !reference->point)
        return;
    const struct unit *unit = reference_unit(walk->device, walk->unit, reference);
    visit_own(walk, unit, reference->point);
    visit_own(walk, unit, reference->point->decimals_from);
}

void unit_visit_cells(const struct device *device, const struct unit *unit,
                      const struct point *point, cell_visitor *visit, void *context)
{
    struct cell_walk walk = {device, unit, visit, context};
    visit_reference(&walk, &(struct reference){.point = point});
    visit_reference(&walk, &(struct reference){.point = point->min_from});
    visit_reference(&walk, &(struct reference){.point = point->max_from});
    expr_visit(point->fitted, visit_reference, &walk);
    expr_visit(point->invalid_when, visit_reference, &walk);
}

bool unit_limits(const struct site *site, const struct device *device, const struct unit *unit,
                 const struct point *point, struct limits *out)
{
    if (scaled_limits(site, unit, point, AS_WRITTEN, out) != QUALITY_GOOD)
        return false;
    const struct point *bounds[] = {point->min_from, point->max_from};
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        if (!bounds[i])
            continue;
        struct value bound = unit_value(site, device, unit, bounds[i]);
        if (!value_known(&bound))
            return false;
        if (i == 0)
            out->range.min = number_max(out->range.min, bound.number);
        else
            out->range.max = number_min(out->range.max, bound.number);
    }
    return true;
}
