/* The checksum that ends a Modbus RTU frame; libmodbus keeps its own private. Any thread. */
#ifndef LINK_MODBUS_CRC_H
#define LINK_MODBUS_CRC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CRC_SIZE 2

/* Puts the checksum after the first `size` bytes, and returns the new size. */
size_t crc_append(uint8_t *frame, size_t size);

/* Whether the last two of `size` bytes are the checksum of the others. */
bool crc_is_valid(const uint8_t *frame, size_t size);

#endif
