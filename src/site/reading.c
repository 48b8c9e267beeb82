/* Values are passed by address here, because copying them would take most of the time. */
#include "site/reading.h"

#include "base/number.h"

int64_t cell_age_ms(const struct site *site, const struct cell *cell)
{
    uint32_t ticks = (CELL_TICK_OF(site->now_ms) - cell->tick) & CELL_TICK_MASK;
    return (int64_t)ticks * CELL_TICK_MS + site->now_ms % CELL_TICK_MS;
}

bool cell_unsupported(const struct cell *cell)
{
    return cell->state >= CELL_REFUSED && !cell->was_served;
}

bool cell_was_served(const struct cell *cell)
{
    return cell->state == CELL_READ || cell->was_served;
}

uint16_t unit_point_bits(const struct unit *unit, const struct point *point)
{
    if (point->bit < 0)
        return UINT16_MAX;
    return (uint16_t)(((1u << point->width) - 1) << point_bit(point, unit->slot));
}

bool unit_lacks_bits(const struct unit *unit, const struct point *point)
{
    return unit->unknown_bits && (unit->unknown_bits[point->cell] & unit_point_bits(unit, point));
}

/* The decimals that an imported number carries in its cell (see codec.h); otherwise 0. */
static int carried_decimals(const struct site *site, const struct unit *unit,
                            const struct point *point)
{
    if (!site->features.imported || !point->readable || point->cell >= unit->cell_count ||
        !codec_can_carry_decimals(point))
        return 0;
    uint32_t decimals = unit->cells[point->cell].raw >> CODEC_CARRIED_DECIMALS_SHIFT;
    return decimals <= CODEC_MAX_DECIMALS ? (int)decimals : 0;
}

/* Whether the point's cells can be decoded: QUALITY_GOOD, or else the quality of its value. */
static enum quality cells_quality(const struct unit *unit, const struct point *point)
{
    if (!point->readable || point->cell >= unit->cell_count)
        return point->readable ? QUALITY_UNREAD : QUALITY_UNSUPPORTED;
    const struct cell *cells = &unit->cells[point->cell];
    for (size_t i = 0; i < point->cell_count; i++) {
        if (cell_unsupported(&cells[i]) && (cells[i].state == CELL_MISSING || !point->required))
            return QUALITY_UNSUPPORTED;
        /* A cell that decides presence or kind counts as unread if it has no value. As an invalid
         * value it would make conditions false, and the unit would disappear. */
        if (cells[i].state != CELL_READ || unit_lacks_bits(unit, point) ||
            (!cell_has_value(cells[i].raw) && unit->type->cells[point->cell + i].for_discovery))
            return QUALITY_UNREAD;
    }
    return QUALITY_GOOD;
}

static void decode(const struct site *site, const struct unit *unit, const struct point *point,
                   const struct limits *limits, struct value *out)
{
    uint32_t raw[MAP_POINT_CELLS];
    enum quality quality = cells_quality(unit, point);
    if (quality != QUALITY_GOOD) {
        *out = (struct value){.quality = quality};
        return;
    }
    const struct cell *cells = &unit->cells[point->cell];
    uint32_t mask = carried_decimals(site, unit, point) ? UINT16_MAX : UINT32_MAX;
    for (size_t i = 0; i < point->cell_count; i++)
        raw[i] = cells[i].raw & mask;
    codec_decode_into(point, limits, AS_READ, raw, unit->slot, out);
    out->age_ms = cell_age_ms(site, cells);
}

/* The point's limits, scaled by the number of decimals that the device reports for it, if any. */
static enum quality scaled_limits(const struct site *site, const struct unit *unit,
                                  const struct point *point, enum direction direction,
                                  struct limits *out)
{
    int carried = carried_decimals(site, unit, point);
    *out =
        carried ? codec_limits_scaled(point, direction, carried) : codec_limits(point, direction);
    if (!point->decimals_from || site->features.imported)
        return QUALITY_GOOD;
    struct limits plain = codec_limits(point->decimals_from, AS_READ);
    struct value decimals;
    decode(site, unit, point->decimals_from, &plain, &decimals);
    if (decimals.quality != QUALITY_GOOD)
        return decimals.quality;
    if (decimals.number < 0 || decimals.number > CODEC_MAX_DECIMALS)
        return QUALITY_INVALID;
    *out = codec_limits_scaled(point, direction, (int)decimals.number);
    return QUALITY_GOOD;
}

/* A bare value is the decoded value, before the point's conditions and reported limits are applied.
 */
static void bare_value(const struct site *site, const struct unit *unit, const struct point *point,
                       struct value *out)
{
    if (!point->decimals_from && !site->features.imported) {
        struct limits plain = codec_limits(point, AS_READ);
        decode(site, unit, point, &plain, out);
        return;
    }
    struct limits limits;
    enum quality scale = scaled_limits(site, unit, point, AS_READ, &limits);
    decode(site, unit, point, &limits, out);
    if (scale != QUALITY_GOOD && out->has_raw)
        *out = (struct value){
            .quality = scale, .has_raw = true, .raw = out->raw, .age_ms = out->age_ms};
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

struct bare_inputs {
    const struct site *site;
    const struct device *device;
    const struct unit *unit;
    bool unread;
};

static bool fetch_bare(void *context, const struct reference *reference, struct value *out)
{
    struct bare_inputs *inputs = context;
    if (reference->relation)
        return false;
    bare_value(inputs->site, reference_unit(inputs->device, inputs->unit, reference),
               reference->point, out);
    inputs->unread |= out->quality == QUALITY_UNREAD;
    return true;
}

static void make_invalid(struct value *value, const char *why)
{
    value->quality = QUALITY_INVALID;
    value->choice = NULL;
    value->why = why;
}

static void make_unread(struct value *value)
{
    *value = (struct value){.quality = QUALITY_UNREAD, .has_raw = true, .raw = value->raw};
}

/* A number outside the limits that the device reports for it is invalid: either the number or its
 * scale is wrong. */
static void check_limits(const struct site *site, const struct unit *unit,
                         const struct point *point, struct value *value)
{
    const struct point *bounds[] = {point->min_from, point->max_from};
    for (size_t i = 0; value->quality == QUALITY_GOOD && i < COUNT_OF(bounds); i++) {
        if (!bounds[i] || value->choice || !codec_is_number(point))
            continue;
        struct value bound;
        bare_value(site, unit, bounds[i], &bound);
        double beyond = i == 0 ? bound.number - value->number : value->number - bound.number;
        if (bound.quality == QUALITY_UNREAD && !site->features.imported)
            make_unread(value);
        else if (bound.quality == QUALITY_GOOD && beyond > 1e-9)
            make_invalid(value, "out of range");
    }
}

/* Tests a point's condition on bare values. Sets *unread if an unread value leaves it unknown.
 * An imported value was checked when it was read, so it stands without those that its table lacks.
 */
static enum truth test_bare(const struct site *site, const struct device *device,
                            const struct unit *unit, const struct expr *expr, bool *unread)
{
    struct bare_inputs inputs = {site, device, unit, false};
    enum truth truth = expr_test(
        expr, &(struct expr_scope){.fetch = fetch_bare, .context = &inputs, .slot = unit->slot});
    *unread = truth == TRUTH_UNKNOWN && inputs.unread && !site->features.imported;
    return truth;
}

static void note_alarm(void *context, const struct reference *reference)
{
    *(bool *)context |= reference->point->severity != SEVERITY_NONE;
}

static const char *why_invalid(const struct point *point)
{
    bool names_alarm = false;
    expr_visit(point->invalid_when, note_alarm, &names_alarm);
    return names_alarm ? "sensor fault" : "out of range";
}

static void unchecked_value(const struct site *site, const struct device *device,
                            const struct unit *unit, const struct point *point, struct value *value)
{
    bool unread = false;
    bare_value(site, unit, point, value);
    if (point->fitted && (value->quality == QUALITY_GOOD || codec_is_alarm(point, value))) {
        value->not_fitted = test_bare(site, device, unit, point->fitted, &unread) == TRUTH_NO;
        if (unread)
            *value = (struct value){.quality = QUALITY_UNREAD};
        else if (value->not_fitted)
            make_invalid(value, "not fitted");
    }
    if (point->invalid_when && value->quality == QUALITY_GOOD) {
        if (test_bare(site, device, unit, point->invalid_when, &unread) == TRUTH_YES)
            make_invalid(value, why_invalid(point));
        else if (unread)
            make_unread(value);
    }
    check_limits(site, unit, point, value);
}

struct value unit_unchecked_value(const struct site *site, const struct device *device,
                                  const struct unit *unit, const struct point *point)
{
    struct value value;
    unchecked_value(site, device, unit, point, &value);
    return value;
}

static bool link_is_faulty(const struct unit *unit)
{
    static const struct site no_clock; /* the value's age is not used */
    const struct point *point = unit->kind->link_fault;
    if (!point || point->cell >= unit->cell_count)
        return false;
    /* Nearly every value passes here, so a clear flag is recognised without being decoded. */
    const struct cell *cell = &unit->cells[point->cell];
    if (point->encoding == ENCODING_FLAG && !point->choice_count && cell->state == CELL_READ &&
        !cell->raw && !cell->was_served)
        return false;
    struct value fault;
    bare_value(&no_clock, unit, point, &fault);
    if (fault.has_raw)
        return codec_is_on(&fault);
    /* Without a value, the link counts as good only if the device does not support the point or has
     * not been asked for it yet. */
    return (cell->raw && !unit_lacks_bits(unit, point)) || cell->was_served ||
           (cell->state == CELL_UNREAD && cell->failures);
}

static bool device_or_parent_unreachable(const struct device *device, const struct unit *unit)
{
    return device_lost(device) ||
           (unit->parent != SITE_NO_UNIT && link_is_faulty(&device->units[unit->parent]));
}

bool unit_unreachable(const struct device *device, const struct unit *unit)
{
    return device_or_parent_unreachable(device, unit) || link_is_faulty(unit);
}

bool unit_point_overdue(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point)
{
    const struct cell *cell = &unit->cells[point->cell];
    return (cell->state == CELL_READ && cell->failures) ||
           (device->stale_after_ms && !point->constant &&
            cell_age_ms(site, cell) > device->stale_after_ms);
}

bool unit_point_stale(const struct site *site, const struct device *device, const struct unit *unit,
                      const struct point *point)
{
    if (unit_point_overdue(site, device, unit, point))
        return true;
    /* A link fault is the gateway's own report, so it stays fresh while the unit is unreachable. */
    return point->link_fault ? device_or_parent_unreachable(device, unit)
                             : unit_unreachable(device, unit);
}

struct value unit_value(const struct site *site, const struct device *device,
                        const struct unit *unit, const struct point *point)
{
    if (!unit->present || (point->kind && (!unit->kind_known || point->kind != unit->kind)))
        return (struct value){.quality = QUALITY_UNREAD};
    struct value value;
    unchecked_value(site, device, unit, point, &value);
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
