#include "ui/reporting.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

static void show_paths(struct console *console)
{
    const struct report_paths *saved = &console->report.saved;
    message_show(&console->message, ROLE_GOOD,
                 "Saved the service report as %s and, to print or send, as %s", saved->text,
                 saved->html);
}

static bool save(struct console *console, struct report_paths *out, const char *failure)
{
    const struct console_options *options = console->options;
    struct report_request request = {
        .site = &console->site,
        .feed = console->findings.feed,
        .feed_from = console->findings.feed_from,
        .settings = &console->findings.settings,
        .technician = console->report.technician,
        .note = console->report.note,
    };
    struct error error;
    bool saved = options->save_report(options->context, &request, out, &error);
    if (!saved)
        message_show(&console->message, ROLE_FAULT, "%s: %s", failure, error.text);
    return saved;
}

void reporting_save(struct console *console)
{
    struct console_report *report = &console->report;
    if (!save(console, &report->saved, "No report was saved"))
        return;
    report->changed = false;
    show_paths(console);
    prompt_open_text(&console->prompt, PROMPT_TECHNICIAN, "Your name, for the report",
                     report->technician);
}

/* The first files are removed only once the new ones are complete. */
static void replace(struct console *console)
{
    struct report_paths *saved = &console->report.saved, paths;
    if (!save(console, &paths, "The saved report lacks the new name and note"))
        return;
    if (strcmp(saved->text, paths.text) != 0) {
        remove(saved->text);
        remove(saved->html);
    }
    *saved = paths;
    show_paths(console);
}

void reporting_answer(struct console *console, enum prompt_purpose purpose, const char *answer)
{
    struct console_report *report = &console->report;
    char *kept = purpose == PROMPT_TECHNICIAN ? report->technician : report->note;
    if (answer && strcmp(answer, kept) != 0) {
        text_clean(kept, PROMPT_TEXT_SIZE, answer);
        report->changed = true;
    }
    prompt_close(&console->prompt);
    show_paths(console);
    if (answer && purpose == PROMPT_TECHNICIAN)
        prompt_open_text(&console->prompt, PROMPT_NOTE, "A note for the customer", report->note);
    else if (report->changed)
        replace(console);
}
