/* A log of our latest requests to all devices on a line, with the replies that they received. It
 * distinguishes a late or duplicated reply from a reply that we did not ask for, and detects when
 * two different replies match one request. A stray is a valid reply that was not accepted as an
 * answer.
 *
 * It does no I/O. Only the link's thread may use a log. Returned entries belong to the log. */
#ifndef LINK_MODBUS_REQUEST_LOG_H
#define LINK_MODBUS_REQUEST_LOG_H

#include "link/modbus/message.h"

#define REQUEST_LOG_SIZE 256

struct request_log_entry {
    uint8_t request[REQUEST_HEADER_SIZE]; /* without the data of a write */
    uint8_t answer_size;                  /* 0 if no reply was accepted as the answer */
    /* The hashes of the answer, and of a reply that came after the answer. 0 means none. */
    uint64_t answer_hash, late_reply_hash;
    bool expects_reply;     /* a reply to this request may still arrive */
    bool repeated;          /* the answer was a copy of an earlier reply */
    bool copied_from_other; /* `repeated`, but this same request had never received that reply */
    bool ambiguous;         /* a different reply that also matches the request arrived */
    bool used_unchecked;    /* the answer was returned to the caller without a second read */
};

/* Start from a zeroed struct. */
struct request_log {
    struct request_log_entry entries[REQUEST_LOG_SIZE];
    uint64_t requests, answers;
};

enum stray_kind {
    STRAY_OURS,     /* a late reply to us, or a copy of a reply that we have received */
    STRAY_LEFTOVER, /* not ours, but perhaps for a request from before we opened the line */
    STRAY_UNSOLICITED,
};

struct stray_verdict {
    enum stray_kind kind;
    /* The stray may be the real reply to a request whose answer was used unchecked. */
    bool invalidates_used_answer;
};

/* These record a request, and then the reply that was accepted as its answer, if there is one. */
void request_log_add(struct request_log *log, const struct message *request);
struct request_log_entry *request_log_set_answer(struct request_log *log,
                                                 const struct message *reply);

/* Records a stray reply and classifies it. `pending` is 1 while the latest request is waiting for
 * its answer, and 0 otherwise. */
struct stray_verdict request_log_add_stray(struct request_log *log, const struct message *reply,
                                           size_t pending);

/* Records `size` bytes of noise that were not part of a pending answer. Returns true if they may be
 * a fragment of the real reply to a request whose answer was used unchecked. */
bool request_log_add_noise(struct request_log *log, size_t size, size_t pending);

/* Returns the latest entry with the same request. The request must be in the log. */
struct request_log_entry *request_log_find(struct request_log *log, const struct message *request);

/* Whether the reply matches the request that was sent `age` requests before the latest one. */
bool request_log_matches(const struct request_log *log, size_t age, const struct message *reply);

/* Whether the entry's answer was also the reply to exactly one different request, and never before
 * the reply to this request. If two other requests have already received the same reply, a third is
 * not suspicious. */
bool request_log_answer_is_reused(const struct request_log *log,
                                  const struct request_log_entry *entry);

#endif
