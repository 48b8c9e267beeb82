/* Fuzzes the BACnet decoder. Every datagram must either decode or be rejected. A decoded message
 * must have a description, and must decode to the same items after it is encoded again. */
#include "link/bacnet/describe.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check(const uint8_t *datagram, size_t size)
{
    struct bacnet_message message, again;
    if (!bacnet_decode(datagram, size, &message))
        return;
    char description[BACNET_DESCRIPTION_SIZE];
    bacnet_describe(&message, description, sizeof description);

    uint8_t encoded[BACNET_MAX_DATAGRAM];
    size = bacnet_encode(&message, encoded, sizeof encoded);
    if (!size)
        return;
    if (!bacnet_decode(encoded, size, &again) || again.kind != message.kind ||
        again.invoke_id != message.invoke_id || again.count != message.count ||
        memcmp(again.items, message.items, message.count * sizeof *message.items) != 0)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check(data, size);

    /* Few mutations keep the length field correct, so the input is also tried after a valid
     * header. */
    size_t total = size + 4;
    uint8_t *datagram = malloc(total);
    if (!datagram)
        return 0;
    memcpy(datagram, (uint8_t[]){0x81, 0x0A, (uint8_t)(total >> 8), (uint8_t)total}, 4);
    memcpy(datagram + 4, data, size);
    check(datagram, total);
    free(datagram);
    return 0;
}
