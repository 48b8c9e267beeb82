#include "ui/requests.h"

#include "ui/editing.h"
#include "ui/travel.h"
#include "ui/views/overview.h"
#include "ui/views/review.h"

void requests_carry_out(struct console *console, struct view_request request)
{
    /* A key that is pasted or held down must never send an edit. */
    if (request.type == REQUEST_SUBMIT && !input_is_deliberate(&console->input))
        request = review_key_ignored();

    switch (request.type) {
    case REQUEST_NONE:
    case REQUEST_DEFAULT:
        break;
    case REQUEST_MESSAGE:
        message_show(&console->message, request.role, "%s", request.message);
        break;
    case REQUEST_OPEN:
        console_open_view(console, request.view);
        break;
    case REQUEST_CLOSE:
        console_close_view(console);
        break;
    case REQUEST_DETAILS:
        console_open_details(console, request.unit);
        break;
    case REQUEST_ADJACENT_UNIT:
        console->details_unit = overview_select_adjacent(console->views[VIEW_OVERVIEW].state,
                                                         console->details_unit, request.step);
        break;
    case REQUEST_EVENT:
        travel_to_event(console, &request.event);
        break;
    case REQUEST_SEARCH:
        prompt_open_search(&console->prompt);
        break;
    case REQUEST_EDIT_UNIT:
        editing_open_form(console, &(struct unit_set){.items = &request.unit, .count = 1});
        break;
    case REQUEST_EDIT_UNITS:
        editing_open_form(console, request.units);
        break;
    case REQUEST_REVIEW:
        editing_open_review(console, request.proposal);
        break;
    case REQUEST_SUBMIT:
        editing_submit(console, request.edit);
        break;
    }
}
