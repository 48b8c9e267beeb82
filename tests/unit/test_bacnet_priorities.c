/* Tests reading and releasing priorities through a link, against a device that follows a script. */
#include "base/memory.h"
#include "base/text.h"
#include "hex.h"
#include "link/link.h"

#include <netinet/in.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cmocka.h>

#define LONG_TIMEOUT_MS 20000
#define SERVICE_OFFSET 9 /* in a request's datagram, after the invoke id */

#define READ_ARRAY "0C 0C 00 80 00 01 19 57"
#define RELEASE "0F 0C 00 80 00 01 19 55 3E 00 3F"
#define SEVEN_NULLS " 00 00 00 00 00 00 00"

static const struct address av1 = {SPACE_AV, 1};

/* An expected request, starting at its service byte, and the APDU of the reply with 00 in place of
 * the invoke id. */
struct script_step {
    char request[64], reply[160];
};

static struct {
    struct script_step steps[20];
    size_t count, done, unexpected;
    int fd;
    pthread_t thread;
    struct link *link;
} device;

static void expect(const char *request, const char *reply)
{
    struct script_step *step = &device.steps[device.count++];
    text_copy(step->request, sizeof step->request, request);
    text_copy(step->reply, sizeof step->reply, reply);
}

/* Returns the size of the reply's APDU, or 0 if the device does not reply. */
static size_t build_reply(const uint8_t *request, size_t size, uint8_t *apdu)
{
    if (size <= SERVICE_OFFSET) /* Who-Is */
        return parse_hex("10 00 C4 02 00 00 07 21 CE 91 03 21 01", apdu);
    if (request[size - 1] == 62) /* the ReadProperty for the maximum APDU size */
        return 0;
    uint8_t expected[32];
    const struct script_step *step = &device.steps[device.done];
    if (parse_hex(step->request, expected) != size - SERVICE_OFFSET ||
        memcmp(expected, request + SERVICE_OFFSET, size - SERVICE_OFFSET) != 0) {
        device.unexpected++;
        return 0;
    }
    device.done++;
    size = parse_hex(step->reply, apdu);
    apdu[1] = request[SERVICE_OFFSET - 1];
    return size;
}

/* The device's thread. It ends when it receives an empty datagram. */
static void *serve(void *unused)
{
    for (;;) {
        uint8_t request[64], reply[96] = {0x81, 0x0A, 0, 0, 1, 0};
        struct sockaddr_in from;
        socklen_t from_size = sizeof from;
        ssize_t got =
            recvfrom(device.fd, request, sizeof request, 0, (struct sockaddr *)&from, &from_size);
        if (got <= 0)
            return unused;
        reply[3] = (uint8_t)(6 + build_reply(request, (size_t)got, reply + 6));
        if (reply[3] > 6)
            sendto(device.fd, reply, reply[3], 0, (struct sockaddr *)&from, from_size);
    }
}

static struct sockaddr_in device_address(void)
{
    struct sockaddr_in where;
    socklen_t size = sizeof where;
    assert_int_equal(getsockname(device.fd, (struct sockaddr *)&where, &size), 0);
    return where;
}

static void start(int priority, int timeout_ms)
{
    struct sockaddr_in where = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    device.fd = socket(AF_INET, SOCK_DGRAM, 0);
    assert_int_equal(bind(device.fd, (struct sockaddr *)&where, sizeof where), 0);
    assert_int_equal(pthread_create(&device.thread, NULL, serve, NULL), 0);
    struct link_options options = {
        .target = {LINK_BACNET, "test", "127.0.0.1", ntohs(device_address().sin_port)},
        .timeout_ms = timeout_ms,
        .priority = priority,
        .cancel_fd = -1,
    };
    device.link = link_new(&options);
}

/* Checks that the device got the script's requests and no others. */
static void finish(void)
{
    struct sockaddr_in where = device_address();
    sendto(device.fd, "", 0, 0, (struct sockaddr *)&where, sizeof where);
    pthread_join(device.thread, NULL);
    close(device.fd);
    link_free(device.link);
    bool followed = device.done == device.count && !device.unexpected;
    memset(&device, 0, sizeof device);
    assert_true(followed);
}

static enum link_result read_priorities(struct link_priorities *out, int timeout_ms)
{
    struct error error;
    start(0, timeout_ms);
    enum link_result result = link_read_priorities(device.link, av1, out, &error);
    finish();
    return result;
}

/* Priority 8 holds 22, and priority 16 a value of another type. */
static void assert_held(const struct link_priorities *got)
{
    for (int i = 0; i < LINK_PRIORITIES; i++)
        assert_int_equal(got->held[i], i == 7 || i == 15);
    assert_int_equal(got->raw[7], 0x41B00000);
    assert_int_equal(got->raw[15], CELL_NO_VALUE);
}

static void the_array_is_read_whole(void **state)
{
    (void)state;
    struct link_priorities got;
    expect(READ_ARRAY,
           "30 00 " READ_ARRAY " 3E" SEVEN_NULLS " 44 41 B0 00 00" SEVEN_NULLS " 11 3F");
    assert_int_equal(read_priorities(&got, LONG_TIMEOUT_MS), LINK_OK);
    assert_held(&got);
}

static void an_array_that_is_too_long_is_read_by_index(void **state)
{
    (void)state;
    expect(READ_ARRAY, "71 00 04");
    for (unsigned index = 1; index <= LINK_PRIORITIES; index++) {
        char request[64], reply[96];
        const char *held = index == 8 ? "44 41 B0 00 00" : "11";
        text_format(request, sizeof request, READ_ARRAY " 29 %02X", index);
        text_format(reply, sizeof reply, "30 00 %s 3E %s 3F", request, index % 8 ? "00" : held);
        expect(request, reply);
    }
    struct link_priorities got;
    assert_int_equal(read_priorities(&got, LONG_TIMEOUT_MS), LINK_OK);
    assert_held(&got);
}

static void only_a_definite_refusal_means_no_array(void **state)
{
    (void)state;
    struct link_priorities got;
    expect(READ_ARRAY, "50 00 0C 91 02 91 20");
    assert_int_equal(read_priorities(&got, LONG_TIMEOUT_MS), LINK_REFUSED);
    expect(READ_ARRAY, "60 00 06");
    assert_int_equal(read_priorities(&got, LONG_TIMEOUT_MS), LINK_REFUSED);
    expect(READ_ARRAY, "50 00 0C 91 00 91 03");
    assert_int_equal(read_priorities(&got, LONG_TIMEOUT_MS), LINK_BUSY);

    /* This array has too few elements. On a busy machine the reply may also arrive too late. */
    expect(READ_ARRAY, "30 00 " READ_ARRAY " 3E" SEVEN_NULLS " 3F");
    assert_in_range(read_priorities(&got, 100), LINK_TIMEOUT, LINK_DAMAGED);
}

static void a_release_is_one_write_of_null(void **state)
{
    (void)state;
    static const struct {
        const char *request, *reply;
        int priority;
        enum link_result result;
    } cases[] = {
        {RELEASE " 49 08", "20 00 0F", 8, LINK_OK},
        {RELEASE, "20 00 0F", 0, LINK_OK},
        {RELEASE, "50 00 0F 91 02 91 28", 0, LINK_REFUSED},
        {RELEASE, "60 00 03", 0, LINK_REFUSED},
        {RELEASE, "71 00 00", 0, LINK_DAMAGED},
        {RELEASE, "", 0, LINK_TIMEOUT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct link_receipt receipt;
        struct error error;
        bool answered = *cases[i].reply;
        expect(cases[i].request, cases[i].reply);
        start(cases[i].priority, answered ? LONG_TIMEOUT_MS : 50);
        enum link_result result = link_release(device.link, av1, &receipt, &error);
        finish();
        assert_int_equal(result, cases[i].result);
        assert_true(receipt.sent);
        assert_int_equal(receipt.answered, answered);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_array_is_read_whole),
        cmocka_unit_test(an_array_that_is_too_long_is_read_by_index),
        cmocka_unit_test(only_a_definite_refusal_means_no_array),
        cmocka_unit_test(a_release_is_one_write_of_null),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
