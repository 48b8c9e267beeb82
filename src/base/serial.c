#include "base/serial.h"

#include <string.h>

const char *const serial_parity_names[] = {"none", "even", "odd", NULL};

const char *serial_parity_name(char parity)
{
    static const char letters[] = SERIAL_PARITY_LETTERS;
    return serial_parity_names[strchr(letters, parity) - letters];
}

struct serial serial_merge(struct serial wanted, struct serial fallback)
{
    if (!wanted.baud)
        wanted.baud = fallback.baud;
    if (!wanted.parity)
        wanted.parity = fallback.parity;
    if (!wanted.stop_bits)
        wanted.stop_bits = fallback.stop_bits;
    return wanted;
}
