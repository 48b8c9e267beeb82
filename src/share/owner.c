#include "share/owner.h"

#include "share/serve/server.h"

void owner_start(struct line_owner *owner, const struct share_config *config)
{
    struct poll_config poll = config->poll;
    if (config->role != SHARE_ONE_SHOT)
        owner->server = server_new(config);
    poll.unattended = config->role == SHARE_RECORDER;
    owner->recorder = config->recorder;
    if (owner->recorder)
        poll.listener = (struct event_listener){recorder_add_event, owner->recorder};
    owner->poller = poller_open(&poll);
    if (owner->recorder) {
        owner->recorder_handle = poller_open_handle(owner->poller, &(struct edit_author){0});
        recorder_start(owner->recorder, owner->recorder_handle);
    }
    if (owner->server)
        server_start(owner->server, owner->poller);
}

bool owner_stop(struct line_owner *owner)
{
    if (owner->server)
        server_stop(owner->server);
    if (owner->recorder) {
        recorder_stop(owner->recorder);
        source_close(owner->recorder_handle);
    }
    bool ended = source_close(owner->poller);
    if (owner->server)
        server_free(owner->server);
    *owner = (struct line_owner){0};
    return ended;
}

bool owner_must_hand_over(struct line_owner *owner)
{
    return server_has_waiting_recorder(owner->server) && poller_end_editing(owner->poller);
}

void owner_status(const struct line_owner *owner, struct source_status *out)
{
    bool is_found = owner->server && server_has_all_names(owner->server);
    out->sharing = owner->server ? SHARING_OWNER : SHARING_NONE;
    out->attached_consoles = owner->server ? server_console_count(owner->server) : 0;
    out->keeps_history = owner->recorder != NULL;
    if (owner->recorder)
        recorder_warning(owner->recorder, &out->warning);
    if (out->warning.text[0] || is_found)
        return;
    out->warning = owner->other_owner;
    if (owner->server && !out->warning.text[0])
        error_set(&out->warning, "no other vrftop can attach, because another process holds the "
                                 "line's socket; `ss -xlp` shows it");
}
