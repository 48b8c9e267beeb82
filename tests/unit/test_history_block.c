/* Blocks give back exactly what was put in, and any damage is noticed. */
#include "history/file/block.h"
#include "random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Series by series, as a decoded block is. */
static void add_random_samples(struct sample_list *list, uint64_t *seed)
{
    static const uint32_t extremes[] = {0, 1, UINT16_MAX, INT32_MAX, UINT32_MAX};
    for (uint32_t key = random_below(seed, 9); key < 300; key += 1 + random_below(seed, 90)) {
        uint32_t second = random_below(seed, 100);
        for (; second < INTERVAL_SECONDS; second += random_below(seed, 900)) {
            struct sample sample = {random_below(seed, 4), 0, NULL};
            bool has_value = sample.state == SAMPLE_FRESH || sample.state == SAMPLE_STALE;
            if (has_value && !random_below(seed, 8))
                sample.text = random_below(seed, 2) ? "Büro 5" : "";
            else if (has_value)
                sample.number = extremes[random_below(seed, COUNT_OF(extremes))];
            sample_list_add(
                list, (struct timed_sample){sample, key, (uint16_t)second, !random_below(seed, 5)});
        }
    }
}

static void assert_same_samples(const struct sample_list *a, const struct sample_list *b)
{
    assert_int_equal(a->count, b->count);
    for (size_t i = 0; i < a->count; i++) {
        const struct timed_sample *one = &a->items[i], *two = &b->items[i];
        assert_true(one->key == two->key && one->second == two->second &&
                    one->carried == two->carried && one->sample.state == two->sample.state &&
                    one->sample.number == two->sample.number);
        assert_string_equal(one->sample.text ? one->sample.text : "(none)",
                            two->sample.text ? two->sample.text : "(none)");
    }
}

static struct byte_writer random_block(struct block_codec *codec, uint64_t seed)
{
    struct sample_list list = {0};
    struct byte_writer block = {0};
    add_random_samples(&list, &seed);
    sample_list_sort_by_time(&list); /* as they are recorded */
    block_encode(codec, &list, &block);
    sample_list_free(&list);
    return block;
}

static void test_a_block_gives_back_its_samples(void **state)
{
    (void)state;
    struct block_codec *codec = block_codec_new();
    for (uint64_t first_seed = 1; first_seed <= 200; first_seed++) {
        struct sample_list expected = {0}, decoded = {0};
        uint64_t seed = first_seed;
        add_random_samples(&expected, &seed);
        struct byte_writer block = random_block(codec, first_seed);
        assert_true(block_decode(codec, block.data, block.size, NULL, &decoded));
        assert_same_samples(&expected, &decoded);
        sample_list_free(&expected);
        sample_list_free(&decoded);
        free(block.data);
    }
    block_codec_free(codec);
}

static bool choose_odd(void *context, uint32_t *key)
{
    (void)context;
    return *key % 2;
}

static void test_skipping_series_leaves_the_others_whole(void **state)
{
    (void)state;
    struct block_codec *codec = block_codec_new();
    for (uint64_t first_seed = 1; first_seed <= 200; first_seed++) {
        struct sample_list all = {0}, expected = {0}, decoded = {0};
        uint64_t seed = first_seed;
        add_random_samples(&all, &seed);
        for (size_t i = 0; i < all.count; i++) {
            if (all.items[i].key % 2)
                sample_list_add(&expected, all.items[i]);
        }
        struct byte_writer block = random_block(codec, first_seed);
        assert_true(block_decode(codec, block.data, block.size,
                                 &(struct series_choice){choose_odd, NULL}, &decoded));
        assert_same_samples(&expected, &decoded);
        sample_list_free(&all);
        sample_list_free(&expected);
        sample_list_free(&decoded);
        free(block.data);
    }
    block_codec_free(codec);
}

/* A few bits, such as the padding at the end of the stream, mean nothing. */
static void test_no_flipped_bit_or_cut_gives_other_samples(void **state)
{
    (void)state;
    struct block_codec *codec = block_codec_new();
    struct byte_writer block = random_block(codec, 7);
    struct sample_list expected = {0};
    assert_true(block_decode(codec, block.data, block.size, NULL, &expected));
    for (size_t bit = 0; bit < 8 * block.size; bit++) {
        struct sample_list decoded = {0};
        assert_false(block_decode(codec, block.data, bit / 8, NULL, &decoded));
        block.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        if (block_decode(codec, block.data, block.size, NULL, &decoded))
            assert_same_samples(&expected, &decoded);
        else
            assert_int_equal(decoded.count, 0);
        block.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        sample_list_free(&decoded);
    }
    sample_list_free(&expected);
    free(block.data);
    block_codec_free(codec);
}

static void test_intervals_before_1970_are_whole_too(void **state)
{
    (void)state;
    assert_true(interval_of(7199) == 0 && interval_of(7200) == 1);
    assert_true(interval_of(-1) == -1 && interval_of(-7200) == -1 && interval_of(-7201) == -2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_block_gives_back_its_samples),
        cmocka_unit_test(test_skipping_series_leaves_the_others_whole),
        cmocka_unit_test(test_no_flipped_bit_or_cut_gives_other_samples),
        cmocka_unit_test(test_intervals_before_1970_are_whole_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
