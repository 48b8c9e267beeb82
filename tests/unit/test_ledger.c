/* Tests the ledger against a seeded model of a device that replies in order, but loses, delays and
 * duplicates replies and refuses requests at random. */
#include "link/modbus/ledger.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define STEPS 200000
#define BACKLOG 64

struct device_model {
    unsigned seed;
    struct ledger ledger;
    int request_count; /* requests so far */
    struct {
        struct message reply;
        int request_number; /* the request that the reply belongs to */
    } queue[BACKLOG];
    size_t queued;
};

static bool chance(struct device_model *model, int percent)
{
    return rand_r(&model->seed) % 100 < percent;
}

static struct message random_request(struct device_model *model)
{
    static const uint32_t zeros[2];
    struct address first = {(enum space)(rand_r(&model->seed) % (SPACE_INPUT + 1)), 0};
    if (space_info(first.space)->writable && chance(model, 30))
        return message_build_write(1, first, 1, zeros);
    return message_build_read(1, first, chance(model, 50) ? 1 : 9);
}

static void serve(struct device_model *model, const struct message *request)
{
    struct message reply = *request;
    reply.size = message_answer_size(request);
    if (chance(model, 30)) {
        reply.bytes[OFFSET_FUNCTION] |= MESSAGE_EXCEPTION;
        reply.bytes[OFFSET_EXCEPTION_CODE] = MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
        reply.size = OFFSET_EXCEPTION_CODE + 1;
    } else if (!message_is_write(request)) {
        reply.bytes[OFFSET_BYTE_COUNT] = (uint8_t)(reply.size - OFFSET_BYTE_COUNT - 1);
        reply.bytes[OFFSET_BYTE_COUNT + 1] = chance(model, 50);
    }
    int copies = chance(model, 20) ? 0 : 1 + chance(model, 20);
    for (; copies && model->queued < BACKLOG; copies--) {
        model->queue[model->queued].reply = reply;
        model->queue[model->queued++].request_number = model->request_count;
    }
}

/* Returns whether a reply arrived in time, and counts the replies that the ledger calls certain. */
static bool exchange(struct device_model *model, const struct message *request, int *certain_count)
{
    model->request_count++;
    ledger_record_request(&model->ledger, request, 0);
    serve(model, request);
    while (model->queued && chance(model, 80)) {
        struct message reply = model->queue[0].reply;
        int request_number = model->queue[0].request_number;
        memmove(model->queue, model->queue + 1, --model->queued * sizeof *model->queue);
        if (!message_answers(request, &reply))
            continue;
        bool certain = ledger_record_answer(&model->ledger, request, &reply) == LEDGER_CERTAIN;
        if (certain || message_is_write(request))
            assert_int_equal(request_number, model->request_count);
        *certain_count += certain;
        return true;
    }
    return false;
}

static void a_certain_reply_is_the_right_one_and_two_sync_reads_suffice(void **state)
{
    (void)state;
    static struct device_model model = {.seed = 1};
    int certain_count = 0;
    for (int step = 0; step < STEPS; step++) {
        struct message request = random_request(&model);
        bool alive = true;
        for (int sync_reads = 0; alive && !ledger_allows(&model.ledger, &request); sync_reads++) {
            assert_true(sync_reads < 2);
            struct message sync_read = ledger_build_sync_read(&model.ledger, 1);
            alive = exchange(&model, &sync_read, &certain_count);
        }
        if (alive)
            exchange(&model, &request, &certain_count);
    }
    assert_true(certain_count > STEPS / 4);
}

static void a_device_that_ignores_sync_reads_is_eventually_asked_again(void **state)
{
    (void)state;
    struct ledger ledger = {0};
    struct message request = message_build_read(1, (struct address){SPACE_HOLDING, 101}, 1);
    ledger_record_request(&ledger, &request, 1000);
    for (int64_t now = 2000; now < 9000; now += 1000) {
        struct message sync_read = ledger_build_sync_read(&ledger, 1);
        ledger_record_request(&ledger, &sync_read, now);
    }
    ledger_expire(&ledger, 1500);
    assert_false(ledger_allows(&ledger, &request));
    ledger_expire(&ledger, 2500);
    assert_true(ledger_allows(&ledger, &request));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_certain_reply_is_the_right_one_and_two_sync_reads_suffice),
        cmocka_unit_test(a_device_that_ignores_sync_reads_is_eventually_asked_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
