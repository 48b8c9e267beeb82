#include "link/modbus/request_log.h"

#include "link/modbus/crc.h"

#include <string.h>

/* A true reply is not expected after this many later requests of another shape were answered. */
#define MOST_OVERTAKEN 3

/* Fewer bytes than this are common around a frame, and are not the remains of another. */
#define LEAST_REMAINS 8

/* FNV-1a. Never 0, which stands for no reply. */
static uint64_t hash_of(const struct message *reply)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < reply->size; i++)
        hash = (hash ^ reply->bytes[i]) * UINT64_C(0x100000001B3);
    return hash ? hash : 1;
}

static size_t kept(const struct history *history)
{
    return history->requests < HISTORY_SIZE ? (size_t)history->requests : HISTORY_SIZE;
}

static size_t index_of(const struct history *history, size_t back)
{
    return (size_t)((history->requests - 1 - back) % HISTORY_SIZE);
}

static struct history_entry *entry_at(struct history *history, size_t back)
{
    return &history->entries[index_of(history, back)];
}

static bool fits(const struct history_entry *entry, const struct message *reply)
{
    struct message request = {.size = sizeof entry->request};
    memcpy(request.bytes, entry->request, sizeof entry->request);
    return message_answers(&request, reply);
}

static bool drew(const struct history_entry *entry, uint64_t hash)
{
    return entry->answer == hash || entry->later == hash;
}

static bool same_request(const struct history_entry *a, const struct history_entry *b)
{
    return memcmp(a->request, b->request, sizeof a->request) == 0;
}

/* Whether any request, or with `like` the same request as that one, drew this reply. */
static bool has_had(const struct history *history, uint64_t hash, const struct history_entry *like)
{
    for (size_t i = 0; i < kept(history); i++) {
        if (drew(&history->entries[i], hash) && (!like || same_request(like, &history->entries[i])))
            return true;
    }
    return false;
}

static struct history_entry *latest_open(struct history *history, const struct message *reply)
{
    for (size_t back = 0; back < kept(history); back++) {
        struct history_entry *entry = entry_at(history, back);
        if (entry->open && fits(entry, reply))
            return entry;
    }
    return NULL;
}

static struct history_entry *latest_answered(struct history *history)
{
    for (size_t back = 0; back < kept(history); back++) {
        if (entry_at(history, back)->answer)
            return entry_at(history, back);
    }
    return NULL;
}

void history_sent(struct history *history, const struct message *request)
{
    history->requests++;
    struct history_entry *entry = entry_at(history, 0);
    *entry = (struct history_entry){.open = true};
    memcpy(entry->request, request->bytes, sizeof entry->request);
}

struct history_entry *history_answered(struct history *history, const struct message *reply)
{
    struct history_entry *entry = entry_at(history, 0);
    entry->repeated = has_had(history, hash_of(reply), NULL);
    entry->misplaced = entry->repeated && !has_had(history, hash_of(reply), entry);
    entry->answer = hash_of(reply);
    entry->answer_size = (uint8_t)reply->size;
    entry->open = false;
    history->answers++;

    /* If this may be an older request's late reply, the true one may follow. So may one after a
     * bridge has given up, or a device has asked for time. */
    struct history_entry *older = latest_open(history, reply);
    enum link_result meaning = message_result(reply);
    if (older && !entry->repeated)
        older->open = false;
    entry->open = (older && !entry->repeated) || meaning == LINK_TIMEOUT || meaning == LINK_BUSY;
    return entry;
}

/* Marks the recent requests of which this may be the true reply, although they got another.
 * Returns whether the answer of any of them was trusted. */
static bool contest(struct history *history, const struct message *reply, size_t pending)
{
    uint64_t hash = hash_of(reply);
    bool trusted = false;
    bool copy = false; /* of a later answer, which itself may belong to a request before it */
    for (size_t back = pending, others = 0; back < kept(history) && others < MOST_OVERTAKEN;
         back++) {
        struct history_entry *entry = entry_at(history, back);
        if (!entry->answer) {
            if (entry->open && fits(entry, reply))
                break;
        } else if (copy && (entry->answer_size != reply->size || !fits(entry, reply))) {
            break;
        } else if (!fits(entry, reply)) {
            others++;
        } else if (entry->answer == hash) {
            copy = true;
        } else {
            /* An answer that doubled the one before it explains one such reply. */
            bool doubled = !entry->contested && back + 1 < kept(history) &&
                           entry_at(history, back + 1)->answer == entry->answer;
            entry->contested = true;
            trusted |= entry->trusted;
            if (doubled)
                break;
            others += entry->answer_size != reply->size;
        }
    }
    return trusted;
}

/* A recent request that this reply fits, and whose answer may have been a bridge's repeat. A device
 * answers in order, so the search ends at an answer that was new. */
static struct history_entry *answered_by_copy(struct history *history, const struct message *reply)
{
    for (size_t back = 0, passed = 0; back < kept(history) && passed <= MOST_OVERTAKEN; back++) {
        struct history_entry *entry = entry_at(history, back);
        if (!entry->answer)
            continue;
        if (!entry->repeated)
            break;
        if (fits(entry, reply) && !entry->later && (!passed || entry->misplaced))
            return entry;
        passed++;
    }
    return NULL;
}

static enum stray_kind explain(struct history *history, const struct message *reply)
{
    uint64_t hash = hash_of(reply);
    struct history_entry *last = latest_answered(history);
    bool fits_last = last && fits(last, reply);
    if (has_had(history, hash, NULL)) {
        /* The last request's usual reply, just after a new one: the new one was not ours. */
        bool displaced = fits_last && last->trusted && !last->repeated && last->answer != hash &&
                         has_had(history, hash, last);
        return displaced ? STRAY_UNASKED : STRAY_OURS;
    }
    struct history_entry *owner = latest_open(history, reply);
    if (!owner)
        owner = answered_by_copy(history, reply);
    if (owner) {
        owner->open = false;
        owner->later = hash;
        return STRAY_OURS;
    }
    /* A leftover comes before our first answer, unless it was taken for that. */
    return !last || (history->answers == 1 && fits_last) ? STRAY_LEFTOVER : STRAY_UNASKED;
}

struct stray history_stray(struct history *history, const struct message *reply, size_t pending)
{
    bool contests_trusted = contest(history, reply, pending);
    return (struct stray){explain(history, reply), contests_trusted};
}

bool history_noise(struct history *history, size_t size, size_t pending)
{
    if (kept(history) <= pending)
        return false;
    struct history_entry *entry = entry_at(history, pending);
    if (!entry->answer || size < LEAST_REMAINS || 2 * size < (size_t)entry->answer_size + CRC_SIZE)
        return false;
    entry->contested = true;
    return entry->trusted;
}

struct history_entry *history_find(struct history *history, const struct message *request)
{
    size_t back = 0;
    while (back + 1 < kept(history) &&
           memcmp(entry_at(history, back)->request, request->bytes, AT_WRITTEN) != 0)
        back++;
    return entry_at(history, back);
}

bool history_fits(const struct history *history, size_t back, const struct message *reply)
{
    return back < kept(history) && fits(&history->entries[index_of(history, back)], reply);
}

bool history_borrowed(const struct history *history, const struct history_entry *entry)
{
    const struct history_entry *other = NULL;
    for (size_t i = 0; i < kept(history); i++) {
        const struct history_entry *earlier = &history->entries[i];
        if (earlier == entry || !drew(earlier, entry->answer))
            continue;
        if (same_request(earlier, entry) || (other && !same_request(earlier, other)))
            return false;
        other = earlier;
    }
    return other;
}
