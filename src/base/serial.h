/* The settings of a serial line, which maps, the site file and the options may each state in part.
 * Plain data. */
#ifndef BASE_SERIAL_H
#define BASE_SERIAL_H

#include <stdbool.h>
#include <stddef.h>

/* A zero field means "not stated". */
struct serial {
    int baud;
    char parity; /* 'N', 'E' or 'O' */
    int stop_bits;
};

/* `wanted`, with what it leaves unstated taken from `fallback`. */
struct serial serial_merge(struct serial wanted, struct serial fallback);

bool serial_same(struct serial a, struct serial b);

/* The time of one character, with its start, parity and stop bits; 0 if the rate is not stated. */
double serial_character_us(struct serial serial);

/* "9600 8N1". */
void serial_format(struct serial serial, char *out, size_t size);

/* The parities as people write them, ending in NULL, and their letters in the same order. */
extern const char *const serial_parity_names[];
#define SERIAL_PARITY_LETTERS "NEO"

/* "none" for 'N'. The parity must be stated. */
const char *serial_parity_name(char parity);

#endif
