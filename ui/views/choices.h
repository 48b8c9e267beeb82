/* The panel at the bottom of the editor. It shows what may be chosen for the field under the
 * cursor, and why the other choices are forbidden. Main thread only. */
#ifndef UI_VIEWS_CHOICES_H
#define UI_VIEWS_CHOICES_H

#include "ui/model/form.h"

/* `edit` holds the form's changes, because the rules judge a choice together with them. */
void choices_draw(const struct form *form, const struct edit *edit, struct rect area);

#endif
