/* The settings of a serial line. A map, the site file and the command line may each give some of
 * them. The struct is plain data, and any thread may call these functions. */
#ifndef BASE_SERIAL_H
#define BASE_SERIAL_H

#include <stdbool.h>
#include <stddef.h>

/* A field that is zero has not been specified. */
struct serial {
    int baud;
    char parity; /* 'N', 'E' or 'O' */
    int stop_bits;
};

/* Returns `wanted`, with its unspecified fields taken from `fallback`. */
struct serial serial_merge(struct serial wanted, struct serial fallback);

bool serial_same(struct serial a, struct serial b);

/* Returns the time to transmit one character, including its start, parity and stop bits, or 0 if
 * the baud rate is unspecified. */
double serial_character_us(struct serial serial);

/* Formats the settings as "9600 8N1". */
void serial_format(struct serial serial, char *out, size_t size);

/* The parity names that users write, ending in NULL, and their letters in the same order. */
extern const char *const serial_parity_names[];
#define SERIAL_PARITY_LETTERS "NEO"

/* Returns the name for a parity letter, such as "none" for 'N'. The letter must not be zero. */
const char *serial_parity_name(char parity);

#endif
