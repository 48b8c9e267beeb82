#include "ui/model/proposal.h"

#include "base/text.h"

#include <stdlib.h>

#define NOTE_SIZE 1024

struct proposal proposal_new(size_t note_count)
{
    size_t size = note_count * NOTE_SIZE + 1;
    return (struct proposal){.notes = memory_new(size, 1), .notes_size = size};
}

struct proposal proposal_to_undo(const struct edit *done, const struct site *site)
{
    struct proposal proposal = proposal_new(done->count);
    proposal.is_undo = true;
    edit_make_undo(done, site, &proposal.edit, proposal.notes, proposal.notes_size);
    return proposal;
}

struct proposal proposal_to_retry(const struct edit *done, const struct site *site)
{
    struct proposal proposal = proposal_new(done->count);
    for (size_t i = 0; i < done->count; i++) {
        const struct change *change = &done->changes[i];
        if (change->outcome != OUTCOME_OUTDATED)
            continue;
        if (change_unit(change, site))
            edit_add(&proposal.edit, site, change->device, change->unit, change->point,
                     &change->wanted);
        else
            text_append(proposal.notes, proposal.notes_size, "%s has gone.\n", change->unit_id);
    }
    return proposal;
}

void proposal_free(struct proposal *proposal)
{
    edit_free(&proposal->edit);
    free(proposal->notes);
    *proposal = (struct proposal){0};
}
