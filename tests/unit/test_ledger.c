/* The ledger against a seeded model of a device that answers in order, but loses, delays, doubles
 * and refuses at random. */
#include "link/modbus/ledger.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define STEPS 200000
#define BACKLOG 64

struct model {
    unsigned seed;
    struct ledger ledger;
    int asked; /* requests so far */
    struct {
        struct message reply;
        int answers; /* which request */
    } queue[BACKLOG];
    size_t queued;
};

static bool chance(struct model *model, int percent)
{
    return rand_r(&model->seed) % 100 < percent;
}

static struct message any_request(struct model *model)
{
    static const uint32_t zeros[2];
    struct address first = {(enum space)(rand_r(&model->seed) % (SPACE_INPUT + 1)), 0};
    if (space_info(first.space)->writable && chance(model, 30))
        return message_write(1, first, 1, zeros);
    return message_read(1, first, chance(model, 50) ? 1 : 9);
}

static void serve(struct model *model, const struct message *request)
{
    struct message reply = *request;
    reply.size = message_answer_size(request);
    if (chance(model, 30)) {
        reply.bytes[AT_FUNCTION] |= MESSAGE_EXCEPTION;
        reply.bytes[AT_CODE] = MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
        reply.size = AT_CODE + 1;
    } else if (!message_writes(request)) {
        reply.bytes[AT_LENGTH] = (uint8_t)(reply.size - AT_LENGTH - 1);
        reply.bytes[AT_LENGTH + 1] = chance(model, 50);
    }
    int copies = chance(model, 20) ? 0 : 1 + chance(model, 20);
    for (; copies && model->queued < BACKLOG; copies--) {
        model->queue[model->queued].reply = reply;
        model->queue[model->queued++].answers = model->asked;
    }
}

/* Returns whether a reply came in time; counts those that were believed. */
static bool exchange(struct model *model, const struct message *request, int *believed)
{
    model->asked++;
    ledger_sent(&model->ledger, request, 0);
    serve(model, request);
    while (model->queued && chance(model, 80)) {
        struct message reply = model->queue[0].reply;
        int answers = model->queue[0].answers;
        memmove(model->queue, model->queue + 1, --model->queued * sizeof *model->queue);
        if (!message_answers(request, &reply))
            continue;
        bool sure = ledger_answered(&model->ledger, request, &reply) == LEDGER_SURE;
        if (sure || message_writes(request))
            assert_int_equal(answers, model->asked);
        *believed += sure;
        return true;
    }
    return false;
}

static void a_believed_reply_is_the_right_one_and_two_probes_suffice(void **state)
{
    (void)state;
    static struct model model = {.seed = 1};
    int believed = 0;
    for (int step = 0; step < STEPS; step++) {
        struct message request = any_request(&model);
        bool alive = true;
        for (int probes = 0; alive && !ledger_admits(&model.ledger, &request); probes++) {
            assert_true(probes < 2);
            struct message probe = ledger_probe(&model.ledger, 1);
            alive = exchange(&model, &probe, &believed);
        }
        if (alive)
            exchange(&model, &request, &believed);
    }
    assert_true(believed > STEPS / 4);
}

static void a_device_that_ignores_probes_is_asked_again_in_the_end(void **state)
{
    (void)state;
    struct ledger ledger = {0};
    struct message request = message_read(1, (struct address){SPACE_HOLDING, 101}, 1);
    ledger_sent(&ledger, &request, 1000);
    for (int64_t now = 2000; now < 9000; now += 1000) {
        struct message probe = ledger_probe(&ledger, 1);
        ledger_sent(&ledger, &probe, now);
    }
    ledger_forget(&ledger, 1500);
    assert_false(ledger_admits(&ledger, &request));
    ledger_forget(&ledger, 2500);
    assert_true(ledger_admits(&ledger, &request));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_believed_reply_is_the_right_one_and_two_probes_suffice),
        cmocka_unit_test(a_device_that_ignores_probes_is_asked_again_in_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
