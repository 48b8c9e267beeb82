#include "poll/device/state.h"

enum poll_state poll_state_after(enum poll_state state, enum poll_event event)
{
    bool probing = state == STATE_UNIDENTIFIED || state == STATE_RECONNECTED;
    if (state == STATE_CANCELLED)
        return state;
    switch (event) {
    case POLL_FOUND:
        return probing ? STATE_IDENTIFIED : state;
    case POLL_FOUND_TENTATIVE:
        return probing ? STATE_TENTATIVE : state;
    case POLL_FOUND_EMPTY:
        return probing ? STATE_TENTATIVE_EMPTY : state;
    case POLL_UNITS_LISTED:
        return state == STATE_TENTATIVE_EMPTY ? STATE_UNIDENTIFIED : state;
    case POLL_LINK_DROPPED:
        return poll_state_can_read(state) ? STATE_RECONNECTED : state;
    case POLL_IDENTITY_DOUBTED:
        return poll_state_can_read(state) ? STATE_UNIDENTIFIED : state;
    case POLL_LOST:
        return STATE_LOST;
    case POLL_GIVEN_UP:
        return STATE_GIVEN_UP;
    case POLL_RETRY:
        /* Another device may have taken the address meanwhile, so the probes run again. */
        return poll_state_is_down(state) ? STATE_UNIDENTIFIED : state;
    case POLL_CANCELLED:
        break;
    }
    return STATE_CANCELLED;
}

bool poll_state_can_write(enum poll_state state)
{
    return state == STATE_IDENTIFIED || state == STATE_TENTATIVE || state == STATE_TENTATIVE_EMPTY;
}

bool poll_state_can_read(enum poll_state state)
{
    return poll_state_can_write(state) || state == STATE_RECONNECTED;
}

bool poll_state_is_down(enum poll_state state)
{
    return state == STATE_LOST || state == STATE_GIVEN_UP || state == STATE_CANCELLED;
}
