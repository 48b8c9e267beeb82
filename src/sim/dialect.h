/* How a simulated device differs from standard Modbus. A scenario sets these values and the Modbus
 * server obeys them. The struct is plain data. */
#ifndef SIM_DIALECT_H
#define SIM_DIALECT_H

#include <stdint.h>

/* The Modbus functions that can be served: 1 to 6, 15 and 16. */
#define DIALECT_ALL_FUNCTIONS 0x1807Eu

struct modbus_dialect {
    uint32_t functions; /* bit n is set if function n is served */
    int bad_address;    /* the exception code for an address that it does not have */
};

#endif
