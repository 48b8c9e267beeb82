#include "share/direct.h"

#include "base/clock.h"
#include "share/wire/channel.h"
#include "share/wire/greeting.h"
#include "share/wire/protocol.h"

#include <poll.h>

#define GREETING_WAIT_MS 2000

/* It closes `fd`. The greeting is left empty if none comes. */
static void receive_greeting(int fd, int64_t until_ms, struct greeting *out)
{
    struct channel channel = {.fd = fd, .limit = REPLY_LIMIT};
    struct byte_reader body;
    unsigned type;
    bool received;
    while (!(received = channel_receive(&channel, &type, &body)) && !channel.ended) {
        int64_t left_ms = until_ms - clock_ms();
        if (left_ms <= 0)
            break;
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, (int)left_ms);
    }
    if (received && type == MESSAGE_GREETING)
        greeting_get(&body, out);
    channel_close(&channel);
}

static bool shares_a_device(const struct greeting *owner, const struct line_config *line)
{
    struct line_names names = line_names_of(&line->link.target);
    size_t index = greeting_find_line(owner, &names);
    for (size_t i = 0; i < line->device_count; i++) {
        if (greeting_find_device(owner, index, line->devices[i].address) != GREETING_NONE)
            return true;
    }
    return false;
}

bool direct_may_write(const struct share_config *config, struct error *why)
{
    int64_t until_ms = clock_ms() + GREETING_WAIT_MS;
    bool may_write = true;
    for (size_t i = 0; may_write && i < config->poll.line_count; i++) {
        const struct line_config *line = &config->poll.lines[i];
        struct greeting owner = {0};
        struct peer peer;
        char who[128];
        int fd = line_socket_connect(SOCKET_OWNER, &line->link.target, &peer);
        if (fd >= 0)
            receive_greeting(fd, until_ms, &owner);
        if (owner.read_only[0] && shares_a_device(&owner, line)) {
            peer_describe(&peer, "", who, sizeof who);
            may_write = error_set(why, "%s polls the device too, and is read-only: %s", who,
                                  owner.read_only);
        }
        greeting_free(&owner);
    }
    return may_write;
}
