#include "link/bacnet/flags.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/bacnet/object.h"

#include <stdlib.h>

/* An object without flags is asked again after this many reads. */
#define READS_BETWEEN_TRIES 255

/* Where each object needs its own request, a type that has never returned flags is only sampled: on
 * its first few reads, and then once in SAMPLE_EVERY reads. */
#define FIRST_SAMPLES 3
#define SAMPLE_EVERY 1024

/* One object of such a type is asked again after this long, however rarely the type is read. */
#define SAMPLE_EVERY_MS 10000

/* After this many consecutive unanswered requests, we assume that the device ignores them, and not
 * that the network lost them. We then stop asking for IGNORED_FOR_MS. */
#define MAX_UNANSWERED 3
#define IGNORED_FOR_MS 60000

#define FIRST_CAPACITY 1024

struct object_record {
    uint32_t key;          /* 0 in an empty slot */
    bool has_flags;        /* the object has returned flags */
    uint8_t refusals;      /* consecutive replies without flags, counted up to 2 */
    uint8_t reads_to_skip; /* reads until the object is asked for its flags again */
};

enum combined_state {
    COMBINED_UNTRIED,
    COMBINED_WORKS,
    COMBINED_REFUSED,
    COMBINED_UNANSWERED,
};

struct type_record {
    enum combined_state combined;
    bool has_flags;          /* some object of the type has returned flags */
    unsigned sample_counter; /* the number of reads that could have been samples */
    int64_t next_sample_ms;  /* when to ask again; 0 until an object of the type has lacked flags */
};

/* Each unanswered request costs a timeout, so these are not counted for each type, but for two
 * groups of types: analog objects, and all others. */
struct group_record {
    int unanswered;
    int64_t ignored_until_ms;
};

struct flags_tracker {
    bool has_flags; /* some object has returned flags */
    int combined_unanswered;
    uint64_t asked, skipped; /* values that were read with and without asking for flags */
    struct type_record types[SPACE_COUNT];
    struct group_record groups[2];
    struct object_record *objects; /* a hash table; its capacity is a power of two */
    size_t count, capacity;
};

struct flags_tracker *flags_new(void)
{
    struct flags_tracker *tracker = memory_new(1, sizeof *tracker);
    tracker->capacity = FIRST_CAPACITY;
    tracker->objects = memory_new(tracker->capacity, sizeof *tracker->objects);
    return tracker;
}

void flags_free(struct flags_tracker *tracker)
{
    free(tracker->objects);
    free(tracker);
}

static uint32_t key_of(struct address address)
{
    return BACNET_OBJECT(address.space + 1, address.index);
}

/* Returns the record with this key, or the empty slot where that record belongs. */
static struct object_record *find_slot(const struct flags_tracker *tracker, uint32_t key)
{
    size_t at = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 32) & (tracker->capacity - 1);
    while (tracker->objects[at].key && tracker->objects[at].key != key)
        at = (at + 1) & (tracker->capacity - 1);
    return &tracker->objects[at];
}

static void grow(struct flags_tracker *tracker)
{
    struct object_record *old = tracker->objects;
    size_t old_capacity = tracker->capacity;
    tracker->capacity *= 2;
    tracker->objects = memory_new(tracker->capacity, sizeof *tracker->objects);
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i].key)
            *find_slot(tracker, old[i].key) = old[i];
    }
    free(old);
}

static struct object_record *find_or_add(struct flags_tracker *tracker, struct address address)
{
    if (4 * tracker->count > 3 * tracker->capacity)
        grow(tracker);
    struct object_record *object = find_slot(tracker, key_of(address));
    tracker->count += !object->key;
    object->key = key_of(address);
    return object;
}

static bool is_analog(enum space space)
{
    return space_info(space)->form == CELL_FLOAT;
}

static bool is_ignored(const struct flags_tracker *tracker, enum space space)
{
    return clock_ms() < tracker->groups[is_analog(space)].ignored_until_ms;
}

static bool sample_is_overdue(const struct type_record *type)
{
    return !type->has_flags && type->next_sample_ms && clock_ms() >= type->next_sample_ms;
}

/* Whether the object is not to be asked for its flags. On a device that has flags, it takes two
 * refusals to stop asking. */
static bool is_skipped(const struct flags_tracker *tracker, const struct object_record *object)
{
    return object->reads_to_skip && object->refusals > (tracker->has_flags ? 1 : 0);
}

bool flags_expected(const struct flags_tracker *tracker)
{
    return tracker->has_flags || tracker->skipped <= 2 * tracker->asked;
}

bool flags_combined_works(const struct flags_tracker *tracker, enum space space)
{
    return tracker->types[space].combined == COMBINED_WORKS;
}

bool flags_should_combine(const struct flags_tracker *tracker, struct address address)
{
    enum combined_state combined = tracker->types[address.space].combined;
    return (combined == COMBINED_UNTRIED || combined == COMBINED_WORKS) &&
           !is_skipped(tracker, find_slot(tracker, key_of(address)));
}

static enum flags_verdict record_flags(struct flags_tracker *tracker, struct address address,
                                       struct bacnet_value value)
{
    /* If a type returns flags only after lacking them, the device may have been starting up when
     * the other objects were asked. All objects are then asked again. */
    bool late = sample_is_overdue(&tracker->types[address.space]);
    for (size_t i = 0; late && i < tracker->capacity; i++)
        tracker->objects[i].reads_to_skip = 0;
    struct object_record *object = find_or_add(tracker, address);
    *object = (struct object_record){.key = object->key, .has_flags = true};
    tracker->has_flags = tracker->types[address.space].has_flags = true;
    if (value.number & BACNET_FLAG_OUT_OF_SERVICE)
        return FLAGS_BAD;
    return value.number & BACNET_FLAG_FAULT ? FLAGS_FAULT : FLAGS_GOOD;
}

/* Records that an object has no flags. If the object has returned flags before, this is accepted
 * only the second time in a row; the first time, its value is treated as bad. */
static enum flags_verdict record_no_flags(struct flags_tracker *tracker, struct address address)
{
    struct object_record *object = find_or_add(tracker, address);
    object->has_flags = object->has_flags && !object->refusals;
    object->refusals = object->refusals ? 2 : 1;
    object->reads_to_skip = READS_BETWEEN_TRIES;
    tracker->types[address.space].next_sample_ms = clock_ms() + SAMPLE_EVERY_MS;
    return object->has_flags ? FLAGS_BAD : FLAGS_GOOD;
}

static bool is_unknown_property(struct bacnet_value value)
{
    return value.type == BACNET_FAILURE && value.number == BACNET_ERROR_UNKNOWN_PROPERTY;
}

enum flags_verdict flags_record_combined(struct flags_tracker *tracker, struct address address,
                                         struct bacnet_value value)
{
    struct type_record *type = &tracker->types[address.space];
    if (value.type != BACNET_FLAGS && !is_unknown_property(value)) {
        if (type->combined != COMBINED_WORKS)
            type->combined = COMBINED_REFUSED;
        return FLAGS_UNKNOWN;
    }
    type->combined = COMBINED_WORKS;
    tracker->combined_unanswered = 0;
    tracker->asked++;
    return value.type == BACNET_FLAGS ? record_flags(tracker, address, value)
                                      : record_no_flags(tracker, address);
}

void flags_record_combined_failure(struct flags_tracker *tracker,
                                   const struct bacnet_message *request, bool refused)
{
    bool untried = false;
    for (size_t i = 0; i < request->count; i++) {
        struct address address;
        if (request->items[i].property != BACNET_STATUS_FLAGS ||
            !bacnet_object_to_address(request->items[i].object, &address) ||
            tracker->types[address.space].combined != COMBINED_UNTRIED)
            continue;
        tracker->types[address.space].combined = refused ? COMBINED_REFUSED : COMBINED_UNANSWERED;
        struct group_record *group = &tracker->groups[is_analog(address.space)];
        if (!refused && !group->unanswered)
            group->unanswered = 1;
        untried = true;
    }
    tracker->combined_unanswered += untried && !refused;
}

/* Whether to read an object's flags separately: always, unless its type is only sampled and this
 * read is not a sample. */
static bool type_is_due(struct flags_tracker *tracker, enum space space, bool no_read_multiple)
{
    struct type_record *type = &tracker->types[space];
    bool combined_possible = !no_read_multiple && (type->combined == COMBINED_UNTRIED ||
                                                   type->combined == COMBINED_WORKS);
    bool measurement = is_analog(space) && (no_read_multiple || tracker->has_flags);
    /* After an unanswered request, the next request is needed to find out whether the device
     * ignores such requests. */
    bool has_unanswered = tracker->groups[is_analog(space)].unanswered > 0;
    if (type->has_flags || combined_possible || measurement || has_unanswered)
        return true;
    unsigned number = type->sample_counter++;
    return number < FIRST_SAMPLES || number % SAMPLE_EVERY == 0;
}

bool flags_should_read_separately(struct flags_tracker *tracker, struct address address,
                                  bool no_read_multiple)
{
    struct object_record *object = find_slot(tracker, key_of(address));
    const struct type_record *type = &tracker->types[address.space];
    bool ask = false;
    if (sample_is_overdue(type) && !is_ignored(tracker, address.space))
        ask = true;
    else if (is_skipped(tracker, object))
        object->reads_to_skip--;
    else if (type->has_flags || !is_ignored(tracker, address.space))
        ask = type_is_due(tracker, address.space, no_read_multiple);
    tracker->asked += ask;
    tracker->skipped += !ask;
    return ask;
}

enum flags_verdict flags_record_separate(struct flags_tracker *tracker, struct address address,
                                         const struct bacnet_message *reply, bool is_retry)
{
    struct type_record *type = &tracker->types[address.space];
    struct bacnet_value value = reply->kind == BACNET_ACK ? reply->items[0].value : reply->failure;
    tracker->groups[is_analog(address.space)].unanswered = 0;

    /* This reply suggests that the combined read did not fail because of the flags, so it is tried
     * again. */
    if ((type->combined == COMBINED_UNANSWERED && tracker->combined_unanswered < MAX_UNANSWERED) ||
        (type->combined == COMBINED_REFUSED && value.type == BACNET_FLAGS))
        type->combined = COMBINED_UNTRIED;

    if (value.type == BACNET_FLAGS)
        return record_flags(tracker, address, value);
    if (!tracker->has_flags || (reply->kind == BACNET_ERROR && is_unknown_property(value)))
        return record_no_flags(tracker, address);
    if (!is_retry)
        return FLAGS_UNKNOWN;
    bool device_error = reply->kind == BACNET_ERROR && value.error_class == BACNET_CLASS_DEVICE;
    return type->has_flags || device_error ? FLAGS_BAD : record_no_flags(tracker, address);
}

bool flags_record_separate_failure(struct flags_tracker *tracker, enum space space, bool timed_out)
{
    struct group_record *group = &tracker->groups[is_analog(space)];
    /* Once a device has returned flags, an unanswered request counts as a failure to read them, and
     * not as a lack of flags. */
    if (tracker->types[space].has_flags ||
        (tracker->has_flags && group->unanswered < MAX_UNANSWERED))
        return false;
    if (++group->unanswered < MAX_UNANSWERED)
        return false;
    group->ignored_until_ms = clock_ms() + (timed_out ? IGNORED_FOR_MS : SAMPLE_EVERY_MS);

    /* The device probably ignores requests for the other group's flags too, so the combined read
     * and its timeout are skipped for that group. */
    struct group_record *other = &tracker->groups[!is_analog(space)];
    if (!other->unanswered)
        other->unanswered = 1;
    for (size_t i = 0; i < SPACE_COUNT; i++) {
        if (tracker->types[i].combined == COMBINED_UNTRIED)
            tracker->types[i].combined = COMBINED_UNANSWERED;
    }
    return true;
}
