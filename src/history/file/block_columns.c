/* The contents are the number of samples and then four columns: key, second, flags and value. Keys,
 * seconds and numbers are stored as the difference from the sample before, so most columns are long
 * repeats. */
#include "history/file/block_columns.h"

enum {
    FLAG_STATE = 3,
    FLAG_TEXT = 4,
    FLAG_CARRIED = 8,
    FLAG_ALL = 15,
};

/* The sample that differences are taken from: the one before in the series, or else zeros. */
static const struct timed_sample *base_of(const struct timed_sample *items, size_t index)
{
    static const struct timed_sample zeros;
    return index && items[index - 1].key == items[index].key ? &items[index - 1] : &zeros;
}

static bool has_value(enum sample_state state)
{
    return state == SAMPLE_FRESH || state == SAMPLE_STALE;
}

void block_columns_put(const struct timed_sample *items, size_t count, struct byte_writer *out)
{
    bytes_put_unsigned(out, count);
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, items[i].key - (i ? items[i - 1].key : 0));
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, (uint16_t)(items[i].second - base_of(items, i)->second));
    for (size_t i = 0; i < count; i++)
        bytes_put_unsigned(out, items[i].sample.state | (items[i].sample.text ? FLAG_TEXT : 0) |
                                    (items[i].carried ? FLAG_CARRIED : 0));
    for (size_t i = 0; i < count; i++) {
        const struct sample *sample = &items[i].sample;
        if (sample->text)
            bytes_put_text(out, sample->text);
        else if (has_value(sample->state))
            bytes_put_signed(out, (int64_t)sample->number - base_of(items, i)->sample.number);
    }
}

/* The place in each column at which the next series starts. */
struct column_readers {
    struct byte_reader keys, seconds, values;
    const uint8_t *flags; /* one byte for each sample */
    size_t left;          /* samples */
};

static bool find_columns(struct byte_reader in, struct column_readers *out)
{
    out->left = (size_t)bytes_get_unsigned(&in, in.left / 3); /* each takes 3 bytes or more */
    out->keys = in;
    bytes_skip_numbers(&in, out->left);
    out->seconds = in;
    bytes_skip_numbers(&in, out->left);
    if (!out->left || in.failed || in.left < out->left)
        return false;
    out->flags = in.data;
    out->values = (struct byte_reader){in.data + out->left, in.left - out->left, false};
    return true;
}

static void get_series(struct column_readers *in, uint32_t key, size_t count,
                       struct sample_list *list)
{
    struct byte_reader *seconds = &in->seconds, *values = &in->values;
    struct timed_sample *items = sample_list_extend(list, count);
    unsigned second = 0, all_flags = 0;
    int64_t number = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned flags = in->flags[i];
        const char *text = NULL;
        second += (unsigned)bytes_get_unsigned(seconds, INTERVAL_SECONDS - 1 - second);
        if (flags & FLAG_TEXT) {
            char buffer[SAMPLE_TEXT_SIZE];
            bytes_get_text(values, buffer, sizeof buffer);
            text = arena_strdup(&list->texts, buffer);
        }
        number = !text && has_value(flags & FLAG_STATE)
                     ? number + bytes_get_signed(values, -number, UINT32_MAX - number)
                     : 0;
        items[i] = (struct timed_sample){{flags & FLAG_STATE, (uint32_t)number, text},
                                         key,
                                         (uint16_t)second,
                                         flags & FLAG_CARRIED};
        all_flags |= flags;
    }
    values->failed |= all_flags > FLAG_ALL;
}

static void skip_series(struct column_readers *in, size_t count)
{
    size_t numbers = 0;
    for (size_t i = 0; i < count; i++) {
        if (in->flags[i] & FLAG_TEXT) {
            char text[SAMPLE_TEXT_SIZE];
            bytes_skip_numbers(&in->values, numbers);
            bytes_get_text(&in->values, text, sizeof text);
            numbers = 0;
        } else {
            numbers += has_value(in->flags[i] & FLAG_STATE);
        }
    }
    bytes_skip_numbers(&in->values, numbers);
    bytes_skip_numbers(&in->seconds, count);
}

bool block_columns_get(struct byte_reader contents, const struct series_choice *choice,
                       struct sample_list *list)
{
    struct column_readers in;
    if (!find_columns(contents, &in))
        return false;
    for (uint32_t key = 0; in.left;) {
        key += (uint32_t)bytes_get_unsigned(&in.keys, BLOCK_KEY_LIMIT - 1 - key);
        if (in.keys.failed)
            return false;
        size_t count = 1 + bytes_skip_zeros(&in.keys, in.left - 1);
        uint32_t given = key;
        if (!choice || choice->choose(choice->context, &given))
            get_series(&in, given, count, list);
        else
            skip_series(&in, count);
        in.flags += count;
        in.left -= count;
    }
    return !in.seconds.failed && !in.values.failed && !in.values.left;
}
