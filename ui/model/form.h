/* The contents of the edit form: the settings that its units have in common, and what the user has
 * entered. A field holds only the user's input, never a reading. Polling therefore cannot change a
 * field, and a field that the user has not touched cannot be written. The caller owns a form. Main
 * thread only. */
#ifndef UI_MODEL_FORM_H
#define UI_MODEL_FORM_H

#include "edit/edit.h"
#include "ui/model/display.h"

#define FORM_CHOICES_MAX 64

struct form_field {
    const struct point *point;  /* the first unit's point */
    char text[VALUE_TEXT_SIZE]; /* empty if the setting is to stay unchanged */
    bool typed;                 /* the text was typed, not picked or stepped */
};

/* Start from a zeroed struct. */
struct form {
    const struct site *site; /* the console's snapshot, which changes while the form is open */
    const struct display *display;
    struct unit_set units;
    struct form_field *fields;
    int count, cursor;
};

/* Replaces the form with an empty form for the units. Returns false if they have no setting in
 * common. */
bool form_open(struct form *form, const struct unit_set *units, const struct site *site,
               const struct display *display);
void form_free(struct form *form);

/* Gives the field's current reading. Returns false if the units have different readings. */
bool form_reading(const struct form *form, const struct form_field *field, struct value *out);

/* Parses the field's text as a value for the first unit. */
bool form_parse(const struct form *form, const struct form_field *field, struct value *out,
                struct error *error);

/* Puts the keys of the field's named values in `keys`, and returns their number. */
size_t form_choices(const struct form_field *field, const char *keys[FORM_CHOICES_MAX]);
bool form_accepts_typing(const struct form_field *field);

/* Describes what may be typed in the field, such as "16 to 30 °C". */
void form_describe_range(const struct form *form, const struct form_field *field, char *out,
                         size_t size);

/* Sets the field to the next (`step` is 1) or previous (-1) choice or number. */
void form_step(const struct form *form, struct form_field *field, int step);

/* Applies a character or a backspace to the field. Returns false if the field does not accept the
 * character. */
bool form_type(struct form_field *field, int code);

/* Adds the changed fields to `edit`. If any of them is not valid for a unit, that whole unit is
 * left out, and `notes` gets a line that says so. */
void form_collect(const struct form *form, struct edit *edit, char *notes, size_t size);

/* Returns the number of units for which the rules forbid `trial`, taken together with the changes
 * in `edit`. `why` gets the reason for the first such unit. */
size_t form_count_forbidden(const struct form *form, const struct edit *edit,
                            const struct form_field *trial, char *why, size_t size);

#endif
