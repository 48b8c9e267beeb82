/* Our latest requests on a line and the replies that they drew, to every device. It tells a late or
 * repeated reply from one that we did not ask for, and notices when two replies fit one request.
 * No I/O. */
#ifndef LINK_MODBUS_REQUEST_LOG_H
#define LINK_MODBUS_REQUEST_LOG_H

#include "link/modbus/message.h"

#define HISTORY_SIZE 256

struct history_entry {
    uint8_t request[AT_WRITTEN]; /* without the data of a write */
    uint8_t answer_size;         /* 0 if no reply was taken for the answer */
    uint64_t answer, later;      /* hashes of the answer, and of a reply that came afterwards */
    bool open;                   /* its reply may still come */
    bool repeated;               /* the answer was a copy of an earlier reply */
    bool misplaced;              /* and one that this request had never drawn */
    bool contested;              /* a different reply that fits it came as well */
    bool trusted;                /* the answer was passed on without a second read */
};

/* Start from a zeroed struct. */
struct history {
    struct history_entry entries[HISTORY_SIZE];
    uint64_t requests, answers;
};

enum stray_kind {
    STRAY_OURS,     /* late, or a copy of a reply that we have had */
    STRAY_LEFTOVER, /* not ours, but it may answer what was asked before the line was opened */
    STRAY_UNASKED,
};

struct stray {
    enum stray_kind kind;
    bool contests_trusted; /* it may be the true answer to a request whose answer was trusted */
};

/* Records a request, and then the reply that was taken for its answer, if any. */
void history_sent(struct history *history, const struct message *request);
struct history_entry *history_answered(struct history *history, const struct message *reply);

/* Records a sound reply that was not taken for an answer, and says what it is. `pending` is 1
 * while the latest request is waiting for its answer, and otherwise 0. */
struct stray history_stray(struct history *history, const struct message *reply, size_t pending);

/* Records `size` unusable bytes that were no part of a pending answer. Returns whether they contest
 * a trusted answer. */
bool history_noise(struct history *history, size_t size, size_t pending);

/* The entry of the latest request like this one, which must be among those recorded. */
struct history_entry *history_find(struct history *history, const struct message *request);

/* Whether the reply fits the request that was sent `back` requests before the latest. */
bool history_fits(const struct history *history, size_t back, const struct message *reply);

/* Whether the entry's answer has also been the reply to exactly one other request, and never
 * before to this one. Once two requests have shared a reply, more of them are no surprise. */
bool history_borrowed(const struct history *history, const struct history_entry *entry);

#endif
