#include "link/modbus/request_log.h"

#include "link/modbus/crc.h"

#include <string.h>

/* The real reply to a request is not expected once this many later requests with a different
 * function, device or reply length have been answered. */
#define MAX_OVERTAKING_REQUESTS 3

/* Noise shorter than this is common around a frame, and is not treated as a fragment of a reply. */
#define MIN_FRAGMENT_SIZE 8

/* Returns the FNV-1a hash, but never 0, which stands for no reply. */
static uint64_t hash_of(const struct message *reply)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < reply->size; i++)
        hash = (hash ^ reply->bytes[i]) * UINT64_C(0x100000001B3);
    return hash ? hash : 1;
}

static size_t entry_count(const struct request_log *log)
{
    return log->requests < REQUEST_LOG_SIZE ? (size_t)log->requests : REQUEST_LOG_SIZE;
}

static size_t index_of(const struct request_log *log, size_t age)
{
    return (size_t)((log->requests - 1 - age) % REQUEST_LOG_SIZE);
}

static struct request_log_entry *entry_at(struct request_log *log, size_t age)
{
    return &log->entries[index_of(log, age)];
}

static bool matches(const struct request_log_entry *entry, const struct message *reply)
{
    struct message request = {.size = sizeof entry->request};
    memcpy(request.bytes, entry->request, sizeof entry->request);
    return message_answers(&request, reply);
}

static bool received_reply(const struct request_log_entry *entry, uint64_t hash)
{
    return entry->answer_hash == hash || entry->late_reply_hash == hash;
}

static bool same_request(const struct request_log_entry *a, const struct request_log_entry *b)
{
    return memcmp(a->request, b->request, sizeof a->request) == 0;
}

/* Whether any logged request received the reply with this hash. If `same_as` is not NULL, only
 * requests equal to that entry's request count. */
static bool any_received(const struct request_log *log, uint64_t hash,
                         const struct request_log_entry *same_as)
{
    for (size_t i = 0; i < entry_count(log); i++) {
        if (received_reply(&log->entries[i], hash) &&
            (!same_as || same_request(same_as, &log->entries[i])))
            return true;
    }
    return false;
}

static struct request_log_entry *latest_expecting(struct request_log *log,
                                                  const struct message *reply)
{
    for (size_t age = 0; age < entry_count(log); age++) {
        struct request_log_entry *entry = entry_at(log, age);
        if (entry->expects_reply && matches(entry, reply))
            return entry;
    }
    return NULL;
}

static struct request_log_entry *latest_answered(struct request_log *log)
{
    for (size_t age = 0; age < entry_count(log); age++) {
        if (entry_at(log, age)->answer_hash)
            return entry_at(log, age);
    }
    return NULL;
}

void request_log_add(struct request_log *log, const struct message *request)
{
    log->requests++;
    struct request_log_entry *entry = entry_at(log, 0);
    *entry = (struct request_log_entry){.expects_reply = true};
    memcpy(entry->request, request->bytes, sizeof entry->request);
}

struct request_log_entry *request_log_set_answer(struct request_log *log,
                                                 const struct message *reply)
{
    struct request_log_entry *entry = entry_at(log, 0);
    entry->repeated = any_received(log, hash_of(reply), NULL);
    entry->copied_from_other = entry->repeated && !any_received(log, hash_of(reply), entry);
    entry->answer_hash = hash_of(reply);
    entry->answer_size = (uint8_t)reply->size;
    entry->expects_reply = false;
    log->answers++;

    /* If this answer may be the late reply to an older request, the real reply may still follow. A
     * reply may also follow when a bridge has reported a timeout or the device has reported that it
     * is busy. */
    struct request_log_entry *older = latest_expecting(log, reply);
    enum link_result reply_result = message_result(reply);
    if (older && !entry->repeated)
        older->expects_reply = false;
    entry->expects_reply =
        (older && !entry->repeated) || reply_result == LINK_TIMEOUT || reply_result == LINK_BUSY;
    return entry;
}

/* Marks as ambiguous each recent request that got a different answer, although this stray may be
 * its real reply. Returns true if the answer to any of those requests was used unchecked. */
static bool mark_ambiguous(struct request_log *log, const struct message *reply, size_t pending)
{
    uint64_t hash = hash_of(reply);
    bool used_unchecked = false;
    /* Set if the stray is a copy of the answer to a later request. That answer may itself belong to
     * an earlier request. */
    bool is_copy = false;
    for (size_t age = pending, overtaking = 0;
         age < entry_count(log) && overtaking < MAX_OVERTAKING_REQUESTS; age++) {
        struct request_log_entry *entry = entry_at(log, age);
        if (!entry->answer_hash) {
            if (entry->expects_reply && matches(entry, reply))
                break;
        } else if (is_copy && (entry->answer_size != reply->size || !matches(entry, reply))) {
            break;
        } else if (!matches(entry, reply)) {
            overtaking++;
        } else if (entry->answer_hash == hash) {
            is_copy = true;
        } else {
            /* If this entry's answer duplicated the answer before it, that accounts for one stray,
             * and the search ends. */
            bool was_duplicate = !entry->ambiguous && age + 1 < entry_count(log) &&
                                 entry_at(log, age + 1)->answer_hash == entry->answer_hash;
            entry->ambiguous = true;
            used_unchecked |= entry->used_unchecked;
            if (was_duplicate)
                break;
            overtaking += entry->answer_size != reply->size;
        }
    }
    return used_unchecked;
}

/* Returns a recent request that this reply matches, and whose answer may have been an old reply
 * that a bridge repeated; or NULL. A device replies in order, so the search ends at the first
 * answer that was not a repeat. */
static struct request_log_entry *answered_by_copy(struct request_log *log,
                                                  const struct message *reply)
{
    for (size_t age = 0, passed = 0; age < entry_count(log) && passed <= MAX_OVERTAKING_REQUESTS;
         age++) {
        struct request_log_entry *entry = entry_at(log, age);
        if (!entry->answer_hash)
            continue;
        if (!entry->repeated)
            break;
        if (matches(entry, reply) && !entry->late_reply_hash &&
            (!passed || entry->copied_from_other))
            return entry;
        passed++;
    }
    return NULL;
}

static enum stray_kind classify_stray(struct request_log *log, const struct message *reply)
{
    uint64_t hash = hash_of(reply);
    struct request_log_entry *last = latest_answered(log);
    bool matches_last = last && matches(last, reply);
    if (any_received(log, hash, NULL)) {
        /* If the last request has just got a new answer, and its usual reply arrives afterwards,
         * then the new answer was not meant for us. */
        bool displaced = matches_last && last->used_unchecked && !last->repeated &&
                         last->answer_hash != hash && any_received(log, hash, last);
        return displaced ? STRAY_UNSOLICITED : STRAY_OURS;
    }
    struct request_log_entry *owner = latest_expecting(log, reply);
    if (!owner)
        owner = answered_by_copy(log, reply);
    if (owner) {
        owner->expects_reply = false;
        owner->late_reply_hash = hash;
        return STRAY_OURS;
    }
    /* A leftover reply arrives before our first answer. If a leftover was accepted as our first
     * answer, the real reply arrives just after it. */
    return !last || (log->answers == 1 && matches_last) ? STRAY_LEFTOVER : STRAY_UNSOLICITED;
}

struct stray_verdict request_log_add_stray(struct request_log *log, const struct message *reply,
                                           size_t pending)
{
    bool invalidates_used_answer = mark_ambiguous(log, reply, pending);
    return (struct stray_verdict){classify_stray(log, reply), invalidates_used_answer};
}

bool request_log_add_noise(struct request_log *log, size_t size, size_t pending)
{
    if (entry_count(log) <= pending)
        return false;
    struct request_log_entry *entry = entry_at(log, pending);
    if (!entry->answer_hash || size < MIN_FRAGMENT_SIZE ||
        2 * size < (size_t)entry->answer_size + CRC_SIZE)
        return false;
    entry->ambiguous = true;
    return entry->used_unchecked;
}

struct request_log_entry *request_log_find(struct request_log *log, const struct message *request)
{
    size_t age = 0;
    while (age + 1 < entry_count(log) &&
           memcmp(entry_at(log, age)->request, request->bytes, REQUEST_HEADER_SIZE) != 0)
        age++;
    return entry_at(log, age);
}

bool request_log_matches(const struct request_log *log, size_t age, const struct message *reply)
{
    return age < entry_count(log) && matches(&log->entries[index_of(log, age)], reply);
}

bool request_log_answer_is_reused(const struct request_log *log,
                                  const struct request_log_entry *entry)
{
    const struct request_log_entry *other = NULL;
    for (size_t i = 0; i < entry_count(log); i++) {
        const struct request_log_entry *earlier = &log->entries[i];
        if (earlier == entry || !received_reply(earlier, entry->answer_hash))
            continue;
        if (same_request(earlier, entry) || (other && !same_request(earlier, other)))
            return false;
        other = earlier;
    }
    return other;
}
