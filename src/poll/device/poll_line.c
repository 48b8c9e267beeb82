/* A line and the states of its devices: what is done when one device is lost, and what is done to
 * all of them when the line itself fails or cannot be trusted. */
#include "poll/device/internal.h"

#include "base/clock.h"

#include <stdlib.h>

#define RETRY_MS 500
#define RETRY_UNKNOWN_MS 5000 /* for a device that fits no map */
#define TIMEOUTS_BETWEEN_RETRIES 10

/* One call of the link may wait for a connection, for silence and for the reply. */
#define STUCK_AFTER_TIMEOUTS 3
#define STUCK_MARGIN_MS 5000

struct poll_line *poll_line_new(const struct line_setup *setup)
{
    static const struct serial usual = {9600, 'N', 1};
    const struct line_config *config = setup->config;
    const struct map *first_map = config->devices[0].map;
    struct link_options options = config->link;
    options.cancel_fd = shared_cancel_fd(setup->shared);
    options.serial = serial_merge(options.serial, first_map ? first_map->serial : usual);

    struct poll_line *line = memory_new(1, sizeof *line);
    *line = (struct poll_line){.setup = *setup,
                               .link = link_new(&options),
                               .ran_ms = clock_ms(),
                               .devices = memory_new(config->device_count, sizeof *line->devices)};
    for (size_t i = 0; i < config->device_count; i++)
        line->devices[i] = (struct device_poller){.line = line,
                                                  .config = &config->devices[i],
                                                  .index = setup->first_device + i,
                                                  .state = STATE_UNIDENTIFIED,
                                                  .serial = options.serial,
                                                  .refusals = refusals_new(),
                                                  .schedule = schedule_new(setup->scope)};
    struct store *store = shared_lock(setup->shared);
    line->index = store_add_line(store, options.target.text, link_priority(line->link));
    store_set_traffic(store, line->index, link_traffic(line->link));
    shared_unlock(setup->shared);
    return line;
}

void poll_line_free(struct poll_line *line)
{
    for (size_t i = 0; i < poll_line_device_count(line); i++) {
        schedule_free(line->devices[i].schedule);
        refusals_free(line->devices[i].refusals);
    }
    free(line->devices);
    link_free(line->link);
    free(line);
}

size_t poll_line_device_count(const struct poll_line *line)
{
    return line->setup.config->device_count;
}

struct device_poller *poll_line_device(struct poll_line *line, size_t index)
{
    return &line->devices[index];
}

const struct error *poll_line_error(const struct poll_line *line)
{
    return &line->error;
}

int poll_line_priority(const struct poll_line *line)
{
    return link_priority(line->link);
}

void poll_line_publish(struct poll_line *line, struct store *store)
{
    store_set_traffic(store, line->index, link_traffic(line->link));
    shared_publish(line->setup.shared);
}

const struct device *device_poller_device(const struct device_poller *poller)
{
    return &shared_view(poller->line->setup.shared)->devices[poller->index];
}

enum poll_state device_poller_state(const struct device_poller *poller)
{
    return poller->state;
}

bool device_poller_is_down(const struct device_poller *poller)
{
    return poll_state_is_down(poller->state);
}

void device_poller_event(struct device_poller *poller, enum poll_event event)
{
    poller->state = poll_state_after(poller->state, event);
}

static void tell_all_devices(struct poll_line *line, enum poll_event event)
{
    for (size_t i = 0; i < poll_line_device_count(line); i++)
        device_poller_event(&line->devices[i], event);
}

/* A retry of a silent device takes a whole timeout. While other devices use the line, the retries
 * are spaced so that together they take about a tenth of its time. */
static int64_t retry_delay_ms(const struct poll_line *line, enum device_state state)
{
    size_t down = 0;
    for (size_t i = 0; i < poll_line_device_count(line); i++)
        down += device_poller_is_down(&line->devices[i]);
    if (state == DEVICE_SILENT && down < poll_line_device_count(line))
        return TIMEOUTS_BETWEEN_RETRIES * (int64_t)down * line->setup.config->link.timeout_ms;
    return state == DEVICE_UNKNOWN ? RETRY_UNKNOWN_MS : RETRY_MS;
}

void device_poller_lose(struct device_poller *poller, enum device_state state)
{
    struct poll_line *line = poller->line;
    const struct device *device = device_poller_device(poller);
    bool gives_up = line->setup.policy->gives_up;
    device_poller_event(poller, gives_up ? POLL_GIVEN_UP : POLL_LOST);
    poller->retry_ms = clock_ms() + retry_delay_ms(line, state);
    /* The control cells are kept only to tell when a restart has ended. */
    if (state != DEVICE_BLANK)
        poller->control_cells = (struct control_cells){0};

    struct store *store = shared_lock(line->setup.shared);
    store_set_state(store, device, state, line->error.text);
    if (gives_up)
        store_set_progress(store, device, 1, true);
    poll_line_publish(line, store);
}

static void lose_all_devices(struct poll_line *line, enum device_state state)
{
    for (size_t i = 0; i < poll_line_device_count(line); i++)
        device_poller_lose(&line->devices[i], state);
}

bool poll_line_open(struct poll_line *line)
{
    bool open = link_open(line->link, &line->error) != LINK_DOWN;
    if (!open)
        lose_all_devices(line, DEVICE_OFFLINE);
    return open;
}

/* The replies to the probes cannot be trusted either, so each device is identified again, at
 * once. */
static void withdraw_all_devices(struct poll_line *line)
{
    struct store *store = shared_lock(line->setup.shared);
    for (size_t i = 0; i < poll_line_device_count(line); i++) {
        struct device_poller *poller = &line->devices[i];
        store_withdraw(store, device_poller_device(poller));
        schedule_reset_progress(poller->schedule);
        device_poller_event(poller, POLL_LOST);
        poller->retry_ms = 0;
    }
    poll_line_publish(line, store);
}

static void note_running(struct poll_line *line)
{
    shared_lock(line->setup.shared);
    line->ran_ms = clock_ms();
    shared_unlock(line->setup.shared);
}

enum link_result poll_line_check_result(struct poll_line *line, enum link_result result)
{
    note_running(line);
    bool untrusted = link_take_invalidation(line->link);
    if (untrusted)
        withdraw_all_devices(line);
    if (result == LINK_OTHER_MASTER) {
        if (!line->paused)
            pause_begin(&line->pause, clock_ms());
        line->paused = true;
        lose_all_devices(line, DEVICE_PAUSED);
        return result;
    }
    if (untrusted)
        error_set(&line->error, "what was read may have been another master's replies; try again");
    if (result == LINK_CANCELLED) {
        line->cancelled = true;
        tell_all_devices(line, POLL_CANCELLED);
        return result;
    }
    /* When the port comes back, other devices may be behind it. */
    if (result == LINK_DOWN)
        tell_all_devices(line, POLL_LINK_DROPPED);
    return untrusted ? LINK_OTHER_MASTER : result;
}

bool poll_line_confirm_last_reply(struct poll_line *line)
{
    line->last_reply_confirmed = true;
    if (line->paused)
        return false;
    enum link_result result =
        poll_line_check_result(line, link_await_late_reply(line->link, &line->error));
    return result != LINK_OTHER_MASTER && result != LINK_CANCELLED;
}

bool poll_line_must_confirm(const struct poll_line *line)
{
    return line->setup.policy->confirms_last_reply && !line->last_reply_confirmed;
}

bool poll_line_is_paused(const struct poll_line *line)
{
    return line->paused;
}

static void end_pause(struct poll_line *line)
{
    line->paused = false;
    for (size_t i = 0; i < poll_line_device_count(line); i++)
        line->devices[i].retry_ms = 0;
}

void poll_line_resume(struct poll_line *line)
{
    if (!line->paused)
        return;
    link_allow_shared_bus(line->link);
    end_pause(line);
}

void poll_line_tick(struct poll_line *line)
{
    note_running(line);
    if (!line->paused || !line->setup.unattended)
        return;
    enum pause_step step = pause_take_step(&line->pause, clock_ms());
    if (step == PAUSE_FORGET)
        link_forget_other_master(line->link);
    else if (step == PAUSE_END)
        end_pause(line);
}

bool poll_line_is_stuck(const struct poll_line *line)
{
    int64_t limit_ms =
        STUCK_AFTER_TIMEOUTS * (int64_t)line->setup.config->link.timeout_ms + STUCK_MARGIN_MS;
    bool all_lost = true;
    for (size_t i = 0; i < poll_line_device_count(line); i++)
        all_lost &= device_lost(device_poller_device(&line->devices[i]));
    return !all_lost && clock_ms() - line->ran_ms > limit_ms;
}

bool poll_line_is_cancelled(const struct poll_line *line)
{
    return line->cancelled;
}
