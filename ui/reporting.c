#include "ui/reporting.h"

#include "base/text.h"

void reporting_save(struct console *console)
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
    struct report_paths saved;
    struct error error;
    if (options->save_report(options->context, &request, &saved, &error))
        message_show(&console->message, ROLE_GOOD,
                     "Saved the service report as %s and, to print or send, as %s%s", saved.text,
                     saved.html, request.technician[0] ? "" : " (S signs one with your name)");
    else
        message_show(&console->message, ROLE_FAULT, "No report was saved: %s", error.text);
}

void reporting_sign(struct console *console)
{
    prompt_open_text(&console->prompt, PROMPT_TECHNICIAN, "Your name, for the report",
                     console->report.technician);
}

void reporting_answer(struct console *console, enum prompt_purpose purpose, const char *answer)
{
    struct console_report *report = &console->report;
    if (answer)
        text_clean(purpose == PROMPT_TECHNICIAN ? report->technician : report->note,
                   PROMPT_TEXT_SIZE, answer);
    prompt_close(&console->prompt);
    if (answer && purpose == PROMPT_TECHNICIAN)
        prompt_open_text(&console->prompt, PROMPT_NOTE, "A note for the customer", report->note);
    else if (answer)
        reporting_save(console);
}
