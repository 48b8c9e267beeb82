#include "history/file/collector.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

struct collected_series {
    uint32_t unit; /* an index in the collector's units */
    uint32_t key;
    enum sample_state state;
    uint32_t number;
    char *text;
};

struct collected_unit {
    uint32_t word;
    uint32_t *series; /* indexes in the collector's series */
    size_t series_count;
    struct sample_list samples;
};

static struct collected_unit *find_or_add_unit(struct collector *collector, uint32_t word)
{
    for (size_t i = 0; i < collector->unit_count; i++) {
        if (collector->units[i].word == word)
            return &collector->units[i];
    }
    collector->units =
        memory_extend(collector->units, collector->unit_count, sizeof *collector->units);
    collector->units[collector->unit_count].word = word;
    return &collector->units[collector->unit_count++];
}

size_t collector_series(struct collector *collector, uint32_t unit, uint32_t key)
{
    struct collected_unit *owner = find_or_add_unit(collector, unit);
    for (size_t i = 0; i < owner->series_count; i++) {
        if (collector->series[owner->series[i]].key == key)
            return owner->series[i];
    }
    owner->series = memory_extend(owner->series, owner->series_count, sizeof *owner->series);
    owner->series[owner->series_count++] = (uint32_t)collector->series_count;
    collector->series =
        memory_extend(collector->series, collector->series_count, sizeof *collector->series);
    collector->series[collector->series_count] =
        (struct collected_series){.unit = (uint32_t)(owner - collector->units), .key = key};
    return collector->series_count++;
}

bool collector_repeats(const struct collector *collector, size_t series, struct sample sample)
{
    const struct collected_series *last = &collector->series[series];
    return last->state == sample.state && last->number == sample.number &&
           (last->text && sample.text ? strcmp(last->text, sample.text) == 0
                                      : !last->text && !sample.text);
}

static void add_last(struct collector *collector, const struct collected_series *series,
                     uint16_t second, bool carried)
{
    struct sample sample = {series->state, series->number, series->text};
    sample_list_add(&collector->units[series->unit].samples,
                    (struct timed_sample){sample, series->key, second, carried});
    collector->sample_count++;
}

static void set_last(struct collected_series *series, struct sample sample)
{
    free(series->text);
    series->text = NULL;
    series->state = sample.state;
    series->number = sample.number;
    if (sample.text)
        text_append_alloc(&series->text, "%.*s", SAMPLE_TEXT_SIZE - 1, sample.text);
}

void collector_put(struct collector *collector, size_t series, uint16_t second,
                   struct sample sample)
{
    set_last(&collector->series[series], sample);
    add_last(collector, &collector->series[series], second, false);
}

void collector_carry(struct collector *collector, uint16_t second)
{
    for (size_t i = 0; i < collector->series_count; i++) {
        if (collector->series[i].state != SAMPLE_UNKNOWN)
            add_last(collector, &collector->series[i], second, true);
    }
}

void collector_forget(struct collector *collector)
{
    for (size_t i = 0; i < collector->series_count; i++)
        set_last(&collector->series[i], (struct sample){SAMPLE_UNKNOWN, 0, NULL});
}

void collector_seal(struct collector *collector, struct batch *batch, struct batch_block like,
                    struct block_codec *codec)
{
    for (size_t i = 0; i < collector->unit_count; i++) {
        like.unit = collector->units[i].word;
        if (collector->units[i].samples.count)
            batch_add_block(batch, like, codec, &collector->units[i].samples);
    }
    collector->sample_count = 0;
}

void collector_free(struct collector *collector)
{
    collector_forget(collector);
    for (size_t i = 0; i < collector->unit_count; i++) {
        free(collector->units[i].series);
        sample_list_free(&collector->units[i].samples);
    }
    free(collector->units);
    free(collector->series);
}
