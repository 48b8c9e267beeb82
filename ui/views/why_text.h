/* Writes reasons and findings in full, for the details and the findings view. Main thread only. */
#ifndef UI_VIEWS_WHY_TEXT_H
#define UI_VIEWS_WHY_TEXT_H

#include "diagnose/reasons.h"
#include "ui/views/view.h"

/* The reasons of one severity. */
void why_text_reasons(struct page *page, const struct reasons *reasons, enum severity severity);

/* The unit's findings. Those that have ended come last, and briefly. */
void why_text_findings(const struct view_context *context, struct page *page,
                       struct located_unit located);

/* The lines that follow a finding's title: what was measured and when, the likely cause and what
 * to check. */
void why_text_finding(const struct site *site, struct page *page, int indent,
                      const struct finding *finding);

/* A dim label, and a wrapped text beside it. Writes nothing if the text is NULL or empty. */
void why_text_labelled(struct page *page, int indent, const char *label, const char *text);

/* Says so if findings may be missing from the list; otherwise writes nothing. */
void why_text_doubt(const struct why *why, struct page *page);

#endif
