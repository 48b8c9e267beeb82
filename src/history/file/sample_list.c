#include "history/file/sample_list.h"

#include <stdlib.h>

struct timed_sample *sample_list_extend(struct sample_list *list, size_t count)
{
    if (list->count + count > list->capacity) {
        list->capacity = list->count + list->count / 2 + count + 8;
        list->items = memory_resize(list->items, list->capacity, sizeof *list->items);
    }
    list->count += count;
    return list->items + list->count - count;
}

void sample_list_add(struct sample_list *list, struct timed_sample sample)
{
    if (sample.sample.text)
        sample.sample.text = arena_strdup(&list->texts, sample.sample.text);
    *sample_list_extend(list, 1) = sample;
}

void sample_list_clear(struct sample_list *list)
{
    list->count = 0;
    arena_free(&list->texts);
}

void sample_list_free(struct sample_list *list)
{
    free(list->items);
    free(list->spare);
    arena_free(&list->texts);
    *list = (struct sample_list){0};
}

static uint32_t sort_value(const struct timed_sample *sample, bool by_key)
{
    return by_key ? sample->key : sample->second;
}

/* A counting sort, because it is stable and the values are small. */
static void sort(struct sample_list *list, bool by_key)
{
    uint32_t largest = 0;
    for (size_t i = 0; i < list->count; i++) {
        uint32_t value = sort_value(&list->items[i], by_key);
        largest = value > largest ? value : largest;
    }
    size_t *starts = memory_new(largest + 2, sizeof *starts);
    for (size_t i = 0; i < list->count; i++)
        starts[sort_value(&list->items[i], by_key) + 1]++;
    for (size_t value = 1; value <= largest; value++)
        starts[value] += starts[value - 1];
    if (list->spare_capacity < list->count) {
        list->spare = memory_resize(list->spare, list->capacity, sizeof *list->spare);
        list->spare_capacity = list->capacity;
    }
    struct sample_list unsorted = *list;
    for (size_t i = 0; i < unsorted.count; i++)
        unsorted.spare[starts[sort_value(&unsorted.items[i], by_key)]++] = unsorted.items[i];
    free(starts);
    list->items = unsorted.spare;
    list->capacity = unsorted.spare_capacity;
    list->spare = unsorted.items;
    list->spare_capacity = unsorted.capacity;
}

void sample_list_sort_by_time(struct sample_list *list)
{
    sort(list, false);
}

/* A recorder sorts a list only once, so it keeps no spare. */
void sample_list_sort_by_key(struct sample_list *list)
{
    sort(list, true);
    free(list->spare);
    list->spare = NULL;
    list->spare_capacity = 0;
}
