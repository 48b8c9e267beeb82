/* Reads from a device, and tells a true reply of all ones from a blank one (see blank.h). */
#include "poll/device/internal.h"

#include <stdlib.h>

void blank_check_lose(struct device_poller *poller)
{
    error_set(&poller->line->error,
              "address %d answers with every bit set (FFFF), which is no data: it may be "
              "restarting, so wait a minute, then check its power",
              poller->config->address);
    device_poller_lose(poller, DEVICE_BLANK);
}

/* Sets *blank if the control cells are all ones too. A refusal shows that the device is running. */
static enum link_result read_control(struct device_poller *poller, struct control_run control,
                                     bool *blank)
{
    struct link_cell *cells = memory_new(control.count, sizeof *cells);
    for (uint32_t i = 0; i < control.count; i++)
        cells[i].address = (struct address){control.first.space, control.first.index + i};
    enum link_result result = liveness_read(poller, cells, control.count);
    *blank = result == LINK_OK && blank_reply(cells, control.count);
    free(cells);
    return result == LINK_REFUSED ? LINK_OK : result;
}

/* Only a protocol of consecutive registers gives blank replies. */
static bool can_be_blank(const struct device_poller *poller, const struct link_cell *cells)
{
    return !link_shape(poller->line->link, cells->address.space).scattered;
}

enum link_result blank_check_read(struct device_poller *poller, struct link_cell *cells,
                                  size_t count)
{
    enum link_result result = liveness_read(poller, cells, count);
    if (result != LINK_OK || !can_be_blank(poller, cells))
        return result;
    if (!blank_reply(cells, count)) {
        blank_note_reply(&poller->control_cells, cells, count);
        return result;
    }
    struct control_run control =
        blank_control(&poller->control_cells, device_poller_device(poller)->map, cells->address);
    bool blank = blank_is_implausible(&poller->control_cells, cells->address.space, count);
    if (!blank && control.count)
        result = read_control(poller, control, &blank);
    if (blank) {
        blank_check_lose(poller);
        return LINK_NO_DATA;
    }
    /* A restart may have ended just before the control cells were read, so read the cells again. */
    return result == LINK_OK && control.count ? liveness_read(poller, cells, count) : result;
}

bool blank_check_is_plausible(struct device_poller *poller, const struct link_cell *cells,
                              size_t count)
{
    if (!can_be_blank(poller, cells) || !blank_is_impossible(cells->address.space, count) ||
        !blank_reply(cells, count))
        return true;
    return error_set(&poller->line->error, "a block reads as all ones (FFFF), which is no data");
}
