#include "link/modbus/other_masters.h"

#include "base/clock.h"

#include <string.h>

/* As many requests as an earlier run sends to a silent device before it gives up. */
#define MOST_LEFTOVERS 10

/* How long reads are confirmed after the last contested answer. */
#define CONTESTED_MS 300000

static size_t shape_of(const struct message *reply)
{
    size_t head = (size_t)reply->bytes[AT_ADDRESS] << 8 | reply->bytes[AT_FUNCTION];
    return (head << 8 | reply->size) % OTHERS_SHAPES;
}

static void raise_doubt(struct others *others)
{
    others->doubt = others->withdrawn = true;
    for (size_t i = 0; i < HISTORY_SIZE; i++)
        others->history.entries[i].trusted = false;
}

static void note_hidden(struct others *others)
{
    if (!others->hidden)
        raise_doubt(others);
    others->heard = others->hidden = true;
}

static void note_contested(struct others *others)
{
    raise_doubt(others);
    others->contested_until_ms = clock_ms() + CONTESTED_MS;
}

void others_request(struct others *others, const struct message *request)
{
    others->heard = true;
    others->request = *request;
    /* These are acknowledged by a copy of the request, so this may be a reply. */
    uint8_t function = request->bytes[AT_FUNCTION];
    if (function == MODBUS_FC_WRITE_SINGLE_COIL || function == MODBUS_FC_WRITE_SINGLE_REGISTER)
        note_hidden(others);
}

bool others_claim(struct others *others, const struct message *reply)
{
    if (!others->request.size || !message_answers(&others->request, reply))
        return false;
    others->request.size = 0;
    return true;
}

bool others_stray(struct others *others, const struct message *reply, size_t pending,
                  bool may_be_foreign)
{
    struct stray stray = history_stray(&others->history, reply, pending);
    bool excused = stray.kind == STRAY_OURS || !may_be_foreign ||
                   (stray.kind == STRAY_LEFTOVER && others->leftovers++ < MOST_LEFTOVERS);
    if (stray.contests_trusted)
        note_contested(others);
    else if (others_need_care(others))
        others->contested_until_ms = clock_ms() + CONTESTED_MS;
    if (!excused)
        note_hidden(others);
    /* Even our own reply is left over only because another of its shape was taken. */
    if (others->hidden)
        others->shapes[shape_of(reply)] = true;
    return !excused;
}

void others_noise(struct others *others, size_t size, size_t pending)
{
    if (history_noise(&others->history, size, pending))
        note_contested(others);
}

void others_took_bytes(struct others *others)
{
    others->shares_port = true;
    note_hidden(others);
}

void others_reset(struct others *others)
{
    if (others->history.answers)
        raise_doubt(others);
    others->heard = others->hidden = false;
    others->contested_until_ms = 0;
    memset(others->shapes, 0, sizeof others->shapes);
}

bool others_need_care(const struct others *others)
{
    return others->hidden || clock_ms() < others->contested_until_ms;
}

bool others_use_shape(const struct others *others, const struct message *reply)
{
    return others->shapes[shape_of(reply)];
}

void others_passed_on(struct others *others, const struct message *request)
{
    others->withdrawn = others->doubt;
    if (!others_need_care(others))
        history_find(&others->history, request)->trusted = true;
}

const char *others_hint(const struct others *others)
{
    if (others->hidden)
        return "Another master's replies arrive here too, so a value is shown only when two reads "
               "agree.";
    if (others_need_care(others))
        return "Requests draw more than one reply (a repeating bridge, or another master), so a "
               "value is shown only when two reads agree.";
    return others->heard ? "Another master is polling this bus too, so requests may collide."
                         : NULL;
}
