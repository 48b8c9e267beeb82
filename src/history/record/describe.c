#include "history/record/describe.h"

#include "base/text.h"
#include "site/reading.h"
#include "site/verdict.h"

/* A NULL text is recorded as unknown. */
static void put_text(struct history_writer *writer, const char *unit, const char *key,
                     const char *text)
{
    history_writer_put_change(writer, history_writer_series(writer, unit, key),
                              (struct sample){text ? SAMPLE_FRESH : SAMPLE_UNKNOWN, 0, text});
}

static void put_number(struct history_writer *writer, const char *unit, const char *key,
                       size_t number)
{
    history_writer_put_change(writer, history_writer_series(writer, unit, key),
                              (struct sample){SAMPLE_FRESH, (uint32_t)number, NULL});
}

void describe_device(struct history_writer *writer, const struct site *site,
                     const struct device *device)
{
    char id[SITE_ID_SIZE];
    text_format(id, sizeof id, "%s" DEVICE_UNIT, device->prefix);
    put_number(writer, id, KEY_ORDER, (size_t)(device - site->devices));
    put_text(writer, id, KEY_SITE, site->name);
    put_text(writer, id, KEY_TARGET, site->lines[device->line].target);
    put_number(writer, id, KEY_ADDRESS, (size_t)device->address);
    put_text(writer, id, KEY_MAP, device->map ? device->map->name : NULL);
    put_number(writer, id, KEY_GUESS, device->guess);
    put_number(writer, id, KEY_CONTRADICTED, device->contradicted);
    put_text(writer, id, KEY_PARTNER,
             device->paired ? site->devices[device->partner].prefix : NULL);
    put_text(writer, id, KEY_STATE, device_state_name(device->state));
    put_text(writer, id, KEY_PROBLEM, device_lost(device) ? device->problem.text : NULL);
    put_number(writer, id, KEY_ALL_LISTED, device_units_known(site, device));
}

void describe_unit(struct history_writer *writer, const struct device *device,
                   const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(device, unit, id, sizeof id);
    put_text(writer, id, KEY_KIND, unit->kind_known ? unit->kind->id : "");
    put_text(writer, id, KEY_NAME, unit->name[0] ? unit->name : NULL);
}

static enum sample_state state_of_cells(const struct unit *unit, const struct point *point)
{
    if (!point->readable || point->cell + point->cell_count > unit->cell_count)
        return SAMPLE_UNKNOWN;
    for (size_t i = 0; i < point->cell_count; i++) {
        const struct cell *cell = &unit->cells[point->cell + i];
        if (cell->state != CELL_READ)
            return cell_unsupported(cell) && (cell->state == CELL_MISSING || !point->required)
                       ? SAMPLE_UNSUPPORTED
                       : SAMPLE_UNKNOWN;
    }
    bool lacks_bits = point->bit >= 0 && (unit_lacks_bits(unit, point) ||
                                          !cell_has_value(unit->cells[point->cell].raw));
    return lacks_bits ? SAMPLE_UNKNOWN : SAMPLE_FRESH;
}

struct sample describe_point(const struct site *site, const struct device *device,
                             const struct unit *unit, const struct point *point,
                             char text[VALUE_TEXT_SIZE])
{
    struct sample sample = {.state = state_of_cells(unit, point)};
    if (sample.state != SAMPLE_FRESH)
        return sample;
    if (unit_point_overdue(site, device, unit, point))
        sample.state = SAMPLE_STALE;
    const struct cell *cells = &unit->cells[point->cell];
    if (point->encoding == ENCODING_TEXT) {
        struct value value = unit_unchecked_value(site, device, unit, point);
        text_copy(text, VALUE_TEXT_SIZE, value_known(&value) ? value.text : "");
        sample.text = text;
    } else if (point->bit >= 0) {
        sample.number = (cells->raw & unit_point_bits(unit, point)) >> point_bit(point, unit->slot);
    } else {
        sample.number = point->cell_count == 2 ? cells[0].raw << 16 | cells[1].raw : cells->raw;
    }
    return sample;
}
