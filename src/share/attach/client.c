#include "share/attach/internal.h"

#include "base/clock.h"
#include "base/text.h"
#include "poll/plan/tiers.h"
#include "share/wire/edit_bytes.h"
#include "site/snapshot.h"

#include <stdlib.h>
#include <string.h>

static struct client *client_of(struct source *source)
{
    return (struct client *)source;
}

static bool close_client(struct source *source)
{
    struct client *client = client_of(source);
    channel_close(&client->channel);
    greeting_free(&client->owner);
    subset_free(client->subset);
    store_free(client->own);
    store_free(client->copy);
    edit_free(&client->reviewed);
    edit_free(&client->edit);
    free(client->devices);
    free(client->prefixes);
    free(client);
    return true;
}

/* There is no copy after the owner has sent a site that cannot be used. */
static void take_snapshot(struct source *source, struct site *snapshot)
{
    struct client *client = client_of(source);
    if (client->copy)
        subset_snapshot(client->subset, store_site(client->copy), snapshot);
    else
        site_copy(snapshot, store_site(client->own));
}

/* Nothing is queued for an owner that hangs. */
static struct byte_writer *begin_message(struct client *client, unsigned type)
{
    return receive_has_stopped(client) ? NULL : channel_begin(&client->channel, type);
}

static void send_empty_message(struct client *client, unsigned type)
{
    if (begin_message(client, type))
        channel_send(&client->channel);
}

/* Only the selected unit is passed on, so that a client adds no other load to the line. */
static void set_focus(struct source *source, const struct unit_ref *selected,
                      const struct unit_ref *visible, size_t visible_count)
{
    struct client *client = client_of(source);
    struct unit_ref ref = {0};
    (void)visible, (void)visible_count;
    if (selected)
        ref = (struct unit_ref){client->devices[selected->device], selected->unit};
    if (client->has_selected == (selected != NULL) &&
        memcmp(&ref, &client->selected, sizeof ref) == 0)
        return;
    struct byte_writer *out = begin_message(client, MESSAGE_SELECT);
    if (!out)
        return;
    client->has_selected = selected != NULL;
    client->selected = ref;
    bytes_put_unsigned(out, client->has_selected);
    bytes_put_unsigned(out, ref.device);
    bytes_put_unsigned(out, ref.unit);
    channel_send(&client->channel);
}

/* Whether the owner has read every cell that a one-shot poller would read. */
static bool has_all_we_need(const struct poll_config *config, const struct site *site,
                            const struct device *device)
{
    struct read_scope scope = {.depth = config->depth, .only = config->only};
    struct cell_list tiers[TIER_COUNT] = {0};
    bool has_all = true;
    if (device->state != DEVICE_OK || !device->map)
        return false;
    tiers_collect(&(struct tier_options){&scope, SITE_NO_UNIT, false}, site, device, tiers);
    for (const struct cell_list *list = tiers; list < tiers + TIER_COUNT; list++) {
        for (size_t i = 0; i < list->count; i++) {
            const struct wanted_cell *wanted = &list->items[i];
            has_all &= device->units[wanted->unit].cells[wanted->cell].state != CELL_UNREAD;
        }
        free(list->items);
    }
    return has_all;
}

/* The owner reads a selected unit before the other values. */
static void select_wanted_unit(struct client *client, const struct site *site)
{
    const char *const *only = client->config->poll.only;
    struct unit_ref ref;
    if (only && only[0] &&
        site_find_unit(site, only[0], &ref.device, &ref.unit, &(struct error){""}))
        set_focus(&client->source, &ref, NULL, 0);
}

static bool first_read_done(struct source *source, double *progress)
{
    struct client *client = client_of(source);
    const struct poll_config *config = &client->config->poll;
    if (!client->copy)
        return true;
    const struct site *site = subset_borrow(client->subset, store_site(client->copy));
    bool done = site_first_read_done(site, progress);
    if (!config->once)
        return done;
    if (receive_is_outdated(client))
        return receive_has_stopped(client);
    for (const struct device *device = site->devices; device < site->devices + site->device_count;
         device++) {
        if (!device->first_read_done && !device_lost(device) &&
            !has_all_we_need(config, site, device)) {
            select_wanted_unit(client, site);
            return false;
        }
    }
    return true;
}

static void acknowledge(struct source *source)
{
    subset_acknowledge(client_of(source)->subset);
    send_empty_message(client_of(source), MESSAGE_ACKNOWLEDGE);
}

static void resume(struct source *source)
{
    send_empty_message(client_of(source), MESSAGE_RESUME);
}

static void get_status(struct source *source, struct source_status *out)
{
    struct client *client = client_of(source);
    const struct share_config *config = client->config;
    *out = (struct source_status){.sharing = SHARING_ATTACHED,
                                  .attached_consoles = client->consoles,
                                  .warning = client->warning,
                                  .keeps_history = client->owner.keeps_history};
    text_copy(out->owner, sizeof out->owner, client->owner_name);
    edits_allowed(client, out->read_only, sizeof out->read_only);
    if (out->warning.text[0])
        return;
    struct error clause;
    if (client->copy && !match_serial(client, &clause))
        receive_describe(client, clause.text, &out->warning);
    else if (config->poll.lines->link.trace && config->role != SHARE_HISTORY_READER)
        receive_describe(client, "has the frames, so the trace gets none", &out->warning);
    else if (config->recorder && !client->owner.keeps_history)
        receive_describe(client, "keeps no history, so none is kept now", &out->warning);
}

static bool read_journal(struct source *source, const char *own_path, struct journal *out,
                         struct error *error)
{
    struct client *client = client_of(source);
    struct byte_reader reply;
    (void)own_path;
    *out = (struct journal){0};
    if (!receive_begin_request(client, MESSAGE_JOURNAL, error) ||
        receive_reply(client, REPLY_WAIT_MS, &reply, error) != REPLY_DONE)
        return false;
    edit_bytes_get_journal(&reply, out);
    if (!reply.failed)
        return true;
    free(out->entries);
    *out = (struct journal){0};
    return receive_fail_damaged(client, error);
}

static bool ask_history(struct source *source, const uint8_t *query, size_t size,
                        struct byte_writer *answer, struct error *error)
{
    struct client *client = client_of(source);
    struct byte_reader reply;
    struct byte_writer *out = receive_begin_request(client, MESSAGE_HISTORY, error);
    if (!out)
        return false;
    bytes_put(out, query, size);
    if (receive_reply(client, REPLY_WAIT_MS, &reply, error) != REPLY_DONE)
        return false;
    bytes_put(answer, reply.data, reply.left);
    return true;
}

static size_t get_prefixes(struct source *source, const struct prefix_pair **pairs)
{
    *pairs = client_of(source)->prefixes;
    return client_of(source)->prefix_count;
}

static const struct source_ops client_ops = {
    .close = close_client,
    .snapshot = take_snapshot,
    .acknowledge = acknowledge,
    .review = edits_review,
    .first_read_done = first_read_done,
    .focus = set_focus,
    .resume = resume,
    .refresh_review = edits_refresh_review,
    .submit = edits_submit,
    .edit_status = edits_status,
    .status = get_status,
    .read_journal = read_journal,
    .ask_history = ask_history,
    .prefixes = get_prefixes,
};

struct source *client_open(struct share_config *config, const struct link_target *target, int fd,
                           const struct peer *owner)
{
    struct client *client = memory_new(1, sizeof *client);
    struct greeting greeting;
    client->source = (struct source){.ops = &client_ops, .fd = fd};
    client->config = config;
    client->channel = (struct channel){.fd = fd, .limit = REPLY_LIMIT};
    client->peer = *owner;
    client->target = target;
    client->opened_ms = client->received_ms = clock_ms();
    error_set(&client->review_problem, CONSENT_OUTDATED);
    greeting_make(config, &greeting);
    greeting_put(channel_begin(&client->channel, MESSAGE_GREETING), &greeting);
    channel_send(&client->channel);
    greeting_free(&greeting);
    return &client->source;
}

enum client_state client_update(struct source *source)
{
    struct client *client = client_of(source);
    char why[ERROR_SIZE];
    receive_all(client);
    source->can_write = client->state == CLIENT_ATTACHED && edits_allowed(client, why, sizeof why);
    return client->state;
}

pid_t client_owner_pid(struct source *source)
{
    return client_of(source)->peer.pid;
}

void client_describe(struct source *source, struct error *out)
{
    struct client *client = client_of(source);
    bool answers = client->problem.text[0] != '\0';
    receive_describe(client, answers ? client->problem.text : OWNER_IS_SILENT, out);
}

void client_describe_how_to_stop(struct source *source, struct error *out)
{
    struct client *client = client_of(source);
    bool is_recorder = client->owner_name[0] ? client->owner.role == SHARE_RECORDER
                                             : peer_runs_record(&client->peer);
    receive_describe(client, "", out);
    text_append(out->text, sizeof out->text, ": %s",
                is_recorder ? "stop it first (the service: systemctl stop vrftop)"
                            : "quit it first");
}
