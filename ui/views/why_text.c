#include "ui/views/why_text.h"

#include "base/text.h"

#include <string.h>

#define INDENT 2

static void write_marked(struct page *page, const char *mark, enum role role, const char *text)
{
    struct screen_span span = page_line(page);
    span_printf(&span, role, "%s ", mark);
    page_wrap(page, span, role, text);
}

void why_text_reasons(struct page *page, const struct reasons *reasons, enum severity severity)
{
    const char *mark = severity == SEVERITY_FAULT    ? MARK_FAULT
                       : severity == SEVERITY_NOTICE ? MARK_NOTICE
                                                     : " ";
    for (size_t i = 0; i < reasons->count; i++)
        if (reasons->list[i].rule->severity == severity)
            write_marked(page, mark, display_severity(severity), reasons->list[i].text);
}

void why_text_labelled(struct page *page, int indent, const char *label, const char *text)
{
    if (!text || !text[0])
        return;
    struct screen_span span = page_line(page);
    span.x += indent;
    span_print(&span, ROLE_DIM, label);
    page_wrap(page, span, ROLE_TEXT, text);
}

static void write_times(const struct site *site, struct page *page, int indent,
                        const struct finding *finding)
{
    char text[256];
    const struct episode *last = &finding->episodes[finding->episode_count - 1];
    text_format(text, sizeof text, "%s %s", last->open ? "since" : "from",
                display_time(site, last->from).text);
    if (!last->open)
        text_append(text, sizeof text, " to %s", display_time(site, last->to).text);
    text_append(text, sizeof text, "; %zu episode%s, %.1f h in all", finding->episode_count,
                text_plural(finding->episode_count), (double)finding->seconds / 3600);
    why_text_labelled(page, indent, "When:   ", text);
}

static void write_advice(struct page *page, int indent, const struct finding *finding)
{
    why_text_labelled(page, indent, "Likely: ", finding->rule->cause);
    why_text_labelled(page, indent, "Check:  ", finding->rule->check);
}

void why_text_finding(const struct site *site, struct page *page, int indent,
                      const struct finding *finding)
{
    page_text(page, indent, ROLE_TEXT, finding->text);
    write_times(site, page, indent, finding);
    write_advice(page, indent, finding);
}

static void write_summary(const struct site *site, struct page *page, const char *lead,
                          const struct finding *finding)
{
    char text[640];
    const char *title = finding->rule->title;
    if (strncmp(finding->text, title, strlen(title)) == 0)
        text_format(text, sizeof text, "%s%s", lead, finding->text);
    else
        text_format(text, sizeof text, "%s%s: %s", lead, title, finding->text);
    write_marked(page, MARK_FINDING, ROLE_FINDING, text);
    write_times(site, page, INDENT, finding);
}

static void write_ended(const struct site *site, struct page *page, const struct finding *finding)
{
    char text[640];
    text_format(text, sizeof text, "Until %s: %s",
                display_time(site, why_finding_time(finding)).text, finding->text);
    if (finding->episode_count > 1)
        text_append(text, sizeof text, " (the last of %zu episodes)", finding->episode_count);
    page_text(page, INDENT, ROLE_DIM, text);
}

/* If the system's finding stands for the unit's, the system's has the advice that applies. */
static void write_open(const struct site *site, struct page *page, const struct unit_finding *at)
{
    const struct finding *system =
        at->folded_into && at->folded_into->open ? at->folded_into : NULL;
    write_summary(site, page, "", at->finding);
    if (system) {
        char lead[SITE_ID_SIZE + 8];
        text_format(lead, sizeof lead, "On %s: ", system->unit);
        write_summary(site, page, lead, system);
    }
    write_advice(page, INDENT, system ? system : at->finding);
}

void why_text_findings(const struct view_context *context, struct page *page,
                       struct located_unit located)
{
    for (struct unit_finding at = {0}; why_next_finding(context->why, located, &at);)
        if (at.finding->open)
            write_open(context->site, page, &at);
    for (struct unit_finding at = {0}; why_next_finding(context->why, located, &at);)
        if (!at.finding->open)
            write_ended(context->site, page, at.finding);
}

void why_text_doubt(const struct why *why, struct page *page)
{
    char text[ERROR_SIZE + 80] = "Findings are not known for this moment.";
    if (why->state == FEED_CATCHING_UP)
        text_format(text, sizeof text, "Findings are not known yet: %d%% of the history is read.",
                    (int)(why->progress * 100));
    else if (why->awaits_past)
        text_copy(text, sizeof text, "Findings are not known yet: " PAST_BEING_MADE ".");
    else if (why->state == FEED_NO_PAST)
        text_format(text, sizeof text, "Findings may be missing. The history cannot be read: %s",
                    why->error.text);
    if (why->state != FEED_CURRENT)
        write_marked(page, MARK_UNCERTAIN, ROLE_STALE, text);
}
