#include "cli/console_session.h"

#include "base/clock.h"
#include "base/text.h"
#include "report/service.h"
#include "ui/console.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A port or a nearby host that cannot be had says so well within this. */
#define OPEN_PATIENCE_MS 250

struct visit {
    const struct session *session;
    time_t began;
};

/* A new file in `folder`, never one that exists. */
static FILE *create_report(const char *folder, time_t now, char *path, size_t size)
{
    char stamp[32];
    FILE *file = NULL;
    clock_format_local(now, "%Y%m%d-%H%M%S", stamp, sizeof stamp);
    errno = EEXIST;
    for (int copy = 1; !file && errno == EEXIST; copy++) {
        text_format(path, size, "%s/vrftop-report-%s", folder, stamp);
        if (copy > 1)
            text_append(path, size, "-%d", copy);
        text_append(path, size, ".txt");
        file = fopen(path, "wxe");
    }
    return file;
}

static bool save_report(void *context, const struct site *site, char *path, size_t size,
                        struct error *error)
{
    const struct visit *visit = context;
    struct journal journal = {0};
    if (site->features.live && visit->session->journal[0] &&
        !journal_read(visit->session->journal, &journal, error))
        return false;
    const char *home = getenv("HOME");
    FILE *file = create_report(".", site->time, path, size);
    if (!file && home)
        file = create_report(home, site->time, path, size);
    if (file)
        service_report(file, site, &journal, visit->began);
    free(journal.entries);
    return (file && fclose(file) == 0) ||
           error_set(error, "cannot write %s: %s", path, strerror(errno));
}

bool console_session_run(struct session *session, const struct options *options, bool demo,
                         struct error *error)
{
    const struct site_file *file = &session->file;
    struct visit visit = {session, time(NULL)};
    struct console_options console = {
        .theme = options->theme ? options->theme : file->theme,
        .journal = session->journal[0] ? session->journal : NULL,
        .relock_ms = options->relock_ms,
        .demo = demo,
        .fahrenheit = options->fahrenheit || file->fahrenheit,
        .mouse = options->mouse || file->mouse,
        .save_report = save_report,
        .context = &visit,
    };
    session->config.depth = DEPTH_EVERYTHING;
    session->config.journal = session->read_only ? NULL : console.journal;
    return console_check(&console, error) && session_start(session, error) &&
           source_wait_open(session->source, OPEN_PATIENCE_MS, error) &&
           console_run(session->source, &console, error);
}
