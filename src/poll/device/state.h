/* The life of a device, as its poller sees it: one state machine. Pure functions; any thread.
 *
 * A device starts as UNIDENTIFIED. The probes make it IDENTIFIED, or one of the two TENTATIVE
 * states, and then it is read. Too many failures make it LOST, and each retry begins as
 * UNIDENTIFIED again.
 *
 * This is not the `enum device_state` that the user sees, which says why a device is lost. */
#ifndef POLL_DEVICE_STATE_H
#define POLL_DEVICE_STATE_H

#include <stdbool.h>

enum poll_state {
    STATE_UNIDENTIFIED, /* the probes must run before anything else is read */
    STATE_IDENTIFIED,   /* it is being read */
    STATE_TENTATIVE,    /* the same, but it may be another variant, so it is probed now and then */
    STATE_TENTATIVE_EMPTY, /* the same, and it had no units by which to tell its variant */
    STATE_RECONNECTED,     /* the port or connection has failed since the probes were run */
    STATE_LOST,            /* it is left alone until its next retry */
    STATE_GIVEN_UP,        /* lost, and retried only for the sake of an edit */
    STATE_CANCELLED,       /* the poller is stopping */
};

enum poll_event {
    POLL_FOUND,            /* the probes have shown which map fits */
    POLL_FOUND_TENTATIVE,  /* the same, but later readings could show another variant */
    POLL_FOUND_EMPTY,      /* the same, and the variant is a guess because there were no units */
    POLL_UNITS_LISTED,     /* the device lists at least one unit */
    POLL_LINK_DROPPED,     /* the port or the connection has failed */
    POLL_IDENTITY_DOUBTED, /* another device or variant may be answering */
    POLL_LOST,             /* too many reads have failed, or nothing may be sent or believed */
    POLL_GIVEN_UP,         /* the same, for a one-shot command */
    POLL_RETRY,            /* it is time to try a lost device again */
    POLL_CANCELLED,
};

/* An event that means nothing in a state leaves that state as it is. */
enum poll_state poll_state_after(enum poll_state state, enum poll_event event);

/* Whether the device's points may be read by its map. */
bool poll_state_can_read(enum poll_state state);

/* Whether sending a unit's changes may begin: the device was identified over this connection. */
bool poll_state_can_write(enum poll_state state);

/* Whether no request is to be sent to the device, not even a probe. */
bool poll_state_is_down(enum poll_state state);

#endif
