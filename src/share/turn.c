#include "share/turn.h"

#include "share/wire/line_socket.h"

#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

/* A holder cannot be reached between taking the name and listening on it, or just as it ends. */
#define ATTEMPTS 5
#define ATTEMPT_GAP_MS 10

static void keep(struct turn *turn, int fd)
{
    turn->fds = memory_extend(turn->fds, turn->count, sizeof fd);
    turn->fds[turn->count++] = fd;
}

void turn_release(struct turn *turn)
{
    while (turn->count)
        close(turn->fds[--turn->count]);
    free(turn->fds);
    turn->fds = NULL;
    turn->held = false;
}

static bool take_line(struct turn *turn, const struct link_target *target)
{
    struct line_names names = line_names_of(target);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct peer peer;
        char who[128];
        int fd = line_socket_listen(SOCKET_TURN, names.each[0]);
        if (fd >= 0) {
            keep(turn, fd);
            return true;
        }
        fd = line_socket_connect(SOCKET_TURN, target, &peer);
        if (fd >= 0) {
            turn_release(turn);
            keep(turn, fd);
            peer_describe(&peer, "", who, sizeof who);
            return error_set(&turn->holder, "%s is in use by %s", target->text, who);
        }
        poll(NULL, 0, ATTEMPT_GAP_MS);
    }
    return true;
}

bool turn_take(struct turn *turn, const struct share_config *config)
{
    if (turn->held)
        return true;
    /* The connection to the holder breaks when the holder has finished. */
    if (turn->count && poll(&(struct pollfd){.fd = turn->fds[0], .events = POLLIN}, 1, 0) <= 0)
        return false;
    turn_release(turn);
    for (size_t i = 0; i < config->poll.line_count; i++) {
        const struct link_target *target = &config->poll.lines[i].link.target;
        bool needed = target->transport == LINK_SERIAL || config->role != SHARE_ONE_SHOT;
        if (needed && !take_line(turn, target))
            return false;
    }
    turn->held = true;
    return true;
}
