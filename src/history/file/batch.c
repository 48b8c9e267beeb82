#include "history/file/batch.h"

#include "base/text.h"
#include "history/file/alarm_event.h"

#include <stdlib.h>

void batch_put_run(struct batch *batch, struct run run)
{
    if (!batch->run_count || batch->runs[batch->run_count - 1].id != run.id)
        batch->runs = memory_extend(batch->runs, batch->run_count++, sizeof run);
    batch->runs[batch->run_count - 1] = run;
}

void batch_add_block(struct batch *batch, struct batch_block block, struct block_codec *codec,
                     struct sample_list *samples)
{
    block_encode(codec, samples, &block.data);
    sample_list_free(samples);
    batch->blocks = memory_extend(batch->blocks, batch->block_count, sizeof block);
    batch->blocks[batch->block_count++] = block;
    batch->block_bytes += sizeof block + block.data.capacity;
}

void batch_add_merge(struct batch *batch, struct run_interval interval)
{
    batch->to_merge = memory_extend(batch->to_merge, batch->merge_count, sizeof interval);
    batch->to_merge[batch->merge_count++] = interval;
}

void batch_add_event(struct batch *batch, const struct event *event, const char *name, int64_t run)
{
    batch->events = memory_extend(batch->events, batch->event_count, sizeof *batch->events);
    struct batch_event *added = &batch->events[batch->event_count++];
    *added = (struct batch_event){.event = *event, .run = run};
    text_copy(added->name, sizeof added->name, name);
}

void batch_track_alarm(struct batch *batch, const struct event *event)
{
    for (size_t i = batch->open_alarm_count; i-- > 0;) {
        if (alarm_events_match(&batch->open_alarms[i], event))
            batch->open_alarms[i] = batch->open_alarms[--batch->open_alarm_count];
    }
    if (!alarm_event_begins(event))
        return;
    batch->open_alarms =
        memory_resize(batch->open_alarms, batch->open_alarm_count + 1, sizeof *event);
    batch->open_alarms[batch->open_alarm_count++] = *event;
}

void batch_drop_samples(struct batch *batch)
{
    for (size_t i = 0; i < batch->block_count; i++)
        free(batch->blocks[i].data.data);
    free(batch->blocks);
    free(batch->runs);
    batch->blocks = NULL;
    batch->runs = NULL;
    batch->block_count = batch->block_bytes = batch->run_count = 0;
}

void batch_committed(struct batch *batch)
{
    batch_drop_samples(batch);
    free(batch->events);
    free(batch->to_merge);
    batch->events = NULL;
    batch->to_merge = NULL;
    batch->event_count = batch->merge_count = 0;
    batch->committed_words = batch->dictionary.count;
}

void batch_free(struct batch *batch)
{
    batch_committed(batch);
    dictionary_free(&batch->dictionary);
    free(batch->open_alarms);
    *batch = (struct batch){0};
}
