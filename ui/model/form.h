/* A form's contents: the settings that its units have in common, and what the user has put in.
 * A field holds only the user's words, never a reading, so polling cannot disturb it and an
 * untouched field cannot be written. */
#ifndef UI_MODEL_FORM_H
#define UI_MODEL_FORM_H

#include "ui/model/display.h"

#define FORM_CHOICES_MAX 64

struct form_field {
    const struct point *point;  /* of the first unit */
    char text[VALUE_TEXT_SIZE]; /* empty while it is left alone */
    bool typed;                 /* rather than picked or stepped */
};

/* Start from a zeroed struct. */
struct form {
    const struct site *site; /* the console's snapshot, whatever it holds at the time */
    const struct display *display;
    struct unit_set units;
    struct form_field *fields;
    int count, cursor;
};

/* False if the units have no setting in common. */
bool form_open(struct form *form, const struct unit_set *units, const struct site *site,
               const struct display *display);
void form_free(struct form *form);

/* The reading, where all the units agree; otherwise false. */
bool form_reading(const struct form *form, const struct form_field *field, struct value *out);

/* What a text in this field would mean for the first unit. */
bool form_parse(const struct form *form, const struct form_field *field, struct value *out,
                struct error *error);

/* The keys of the field's named values. */
size_t form_choices(const struct form_field *field, const char *keys[FORM_CHOICES_MAX]);
bool form_accepts_typing(const struct form_field *field);

/* What may be typed: "16 to 30 °C". */
void form_describe_range(const struct form *form, const struct form_field *field, char *out,
                         size_t size);

/* Picks the next (1) or previous (-1) choice or number. */
void form_step(const struct form *form, struct form_field *field, int step);

/* Takes a character or a backspace; false if it has no place in the field. */
bool form_type(struct form_field *field, int code);

/* Adds the changed fields to `edit`. A unit that cannot take them all is left out whole, with a
 * line in `notes`. */
void form_collect(const struct form *form, struct edit *edit, char *notes, size_t size);

/* For how many units the rules forbid `trial`, beside what `edit` holds; and the first reason. */
size_t form_count_forbidden(const struct form *form, const struct edit *edit,
                            const struct form_field *trial, char *why, size_t size);

#endif
