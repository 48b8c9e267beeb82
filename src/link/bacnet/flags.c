#include "link/bacnet/flags.h"

#include "base/clock.h"
#include "base/memory.h"
#include "link/bacnet/object.h"

#include <stdlib.h>

/* An object without flags is asked again after this many reads. */
#define READS_BETWEEN_TRIES 255

/* Where each object costs a request, a type that has served no flags is only sampled. */
#define FIRST_SAMPLES 3
#define SAMPLE_EVERY 1024

/* However few its reads, one object of such a type is asked again after this long. */
#define SAMPLE_EVERY_MS 10000

/* This many unanswered requests in a row are not put down to the network. */
#define MOST_SILENCES 3
#define IGNORED_FOR_MS 60000

#define FIRST_CAPACITY 1024

struct object_record {
    uint32_t key; /* 0 in a free place */
    bool served;
    uint8_t refusals; /* in a row, up to 2 */
    uint8_t skips;    /* reads until it is asked again */
};

enum joint_state {
    JOINT_UNTRIED,
    JOINT_WORKS,
    JOINT_REFUSED,
    JOINT_UNANSWERED,
};

struct type_record {
    enum joint_state joint;
    bool served;
    unsigned candidates; /* reads that might have been samples */
    int64_t sample_ms;   /* when to ask again; 0 until it has failed to serve flags */
};

/* Each silence costs a timeout, so they are counted for two groups of types: analog and others. */
struct group_record {
    int silences;
    int64_t ignored_until_ms;
};

struct flags {
    bool served; /* by any object */
    int joint_silences;
    uint64_t asked, skipped; /* values that were read with and without asking for flags */
    struct type_record types[SPACE_COUNT];
    struct group_record groups[2];
    struct object_record *objects; /* a hash table; its capacity is a power of two */
    size_t count, capacity;
};

struct flags *flags_new(void)
{
    struct flags *flags = memory_new(1, sizeof *flags);
    flags->capacity = FIRST_CAPACITY;
    flags->objects = memory_new(flags->capacity, sizeof *flags->objects);
    return flags;
}

void flags_free(struct flags *flags)
{
    free(flags->objects);
    free(flags);
}

static uint32_t key_of(struct address address)
{
    return BACNET_OBJECT(address.space + 1, address.index);
}

/* The record with this key, or the free place for it. */
static struct object_record *find(const struct flags *flags, uint32_t key)
{
    size_t at = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 32) & (flags->capacity - 1);
    while (flags->objects[at].key && flags->objects[at].key != key)
        at = (at + 1) & (flags->capacity - 1);
    return &flags->objects[at];
}

static void grow(struct flags *flags)
{
    struct object_record *old = flags->objects;
    size_t old_capacity = flags->capacity;
    flags->capacity *= 2;
    flags->objects = memory_new(flags->capacity, sizeof *flags->objects);
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i].key)
            *find(flags, old[i].key) = old[i];
    }
    free(old);
}

static struct object_record *find_or_add(struct flags *flags, struct address address)
{
    if (4 * flags->count > 3 * flags->capacity)
        grow(flags);
    struct object_record *object = find(flags, key_of(address));
    flags->count += !object->key;
    object->key = key_of(address);
    return object;
}

static bool is_analog(enum space space)
{
    return space_info(space)->form == CELL_FLOAT;
}

static bool is_ignored(const struct flags *flags, enum space space)
{
    return clock_ms() < flags->groups[is_analog(space)].ignored_until_ms;
}

static bool sample_is_overdue(const struct type_record *type)
{
    return !type->served && type->sample_ms && clock_ms() >= type->sample_ms;
}

/* On a device that has flags, one refusal is not enough to stop asking. */
static bool is_skipped(const struct flags *flags, const struct object_record *object)
{
    return object->skips && object->refusals > (flags->served ? 1 : 0);
}

bool flags_expected(const struct flags *flags)
{
    return flags->served || flags->skipped <= 2 * flags->asked;
}

bool flags_joint_works(const struct flags *flags, enum space space)
{
    return flags->types[space].joint == JOINT_WORKS;
}

bool flags_ask_jointly(const struct flags *flags, struct address address)
{
    enum joint_state joint = flags->types[address.space].joint;
    return (joint == JOINT_UNTRIED || joint == JOINT_WORKS) &&
           !is_skipped(flags, find(flags, key_of(address)));
}

static enum flags_verdict note_served(struct flags *flags, struct address address,
                                      struct bacnet_value value)
{
    /* What the type's other objects said may have been only while the device was starting. */
    bool late = sample_is_overdue(&flags->types[address.space]);
    for (size_t i = 0; late && i < flags->capacity; i++)
        flags->objects[i].skips = 0;
    struct object_record *object = find_or_add(flags, address);
    *object = (struct object_record){.key = object->key, .served = true};
    flags->served = flags->types[address.space].served = true;
    if (value.number & BACNET_FLAG_OUT_OF_SERVICE)
        return FLAGS_BAD;
    return value.number & BACNET_FLAG_FAULT ? FLAGS_FAULT : FLAGS_GOOD;
}

/* An object that has served flags must deny them twice in a row to be believed. */
static enum flags_verdict note_lacking(struct flags *flags, struct address address)
{
    struct object_record *object = find_or_add(flags, address);
    object->served = object->served && !object->refusals;
    object->refusals = object->refusals ? 2 : 1;
    object->skips = READS_BETWEEN_TRIES;
    flags->types[address.space].sample_ms = clock_ms() + SAMPLE_EVERY_MS;
    return object->served ? FLAGS_BAD : FLAGS_GOOD;
}

static bool is_unknown_property(struct bacnet_value value)
{
    return value.type == BACNET_FAILURE && value.number == BACNET_ERROR_UNKNOWN_PROPERTY;
}

enum flags_verdict flags_judge_joint(struct flags *flags, struct address address,
                                     struct bacnet_value value)
{
    struct type_record *type = &flags->types[address.space];
    if (value.type != BACNET_FLAGS && !is_unknown_property(value)) {
        if (type->joint != JOINT_WORKS)
            type->joint = JOINT_REFUSED;
        return FLAGS_UNCLEAR;
    }
    type->joint = JOINT_WORKS;
    flags->joint_silences = 0;
    flags->asked++;
    return value.type == BACNET_FLAGS ? note_served(flags, address, value)
                                      : note_lacking(flags, address);
}

void flags_joint_failed(struct flags *flags, const struct bacnet_message *request, bool refused)
{
    bool untried = false;
    for (size_t i = 0; i < request->count; i++) {
        struct address address;
        if (request->items[i].property != BACNET_STATUS_FLAGS ||
            !bacnet_object_to_address(request->items[i].object, &address) ||
            flags->types[address.space].joint != JOINT_UNTRIED)
            continue;
        flags->types[address.space].joint = refused ? JOINT_REFUSED : JOINT_UNANSWERED;
        struct group_record *group = &flags->groups[is_analog(address.space)];
        if (!refused && !group->silences)
            group->silences = 1;
        untried = true;
    }
    flags->joint_silences += untried && !refused;
}

/* Whether the type's turn has come, or it is not merely sampled. */
static bool is_due(struct flags *flags, enum space space, bool singly)
{
    struct type_record *type = &flags->types[space];
    bool alone_by_chance = !singly && (type->joint == JOINT_UNTRIED || type->joint == JOINT_WORKS);
    bool measurement = is_analog(space) && (singly || flags->served);
    /* Until a silence is explained, the next request must tell what it meant. */
    bool unsettled = flags->groups[is_analog(space)].silences > 0;
    if (type->served || alone_by_chance || measurement || unsettled)
        return true;
    unsigned turn = type->candidates++;
    return turn < FIRST_SAMPLES || turn % SAMPLE_EVERY == 0;
}

bool flags_ask_alone(struct flags *flags, struct address address, bool singly)
{
    struct object_record *object = find(flags, key_of(address));
    const struct type_record *type = &flags->types[address.space];
    bool ask = false;
    if (sample_is_overdue(type) && !is_ignored(flags, address.space))
        ask = true;
    else if (is_skipped(flags, object))
        object->skips--;
    else if (type->served || !is_ignored(flags, address.space))
        ask = is_due(flags, address.space, singly);
    flags->asked += ask;
    flags->skipped += !ask;
    return ask;
}

enum flags_verdict flags_judge_alone(struct flags *flags, struct address address,
                                     const struct bacnet_message *answer, bool repeated)
{
    struct type_record *type = &flags->types[address.space];
    struct bacnet_value value =
        answer->kind == BACNET_ACK ? answer->items[0].value : answer->failure;
    flags->groups[is_analog(address.space)].silences = 0;

    /* This answer suggests that the joint request failed for another reason than the flags. */
    if ((type->joint == JOINT_UNANSWERED && flags->joint_silences < MOST_SILENCES) ||
        (type->joint == JOINT_REFUSED && value.type == BACNET_FLAGS))
        type->joint = JOINT_UNTRIED;

    if (value.type == BACNET_FLAGS)
        return note_served(flags, address, value);
    if (!flags->served || (answer->kind == BACNET_ERROR && is_unknown_property(value)))
        return note_lacking(flags, address);
    if (!repeated)
        return FLAGS_UNCLEAR;
    bool device_trouble = answer->kind == BACNET_ERROR && value.error_class == BACNET_CLASS_DEVICE;
    return type->served || device_trouble ? FLAGS_BAD : note_lacking(flags, address);
}

bool flags_alone_failed(struct flags *flags, enum space space, bool timed_out)
{
    struct group_record *group = &flags->groups[is_analog(space)];
    /* Once a device has served flags, a new silence is a failure to read them. */
    if (flags->types[space].served || (flags->served && group->silences < MOST_SILENCES))
        return false;
    if (++group->silences < MOST_SILENCES)
        return false;
    group->ignored_until_ms = clock_ms() + (timed_out ? IGNORED_FOR_MS : SAMPLE_EVERY_MS);

    /* The other group is probably ignored too. It is spared the joint request and its timeout. */
    struct group_record *other = &flags->groups[!is_analog(space)];
    if (!other->silences)
        other->silences = 1;
    for (size_t i = 0; i < SPACE_COUNT; i++) {
        if (flags->types[i].joint == JOINT_UNTRIED)
            flags->types[i].joint = JOINT_UNANSWERED;
    }
    return true;
}
