/* The units, points and period that `vrftop history` is asked for. The thread that uses the history
 * calls these functions. */
#ifndef HISTORY_EXPORT_SELECTION_H
#define HISTORY_EXPORT_SELECTION_H

#include "history/read/history.h"

/* The lists end in NULL, and belong to the arena that the functions below are given. */
struct history_selection {
    struct period period;
    const char **units;  /* full ids; NULL for all */
    const char **points; /* keys; NULL until they are chosen */
};

/* Chooses the units that the typed ids name. Fails if the history has never had one of them. An id
 * without a device's prefix means that unit of every device. */
bool selection_choose_units(struct history_selection *selection, struct history *history,
                            const char *const *typed, struct arena *arena, struct error *error);

/* Chooses the points of a list such as "room_temp,setpoint" or "all". Fails for a key that is
 * neither recorded nor in the history's maps. Sets `note` if some that the maps have were never
 * recorded. */
bool selection_choose_points(struct history_selection *selection, struct history *history,
                             const char *list, struct arena *arena, struct error *note,
                             struct error *error);

bool selection_has_unit(const struct history_selection *selection, const char *full_id);
bool selection_has_point(const struct history_selection *selection, const char *key);

#endif
