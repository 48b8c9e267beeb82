/* The messages between the owner of a line and a client. Each end first sends a greeting. The owner
 * then sends its status at least once a second, each time followed by what has changed of its site.
 * Devices are numbered as in the owner's site.
 *
 * A request begins with a serial number, which the reply repeats. After that a reply has a flag for
 * success, and then either what is listed below or an error's text. */
#ifndef SHARE_WIRE_PROTOCOL_H
#define SHARE_WIRE_PROTOCOL_H

/* It rises with any change to a message. A greeting always begins with it. */
#define PROTOCOL_VERSION 1

enum message_type {
    MESSAGE_GREETING, /* greeting.h */

    /* From the owner. */
    MESSAGE_REFUSAL, /* in place of a greeting: a text that says why */
    MESSAGE_STATUS,  /* the owner's clock_ms(), its attached consoles, its warning */
    MESSAGE_SITE,    /* site/store/pack.h */
    MESSAGE_RECORDS, /* the device and inode of the journal, and the entries that it was given */
    MESSAGE_EDIT,    /* the serial number of the request that started it; each change's results */
    MESSAGE_REPLY,

    /* From a client, with no reply. */
    MESSAGE_SELECT, /* whether a unit is selected, its device and its index */
    MESSAGE_ACKNOWLEDGE,
    MESSAGE_RESUME,
    MESSAGE_RESEND, /* asks for the whole site */

    /* Requests, and their replies. */
    MESSAGE_REVIEW,  /* changes; the review's number, and each change's index and results */
    MESSAGE_REFRESH, /* an enum submit_result, whether another edit is running, an error's text */
    MESSAGE_SUBMIT,  /* when it expires by the owner's clock, and the consent; as MESSAGE_REFRESH */
    MESSAGE_JOURNAL, /* the journal */
    MESSAGE_HISTORY, /* a query; the recorder's answer */
};

#define REQUEST_LIMIT ((size_t)1 << 20)
#define REPLY_LIMIT ((size_t)64 << 20)
#define PROTOCOL_MAX_CHANGES 8192
#define PROTOCOL_MAX_MS ((int64_t)1 << 46)

#define STATUS_EVERY_MS 1000
#define SILENT_AFTER_MS 4000 /* an owner that has sent nothing for this long is taken to hang */

#endif
