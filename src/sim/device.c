#include "sim/device.h"

#include "sim/wave.h"
#include "sim/write_effect.h"

#include <stdlib.h>
#include <string.h>

/* The visible image is rebuilt only this often, so that a fast client does not pay for a rebuild
 * with every request. A write forces a rebuild. */
#define REBUILD_INTERVAL_MS 20
/* Writes beyond this many are acknowledged and then lost, as on a flooded bus. */
#define MAX_PENDING_WRITES 4096

struct sim_pending_write {
    struct assignment written;
    int64_t due_ms;
};

struct sim_device {
    const struct device_script *script;
    const struct image_layout *layout;
    int64_t now_ms;     /* the time of the last update */
    int64_t applied_ms; /* permanent events up to this time have been applied to `stored` */
    int64_t rebuild_ms; /* when `visible` is next rebuilt */
    uint32_t *stored;   /* the image with all permanent changes */
    /* The image that clients read: `stored` plus drift, temporary events and `while` reactions. */
    uint32_t *visible;
    bool *absent; /* for each slot */
    enum sim_device_state state;
    struct sim_pending_write *pending; /* oldest first */
    size_t pending_count;
};

struct sim_device *sim_device_new(const struct device_script *script)
{
    const struct image_layout *layout = &script->layout;
    struct sim_device *device = memory_new(1, sizeof *device);
    device->script = script;
    device->layout = layout;
    device->applied_ms = -1;
    device->stored = memory_new(layout->cell_count, sizeof *device->stored);
    device->visible = memory_new(layout->cell_count, sizeof *device->visible);
    device->absent = memory_new(layout->slot_count, sizeof *device->absent);
    memcpy(device->stored, script->initial_image, layout->cell_count * sizeof *device->stored);
    return device;
}

void sim_device_free(struct sim_device *device)
{
    free(device->stored);
    free(device->visible);
    free(device->absent);
    free(device->pending);
    free(device);
}

int sim_device_address(const struct sim_device *device)
{
    return device->script->address;
}

static struct image_view view_of(const struct sim_device *device, const struct sim_slot *slot,
                                 uint32_t *image)
{
    return (struct image_view){device->layout, slot, image};
}

static bool is_present(const struct sim_device *device, const struct sim_slot *slot)
{
    return slot->kind && !device->absent[slot - device->layout->slots];
}

/* Permanent changes */

/* Returns the time at which the event last began, or -1 if it has not begun yet. */
static int64_t last_start_ms(const struct script_event *event, int64_t now)
{
    if (now < event->at_ms)
        return -1;
    return event->every_ms ? now - (now - event->at_ms) % event->every_ms : event->at_ms;
}

/* Applies the permanent events up to `now`, in chronological order. */
static void apply_permanent_events(struct sim_device *device, int64_t now)
{
    while (device->applied_ms < now) {
        int64_t next = now;
        for (const struct script_event *event = device->script->events; event;
             event = event->next) {
            int64_t began = last_start_ms(event, now);
            if (!event->for_ms && began > device->applied_ms && began < next)
                next = began;
        }
        for (const struct script_event *event = device->script->events; event; event = event->next)
            if (!event->for_ms && last_start_ms(event, now) == next)
                for (const struct assignment *assignment = event->effect.set; assignment;
                     assignment = assignment->next)
                    device_script_assign(device->script, assignment, device->stored);
        device->applied_ms = next;
    }
}

static void apply_due_changes(struct sim_device *device, int64_t now)
{
    size_t done = 0;
    for (; done < device->pending_count && device->pending[done].due_ms <= now; done++) {
        apply_permanent_events(device, device->pending[done].due_ms);
        write_effect_apply(device->script, &device->pending[done].written, device->stored);
    }
    apply_permanent_events(device, now);
    if (done > 0) {
        device->pending_count -= done;
        memmove(device->pending, device->pending + done,
                device->pending_count * sizeof *device->pending);
        device->rebuild_ms = 0;
    }
}

/* Temporary changes */

static void overlay(struct sim_device *device, const struct assignment *assignments)
{
    for (const struct assignment *assignment = assignments; assignment;
         assignment = assignment->next)
        image_put(view_of(device, assignment->slot, device->visible), assignment->point,
                  &assignment->value);
}

/* Adds the sum of two slow waves to the point's value. The periods depend on the unit and the
 * point, so that rooms do not all rise and fall together. */
static void overlay_drift(struct sim_device *device, const struct script_drift *drift, int64_t now)
{
    long seed = (drift->slot->number * 7L + (long)drift->point->key[0]) % 23;
    double cycles = (double)now / (190000.0 + 9400.0 * (double)seed) * (seed % 2 ? 1 : -1);
    image_shift(view_of(device, drift->slot, device->visible), drift->point,
                drift->amplitude * (0.75 * wave_at(cycles) + 0.25 * wave_at(3.7 * cycles)));
}

static void overlay_losses(struct sim_device *device, const struct event_effect *effect)
{
    if (effect->state > device->state)
        device->state = effect->state;
    for (size_t i = 0; effect->absent && i < device->layout->slot_count; i++)
        device->absent[i] = device->absent[i] || effect->absent[i];
}

static void overlay_event(struct sim_device *device, const struct script_event *event, int64_t now)
{
    int64_t began = last_start_ms(event, now);
    if (began < 0 || (event->for_ms && now >= began + event->for_ms))
        return;
    if (event->for_ms)
        overlay(device, event->effect.set);
    overlay_losses(device, &event->effect);
}

static void overlay_past_effect(struct sim_device *device, const struct event_effect *effect)
{
    for (const struct assignment *assignment = effect->set; assignment;
         assignment = assignment->next)
        device_script_assign(device->script, assignment, device->visible);
    overlay_losses(device, effect);
}

struct value sim_device_value(const struct sim_device *device, const struct sim_slot *slot,
                              const struct point *point)
{
    return image_get(view_of(device, slot, device->visible), point);
}

bool sim_device_shows(const struct sim_device *device, const struct assignment *assignments)
{
    for (const struct assignment *assignment = assignments; assignment;
         assignment = assignment->next) {
        struct value value = sim_device_value(device, assignment->slot, assignment->point);
        if (!codec_same(&value, &assignment->value))
            return false;
    }
    return true;
}

static void overlay_reaction(struct sim_device *device, const struct script_reaction *reaction)
{
    if (reaction->trigger == TRIGGER_WHILE && sim_device_shows(device, reaction->cause))
        overlay(device, reaction->set);
    if (reaction->trigger == TRIGGER_COUNT && sim_device_shows(device, reaction->cause))
        for (const struct assignment *total = reaction->set; total; total = total->next)
            image_shift(view_of(device, total->slot, device->visible), total->point, 1);
}

static void clear_unit(struct sim_device *device, const struct sim_slot *slot)
{
    const struct unit_type *type = slot->type;
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++)
        if (point->readable)
            image_clear(view_of(device, slot, device->visible), point);
}

static void rebuild_visible(struct sim_device *device, int64_t now,
                            const struct sim_changes *changes)
{
    const struct device_script *script = device->script;
    memcpy(device->visible, device->stored, device->layout->cell_count * sizeof *device->visible);
    memset(device->absent, 0, device->layout->slot_count * sizeof *device->absent);
    device->state = SIM_DEVICE_OK;

    for (const struct sim_shift *shift = changes->shifts; shift; shift = shift->next)
        image_shift(view_of(device, shift->slot, device->visible), shift->point, shift->offset);
    for (const struct script_drift *drift = script->drifts; drift; drift = drift->next)
        overlay_drift(device, drift, now);
    for (const struct script_event *event = script->events; event; event = event->next)
        overlay_event(device, event, now);
    for (size_t i = 0; i < changes->effect_count; i++)
        overlay_past_effect(device, changes->effects[i]);
    for (const struct script_reaction *r = script->reactions; r; r = r->next)
        overlay_reaction(device, r);
    for (size_t i = 0; i < device->layout->slot_count; i++)
        if (device->absent[i])
            clear_unit(device, &device->layout->slots[i]);
}

enum sim_device_state sim_device_update(struct sim_device *device, int64_t now_ms)
{
    device->now_ms = now_ms;
    apply_due_changes(device, now_ms);
    if (now_ms >= device->rebuild_ms) {
        rebuild_visible(device, now_ms, &(struct sim_changes){0});
        device->rebuild_ms = now_ms + REBUILD_INTERVAL_MS;
    }
    return device->state;
}

struct sim_picture sim_device_show_past(struct sim_device *device, int64_t now_ms,
                                        const struct sim_changes *changes)
{
    rebuild_visible(device, now_ms, changes);
    return (struct sim_picture){device->state, device->visible};
}

/* Requests */

static bool is_reserved(const struct sim_device *device, struct address address)
{
    const struct scenario *scenario = device->script->scenario;
    if (!scenario->blocks)
        return address.index < device->layout->end[address.space];
    for (const struct scenario_block *b = scenario->blocks;
         b < scenario->blocks + scenario->block_count; b++)
        if (b->first.space == address.space && b->first.index <= address.index &&
            address.index <= b->last)
            return true;
    return false;
}

enum sim_cell_status sim_device_read(const struct sim_device *device, struct address address,
                                     uint32_t *raw)
{
    const struct image_cell *cell = image_layout_find(device->layout, address);
    *raw = 0;
    if (!cell)
        return is_reserved(device, address) ? SIM_CELL_RESERVED : SIM_CELL_NONE;
    if (cell->slot && !is_present(device, cell->slot))
        return SIM_CELL_EMPTY_SLOT;
    *raw = device->visible[cell - device->layout->cells];
    return SIM_CELL_LIVE;
}

/* A write request, and the values of points that it has been decoded into. */
struct sim_write_request {
    struct address first;
    const uint32_t *raw;
    size_t count;
    bool *covered; /* for each cell, whether a writable point covers it */
    bool bad_value;
    struct assignment *assignments;
    size_t assignment_count;
};

static bool is_within_reported_limits(struct image_view view, const struct assignment *written)
{
    const struct point *min = written->point->min_from, *max = written->point->max_from;
    return (!min || written->value.number >= image_get(view, min).number) &&
           (!max || written->value.number <= image_get(view, max).number);
}

/* If the request covers all cells of the point, marks those cells and decodes the written value. */
static void decode_point(const struct sim_device *device, struct sim_write_request *request,
                         const struct sim_slot *slot, const struct point *point)
{
    struct address at = place_address(point->write_place, slot->index, slot->parent_index);
    size_t size = point->cell_count;
    if (at.space != request->first.space || at.index < request->first.index ||
        at.index - request->first.index + size > request->count)
        return;
    size_t offset = at.index - request->first.index;
    for (size_t i = 0; i < size; i++)
        request->covered[offset + i] = true;

    struct image_view view = view_of(device, slot, device->stored);
    struct limits limits = image_limits(view, point, AS_WRITTEN);
    struct assignment assignment = {.slot = slot, .point = point};
    assignment.value = codec_decode(point, &limits, AS_WRITTEN, request->raw + offset, slot->index);
    if (!value_known(&assignment.value) || !is_within_reported_limits(view, &assignment)) {
        request->bad_value = true;
    } else if (is_present(device, slot) && (!point->kind || point->kind == slot->kind)) {
        request->assignments = memory_extend(request->assignments, request->assignment_count,
                                             sizeof *request->assignments);
        request->assignments[request->assignment_count++] = assignment;
    }
}

/* The `setting` address reads back the value at once. The status follows after the scenario's
 * delay, unless the unit ignores writes. */
static void accept_write(struct sim_device *device, const struct assignment *written)
{
    image_put_setting(view_of(device, written->slot, device->stored), written->point,
                      &written->value);
    device->rebuild_ms = 0;
    if (written->slot->ignores_writes || device->pending_count == MAX_PENDING_WRITES)
        return;
    device->pending =
        memory_resize(device->pending, device->pending_count + 1, sizeof *device->pending);
    device->pending[device->pending_count++] =
        (struct sim_pending_write){*written, device->now_ms + device->script->scenario->delay_ms};
}

enum sim_write_result sim_device_write(struct sim_device *device, struct address first,
                                       const uint32_t *raw, size_t count)
{
    const struct image_layout *layout = device->layout;
    struct sim_write_request request = {.first = first, .raw = raw, .count = count};
    request.covered = memory_new(count, sizeof *request.covered);
    for (const struct sim_slot *slot = layout->slots; slot < layout->slots + layout->slot_count;
         slot++)
        for (size_t i = 0; i < slot->type->point_count; i++)
            if (slot->type->points[i].writable)
                decode_point(device, &request, slot, &slot->type->points[i]);

    enum sim_write_result result = request.bad_value ? SIM_WRITE_BAD_VALUE : SIM_WRITE_ACCEPTED;
    for (size_t i = 0; i < count; i++)
        if (!request.covered[i])
            result = SIM_WRITE_BAD_ADDRESS;
    for (size_t i = 0; result == SIM_WRITE_ACCEPTED && i < request.assignment_count; i++)
        accept_write(device, &request.assignments[i]);
    free(request.covered);
    free(request.assignments);
    return result;
}
