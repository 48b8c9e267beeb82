/* The settings of a serial line, which maps, the site file and the options may each state in part.
 * Plain data. */
#ifndef BASE_SERIAL_H
#define BASE_SERIAL_H

/* A zero field means "not stated". */
struct serial {
    int baud;
    char parity; /* 'N', 'E' or 'O' */
    int stop_bits;
};

/* `wanted`, with what it leaves unstated taken from `fallback`. */
struct serial serial_merge(struct serial wanted, struct serial fallback);

/* The parities as people write them, ending in NULL, and their letters in the same order. */
extern const char *const serial_parity_names[];
#define SERIAL_PARITY_LETTERS "NEO"

/* "none" for 'N'. The parity must be stated. */
const char *serial_parity_name(char parity);

#endif
