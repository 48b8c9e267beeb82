/* The address of a raw value on a device, which is the one concept that maps and links share.
 *
 * Each address holds one cell. A cell is carried in a uint32_t, and is a bit, a 16-bit word, the
 * bits of a 32-bit float (analog objects) or a state number (multi-state objects). Any thread may
 * call these functions. */
#ifndef BASE_ADDRESS_H
#define BASE_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The address spaces: the four Modbus tables, then the BACnet object types (analog, binary and
 * multi-state inputs, outputs and values). */
enum space {
    SPACE_COIL,
    SPACE_DISCRETE,
    SPACE_HOLDING,
    SPACE_INPUT,
    SPACE_AI,
    SPACE_AV,
    SPACE_BI,
    SPACE_BO,
    SPACE_BV,
    SPACE_MI,
    SPACE_MV,
    SPACE_COUNT,
};

enum cell_form {
    CELL_BIT,
    CELL_WORD,
    CELL_FLOAT,
};

/* A link reports this for a cell that exists but holds nothing usable. Every point decodes it as
 * "no value". */
#define CELL_NO_VALUE 0xFFFFFFFFu

/* A bit that reads 1 but is flagged as faulty, which is how many devices report an active alarm.
 * Such a cell raises the point's alarm; for every other purpose it counts as CELL_NO_VALUE. */
#define CELL_FAULTY_ON 0xFFFFFFFEu

static inline bool cell_has_value(uint32_t cell)
{
    return cell != CELL_NO_VALUE && cell != CELL_FAULTY_ON;
}

struct space_info {
    const char *name; /* as in "holding:266" */
    enum cell_form form;
    uint32_t last; /* the highest address */
    bool writable;
};

struct address {
    enum space space;
    uint32_t index;
};

const struct space_info *space_info(enum space space);

/* Parses "holding:266", "input:0x1723" or "input:0x1723.8"; *bit is -1 without the suffix. The
 * index is not checked against the space's last address. */
bool address_parse(const char *text, struct address *out, int *bit);
void address_format(struct address address, char *out, size_t size);
int address_compare(struct address a, struct address b);

/* Reinterpret the 32 bits of a cell as a float, and the reverse. */
float cell_to_float(uint32_t cell);
uint32_t cell_from_float(float number);

#endif
