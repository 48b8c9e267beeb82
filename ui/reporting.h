/* Saves the service report, and asks for the name and the note that go in it. Main thread only. */
#ifndef UI_REPORTING_H
#define UI_REPORTING_H

#include "ui/state.h"

/* Asks nothing. The report has the name and the note that were last given. */
void reporting_save(struct console *console);

/* Asks for the technician's name and a note, and then saves a report. */
void reporting_sign(struct console *console);

/* Takes the answer to PROMPT_TECHNICIAN or PROMPT_NOTE. A cancelled prompt has the answer NULL. */
void reporting_answer(struct console *console, enum prompt_purpose purpose, const char *answer);

#endif
