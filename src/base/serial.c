#include "base/serial.h"

#include "base/text.h"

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

bool serial_same(struct serial a, struct serial b)
{
    return a.baud == b.baud && a.parity == b.parity && a.stop_bits == b.stop_bits;
}

double serial_character_us(struct serial serial)
{
    int bits = 1 + 8 + (serial.parity != 'N') + serial.stop_bits;
    return serial.baud ? 1e6 * bits / serial.baud : 0;
}

void serial_format(struct serial serial, char *out, size_t size)
{
    text_format(out, size, "%d 8%c%d", serial.baud, serial.parity, serial.stop_bits);
}
