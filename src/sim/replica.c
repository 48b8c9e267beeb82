#include "sim/replica.h"

#include "base/clock.h"
#include "base/number.h"
#include "sim/script.h"

#include <stdlib.h>
#include <string.h>

#define REFRESH_MS 20     /* spares a fast client the cost of a fresh image for each request */
#define WAITING_MOST 4096 /* further writes are acknowledged and lost, as on a flooded bus */

struct waiting_write {
    struct fact written;
    int64_t due_ms;
};

/* Times count from the start. */
struct replica {
    const struct script *script;
    const struct plant *plant;
    int64_t started_ms;
    int64_t settled_ms; /* lasting changes up to here are in `kept` */
    int64_t refresh_ms; /* when `shown` is next made */
    uint32_t *kept;     /* what the units are set to */
    uint32_t *shown;    /* the same with what is passing: drift, events and `while` reactions */
    bool *absent;       /* for each slot */
    enum replica_state state;
    struct waiting_write *waiting; /* oldest first */
    size_t waiting_count;
};

struct replica *replica_new(const struct script *script)
{
    const struct plant *plant = &script->plant;
    struct replica *device = memory_new(1, sizeof *device);
    device->script = script;
    device->plant = plant;
    device->started_ms = clock_ms();
    device->settled_ms = -1;
    device->kept = memory_new(plant->cell_count, sizeof *device->kept);
    device->shown = memory_new(plant->cell_count, sizeof *device->shown);
    device->absent = memory_new(plant->slot_count, sizeof *device->absent);
    memcpy(device->kept, script->start, plant->cell_count * sizeof *device->kept);
    return device;
}

void replica_free(struct replica *device)
{
    free(device->kept);
    free(device->shown);
    free(device->absent);
    free(device->waiting);
    free(device);
}

int replica_address(const struct replica *device)
{
    return device->script->address;
}

static struct plant_view view_of(const struct replica *device, const struct slot *slot,
                                 uint32_t *image)
{
    return (struct plant_view){device->plant, slot, image};
}

static bool is_there(const struct replica *device, const struct slot *slot)
{
    return slot->kind && !device->absent[slot - device->plant->slots];
}

/* Lasting changes */

/* The reading that a written value leads to; false if it has none. */
static bool reading_for(const struct point *point, const struct value *written, struct value *out)
{
    *out = *written;
    if (!point->readable || !written->choice || point->as_written)
        return point->readable;
    const char *key = written->choice->shows[0];
    out->choice = key ? point_choice(point, key) : NULL;
    return out->choice != NULL;
}

static bool is_caused_by(const struct reaction *reaction, const struct fact *written)
{
    for (const struct fact *cause = reaction->cause; cause; cause = cause->next)
        if (cause->slot == written->slot && cause->point == written->point &&
            (reaction->trigger == TRIGGER_COPY || codec_same(&cause->value, &written->value)))
            return true;
    return false;
}

/* The written value comes last, so that a reaction may clear the same point in a whole group. */
static void take_effect(struct replica *device, const struct fact *written)
{
    for (const struct reaction *r = device->script->reactions; r; r = r->next) {
        if (r->trigger != TRIGGER_ON || !is_caused_by(r, written))
            continue;
        for (const struct fact *fact = r->set; fact; fact = fact->next)
            if (!fact->slot->ignores_writes)
                script_apply(device->script, fact, device->kept);
    }
    struct value reading;
    if (reading_for(written->point, &written->value, &reading))
        plant_put(view_of(device, written->slot, device->kept), written->point, &reading);
}

/* The value travels in words, since the two points may have different codes and scales. */
static void pass_on(struct replica *device, const struct fact *written, struct fact copy)
{
    struct plant_view view = view_of(device, copy.slot, device->kept);
    enum direction direction = copy.point->writable ? AS_WRITTEN : AS_READ;
    struct limits limits = plant_limits(view, copy.point, direction);
    char text[VALUE_TEXT_SIZE];
    struct error unfit;
    codec_format(written->point, &written->value, 0, text, sizeof text);
    if (!codec_parse(copy.point, &limits, direction, text, &copy.value, &unfit))
        return;
    if (copy.point->writable) {
        plant_put_setting(view, copy.point, &copy.value);
        take_effect(device, &copy);
    } else {
        plant_put(view, copy.point, &copy.value);
    }
}

static void carry_out(struct replica *device, const struct fact *written)
{
    take_effect(device, written);
    for (const struct reaction *r = device->script->reactions; r; r = r->next) {
        if (r->trigger != TRIGGER_COPY || !is_caused_by(r, written))
            continue;
        for (const struct fact *fact = r->set; fact; fact = fact->next)
            if (!fact->slot->ignores_writes)
                pass_on(device, written, *fact);
    }
}

/* When the event last began; negative if it has not yet. */
static int64_t last_began(const struct cue *event, int64_t now)
{
    if (now < event->at_ms)
        return -1;
    return event->every_ms ? now - (now - event->at_ms) % event->every_ms : event->at_ms;
}

/* Applies the lasting events up to `now`, in the order of their times. */
static void settle_events(struct replica *device, int64_t now)
{
    while (device->settled_ms < now) {
        int64_t next = now;
        for (const struct cue *event = device->script->events; event; event = event->next) {
            int64_t began = last_began(event, now);
            if (!event->for_ms && began > device->settled_ms && began < next)
                next = began;
        }
        for (const struct cue *event = device->script->events; event; event = event->next)
            if (!event->for_ms && last_began(event, now) == next)
                for (const struct fact *fact = event->set; fact; fact = fact->next)
                    script_apply(device->script, fact, device->kept);
        device->settled_ms = next;
    }
}

static void settle(struct replica *device, int64_t now)
{
    size_t done = 0;
    for (; done < device->waiting_count && device->waiting[done].due_ms <= now; done++) {
        settle_events(device, device->waiting[done].due_ms);
        carry_out(device, &device->waiting[done].written);
    }
    settle_events(device, now);
    if (done > 0) {
        device->waiting_count -= done;
        memmove(device->waiting, device->waiting + done,
                device->waiting_count * sizeof *device->waiting);
        device->refresh_ms = 0;
    }
}

/* What is passing */

static void show(struct replica *device, const struct fact *facts)
{
    for (const struct fact *fact = facts; fact; fact = fact->next)
        plant_put(view_of(device, fact->slot, device->shown), fact->point, &fact->value);
}

/* Parabolas that pass for a sine. */
static double wave(double turns)
{
    double phase = 2 * (turns - number_round(turns));
    return 4 * phase * (1 - fabs(phase));
}

/* Two slow waves. Their periods differ from point to point, so that rooms fall out of step. */
static void show_drift(struct replica *device, const struct drift *drift, int64_t now)
{
    struct plant_view view = view_of(device, drift->slot, device->shown);
    struct value value = plant_get(view, drift->point);
    if (!value_known(&value) || value.choice)
        return;
    long seed = (drift->slot->number * 7L + (long)drift->point->key[0]) % 23;
    double turns = (double)now / (190000.0 + 9400.0 * (double)seed) * (seed % 2 ? 1 : -1);
    struct range range = plant_limits(view, drift->point, AS_READ).range;
    /* Rounded, because a float would keep every digit of the wave. */
    double steps = number_power_of_ten(value.decimals);
    value.number +=
        number_round(drift->reach * (0.75 * wave(turns) + 0.25 * wave(3.7 * turns)) * steps) /
        steps;
    value.number = number_min(number_max(value.number, range.min), range.max);
    plant_put(view, drift->point, &value);
}

static void show_event(struct replica *device, const struct cue *event, int64_t now)
{
    int64_t began = last_began(event, now);
    if (began < 0 || (event->for_ms && now >= began + event->for_ms))
        return;
    if (event->for_ms)
        show(device, event->set);
    if (event->state > device->state)
        device->state = event->state;
    for (size_t i = 0; event->absent && i < device->plant->slot_count; i++)
        device->absent[i] = device->absent[i] || event->absent[i];
}

static bool all_hold(const struct replica *device, const struct fact *facts)
{
    for (const struct fact *fact = facts; fact; fact = fact->next) {
        struct value value = plant_get(view_of(device, fact->slot, device->shown), fact->point);
        if (!codec_same(&value, &fact->value))
            return false;
    }
    return true;
}

static void hide(struct replica *device, const struct slot *slot)
{
    const struct unit_type *type = slot->type;
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++)
        if (point->readable)
            plant_clear(view_of(device, slot, device->shown), point);
}

static void refresh(struct replica *device, int64_t now)
{
    const struct script *script = device->script;
    memcpy(device->shown, device->kept, device->plant->cell_count * sizeof *device->shown);
    memset(device->absent, 0, device->plant->slot_count * sizeof *device->absent);
    device->state = REPLICA_OK;

    for (const struct drift *drift = script->drifts; drift; drift = drift->next)
        show_drift(device, drift, now);
    for (const struct cue *event = script->events; event; event = event->next)
        show_event(device, event, now);
    for (const struct reaction *r = script->reactions; r; r = r->next)
        if (r->trigger == TRIGGER_WHILE && all_hold(device, r->cause))
            show(device, r->set);
    for (size_t i = 0; i < device->plant->slot_count; i++)
        if (device->absent[i])
            hide(device, &device->plant->slots[i]);
    device->refresh_ms = now + REFRESH_MS;
}

enum replica_state replica_wake(struct replica *device)
{
    int64_t now = clock_ms() - device->started_ms;
    settle(device, now);
    if (now >= device->refresh_ms)
        refresh(device, now);
    return device->state;
}

/* Requests */

static bool is_reserved(const struct replica *device, struct address address)
{
    const struct scenario *scenario = device->script->scenario;
    if (!scenario->blocks)
        return address.index < device->plant->end[address.space];
    for (const struct block *b = scenario->blocks; b < scenario->blocks + scenario->block_count;
         b++)
        if (b->first.space == address.space && b->first.index <= address.index &&
            address.index <= b->last)
            return true;
    return false;
}

enum replica_cell replica_read(const struct replica *device, struct address address, uint32_t *raw)
{
    const struct plant_cell *cell = plant_find(device->plant, address);
    *raw = 0;
    if (!cell)
        return is_reserved(device, address) ? REPLICA_CELL_RESERVED : REPLICA_CELL_NONE;
    if (cell->slot && !is_there(device, cell->slot))
        return REPLICA_CELL_VACANT;
    *raw = device->shown[cell - device->plant->cells];
    return REPLICA_CELL_LIVE;
}

/* A write request, taken apart into the values of points. */
struct order {
    struct address first;
    const uint32_t *raw;
    size_t count;
    bool *claimed; /* for each cell */
    bool bad_value;
    struct fact *facts;
    size_t fact_count;
};

static bool is_within_own_limits(struct plant_view view, const struct fact *written)
{
    const struct point *min = written->point->min_from, *max = written->point->max_from;
    return (!min || written->value.number >= plant_get(view, min).number) &&
           (!max || written->value.number <= plant_get(view, max).number);
}

static void claim(const struct replica *device, struct order *order, const struct slot *slot,
                  const struct point *point)
{
    struct address at = place_address(point->write_place, slot->index, slot->outer);
    size_t size = point->cell_count;
    if (at.space != order->first.space || at.index < order->first.index ||
        at.index - order->first.index + size > order->count)
        return;
    size_t offset = at.index - order->first.index;
    for (size_t i = 0; i < size; i++)
        order->claimed[offset + i] = true;

    struct plant_view view = view_of(device, slot, device->kept);
    struct limits limits = plant_limits(view, point, AS_WRITTEN);
    struct fact fact = {.slot = slot, .point = point};
    fact.value = codec_decode(point, &limits, AS_WRITTEN, order->raw + offset, slot->index);
    if (!value_known(&fact.value) || !is_within_own_limits(view, &fact)) {
        order->bad_value = true;
    } else if (is_there(device, slot) && (!point->kind || point->kind == slot->kind)) {
        order->facts = memory_extend(order->facts, order->fact_count, sizeof *order->facts);
        order->facts[order->fact_count++] = fact;
    }
}

/* The device stores a setting at once; the unit follows later, or never. */
static void accept_write(struct replica *device, const struct fact *written)
{
    plant_put_setting(view_of(device, written->slot, device->kept), written->point,
                      &written->value);
    device->refresh_ms = 0;
    if (written->slot->ignores_writes || device->waiting_count == WAITING_MOST)
        return;
    device->waiting =
        memory_resize(device->waiting, device->waiting_count + 1, sizeof *device->waiting);
    device->waiting[device->waiting_count++] = (struct waiting_write){
        *written, clock_ms() - device->started_ms + device->script->scenario->delay_ms};
}

enum replica_verdict replica_write(struct replica *device, struct address first,
                                   const uint32_t *raw, size_t count)
{
    const struct plant *plant = device->plant;
    struct order order = {.first = first, .raw = raw, .count = count};
    order.claimed = memory_new(count, sizeof *order.claimed);
    for (const struct slot *slot = plant->slots; slot < plant->slots + plant->slot_count; slot++)
        for (size_t i = 0; i < slot->type->point_count; i++)
            if (slot->type->points[i].writable)
                claim(device, &order, slot, &slot->type->points[i]);

    enum replica_verdict verdict = order.bad_value ? REPLICA_BAD_VALUE : REPLICA_ACCEPTS;
    for (size_t i = 0; i < count; i++)
        if (!order.claimed[i])
            verdict = REPLICA_BAD_ADDRESS;
    for (size_t i = 0; verdict == REPLICA_ACCEPTS && i < order.fact_count; i++)
        accept_write(device, &order.facts[i]);
    free(order.claimed);
    free(order.facts);
    return verdict;
}
