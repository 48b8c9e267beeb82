/* A fake Modbus device for testing the real link. It runs on its own thread, on a pseudo-terminal
 * or a loopback socket, and follows a script byte for byte. */
#ifndef TESTS_PEER_H
#define TESTS_PEER_H

#include "base/memory.h"
#include "base/text.h"
#include "hex.h"
#include "link/link.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define LONG_TIMEOUT_MS 30000
#define SHORT_TIMEOUT_MS 1000 /* for tests of timeouts; long enough for the peer's replies */

/* Each string of a script is one step, in hex. The peer expects the bytes of "> ..." from the link,
 * and sends the bytes of "< ..." to the link. "close" ends the connection and accepts the next one.
 * "cancel" makes the link's cancel_fd readable.
 *
 * A step may begin with "ID" in place of two bytes. That stands for the transaction id of the last
 * request, which must be new and not 0. "OLD" stands for the id of the request before it. */
#define SCRIPT(...) ((const char *const[]){__VA_ARGS__, NULL})

struct scripted_peer {
    const char *const *script;
    int listener, fd, slave, cancel[2];
    uint8_t id[2], old_id[2];
    pthread_t thread;
    char failure[200];
    struct link *link;
    struct error error;
    struct link_receipt receipt; /* of the last write */
};

static bool readable(int fd, int ms)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, ms) == 1;
}

static bool read_bytes(struct scripted_peer *peer, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (!readable(peer->fd, LONG_TIMEOUT_MS) || read(peer->fd, bytes + i, 1) != 1)
            return false;
    }
    return true;
}

static bool read_id(struct scripted_peer *peer)
{
    memcpy(peer->old_id, peer->id, sizeof peer->id);
    return read_bytes(peer, peer->id, sizeof peer->id) && (peer->id[0] || peer->id[1]) &&
           memcmp(peer->id, peer->old_id, sizeof peer->id) != 0;
}

static bool run_step(struct scripted_peer *peer, const char *step)
{
    if (strcmp(step, "cancel") == 0)
        return write(peer->cancel[1], "", 1) == 1;
    if (peer->fd < 0 && readable(peer->listener, LONG_TIMEOUT_MS))
        peer->fd = accept(peer->listener, NULL, NULL);
    if (strcmp(step, "close") == 0) {
        close(peer->fd);
        peer->fd = -1;
        return true;
    }
    uint8_t bytes[300];
    bool old = strncmp(step + 1, " OLD", 4) == 0;
    bool has_id = old || strncmp(step + 1, " ID", 3) == 0;
    size_t start = has_id ? sizeof peer->id : 0;
    size_t size = parse_hex(has_id ? strchr(step + 2, ' ') : step + 1, bytes + start);
    if (*step == '<') {
        memcpy(bytes, old ? peer->old_id : peer->id, start);
        return write(peer->fd, bytes, start + size) == (ssize_t)(start + size);
    }
    uint8_t got[sizeof bytes];
    return (!has_id || read_id(peer)) && read_bytes(peer, got, size) &&
           memcmp(got, bytes + start, size) == 0;
}

static void *run_script(void *argument)
{
    struct scripted_peer *peer = argument;
    for (size_t i = 0; peer->script[i] && !*peer->failure; i++) {
        if (!run_step(peer, peer->script[i]))
            text_format(peer->failure, sizeof peer->failure, "step %zu: %s", i, peer->script[i]);
    }
    return NULL;
}

static void listen_on(struct scripted_peer *peer, const char *scheme, char *target, size_t size)
{
    if (!scheme) {
        peer->fd = posix_openpt(O_RDWR | O_NOCTTY);
        assert_int_equal(unlockpt(peer->fd), 0);
        text_copy(target, size, ptsname(peer->fd));
        peer->slave = open(target, O_RDWR | O_NOCTTY);
        return;
    }
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof at;
    peer->listener = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(peer->listener, (struct sockaddr *)&at, length), 0);
    assert_int_equal(listen(peer->listener, 4), 0);
    assert_int_equal(getsockname(peer->listener, (struct sockaddr *)&at, &length), 0);
    text_format(target, size, "%s://127.0.0.1:%d", scheme, ntohs(at.sin_port));
}

/* `scheme` is NULL for a pseudo-terminal. */
static struct scripted_peer *peer_start(const char *scheme, int timeout_ms,
                                        const char *const *script)
{
    struct scripted_peer *peer = memory_new(1, sizeof *peer);
    *peer = (struct scripted_peer){.script = script, .listener = -1, .fd = -1, .slave = -1};
    char target[64];
    listen_on(peer, scheme, target, sizeof target);
    assert_int_equal(pipe(peer->cancel), 0);
    struct link_options options = {
        .serial = {9600, 'E', 1}, .timeout_ms = timeout_ms, .cancel_fd = peer->cancel[0]};
    assert_true(link_parse_target(target, &options.target, &peer->error));
    peer->link = link_new(&options);
    assert_int_equal(link_open(peer->link, &peer->error), LINK_OK);
    assert_int_equal(pthread_create(&peer->thread, NULL, run_script, peer), 0);
    return peer;
}

static void peer_await_script(struct scripted_peer *peer)
{
    if (peer->script)
        pthread_join(peer->thread, NULL);
    peer->script = NULL;
    assert_string_equal(peer->failure, "");
}

/* Waits for the current script to end, and starts another script. */
static void peer_run_script(struct scripted_peer *peer, const char *const *script)
{
    peer_await_script(peer);
    peer->script = script;
    assert_int_equal(pthread_create(&peer->thread, NULL, run_script, peer), 0);
}

/* Checks that the whole script has run and that the link has sent nothing more. Frees the peer. */
static void peer_finish(struct scripted_peer *peer)
{
    peer_await_script(peer);
    assert_false(readable(peer->fd, 0));
    assert_false(readable(peer->listener, 0));
    link_free(peer->link);
    int fds[] = {peer->listener, peer->fd, peer->slave, peer->cancel[0], peer->cancel[1]};
    for (size_t i = 0; i < COUNT_OF(fds); i++)
        close(fds[i]);
    free(peer);
}

#define CELLS(...) (const uint32_t[]){__VA_ARGS__}, COUNT_OF(((const uint32_t[]){__VA_ARGS__}))
#define COIL(n) ((struct address){SPACE_COIL, n})
#define WORD(n) ((struct address){SPACE_HOLDING, n})

static void expect_read(struct scripted_peer *peer, int address, struct address first,
                        enum link_result result, const uint32_t *expected, size_t count)
{
    struct link_cell cells[32];
    for (uint32_t i = 0; i < count; i++)
        cells[i] = (struct link_cell){.address = {first.space, first.index + i}};
    assert_int_equal(link_read(peer->link, address, cells, count, &peer->error), result);
    for (size_t i = 0; result == LINK_OK && i < count; i++)
        assert_int_equal(cells[i].raw, expected[i]);
}

/* Checks the result of a write, and returns whether the write was sent. */
static bool expect_write(struct scripted_peer *peer, int address, struct address first,
                         enum link_result result, const uint32_t *raw, size_t count)
{
    assert_int_equal(
        link_write(peer->link, address, first, raw, count, &peer->receipt, &peer->error), result);
    return peer->receipt.sent;
}

#endif
