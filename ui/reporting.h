/* Saves the service report. The key saves one at once, so that no answer is needed. The prompt then
 * asks for the technician's name and a note, and the report is replaced if either has changed.
 * Main thread only. */
#ifndef UI_REPORTING_H
#define UI_REPORTING_H

#include "ui/state.h"

void reporting_save(struct console *console);

/* Takes the answer to PROMPT_TECHNICIAN or PROMPT_NOTE. A cancelled prompt has the answer NULL. */
void reporting_answer(struct console *console, enum prompt_purpose purpose, const char *answer);

#endif
