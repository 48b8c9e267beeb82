/* An edit that is to be shown to the user for review, with notes on how it was put together. The
 * caller owns a proposal, and frees it with proposal_free(). Main thread only. */
#ifndef UI_MODEL_PROPOSAL_H
#define UI_MODEL_PROPOSAL_H

#include "edit/edit.h"

struct proposal {
    struct edit edit;
    char *notes; /* one line for each unit or change that is left out or is uncertain */
    size_t notes_size;
    bool is_undo;
};

/* Returns a proposal with no changes, and with room for `note_count` notes. */
struct proposal proposal_new(size_t note_count);

/* Proposes the reverse of the changes that `done` sent. */
struct proposal proposal_to_undo(const struct edit *done, const struct site *site);

/* Proposes again the changes that were not sent because the site changed after their review. */
struct proposal proposal_to_retry(const struct edit *done, const struct site *site);

void proposal_free(struct proposal *proposal);

#endif
