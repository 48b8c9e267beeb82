/* The CRC that ends a Modbus RTU frame. libmodbus does not export its own CRC function. Any thread
 * may call these functions. */
#ifndef LINK_MODBUS_CRC_H
#define LINK_MODBUS_CRC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CRC_SIZE 2

/* Appends the CRC to the first `size` bytes, and returns the new size. */
size_t crc_append(uint8_t *frame, size_t size);

/* Whether the last two of the `size` bytes are the CRC of the bytes before them. */
bool crc_is_valid(const uint8_t *frame, size_t size);

#endif
