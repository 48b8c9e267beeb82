/* A map's text with places for values, such as "Its master {name(master)} is set to {master.mode}".
 * A phrase belongs to its map, so any thread may read it. diagnose/wording.h fills it in. */
#ifndef MAP_PHRASE_H
#define MAP_PHRASE_H

#include "map/expr.h"

enum phrase_part {
    PHRASE_TEXT,   /* `text` as it stands */
    PHRASE_VALUE,  /* the point of `reference`, with its label or unit */
    PHRASE_NUMBER, /* `formula` */
    PHRASE_CHOICE, /* `text` if `condition` is true, and otherwise `other_text` */
    PHRASE_ID,     /* these three tell of the unit of `reference` */
    PHRASE_NAME,
    PHRASE_FAULTS,
};

/* In the text of a finding, these names in braces stand for figures that the diagnosis works out.
 * They stay in a PHRASE_TEXT. */
#define PHRASE_FIGURES                                                                             \
    {                                                                                              \
        "duration", "mean", "peak", "point", "value", "count", "date", NULL                        \
    }

/* One part of a phrase, and the parts after it. */
struct phrase {
    enum phrase_part part;
    const char *text, *other_text;
    struct reference reference;
    const struct formula *formula;
    const struct expr *condition;
    const struct phrase *next;
};

#endif
