#include "link/modbus/crc.h"

static unsigned checksum(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    }
    return crc;
}

size_t crc_append(uint8_t *frame, size_t size)
{
    unsigned crc = checksum(frame, size);
    frame[size] = (uint8_t)crc;
    frame[size + 1] = (uint8_t)(crc >> 8);
    return size + CRC_SIZE;
}

bool crc_is_valid(const uint8_t *frame, size_t size)
{
    /* The CRC of a frame that includes its own correct CRC is zero. */
    return size > CRC_SIZE && checksum(frame, size) == 0;
}
