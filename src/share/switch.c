#include "share/switch.h"

#include "base/clock.h"
#include "base/text.h"
#include "share/attach/client.h"
#include "share/direct.h"
#include "share/wire/line_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define WAITING_TICK_MS 25
#define ATTACHED_TICK_MS 500 /* to notice that the owner hangs */
#define LOOK_AGAIN_MS 1000   /* for an owner that is of no use */

/* How long opening waits for an owner's answer, if the source can go on waiting afterwards. */
#define CONSOLE_SETTLE_MS 1000
#define RECORDER_SETTLE_MS 5000

/* After an owner has ended. A killed one may still have its port for a moment. */
#define CLAIM_AFTER_MS 50
#define CLAIM_STEP_MS 400

static void watch(const struct line_switch *lines, int fd)
{
    if (epoll_ctl(lines->fd, EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN}) != 0)
        abort();
}

/* Setting the timer also empties its descriptor. */
static void set_timer(const struct line_switch *lines)
{
    int64_t ms = lines->look_at_ms - clock_ms();
    if (lines->owner.poller)
        ms = 0;
    else if (lines->client)
        ms = ATTACHED_TICK_MS;
    else if (ms < WAITING_TICK_MS)
        ms = WAITING_TICK_MS;
    struct itimerspec timer = {.it_value = {(time_t)(ms / 1000), (long)(ms % 1000) * 1000000}};
    timerfd_settime(lines->timer_fd, 0, &timer, NULL);
}

void switch_open(struct line_switch *lines, const struct share_config *config)
{
    *lines = (struct line_switch){.config = *config,
                                  .fd = epoll_create1(EPOLL_CLOEXEC),
                                  .timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC),
                                  .waiting_since_ms = clock_ms()};
    watch(lines, lines->timer_fd);
}

/* Closing a descriptor also ends its watch. */
static void close_source(struct line_switch *lines)
{
    struct edit edit = {0};
    if (lines->source)
        source_edit_status(lines->source, &edit);
    if (edit.count)
        edit_copy(&lines->last_edit, &edit);
    edit_free(&edit);
    if (lines->client)
        source_close(lines->client);
    if (lines->owner.poller)
        lines->stuck |= !owner_stop(&lines->owner);
    lines->changes += lines->source != NULL;
    lines->source = lines->client = NULL;
}

bool switch_close(struct line_switch *lines)
{
    close_source(lines);
    turn_release(&lines->turn);
    edit_free(&lines->last_edit);
    close(lines->timer_fd);
    close(lines->fd);
    return !lines->stuck;
}

/* The one that serves the others best claims the lines first: a recorder, then a console that shows
 * all the devices and may write, and then the other consoles. */
static int64_t claim_delay_ms(const struct line_switch *lines)
{
    const struct prefix_pair *pairs;
    if (lines->config.role != SHARE_CONSOLE)
        return CLAIM_AFTER_MS;
    bool shows_part = lines->source && source_prefixes(lines->source, &pairs);
    return CLAIM_STEP_MS * (int64_t)(1 + !lines->config.poll.journal + 2 * shows_part);
}

static void start_afresh(struct line_switch *lines)
{
    lines->claim_at_ms = clock_ms() + claim_delay_ms(lines);
    if (lines->source)
        lines->waiting_since_ms = clock_ms();
    close_source(lines);
    lines->obstacle = OBSTACLE_NONE;
    lines->goes_direct = false;
}

/* The poller's own message then tells the user how to get the permission. */
static bool is_forbidden(const struct link_target *target)
{
    return target->transport == LINK_SERIAL &&
           faccessat(AT_FDCWD, target->where, R_OK | W_OK, AT_EACCESS) != 0 && errno == EACCES;
}

struct source *switch_find_owner(struct share_config *config)
{
    for (size_t i = 0; i < config->poll.line_count; i++) {
        const struct link_target *target = &config->poll.lines[i].link.target;
        struct peer peer;
        int fd = is_forbidden(target) ? -1 : line_socket_connect(SOCKET_OWNER, target, &peer);
        if (fd >= 0)
            return client_open(config, target, fd, &peer);
    }
    return NULL;
}

/* Adds to `text` who has each of the lines, apart from the process that it names already. Returns
 * whether a poller of our own could read something all the same. */
static bool survey_lines(const struct share_config *config, pid_t named, struct error *text)
{
    bool can_open = false;
    for (size_t i = 0; i < config->poll.line_count; i++) {
        const struct link_target *target = &config->poll.lines[i].link.target;
        struct peer peer;
        char who[128];
        int fd = line_socket_connect(SOCKET_OWNER, target, &peer);
        can_open |= fd < 0 || target->transport != LINK_SERIAL;
        if (fd < 0)
            continue;
        close(fd);
        peer_describe(&peer, "", who, sizeof who);
        if (peer.pid != named)
            text_append(text->text, sizeof text->text, "; %s is in use by %s", target->text, who);
    }
    return can_open;
}

/* A trace needs the frames, and a network target takes a second connection. */
static bool prefers_own_connection(const struct share_config *config)
{
    bool prefers = config->role == SHARE_CONSOLE || config->role == SHARE_ONE_SHOT;
    for (size_t i = 0; i < config->poll.line_count; i++)
        prefers &= config->poll.lines[i].link.trace &&
                   config->poll.lines[i].link.target.transport != LINK_SERIAL;
    return prefers;
}

static bool attach(struct line_switch *lines)
{
    lines->client = lines->goes_direct ? NULL : switch_find_owner(&lines->config);
    if (!lines->client)
        return false;
    if (prefers_own_connection(&lines->config)) {
        if (lines->config.role == SHARE_CONSOLE)
            error_set(&lines->owner.other_owner,
                      "another vrftop polls the line too; this one connects directly, for --trace");
        close_source(lines);
        lines->goes_direct = true;
        return false;
    }
    watch(lines, source_fd(lines->client));
    if (lines->config.role != SHARE_RECORDER)
        turn_release(&lines->turn);
    if (lines->obstacle == OBSTACLE_TURN)
        lines->obstacle = OBSTACLE_NONE;
    return true;
}

/* The devices are fixed from here on, because a console refers to them by their indexes. */
static void start_owner(struct line_switch *lines)
{
    struct share_config *config = &lines->config;
    config->address_assumed = false;
    if (lines->goes_direct && !config->read_only && !direct_may_write(config, &lines->read_only)) {
        config->read_only = lines->read_only.text;
        config->poll.journal = NULL;
    }
    owner_start(&lines->owner, config);
}

/* An owner may have appeared just before the turn was taken, so one is sought again after that. */
static void attach_or_claim(struct line_switch *lines)
{
    if (attach(lines) || clock_ms() < lines->claim_at_ms)
        return;
    if (lines->config.role == SHARE_HISTORY_READER) {
        lines->obstacle = OBSTACLE_NO_OWNER;
        error_set(&lines->problem, "no other vrftop has the line");
    } else if (!turn_take(&lines->turn, &lines->config)) {
        lines->obstacle = OBSTACLE_TURN;
        error_set(&lines->problem, "%s, which has not finished", lines->turn.holder.text);
    } else if (!attach(lines)) {
        start_owner(lines);
        lines->source = lines->owner.poller;
        lines->obstacle = OBSTACLE_NONE;
        watch(lines, source_fd(lines->source));
        if (lines->config.role != SHARE_ONE_SHOT)
            turn_release(&lines->turn);
    }
}

static void leave_useless_owner(struct line_switch *lines, enum obstacle obstacle)
{
    client_describe(lines->client, &lines->problem);
    bool can_open = survey_lines(&lines->config, client_owner_pid(lines->client), &lines->problem);
    close_source(lines);
    turn_release(&lines->turn);
    lines->goes_direct =
        can_open && obstacle == OBSTACLE_UNSUITABLE && lines->config.role != SHARE_HISTORY_READER;
    lines->obstacle = lines->goes_direct ? OBSTACLE_NONE : obstacle;
    if (lines->goes_direct)
        error_set(&lines->owner.other_owner, "%s; connecting directly", lines->problem.text);
    else
        lines->look_at_ms = clock_ms() + LOOK_AGAIN_MS;
}

/* A recorder holds the turn while it waits, so that no console takes a line that is handed over. */
static void note_attached(struct line_switch *lines)
{
    if (lines->config.role == SHARE_RECORDER) {
        turn_take(&lines->turn, &lines->config);
        lines->obstacle = OBSTACLE_TURN;
        client_describe(lines->client, &lines->problem);
    } else {
        lines->source = lines->client;
        lines->obstacle = OBSTACLE_NONE;
    }
}

static void note_silence(struct line_switch *lines)
{
    if (lines->obstacle != OBSTACLE_SILENT)
        client_describe(lines->client, &lines->problem);
    lines->obstacle = OBSTACLE_SILENT;
}

static void leave_ended_owner(struct line_switch *lines)
{
    start_afresh(lines);
    lines->look_at_ms = clock_ms() + WAITING_TICK_MS;
    if (lines->config.role == SHARE_RECORDER)
        turn_take(&lines->turn, &lines->config);
}

static void follow_client(struct line_switch *lines)
{
    enum client_state state = client_update(lines->client);
    if (lines->pinned)
        return;
    if (state == CLIENT_ATTACHED)
        note_attached(lines);
    else if (state == CLIENT_UNSUITABLE)
        leave_useless_owner(lines, OBSTACLE_UNSUITABLE);
    else if (state == CLIENT_DUPLICATE)
        leave_useless_owner(lines, OBSTACLE_DUPLICATE);
    else if (state == CLIENT_UNANSWERED || (!lines->source && switch_has_given_up(lines)))
        note_silence(lines);
    else if (state == CLIENT_ENDED)
        leave_ended_owner(lines);
}

void switch_advance(struct line_switch *lines)
{
    if (lines->owner.poller && lines->config.role == SHARE_CONSOLE &&
        owner_must_hand_over(&lines->owner))
        start_afresh(lines);
    if (lines->owner.poller)
        return;
    if (lines->client)
        follow_client(lines);
    if (!lines->client && !lines->pinned && clock_ms() >= lines->look_at_ms)
        attach_or_claim(lines);
    set_timer(lines);
}

bool switch_has_given_up(const struct line_switch *lines)
{
    const struct share_config *config = &lines->config;
    return (config->role == SHARE_ONE_SHOT || config->role == SHARE_HISTORY_READER) &&
           clock_ms() >= share_wait_until_ms(config, lines->waiting_since_ms);
}

/* A console or a recorder goes on waiting after it has started. */
static bool is_worth_waiting(const struct line_switch *lines)
{
    enum share_role role = lines->config.role;
    if (lines->obstacle == OBSTACLE_TURN)
        return role == SHARE_ONE_SHOT && !switch_has_given_up(lines);
    int64_t waited_ms = clock_ms() - lines->waiting_since_ms;
    return lines->obstacle == OBSTACLE_NONE &&
           (role != SHARE_CONSOLE || waited_ms < CONSOLE_SETTLE_MS) &&
           (role != SHARE_RECORDER || waited_ms < RECORDER_SETTLE_MS);
}

void switch_settle(struct line_switch *lines)
{
    for (switch_advance(lines); !lines->source && is_worth_waiting(lines); switch_advance(lines))
        poll(&(struct pollfd){.fd = lines->fd, .events = POLLIN}, 1, WAITING_TICK_MS);
}
