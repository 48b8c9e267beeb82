#include "ui/compare.h"

#include "base/text.h"
#include "base/time_text.h"
#include "ui/snapshot.h"
#include "ui/views/diff.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define DEFAULT_SECONDS ((time_t)24 * 3600)
#define FIRST_READ_SECONDS 255 /* the longest that a first read is taken to last */

void compare_keep_first_read(struct console *console)
{
    const struct site *site = &console->site;
    double progress;
    if (console->first_read.device_count || console->has_past || !site->features.live ||
        !site_first_read_done(site, &progress))
        return;
    bool any_read = false;
    for (size_t i = 0; i < site->device_count; i++)
        any_read |= site->devices[i].state == DEVICE_OK && site->devices[i].map;
    if (any_read)
        site_copy_without_trends(&console->first_read, site);
}

/* The view takes `other` over. */
static void open_view(struct console *console, struct site other, const char *name)
{
    struct diff_view_state *view = console->views[VIEW_DIFF].state;
    diff_view.release(view);
    *view = (struct diff_view_state){.other = other};
    text_clean(view->other_name, sizeof view->other_name, name);
    console_open_view(console, VIEW_DIFF);
}

/* Moves the source back to the moment on the screen. */
static void go_back(struct console *console)
{
    struct error error;
    if (!console->travel.in_past ||
        !source_seek(console->source, console->site.time, SEEK_EXACT, &error))
        source_return(console->source);
    snapshot_take(console);
}

static struct site snapshot_and_go_back(struct console *console)
{
    struct site site = {0};
    source_snapshot(console->source, &site);
    go_back(console);
    return site;
}

void compare_ask(struct console *console)
{
    if (console->travel.in_past && console_top_id(console) != VIEW_DIFF) {
        source_return(console->source);
        open_view(console, snapshot_and_go_back(console),
                  console->travel.has_present ? "when this view was opened"
                                              : "the end of the history");
        return;
    }
    const char *question = console->has_past ? "Since (03:00, 7d, a saved dump; Enter for a day)"
                           : console->site.features.live
                               ? "Since (a saved dump; Enter for the first read)"
                               : "Compare with (a saved dump)";
    prompt_open_text(&console->prompt, PROMPT_COMPARE, question, "");
}

/* Leaves the source at that moment. A moment that cannot be read holds nothing. */
static struct diff_coverage coverage_at(struct source *source, time_t when)
{
    struct site site = {0};
    struct error error;
    if (!source_seek(source, when, SEEK_EARLIER, &error))
        return (struct diff_coverage){0};
    source_snapshot(source, &site);
    struct diff_coverage coverage = diff_coverage(&site);
    site_free(&site);
    return coverage;
}

/* A history begins before the site has been read. Finds the end of that first read, by halving. If
 * a part never answers, it is the moment after which nothing more was read. */
static time_t find_first_read(struct source *source, struct period recorded)
{
    time_t low = recorded.from, high = recorded.from + FIRST_READ_SECONDS;
    high = high < recorded.to ? high : recorded.to;
    size_t most = coverage_at(source, high).values;
    while (low < high) {
        time_t middle = low + (high - low) / 2;
        struct diff_coverage coverage = coverage_at(source, middle);
        if (coverage.whole || coverage.values >= most)
            high = middle;
        else
            low = middle + 1;
    }
    return high;
}

static bool compare_with_time(struct console *console, time_t when, struct error *error)
{
    struct period recorded;
    if (!console->has_past)
        return error_set(error, VIEW_NO_HISTORY);
    if (when > time(NULL))
        return error_set(error, "That is in the future.");
    if (!source_recorded_period(console->source, &recorded, error))
        return error_wrap(error, "Cannot compare");
    bool too_early = when < recorded.from;
    if (!source_seek(console->source, too_early ? find_first_read(console->source, recorded) : when,
                     SEEK_EARLIER, error)) {
        go_back(console);
        return error_wrap(error, "Cannot compare");
    }
    struct site then = snapshot_and_go_back(console);
    open_view(console, then,
              too_early           ? "the first read in the history"
              : then.time != when ? "the last record before that time"
                                  : "");
    return true;
}

static bool compare_with_default(struct console *console, struct error *error)
{
    if (console->has_past)
        return compare_with_time(console, console->site.time - DEFAULT_SECONDS, error);
    if (!console->first_read.device_count)
        return error_set(error, "%s; make one with `vrftop dump --format json`.",
                         console->site.features.live
                             ? "The site has not been read whole yet. Wait, or name a saved dump"
                             : "Name another saved dump");
    struct site first = {0};
    site_copy(&first, &console->first_read);
    open_view(console, first, "the first read of this run");
    return true;
}

/* A word that names a file is a file, even if it could be a time too. Only a regular file is
 * opened, because a pipe or a port could block the console. */
static bool compare_with_text(struct console *console, const char *text, struct error *error)
{
    const struct console_options *options = console->options;
    const char *home = getenv("HOME");
    bool in_home = home && strncmp(text, "~/", 2) == 0;
    char path[PATH_MAX];
    text_format(path, sizeof path, "%s%s", in_home ? home : "", text + in_home);
    struct stat status;
    time_t when;
    if (stat(path, &status) != 0)
        return time_parse(text, time(NULL), &when, error)
                   ? compare_with_time(console, when, error)
                   : (console->has_past ? error_wrap(error, "There is no such file")
                                        : error_set(error, "There is no file %s.", path));
    struct site saved = {0};
    if (!S_ISREG(status.st_mode))
        return error_set(error, "%s is not a saved dump.", path);
    if (!options->load_dump(options->dump_context, path, &saved, error))
        return false;
    open_view(console, saved, text);
    return true;
}

bool compare_with_typed(struct console *console, const char *text)
{
    struct error error;
    if (text[0] ? compare_with_text(console, text, &error) : compare_with_default(console, &error))
        return true;
    message_show(&console->message, ROLE_NOTICE, "%s", error.text);
    return false;
}
