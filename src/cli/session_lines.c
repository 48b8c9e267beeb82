/* Opens the source for a session's lines. */
#include "cli/session.h"

#include "base/clock.h"
#include "cli/one_shot.h"
#include "share/share.h"
#include "share/split.h"

struct source *session_open_lines(struct session *session, struct error *error)
{
    static const enum share_role roles[] = {[SESSION_CONSOLE] = SHARE_CONSOLE,
                                            [SESSION_RECORD] = SHARE_RECORDER,
                                            [SESSION_ONE_SHOT] = SHARE_ONE_SHOT,
                                            [SESSION_READ_HISTORY] = SHARE_HISTORY_READER};
    session->config.once = session->purpose == SESSION_ONE_SHOT;
    struct share_config config = {
        .role = roles[session->purpose],
        .poll = session->config,
        .address_assumed = session_assumes_address(session),
        .arena = &session->arena,
        .journal = session->journal[0] ? session->journal : NULL,
        .read_only = session->read_only,
        .own_journal = session->options->journal,
        .recorder = session->config.once ? NULL : session->recorder,
        .deadline_ms = clock_ms() + one_shot_wait_ms(session->options->one_shot, INT_MAX),
    };
    bool only_reads = session->config.once && !config.poll.journal && !session->options->dry_run;
    return only_reads && split_is_needed(&config) ? split_open(&config)
                                                  : share_open(&config, error);
}
