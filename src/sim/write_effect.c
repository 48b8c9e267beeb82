#include "sim/write_effect.h"

/* Finds the reading that a written value leads to. Returns false if there is none. */
static bool reading_for(const struct point *point, const struct value *written, struct value *out)
{
    *out = *written;
    if (!point->readable || !written->choice || point->as_written)
        return point->readable;
    const char *key = written->choice->shows[0];
    out->choice = key ? point_choice(point, key) : NULL;
    return out->choice != NULL;
}

static bool is_caused_by(const struct script_reaction *reaction, const struct assignment *written)
{
    for (const struct assignment *cause = reaction->cause; cause; cause = cause->next)
        if (cause->slot == written->slot && cause->point == written->point &&
            (reaction->trigger == TRIGGER_COPY || codec_same(&cause->value, &written->value)))
            return true;
    return false;
}

/* The written value is stored after the reactions, so that a reaction can clear the same point in a
 * whole group of units without undoing the write. */
static void apply_write(const struct device_script *script, const struct assignment *written,
                        uint32_t *image)
{
    for (const struct script_reaction *r = script->reactions; r; r = r->next) {
        if (r->trigger != TRIGGER_ON || !is_caused_by(r, written))
            continue;
        for (const struct assignment *target = r->set; target; target = target->next)
            if (!target->slot->ignores_writes)
                device_script_assign(script, target, image);
    }
    struct value reading;
    if (reading_for(written->point, &written->value, &reading))
        image_put((struct image_view){&script->layout, written->slot, image}, written->point,
                  &reading);
}

/* Copies a written value to another point. The value is converted through its text, because the two
 * points may have different codes and scales. A value that does not fit is not copied. */
static void copy_write(const struct device_script *script, const struct assignment *written,
                       struct assignment copy, uint32_t *image)
{
    struct image_view view = {&script->layout, copy.slot, image};
    enum direction direction = copy.point->writable ? AS_WRITTEN : AS_READ;
    struct limits limits = image_limits(view, copy.point, direction);
    char text[VALUE_TEXT_SIZE];
    struct error ignored;
    codec_format(written->point, &written->value, 0, text, sizeof text);
    if (!codec_parse(copy.point, &limits, direction, text, &copy.value, &ignored))
        return;
    if (copy.point->writable) {
        image_put_setting(view, copy.point, &copy.value);
        apply_write(script, &copy, image);
    } else {
        image_put(view, copy.point, &copy.value);
    }
}

void write_effect_apply(const struct device_script *script, const struct assignment *written,
                        uint32_t *image)
{
    apply_write(script, written, image);
    for (const struct script_reaction *r = script->reactions; r; r = r->next) {
        if (r->trigger != TRIGGER_COPY || !is_caused_by(r, written))
            continue;
        for (const struct assignment *target = r->set; target; target = target->next)
            if (!target->slot->ignores_writes)
                copy_write(script, written, *target, image);
    }
}
